/** A destination by way of an M3UA link, as MTP routing sees it. */
import type { Destination } from '../mtp/destination.js';
import type { Broadcast, Path, Route, Transfer } from '../mtp/link.js';
import { SI_ISUP } from '../mtp/numbers.js';
import type { UserPartStatus } from '../mtp/service.js';
import { contextParameter, decodeM3ua, encodeM3ua } from './codec.js';
import { fillData } from './data.js';
import type { M3uaLink } from './link.js';
import { reportUserPart } from './network-management.js';
import type { Session } from './session.js';

type State = Route['state'];

const BEST_FIRST: readonly State[] = ['available', 'restricted', 'unknown', 'unavailable'];

export class M3uaRoute implements Route {
  /** The answer to an audit is due. */
  audited = false;
  /** When its exchange was last told that we are congested. */
  warnedAt = Number.NEGATIVE_INFINITY;
  /** What the peer has said for all routing contexts, and since then for single ones (RFC 4666 3.4.1). */
  #common: State = 'available';
  readonly #byContext = new Map<number, State>();
  #path: M3uaPath | undefined;

  constructor(
    readonly link: M3uaLink,
    readonly destination: Destination,
  ) {}

  get pending(): boolean {
    const { pointCode } = this.destination;
    return (
      this.audited ||
      this.link.members.some(({ server, destinations }) => server.state === 'AS-PENDING' && destinations.has(pointCode))
    );
  }

  get state(): State {
    return this.#byContext.size === 0 ? this.#common : this.#stateIn(this.context);
  }

  /** The routing context that DATA takes: the first active one in which the destination is in the best state. */
  get context(): number | undefined {
    const rank = (context: number) => BEST_FIRST.indexOf(this.#stateIn(context));
    return this.link.session?.contextsTo(this.destination.pointCode).sort((a, b) => rank(a) - rank(b))[0];
  }

  /** `contexts` left out: in all of them. */
  report(state: State, contexts?: readonly number[]): void {
    this.audited = false;
    if (contexts) {
      for (const context of contexts) this.#byContext.set(context, state);
    } else {
      this.#common = state;
      this.#byContext.clear();
    }
  }

  /** Where the peer has said nothing for all contexts, changes what is assumed. */
  assume(from: State, to: State): void {
    if (this.#common === from) this.#common = to;
  }

  path(): Path | undefined {
    const { context, state } = this;
    const { session } = this.link;
    if (!session || context === undefined || (state !== 'available' && state !== 'restricted')) return undefined;
    if (this.#path?.session !== session || this.#path.context !== context) {
      this.#path = new M3uaPath(this, session, context);
    }
    return this.#path;
  }

  #stateIn(context: number | undefined): State {
    return (context === undefined ? undefined : this.#byContext.get(context)) ?? this.#common;
  }
}

class M3uaPath implements Path {
  /** The encoded DATA without user data. */
  readonly #template: Uint8Array;

  constructor(
    readonly route: M3uaRoute,
    readonly session: Session,
    readonly context: number,
  ) {
    const { settings, point } = route.link;
    const label = { opc: 0, dpc: route.destination.pointCode, si: SI_ISUP, ni: point.networkIndicator, mp: 0, sls: 0 };
    this.#template = encodeM3ua({
      type: 'DATA',
      networkAppearance: settings.networkAppearance,
      routingContexts: contextParameter([context]),
      protocolData: { ...label, data: new Uint8Array(0) },
    });
  }

  get congested(): boolean {
    return this.session.outbox.congested;
  }

  get full(): boolean {
    return this.session.outbox.full;
  }

  get leaving(): boolean {
    return this.session.leaving && !this.session.closed;
  }

  get carried(): number {
    return this.session.outbox.carried;
  }

  get broadcast(): Broadcast | undefined {
    const member = this.route.link.members.find(({ context, state }) => context === this.context && state === 'active');
    return member?.server.mode === 'broadcast' ? member.server : undefined;
  }

  send(opc: number, sls: number, data: Uint8Array, correlationId?: number): void {
    const bytes = fillData(this.#template, opc, sls, data);
    const marked = correlationId === undefined ? bytes : encodeM3ua({ ...decodeM3ua(bytes), correlationId });
    this.session.outbox.sendData(sls, marked);
  }

  retrieve(): readonly Transfer[] {
    return this.session.outbox.retrieve(this.route.destination.pointCode);
  }

  drain(slsValues: number, timeout: number): Promise<void> {
    return this.session.outbox.delivered(slsValues, timeout);
  }

  announceUserPart(pointCode: number, status: UserPartStatus): void {
    reportUserPart(this.session, this.context, { pointCode, user: SI_ISUP, status });
  }
}
