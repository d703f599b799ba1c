/** The peer's ASP (RFC 4666 4.3.1, 4.3.4), as the end that answers keeps it. */
import type { Member } from './application-server.js';
import { contextParameter, type M3uaMessage } from './codec.js';
import { M3uaError, NO_CONTEXT, nameOf, TRAFFIC_MODES } from './protocol.js';
import type { Session } from './session.js';

type State = 'down' | 'inactive' | 'active';
type Request = 'ASPUP' | 'ASPDN' | 'ASPAC' | 'ASPIA';

/** The state that each request leads to, in the application servers that it names. Any other is unexpected. */
const TRANSITIONS: Record<State, Partial<Record<Request, State>>> = {
  down: { ASPUP: 'inactive', ASPDN: 'down' },
  inactive: { ASPUP: 'inactive', ASPDN: 'down', ASPAC: 'active', ASPIA: 'inactive' },
  active: { ASPUP: 'inactive', ASPDN: 'down', ASPAC: 'active', ASPIA: 'inactive' },
};

export class PeerAsp {
  id: number | undefined;
  /** An ASP Active that may have overtaken its ASP Up on another stream. */
  #early: { message: M3uaMessage; timer: NodeJS.Timeout } | undefined;

  constructor(private readonly session: Session) {}

  get state(): State {
    const { members } = this.session.link;
    if (members.some(({ state }) => state === 'active')) return 'active';
    return members.some(({ state }) => state === 'inactive') ? 'inactive' : 'down';
  }

  up({ aspId }: M3uaMessage): void {
    const { session } = this;
    const next = this.#next('ASPUP');
    const expected = session.link.settings.peerAspId;
    if (expected !== undefined && aspId !== expected) {
      const code = aspId === undefined ? 'ASP identifier required' : 'invalid ASP identifier';
      throw new M3uaError(code, `ASP Up has ${aspId ?? 'none'}, the link expects ${expected}`);
    }
    const twin = session.link.members
      .flatMap(({ server }) => [...server.members])
      .find(({ link, state }) => link !== session.link && state !== 'down' && link.session?.peer.id === aspId);
    if (twin && aspId !== undefined) {
      throw new M3uaError('invalid ASP identifier', `ASP Up has ${aspId}, as the peer of link ${twin.link.name} has`);
    }
    const ownActive = session.link.singleExchange && session.own.active.size > 0;
    const wasActive = this.state === 'active' || ownActive;
    this.id = aspId;
    session.link.reason = 'waiting for ASP Active from the peer';
    session.send({ type: 'ASPUP_ACK' });
    if (wasActive) session.refuse(new M3uaError('unexpected message', 'ASP Up from an active ASP, now inactive'));
    for (const member of session.link.members) member.server.move(member, next);
    if (wasActive) for (const member of session.link.members) session.link.deregister(member);
    if (ownActive) session.own.startOver('later');
    const early = this.#takeEarly();
    if (early) this.activate(early, 0);
  }

  down(): void {
    this.session.send({ type: 'ASPDN_ACK' });
    this.session.link.reason = 'the peer sent ASP Down';
    if (this.session.link.singleExchange) this.session.own.putDown();
    this.lose();
  }

  activate(message: M3uaMessage, stream: number): void {
    const { session } = this;
    if (stream !== 0 && !session.up && !this.#early) {
      const timer = setTimeout(() => {
        this.#takeEarly();
        session.refuse(new M3uaError('unexpected message', 'ASPAC while the ASP is down'));
      }, session.link.ackTimeout);
      this.#early = { message, timer };
      return;
    }
    const next = this.#next('ASPAC');
    const { trafficMode, routingContexts } = message;
    const mode = nameOf(TRAFFIC_MODES, trafficMode);
    const members = this.#named(routingContexts);
    for (const member of trafficMode === undefined ? [] : members) {
      if (mode && member.server.permits(member, mode)) continue;
      const detail = `the peer asks for ${mode ?? trafficMode}, the link has ${member.server.mode}`;
      throw new M3uaError('unsupported traffic mode type', detail);
    }
    session.send({ type: 'ASPAC_ACK', trafficMode, routingContexts: routingContexts && contextsOf(members) });
    for (const member of members) member.server.move(member, next, mode);
  }

  deactivate({ routingContexts }: M3uaMessage): void {
    const { session } = this;
    const next = this.#next('ASPIA');
    const members = routingContexts ? this.#named(routingContexts) : session.link.members;
    session.send({ type: 'ASPIA_ACK', routingContexts: routingContexts && contextsOf(members) });
    session.link.reason = 'the peer sent ASP Inactive';
    if (session.link.singleExchange) session.own.putInactive(routingContexts);
    for (const member of members) if (member.state !== 'down') member.server.move(member, next);
  }

  /** In a single exchange, what makes our ASP inactive in these contexts makes the peer's so too. */
  leave(contexts: readonly number[] | undefined): void {
    for (const member of this.session.link.members) {
      const named = !contexts || member.context === NO_CONTEXT || contexts.includes(member.context);
      if (named && member.state === 'active') member.server.move(member, 'inactive');
    }
  }

  /** The ASP is down, and its registrations end with it (4.3.4.2). */
  lose(failed = false): void {
    const { link } = this.session;
    this.#takeEarly();
    for (const member of link.members) {
      if (failed) member.server.reportFailure(member, this.id);
      member.server.move(member, 'down');
      link.deregister(member);
    }
  }

  #takeEarly(): M3uaMessage | undefined {
    const early = this.#early;
    clearTimeout(early?.timer);
    this.#early = undefined;
    return early?.message;
  }

  #next(request: Request): State {
    const { session } = this;
    if (session.leaving && (request === 'ASPUP' || request === 'ASPAC')) {
      throw new M3uaError('refused, management blocking', `${request} while the link is being taken down`);
    }
    // In a single exchange our own ASP Up has brought both ends up.
    const state = this.state === 'down' && session.link.singleExchange && session.own.up ? 'inactive' : this.state;
    const next = TRANSITIONS[state][request];
    if (!next) throw new M3uaError('unexpected message', `${request} while the ASP is ${state}`);
    return next;
  }

  /** 4.3.4.3: unknown contexts get an ERR, and the others their acknowledgement all the same. */
  #named(contexts: readonly number[] | undefined): readonly Member[] {
    const { link } = this.session;
    if (!contexts) {
      const keyed = link.members.filter(({ context }) => context !== NO_CONTEXT);
      return keyed.length > 0 ? keyed : link.members;
    }
    const members = link.members.filter(({ context }) => contexts.includes(context));
    const fault = this.session.contextFault(contexts, contextsOf(link.members) ?? []);
    if (fault && members.length === 0) throw fault;
    if (fault) this.session.refuse(fault);
    return members;
  }
}

function contextsOf(members: readonly Member[]): readonly number[] | undefined {
  return contextParameter(members.map(({ context }) => context));
}
