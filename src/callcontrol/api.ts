/** An exchange as its host sees it: signalling in, time, storage, and the operator. */

import type { Availability } from '../routing/index.js';
import type { MediaEvent } from './bearer/media-port.js';
import type { BearerEvent } from './bearer/port.js';
import type { Observer } from './ports.js';
import type { CallData, CallRecord, CircuitId, StoredCircuit } from './records.js';
import type { ExchangeSettings } from './settings.js';

export type BlockingKind = 'maintenance' | 'hardware';

export interface CircuitView {
  readonly cic: number;
  readonly state: 'idle' | 'incoming' | 'outgoing' | 'releasing' | 'resetting' | 'testing';
  readonly localBlocks: readonly BlockingKind[];
  readonly remoteBlocks: readonly BlockingKind[];
  readonly faulty: boolean;
  /** The far end answered UCIC. A reset, or any message from it on this circuit, returns the circuit to service. */
  readonly unequipped: boolean;
  readonly callId: string | undefined;
}

export interface GroupView {
  readonly name: string;
  readonly pointCode: number;
  /** MTP can reach the far end, and its ISUP is there. */
  readonly reachable: boolean;
  /** The automatic congestion level that the far end has lately sent. */
  readonly congestionLevel: number;
  readonly circuits: number;
  /** In service and free. */
  readonly idle: number;
  /** Held by a call or its release. */
  readonly busy: number;
  /** Neither: blocked, under test, or awaiting a reset. */
  readonly unavailable: number;
}

export interface CallView extends CallData {
  readonly state: 'collecting' | 'proceeding' | 'alerting' | 'answered' | 'suspended';
}

export interface ExchangeCounters {
  readonly calls: number;
  readonly activeCalls: number;
  readonly answered: number;
  readonly crankbacks: number;
  readonly repeatAttempts: number;
  readonly dualSeizures: number;
  readonly refusedInOverload: number;
  readonly malformed: number;
  readonly unexpected: number;
}

/** How far the node's own trouble limits new calls. Calls that are refused get cause 42. */
export interface Admission {
  /** The automatic congestion level that every REL carries (Q.764 2.11). */
  readonly level: 0 | 1 | 2;
  /** The share, 0 to 1, of ordinary calls that is refused. */
  readonly refuse: number;
  readonly refusePriority: boolean;
}

export interface RestoreOptions {
  /** When the exchange that stored them was last known to work. Answers from about then are sent again. */
  readonly lastSeenAt?: number | undefined;
  /** Whether a link leads to an exchange that no group does. Calls on its former circuits can then clear. */
  readonly reaches?: ((pointCode: number) => boolean) | undefined;
}

/** Operator actions throw an `InputError` that names an unknown group or CIC, and then change nothing. */
export interface Exchange {
  /** MTP-TRANSFER. Never throws, whatever the bytes. */
  transfer(opc: number, data: Uint8Array): void;
  pause(pointCode: number): void;
  /** Destinations begin paused. At the first resume, circuits without stored state are reset. */
  resume(pointCode: number): void;
  status(pointCode: number, status: 'congested' | 'user-unknown' | 'user-unequipped' | 'user-inaccessible'): void;
  /** The completion of a command to the bearer. */
  bearerEvent(event: BearerEvent | MediaEvent): void;

  /** Runs the timers that are due. A real node calls it every few milliseconds. */
  tick(): void;
  /** When `tick` next has work; undefined when no timer runs. */
  nextDeadline(): number | undefined;
  /** `now` has jumped by so many milliseconds. Running timers and the durations of calls go on as if it had not. */
  clockStepped(step: number): void;

  /** The circuits that changed since the last call, each once, as they are now. */
  takeChanges(): StoredCircuit[];
  /** Every circuit, as it is now. */
  snapshot(): Iterable<StoredCircuit>;
  stored(id: CircuitId): StoredCircuit;
  /** Takes over stored state, before any signalling. Its audit starts as each destination resumes. */
  restore(circuits: Iterable<StoredCircuit>, options?: RestoreOptions): void;
  /**
   * Releases the restored calls that another process has ended since it stored them. `stands` first gets each of its
   * records, but for those that this exchange knows to be wrong.
   */
  releaseRecorded(records: readonly CallRecord[], stands: (record: CallRecord) => void): void;
  /** New circuits are reset, and removed ones drain. The host gives its routing port the new plan in the same turn. */
  reconfigure(settings: ExchangeSettings): void;
  setAdmission(admission: Admission): void;
  /** Returns a function that ends the observing. */
  observe(observer: Observer): () => void;

  readonly availability: Availability;
  readonly counters: ExchangeCounters;
  groups(): GroupView[];
  circuits(group: string): CircuitView[];
  /** Lazy: calls may start and end while it is being read. */
  calls(): Iterable<CallView>;
  /** At once, and not as copies: each follows its call, and keeps its last values when that has ended. */
  callsUp(): readonly CallData[];
  call(id: string): CallView | undefined;

  /** One CIC is blocked for maintenance by BLO; several, or for hardware, by CGB. Left out: the whole group. */
  block(group: string, cics?: readonly number[], kind?: BlockingKind): void;
  unblock(group: string, cics?: readonly number[], kind?: BlockingKind): void;
  /** RSC for one CIC, GRS for several. */
  reset(group: string, cics?: readonly number[]): void;
  /** Sends CQM, and mends what the CQR shows to differ. */
  query(group: string, cics?: readonly number[]): void;
  /** Sends CCR on idle circuits. */
  checkContinuity(group: string, cics?: readonly number[]): void;
  setFaulty(group: string, cics: readonly number[] | undefined, faulty: boolean): void;
  /** False where there is no such call. */
  releaseCall(id: string, cause?: number): boolean;
  releaseAll(cause: number): void;
}
