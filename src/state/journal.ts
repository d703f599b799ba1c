/** What the active process writes to Redis: its changes and records, and from time to time the checkpoint. */

import type { StoredCircuit } from '../callcontrol/index.js';
import { Checkpoint } from './checkpoint.js';
import { packCircuit } from './journal-codec.js';
import type { Keys } from './keys.js';
import { Packer } from './packing.js';
import { RecordEntries, type RecordEntry } from './record-entries.js';
import { COMMIT, COMMIT_MORE, FOLD } from './scripts.js';
import type { StoreHost } from './store.js';
import type { WriteChain } from './write-chain.js';

export class Journal {
  readonly records = new RecordEntries();
  readonly checkpoint: Checkpoint;
  /** Call control has changes that have not been taken. */
  dirty = false;
  /** The handovers that have been taken, and that Redis may still hold. */
  readonly taken = new Set<string>();
  readonly #packer = new Packer();
  #sliceIn: WriteChain | undefined;

  constructor(
    private readonly keys: Keys,
    private readonly host: Pick<StoreHost, 'takeChanges' | 'snapshot' | 'stored'>,
  ) {
    this.checkpoint = new Checkpoint((id) => host.stored(id));
  }

  /** Appends what has happened since the last commit. False where that is nothing. */
  commit(chain: WriteChain, acknowledged: () => void): boolean {
    const entry = this.records.seal(chain.epoch);
    if (!this.dirty && !entry && this.taken.size === 0) return false;
    this.#append(chain, this.#takeChanges(), entry ? [entry] : [], 'some', acknowledged);
    return true;
  }

  /**
   * After an outage, in one write: the circuits that Redis may lack, or all of them where it has lost data, and the
   * records after its last one. Returns the number of circuits.
   */
  repair(chain: WriteChain, scope: 'some' | 'all', lastRecord: string, acknowledged: () => void): number {
    this.records.seal(chain.epoch);
    for (const circuit of this.#takeChanges()) this.checkpoint.note(circuit);
    const doubtful = this.checkpoint.interrupt();
    const entries = this.records.resume(lastRecord);
    return this.#append(chain, scope === 'all' ? this.host.snapshot() : doubtful, entries, scope, acknowledged);
  }

  /** Writes the next part of a fold. It must follow a commit in the same turn, so that the journal is never behind. */
  fold(chain: WriteChain): void {
    if (this.#sliceIn === chain || this.dirty) return;
    const slice = this.checkpoint.nextSlice(performance.now());
    if (slice === undefined) return;
    this.#sliceIn = chain;
    chain.write(FOLD, [this.keys.head, this.keys.circuits, '', '', slice], () => {
      this.#sliceIn = undefined;
      this.fold(chain);
    });
  }

  #takeChanges(): readonly StoredCircuit[] {
    this.dirty = false;
    return this.host.takeChanges();
  }

  #append(
    chain: WriteChain,
    circuits: Iterable<StoredCircuit>,
    entries: readonly RecordEntry[],
    scope: 'some' | 'all',
    acknowledged: () => void,
  ): number {
    let count = 0;
    for (const circuit of circuits) {
      packCircuit(this.#packer, circuit);
      this.checkpoint.note(circuit);
      count++;
    }
    const packed = this.#packer.take();
    const { head, journal, records, writers, circuits: checkpoint, handover } = this.keys;
    const taken = scope === 'all' || this.taken.size > 0 ? [...this.taken] : undefined;
    const args = taken
      ? [head, journal, records, writers, checkpoint, handover, '', '', packed, scope, JSON.stringify(taken)]
      : [head, journal, records, writers, '', '', packed];
    for (const { id, kind, bytes } of entries) args.push(id, kind, bytes);
    const last = entries.at(-1);
    const id = chain.write(taken ? COMMIT_MORE : COMMIT, args, () => {
      if (last) this.records.stored = last.id;
      if (taken) for (const name of taken) this.taken.delete(name);
      acknowledged();
    });
    if (count > 0) this.checkpoint.appended(id, packed.length);
    return count;
  }
}
