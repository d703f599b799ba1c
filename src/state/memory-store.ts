import type { CallRecord } from '../callcontrol/index.js';
import type { Store, StoredState, StoreHealth, StoreHost } from './store.js';

/** Takes what a node without Redis would have stored there. */
export interface DirectOutput {
  /** Bytes of call records that are not yet in a file. */
  readonly backlog: number;
  readonly trouble: string | undefined;
  addRecord(record: CallRecord): void;
  saveTraffic(from: number, counts: string): void;
  close(): Promise<void>;
}

/** Without Redis, call control's own copy is the only one: nothing is tracked, and messages leave at once. */
export class MemoryStore implements Store {
  readonly changed = undefined;
  readonly heldRecords = undefined;
  readonly send: Store['send'];

  constructor(
    host: StoreHost,
    private readonly output: DirectOutput | undefined,
  ) {
    this.send = host.transmit;
  }

  get health(): StoreHealth {
    return {
      kind: 'memory',
      available: true,
      reason: undefined,
      epoch: undefined,
      waiting: 0,
      commits: 0,
      outages: 0,
      recordBacklog: this.output?.backlog ?? 0,
      recordTrouble: this.output?.trouble,
    };
  }

  async acquire(): Promise<StoredState> {
    return { circuits: [], controls: undefined, lastSeenAt: undefined, clockAhead: 0 };
  }

  whenStored(action: () => void): void {
    action();
  }

  addRecord(record: CallRecord): void {
    this.output?.addRecord(record);
  }

  saveTraffic(from: number, counts: string): void {
    this.output?.saveTraffic(from, counts);
  }

  saveControls(): void {}

  async extendLease(): Promise<void> {}

  clockStepped(): void {}

  async settle(): Promise<void> {}

  async close(): Promise<[]> {
    await this.output?.close();
    return [];
  }
}
