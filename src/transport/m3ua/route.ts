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

export class M3uaRoute implements Route {
  state: Route['state'] = 'available';
  /** The answer to an audit is due. */
  audited = false;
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

  path(): Path | undefined {
    const { session } = this.link;
    const context = session?.contextTo(this.destination.pointCode);
    const open = this.state === 'available' || this.state === 'restricted';
    if (!session || context === undefined || !open) return undefined;
    if (this.#path?.session !== session || this.#path.context !== context) {
      this.#path = new M3uaPath(this, session, context);
    }
    return this.#path;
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
