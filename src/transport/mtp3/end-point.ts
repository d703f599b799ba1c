/** MTP level 3 of a signalling end point: its link sets, and the handling of messages (Q.704 2). It relays nothing. */

import { inBothForms, type Variant } from '../../variant/index.js';
import { FIRST_USER_PART, SI_ISUP, USER_PART_STATUSES } from '../mtp/numbers.js';
import type { MtpStatus } from '../mtp/service.js';
import type { Clock } from './clock.js';
import { receiveInhibiting } from './inhibiting.js';
import type { Mtp3Link } from './link.js';
import { LinkSet } from './link-set.js';
import { decodeManagement, encodeManagement, type ManagementMessage, SI_MANAGEMENT } from './messages.js';
import { decodeMsu, type Msu } from './msu.js';

export interface EndPointHost {
  readonly variant: Variant;
  readonly pointCode: number;
  /** The point code and its aliases. */
  readonly ownCodes: readonly number[];
  readonly networkIndicator: number;
  transfer(opc: number, data: Uint8Array, dpc: number): void;
  /** What `stateOf` gives for the set's destinations may have changed. */
  routesChanged(set: LinkSet): void;
  /** Whether each of the set's destinations can be reached without it. */
  hasOtherRoutes(set: LinkSet): boolean;
  status(destination: number, status: MtpStatus, set: LinkSet): void;
}

export class EndPoint {
  readonly variant: Variant;
  readonly pointCode: number;
  readonly networkIndicator: number;
  readonly #sets = new Map<number, LinkSet>();

  constructor(
    readonly host: EndPointHost,
    readonly clock: Clock,
  ) {
    this.variant = host.variant;
    this.pointCode = host.pointCode;
    this.networkIndicator = host.networkIndicator;
  }

  linkSet(adjacent: number): LinkSet {
    const set = this.#sets.get(adjacent) ?? new LinkSet(this, adjacent);
    this.#sets.set(adjacent, set);
    return set;
  }

  /** For management messages: a direct link, or else one to a transfer point. */
  linkTo(dpc: number): Mtp3Link | undefined {
    const indirect = [...this.#sets.values()].filter((set) => set.mayReach(dpc));
    const candidates = [...(this.#sets.get(dpc)?.links ?? []), ...indirect.flatMap(({ links }) => links)];
    return candidates.find(({ working }) => working);
  }

  /** Over `preferred` if it works. False: there is no way. */
  sendManagement(dpc: number, message: ManagementMessage, preferred?: Mtp3Link): boolean {
    const link = preferred?.aligned && !preferred.outage ? preferred : this.linkTo(dpc);
    // A message that concerns no link may have any SLS, and libss7 takes only that of the link that it comes by.
    link?.sendOwn(SI_MANAGEMENT, dpc, message.slc ?? link.slc, encodeManagement(message, this.variant));
    return link !== undefined;
  }

  receive(link: Mtp3Link, bytes: Buffer): void {
    const si = (bytes[0] ?? 0) & 15;
    if (si !== SI_MANAGEMENT && si < FIRST_USER_PART) {
      link.test.receive(bytes);
      return;
    }
    const msu = decodeMsu(bytes, this.variant);
    if (!msu) link.discarded('MSU', 'message dropped: it ends within its routing label');
    else if (msu.dpc !== this.pointCode && !this.host.ownCodes.includes(msu.dpc)) {
      const ours = this.host.ownCodes.map((code) => this.#named(code)).join(' or ');
      link.discarded(
        'DPC',
        `message dropped: its DPC is ${this.#named(msu.dpc)}, but this node's point code is ${ours}`,
      );
    } else if (si === SI_MANAGEMENT) this.#manage(link, msu);
    else if (this.#isOfNetwork(link, msu)) this.#distribute(link, msu);
  }

  #distribute(link: Mtp3Link, { si, opc, dpc, data }: Msu): void {
    const { set } = link;
    if (si !== SI_ISUP) {
      link.discarded('SI', `message dropped: its service indicator is ${si}, but this node has only ISUP, which is 5`);
      const cause = USER_PART_STATUSES.indexOf('user-unequipped');
      this.sendManagement(opc, { type: 'UPU', destination: dpc, user: si, cause }, link);
    } else if (!set.destinations.has(opc)) {
      link.discarded('OPC', `message dropped: its OPC is ${this.#named(opc)}, which is no destination of the link`);
    } else {
      if (!set.usable && link.test.passed) set.restart.allow();
      link.counts.received++;
      this.host.transfer(opc, data, dpc);
    }
  }

  #manage(via: Mtp3Link, msu: Msu): void {
    const message = decodeManagement(Buffer.from(msu.data), msu.sls, this.variant);
    if (!message) {
      const hex = Buffer.from(msu.data.subarray(0, 8)).toString('hex');
      via.discarded('management', `management message dropped: ${hex} is unknown or too short`);
      return;
    }
    // Yate's TRA has the national indicator, whatever the link's is.
    if (message.type !== 'TRA' && !this.#isOfNetwork(via, msu)) return;
    const { type, destination = 0 } = message;
    const set = this.#sets.get(msu.opc);
    if (type === 'TFC') this.host.status(destination, 'congested', via.set);
    else if (type === 'UPU') {
      const status = USER_PART_STATUSES[message.cause ?? 0] ?? 'user-unknown';
      if (message.user === SI_ISUP) this.host.status(destination, status, via.set);
    } else if (set) this.#manageLinkSet(set, via, message);
    else if (type !== 'RCT')
      via.discarded('OPC', `${type} dropped: its OPC is ${this.#named(msu.opc)}, which is not adjacent`);
  }

  #manageLinkSet(set: LinkSet, via: Mtp3Link, message: ManagementMessage): void {
    const { type, slc, code = 0, destination } = message;
    const link = set.links.find((candidate) => candidate.slc === slc);
    if (type === 'TRA') {
      if (via.set === set) set.restart.receiveTra(via);
    } else if (destination !== undefined) set.routes.receive(type, destination, via);
    else if (type === 'CBD') this.sendManagement(set.adjacent, { ...message, type: 'CBA' }, via);
    else if (type === 'CBA') set.sharing.completeChangeback(code);
    else if (type === 'RCT' || type === 'TRW') return;
    else if (!link) via.discarded('SLC', `${type} dropped: the link set has no link with SLC ${slc}`);
    else if (type.startsWith('L')) receiveInhibiting(link, type, via);
    else link.changeover.receive(message, via);
  }

  #isOfNetwork(link: Mtp3Link, { ni }: Msu): boolean {
    if (ni === this.networkIndicator) return true;
    link.discarded(
      'NI',
      `message dropped: its network indicator is ${ni}, but this node's is ${this.networkIndicator}`,
    );
    return false;
  }

  #named(pointCode: number): string {
    return inBothForms(pointCode, this.variant);
  }
}
