/** Where a node keeps what must outlive it, and the gate that its messages pass on their way out. */

import type { CallRecord, CircuitId, StoredCircuit } from '../callcontrol/index.js';
import type { HeldRecords, RecordEntry } from './record-entries.js';

/** Past this many bytes of call records that are not yet in a file, the node refuses new calls. */
export const MAX_RECORD_BACKLOG = 256 * 1024 * 1024;

export type Transfer = (pointCode: number, sls: number, data: Uint8Array) => void;

export interface StoreHealth {
  readonly kind: 'memory' | 'redis';
  /** False while Redis is away, is full or refuses writes. */
  readonly available: boolean;
  readonly reason: string | undefined;
  /** Of the lease; undefined on a standby and in memory. */
  readonly epoch: number | undefined;
  /** Messages that wait for their changes to be stored. */
  readonly waiting: number;
  readonly commits: number;
  readonly outages: number;
  /** Bytes of call records that are not yet in a file. */
  readonly recordBacklog: number;
  /** Why they can't be written, such as a full disk. */
  readonly recordTrouble?: string | undefined;
}

export interface StoredState {
  /** It can be read once. */
  readonly circuits: Iterable<StoredCircuit>;
  /** The network management controls, as `saveControls` was last given them. */
  readonly controls: string | undefined;
  /** When the process that stored it was last known to work, by its clock. */
  readonly lastSeenAt: number | undefined;
  /** How far this machine's clock is ahead of that one, as far as a standby could tell. */
  readonly clockAhead: number;
}

/** What a store asks of its node. */
export interface StoreHost {
  now(): number;
  takeChanges(): readonly StoredCircuit[];
  snapshot(): Iterable<StoredCircuit>;
  stored(id: CircuitId): StoredCircuit;
  /** Whether a call may have several circuits in a leg. */
  hasMultirate(): boolean;
  readonly transmit: Transfer;
  /** Called whenever `health.available` has changed. */
  availabilityChanged(): void;
  /** An earlier process ended these calls, and could not store that. What is added in this call is stored once. */
  handedOver(records: readonly CallRecord[]): void;
  /** Messages have left for changes from this time on that no successor will have. Records can still be added. */
  abandoned(storedAt: number): void;
  /** Another process owns the node now. Nothing more is written or transmitted. */
  fenced(): void;
}

export interface Store {
  readonly health: StoreHealth;
  /** Call control's ports of the same names. */
  readonly send: Transfer;
  readonly changed: (() => void) | undefined;
  readonly heldRecords: HeldRecords | undefined;
  /**
   * Resolves when this process owns the node, or with undefined when the store is closed first. `waiting` is called
   * if it can't have it at once.
   */
  acquire(waiting: () => void): Promise<StoredState | undefined>;
  /** Runs an action when an answer would leave: after the changes so far are stored, and never once fenced. */
  whenStored(action: () => void): void;
  /** It is stored with the circuit changes of the same turn. */
  addRecord(record: CallRecord): void;
  saveControls(controls: string): void;
  /** The traffic counts so far of the period that starts at `from`. */
  saveTraffic(from: number, counts: string): void;
  /** Announces work that may block the event loop for longer than a lease lasts. */
  extendLease(): Promise<void>;
  /** The host's clock has been set, and it is about to move the times of all its calls. */
  clockStepped(step: number): void;
  /** Resolves when all that came before is stored and transmitted, or Redis has proved to be away. */
  settle(): Promise<void>;
  /** Gives the node up, so that a standby takes over at once. Returns the records that Redis may lack. */
  close(): Promise<readonly RecordEntry[]>;
}
