/** Our own ASP (RFC 4666 4.3.1, 4.3.4): the end that asks, and asks again every T(ack) until it is answered. */
import { contextParameter, type M3uaMessage } from './codec.js';
import { M3uaError, NO_CONTEXT, nameOf, STATUSES, TRAFFIC_MODES } from './protocol.js';
import { registrationRequest } from './registration.js';
import type { Session } from './session.js';

type State = 'down' | 'up-sent' | 'registering' | 'inactive' | 'active-sent' | 'active';
type Event = 'start' | 'upAck' | 'register' | 'registered' | 'activate' | 'activated' | 'yielded' | 'putDown' | 'stop';

const WHILE_UP = { putDown: 'up-sent', stop: 'down' } as const;

const TRANSITIONS: Record<State, Partial<Record<Event, State>>> = {
  down: { start: 'up-sent' },
  'up-sent': { upAck: 'inactive', stop: 'down' },
  registering: { ...WHILE_UP, registered: 'inactive' },
  inactive: { ...WHILE_UP, register: 'registering', activate: 'active-sent' },
  'active-sent': { ...WHILE_UP, activated: 'active', yielded: 'inactive' },
  active: { ...WHILE_UP, activate: 'active-sent', yielded: 'inactive' },
};

export class OwnAsp {
  state: State = 'down';
  /** Those of the settings, or the one that registration gave. */
  contexts: readonly number[] = [];
  registered = false;
  readonly active = new Set<number>();
  /** Contexts that are left to another ASP until the peer says that it needs one. */
  readonly #yielded = new Set<number>();
  #timer: NodeJS.Timeout | undefined;
  /** A request is out, and the peer has neither granted nor refused it. */
  #unanswered = false;

  constructor(private readonly session: Session) {
    this.#forget();
  }

  get up(): boolean {
    return this.state !== 'down' && this.state !== 'up-sent';
  }

  get awaitsActiveAck(): boolean {
    return this.state === 'active-sent' && this.#unanswered;
  }

  start(): void {
    this.#handle('start');
  }

  stop(): void {
    this.#handle('stop');
  }

  /** The request is repeated after T(ack) all the same: the peer's operator may be about to mend the fault. */
  refused(): void {
    this.#unanswered = false;
  }

  upAcknowledged(): void {
    if (this.#handle('upAck')) this.#proceed();
  }

  registrationAccepted(context: number): void {
    if (!this.#handle('registered')) return;
    this.registered = true;
    this.contexts = [context];
    if (this.#yielded.size > 0) this.#yielded.add(context);
    this.#proceed();
  }

  activeAcknowledged(contexts: readonly number[] | undefined): void {
    if (this.state !== 'active-sent') {
      if (this.state === 'active' || this.state === 'inactive') return; // it answers a repeated request
      throw new M3uaError('unexpected message', 'ASPAC_ACK, but no ASP Active was sent');
    }
    for (const context of this.#named(contexts)) if (!this.#yielded.has(context)) this.active.add(context);
    this.#proceed();
  }

  /** 4.3.4.4: the peer made us inactive. We ask again, after T(ack) so that the two ends don't race. */
  putInactive(contexts: readonly number[] | undefined): void {
    for (const context of this.#named(contexts)) this.active.delete(context);
    this.#proceed('later');
  }

  /** 4.3.4.1: the peer has us inactive and without registrations, so we go through both steps again. */
  startOver(when?: 'later'): void {
    if (!this.up) return;
    this.#handle('yielded');
    this.#forget();
    this.#proceed(when);
  }

  /** 4.3.4.2 */
  putDown(): void {
    if (this.up) this.#forget();
    this.#handle('putDown', 'later');
  }

  /** 4.3.4.5. It holds in every state, since a NTFY can overtake the acknowledgement that it follows. */
  notified({ status, routingContexts }: M3uaMessage): void {
    const name = nameOf(STATUSES, status);
    for (const context of this.#named(routingContexts)) {
      if (name === 'alternate ASP active') {
        this.active.delete(context);
        this.#yielded.add(context);
        this.session.link.reason = 'another ASP has taken over (NTFY: alternate ASP active)';
      } else if (name === 'AS-PENDING' || name === 'AS-INACTIVE' || name === 'insufficient ASP resources') {
        this.#yielded.delete(context);
      }
    }
    this.#proceed();
  }

  /** With no context of our own, the peer's configuration decides, and any that it names means us. */
  #named(contexts: readonly number[] | undefined): readonly number[] {
    return this.contexts.filter((own) => own === NO_CONTEXT || !contexts || contexts.includes(own));
  }

  #wanted(): number[] {
    return this.contexts.filter((context) => !this.active.has(context) && !this.#yielded.has(context));
  }

  #forget(): void {
    const { routingContexts, standby } = this.session.link.settings;
    this.contexts = routingContexts?.length ? routingContexts : [NO_CONTEXT];
    this.registered = false;
    this.active.clear();
    this.#yielded.clear();
    if (standby) for (const context of this.contexts) this.#yielded.add(context);
  }

  #proceed(when?: 'later'): void {
    if (this.session.link.settings.register && !this.registered) this.#handle('register');
    else if (this.#wanted().length > 0) this.#handle('activate', when);
    else this.#handle(this.active.size > 0 ? 'activated' : 'yielded');
  }

  #request(): M3uaMessage | undefined {
    const { link } = this.session;
    const { aspId, trafficMode } = link.settings;
    if (this.state === 'up-sent') return { type: 'ASPUP', aspId };
    if (this.state === 'registering') return registrationRequest(link);
    if (this.state !== 'active-sent') return undefined;
    const routingContexts = contextParameter(this.#wanted());
    return { type: 'ASPAC', trafficMode: trafficMode && TRAFFIC_MODES[trafficMode], routingContexts };
  }

  #handle(event: Event, when?: 'later'): boolean {
    const next = TRANSITIONS[this.state][event];
    if (!next) return false;
    this.state = next;
    this.#unanswered = false;
    clearTimeout(this.#timer);
    if (when === 'later') this.#timer = setTimeout(() => this.#ask(), this.session.link.ackTimeout);
    else this.#ask();
    return true;
  }

  #ask(): void {
    const request = this.#request();
    if (!request) return;
    const { link } = this.session;
    this.#unanswered = true;
    this.session.send(request);
    this.#timer = setTimeout(() => {
      if (this.#unanswered) link.trouble('T(ack)', `no answer to ${request.type} in ${link.ackTimeout} ms`);
      this.#ask();
    }, link.ackTimeout);
  }
}
