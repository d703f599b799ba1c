/** All that call control needs from outside. Every call is synchronous, and none may call back into the exchange. */

import type { Availability, CallFacts, Decision, Rerouting, RoutingStep } from '../routing/index.js';
import type { CallView } from './api.js';
import type { GatewayMessage, MediaPort } from './bearer/media-port.js';
import type { BearerPort } from './bearer/port.js';
import type { CallRecord } from './records.js';

export interface RoutingPort {
  /** Explains itself into `steps` where that is given. */
  route(call: CallFacts, availability: Availability, rerouting?: Rerouting, steps?: RoutingStep[]): Decision;
  /** The same, but shares and controls do not count it as a call. */
  query(call: CallFacts, availability: Availability, rerouting?: Rerouting): Decision;
}

export type AlarmKind =
  | `${'t5' | 't13' | 't15' | 't17' | 't19' | 't21' | 't23' | 't28'}-expired`
  | 'unequipped-cic'
  | 'unequipped-at-far-end'
  | 'malformed-message'
  | 'variant-mismatch'
  | 'blocking-incomplete'
  | 'circuit-faulty'
  | 'continuity-failed'
  | 'endpoint-failed'
  | 'state-mismatch'
  | 'long-call'
  | 'user-part-unavailable'
  | 'routing-loop';

export interface Alarm {
  readonly kind: AlarmKind;
  readonly pointCode: number;
  readonly cic: number | undefined;
  readonly text: string;
  readonly at: number;
}

/** Follows one call, up to the last RLC of its legs. */
export interface CallTrace {
  message(direction: 'in' | 'out', pointCode: number, data: Uint8Array): void;
  gatewayMessage?(message: GatewayMessage): void;
  /** Once for each time that the call is routed. */
  routed(decision: Decision, steps: readonly RoutingStep[]): void;
  /** Why a message other than the IAM was edited, or went no further. */
  edited?(type: number, steps: readonly RoutingStep[]): void;
  /** The call has ended, though an RLC may be long in coming. */
  released?(record: CallRecord): void;
  /** The last call: it comes after the last RLC. */
  ended(record: CallRecord): void;
}

/** What a CQR showed: each circuit's state in words, at both ends, and what was done about a difference. */
export interface QueryReport {
  readonly pointCode: number;
  readonly circuits: readonly {
    readonly cic: number;
    readonly local: string;
    readonly remote: string;
    readonly mended: string | undefined;
  }[];
}

export interface Observer {
  /**
   * Asked on every IAM, before its first `message`. Only a call that someone traces pays for explanations. `call` stays
   * current while the call lasts.
   */
  trace?(call: CallView): CallTrace | undefined;
  callEnded?(record: CallRecord): void;
  /** Not rate-limited: an adjacent exchange can cause one with each message. */
  alarm?(alarm: Alarm): void;
  /** Once for each CQR. */
  queried?(report: QueryReport): void;
}

export interface ExchangePorts {
  /** Milliseconds since the epoch. */
  now(): number;
  /** MTP-TRANSFER. With stored state, the message must wait until the changes that came before it are stored. */
  send(pointCode: number, sls: number, data: Uint8Array): void;
  readonly router: RoutingPort;
  /** Left out: every check passes, unless the circuit is marked faulty. */
  readonly bearer?: BearerPort | undefined;
  /** Switches the voice path of the groups that have `media`. Left out: they have none. */
  readonly media?: MediaPort | undefined;
  /** Goes in front of a counter to make call ids; it must differ from one run of a node to the next. */
  readonly callIdPrefix: string;
  /** Called when the first circuit changes after `takeChanges`. Left out: changes are not tracked. */
  readonly changed?: (() => void) | undefined;
}
