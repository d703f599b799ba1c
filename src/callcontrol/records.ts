/** What call control hands out to be kept: call records, and the state from which it can be restored. */

import type { Bearer } from '../isup/index.js';

export interface Attempt {
  readonly group: string;
  readonly cic: number;
  /** Why the call left this circuit for another; undefined on the attempt that it ended on. */
  readonly left:
    | 'crankback'
    | 'dual-seizure'
    | 'blocked'
    | 'reset'
    | 'continuity'
    | 'unexpected-message'
    | 'circuit-unavailable'
    | 'bearer'
    | undefined;
  readonly cause: number | undefined;
}

/** What is known of a call while it is up. Times are milliseconds since the epoch. */
export interface CallData {
  /** Unique for a node, across restarts. */
  readonly id: string;
  /** In international form, without +. */
  readonly called: string;
  readonly calling: string | undefined;
  readonly presentation: 'allowed' | 'restricted' | 'unavailable';
  readonly inGroup: string;
  readonly inCic: number;
  /** The prefix or carrier that it was routed by. */
  readonly destination: string | undefined;
  readonly overflowed: boolean;
  /** The last is the outgoing leg. Empty where no circuit was seized. */
  readonly attempts: readonly Attempt[];
  readonly bearer: Bearer | undefined;
  /** Both as they left this node. */
  readonly satellites: number;
  readonly delay: number;
  readonly startedAt: number;
  /** When ACM or CON came. */
  readonly addressCompleteAt: number | undefined;
  readonly answeredAt: number | undefined;
}

/** What a gateway counted on a leg's connection (RFC 3435 3.2.2.7). Jitter is in milliseconds. */
export interface MediaCounts {
  readonly packetsSent: number | undefined;
  readonly packetsReceived: number | undefined;
  readonly packetsLost: number | undefined;
  readonly jitter: number | undefined;
}

export interface CallRecord extends CallData {
  readonly releasedAt: number;
  readonly cause: number;
  readonly location: number;
  readonly releasedBy: 'caller' | 'called' | 'node';
  /** Only where a gateway gave counts. */
  readonly media?: { readonly in: MediaCounts | undefined; readonly out: MediaCounts | undefined } | undefined;
}

/** As the cause in a record that is handed over: the call was still up, and its successor may not know of it. */
export const STILL_UP = 0xff;

export interface CircuitId {
  /** The signalling network's name. Left out: the default one. */
  readonly network?: string | undefined;
  readonly pointCode: number;
  readonly cic: number;
}

/** An answered call, stored once, with the first circuit of its incoming leg. */
export interface StoredCall extends CallData {
  /** The first circuit of the outgoing leg. */
  readonly out: CircuitId;
  /** The CICs of a multirate call's legs; undefined where each leg is one circuit. */
  readonly inCics: readonly number[] | undefined;
  readonly outCics: readonly number[] | undefined;
  /** When the network suspended it: T6 runs from there. */
  readonly suspendedAt: number | undefined;
  /** The backward call indicators that the caller was sent, the first octet lowest. */
  readonly backwardIndicators?: number | undefined;
}

/**
 * One circuit, as it is stored. `busy` without a call that names the circuit was in set-up, and is released
 * after a restart. `unknown` is a circuit that awaits its reset, and is the same as having nothing stored.
 */
export interface StoredCircuit extends CircuitId {
  readonly state: 'idle' | 'busy' | 'releasing' | 'unknown';
  /** Blocking and fault bits (0 to 255), which only call control reads. */
  readonly flags: number;
  readonly call: StoredCall | undefined;
  /** On the first incoming circuit of a call in set-up: what its record says, if a restart ends it. */
  readonly setup?: CallData | undefined;
  /** Of `releasing`: the cause, and when the first REL left. T5 runs from there. */
  readonly release: { readonly cause: number; readonly at: number } | undefined;
  /** What it has in a media gateway, in any state. Only call control reads it. */
  readonly bearer?: string | undefined;
}
