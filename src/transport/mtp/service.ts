/** The MTP service (Q.701 8) that a signalling point offers to ISUP, and the settings of its links. */

import type { Association, Endpoint, EngineName, SctpSettings, TransportKind } from '../association.js';
import type { M2paTimers } from '../mtp3/level2-timers.js';
import type { Mtp3LinkOptions } from '../mtp3/link.js';
import type { Mtp3Timers } from '../mtp3/timers.js';

export type { NetworkIndicator } from '../../variant/index.js';

/** Why MTP-STATUS is raised (Q.764 2.11, 2.13). */
export type MtpStatus = 'congested' | UserPartStatus;
export type UserPartStatus = 'user-unknown' | 'user-unequipped' | 'user-inaccessible';

export interface MtpUser {
  /** An ISUP message, from its CIC on. The user may keep the bytes. `dpc` is our point code or one of its aliases. */
  transfer(opc: number, data: Uint8Array, dpc: number): void;
  pause(pointCode: number): void;
  /** A destination counts as paused until its first resume. */
  resume(pointCode: number): void;
  status(pointCode: number, status: MtpStatus): void;
}

export type TrafficMode = 'override' | 'loadshare' | 'broadcast';

/** Takes every SIGTRAN message as it is sent or received. `link` is empty for a peer that was refused. */
export type CaptureSink = (
  direction: 'sent' | 'received',
  association: Pick<Association, 'local' | 'remote' | 'ppid'>,
  stream: number,
  message: Uint8Array,
  link: string,
) => void;

export type LinkProtocol = 'm3ua' | 'm2pa';

/** What an M2PA link can declare of its own end (RFC 4165 4.1.4, 4.1.5). */
export type LinkCondition = 'busy' | 'processor-outage';

export interface M2paSettings extends Pick<Mtp3LinkOptions, 'proving' | 'changeover'> {
  /** Every M2PA link has one. Those of a network with the same one are a link set. */
  readonly adjacent?: number | undefined;
  /** Left out: 0. */
  readonly slc?: number | undefined;
  readonly m2pa?: Partial<M2paTimers> | undefined;
  readonly mtp3?: Partial<Mtp3Timers> | undefined;
}

/** Times are in milliseconds. docs/m3ua.md and docs/m2pa.md have the defaults. */
export interface LinkSettings extends M2paSettings {
  readonly name: string;
  /** Left out: the default network. */
  readonly signallingNetwork?: string | undefined;
  /** Left out: M3UA. */
  readonly protocol?: LinkProtocol | undefined;
  /** Every M3UA link has one. */
  readonly role?: 'asp' | 'sgp' | 'ipsp' | undefined;
  readonly transport: TransportKind;
  readonly engine?: EngineName | undefined;
  readonly sctp?: Partial<SctpSettings> | undefined;
  /** Exactly one of `listen` and `connect` is set. */
  readonly listen?: Endpoint | undefined;
  readonly connect?: Endpoint | undefined;
  /** The source address of a link that connects. */
  readonly local?: Endpoint | undefined;
  readonly routingContexts?: readonly number[] | undefined;
  readonly destinations: readonly number[];
  /** Ties destinations to one of the link's routing contexts. The others travel under the first that is active. */
  readonly routingKeys?: readonly RoutingKey[] | undefined;
  /** Among the links to a destination the lowest number is used, and equal ones share by SLS. */
  readonly priority?: number | undefined;
  readonly trafficMode?: TrafficMode | undefined;
  readonly networkAppearance?: number | undefined;
  /** IPSP: in a double exchange each end brings its own ASP up. */
  readonly exchange?: 'single' | 'double' | undefined;
  /** IPSP in a single exchange: whether this end sends ASP Up. Left out: the end that connects does. */
  readonly initiate?: boolean | undefined;
  /** IPSP in a double exchange: the peer's contexts, where they differ from ours. */
  readonly peerRoutingContexts?: readonly number[] | undefined;
  /** Sent in our ASP Up. */
  readonly aspId?: number | undefined;
  /** Required in the peer's ASP Up. It tells apart links that share a listener. */
  readonly peerAspId?: number | undefined;
  /** The peers that a listening link takes: addresses, subnets, or addresses with a port. */
  readonly allow?: readonly string[] | undefined;
  /** True: our ASP registers its routing key. False: the peer's may not. */
  readonly register?: boolean | undefined;
  /** Our ASP stays inactive until the peer notifies that its application server has no active one. */
  readonly standby?: boolean | undefined;
  /** Takes DATA on stream 0, and management on the others. */
  readonly lenientStreams?: boolean | undefined;
  /** T(ack) */
  readonly ackTimeout?: number | undefined;
  /** T(r) */
  readonly recoveryTimeout?: number | undefined;
  /** T(beat); 0 sends none. */
  readonly heartbeat?: number | undefined;
  /** Between DAUDs for destinations that are not available; 0 sends none at all. */
  readonly auditInterval?: number | undefined;
  /** The longest wait between attempts to connect. */
  readonly reconnect?: number | undefined;
}

/** Whether this end sends ASP Up and ASP Active. */
export function bringsUpOwnAsp({ role, exchange, initiate, connect }: LinkSettings): boolean {
  return role === 'ipsp' ? exchange === 'double' || (initiate ?? connect !== undefined) : role === 'asp';
}

export interface RoutingKey {
  readonly routingContext: number;
  readonly destinations: readonly number[];
}

export interface LinkStatus extends Pick<LinkSettings, 'signallingNetwork' | 'protocol' | 'adjacent' | 'slc'> {
  readonly name: string;
  readonly role: LinkSettings['role'];
  readonly transport: TransportKind;
  readonly engine: EngineName | undefined;
  /**
   * `down`: no association. On M3UA, `connected` is one whose ASP is down, and then come the ASP states of RFC 4666
   * 4.3.1. On M2PA, `connected` is aligning, and `inactive` is aligned but without traffic.
   */
  readonly state: 'disabled' | 'down' | 'connected' | 'inactive' | 'active';
  /** Where it listens (with the port that it got), or the source of its association. */
  readonly local: Endpoint | undefined;
  readonly remote: Endpoint | undefined;
  readonly destinations: readonly number[];
  /** Why it last went down or failed to come up. */
  readonly reason: string | undefined;
  readonly sent: number;
  readonly received: number;
  /** M3UA parameters that RFC 4666 does not define, and that were passed over. */
  readonly unknownParameters?: number;
  readonly dropped: number;
}

export interface DestinationStatus {
  readonly pointCode: number;
  readonly state: 'available' | 'restricted' | 'unavailable';
  readonly congested: boolean;
  readonly links: readonly string[];
  /** Messages for it that could not be sent. */
  readonly dropped: number;
}

/** The role that the other end of a link must have. */
export const FAR_ROLE = { ipsp: 'ipsp', asp: 'sgp', sgp: 'asp' } as const;
