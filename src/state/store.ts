/** Where a node keeps what must outlive it, and the gate that its messages pass on their way out. */

import type { StoredCircuit } from '../callcontrol/index.js';

/** Past this many bytes of call records that are not yet in a file, the node refuses new calls. */
export const MAX_RECORD_BACKLOG = 256 * 1024 * 1024;

export interface StoreHealth {
  readonly kind: 'memory' | 'redis';
  /** False while Redis is away or refuses writes. */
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
}

export interface StoredState {
  readonly circuits: Iterable<StoredCircuit>;
  /** The network management controls, as `saveControls` was last given them. */
  readonly controls: string | undefined;
}

/** What a store asks of its node. */
export interface StoreHost {
  takeChanges(): readonly StoredCircuit[];
  snapshot(): Iterable<StoredCircuit>;
  readonly transmit: (pointCode: number, sls: number, data: Uint8Array) => void;
  /** Called whenever `health.available` has changed. */
  availabilityChanged(): void;
  /** Another process owns the node now. Nothing more is written or transmitted. */
  fenced(): void;
}

export interface Store {
  readonly health: StoreHealth;
  /** Call control's ports of the same names. */
  readonly send: (pointCode: number, sls: number, data: Uint8Array) => void;
  readonly changed: (() => void) | undefined;
  /**
   * Resolves when this process owns the node, or with undefined when the store is closed first. `waiting` is called
   * if it can't have it at once.
   */
  acquire(waiting: () => void): Promise<StoredState | undefined>;
  /** One line, with its line end. It is stored with the circuit changes of the same turn. */
  addRecord(line: string): void;
  saveControls(controls: string): void;
  /** The traffic counts so far of the period that starts at `from`. */
  saveTraffic(from: number, counts: string): void;
  /** Announces work that may block the event loop for longer than a lease lasts. */
  extendLease(): Promise<void>;
  /** Resolves when all that came before is stored and transmitted, or Redis has proved to be away. */
  settle(): Promise<void>;
  /** Gives the node up, so that a standby takes over at once. */
  close(): Promise<void>;
}
