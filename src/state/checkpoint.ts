/**
 * Folds the journal into the hash of circuits, so that it can be trimmed. The circuits that changed are written as they
 * are now, a few at a time, while calls go on. The hash alone is therefore of no single moment; with the journal that
 * follows the start of the last whole fold, it is exact.
 */

import type { CircuitId, StoredCircuit } from '../callcontrol/index.js';
import { encodeCircuit, fieldOf } from './circuit-codec.js';
import { CircuitTable } from './circuit-table.js';
import { NO_ID } from './keys.js';

const CIRCUITS_PER_SLICE = 200;
/** A fold waits a millisecond for each circuit that it will write, within these bounds, so it takes little of the time. */
const SHORTEST_INTERVAL = 1000;
const LONGEST_INTERVAL = 60_000;
const MOST_JOURNAL_BYTES = 32 * 1024 * 1024;
/** What a standby gets to read the entries that a fold has made needless. */
const TRIM_DELAY = 2000;

interface Fold {
  readonly circuits: CircuitTable<true>;
  readonly left: Iterator<CircuitId>;
  /** The last journal entry before it began. */
  readonly upTo: string;
}

export class Checkpoint {
  #changed = new CircuitTable<true>();
  #fold: Fold | undefined;
  #lastEntry = NO_ID;
  #journalBytes = 0;
  #begunAt = performance.now();
  readonly #trims: { readonly upTo: string; readonly at: number }[] = [];

  constructor(private readonly stored: (id: CircuitId) => StoredCircuit) {}

  /** A predecessor's journal, and the circuits that may be in it. */
  inherit(lastEntry: string, circuits: CircuitTable<true>): void {
    this.#lastEntry = lastEntry;
    this.#changed = circuits;
  }

  note(circuit: CircuitId): void {
    this.#changed.set(circuit, true);
  }

  appended(entry: string, bytes: number): void {
    this.#lastEntry = entry;
    this.#journalBytes += bytes;
  }

  /** Begins a fold, where one is due. `hurry` is for a Redis that is short of memory. */
  begin(now: number, hurry: boolean): void {
    const { size } = this.#changed;
    if (this.#fold || size === 0) return;
    const urgent = hurry || this.#journalBytes > MOST_JOURNAL_BYTES;
    if (now - this.#begunAt < Math.max(SHORTEST_INTERVAL, urgent ? 0 : Math.min(size, LONGEST_INTERVAL))) return;
    this.#fold = { circuits: this.#changed, left: this.#changed.ids(), upTo: this.#lastEntry };
    this.#changed = new CircuitTable();
    this.#journalBytes = 0;
    this.#begunAt = now;
  }

  /**
   * The next fields and values, or undefined at the fold's end. Every change so far must have gone to the journal, and
   * the slice before must have been acknowledged.
   */
  nextSlice(now: number): string | undefined {
    if (!this.#fold) return undefined;
    const fields: string[] = [];
    while (fields.length < 2 * CIRCUITS_PER_SLICE) {
      const { done, value } = this.#fold.left.next();
      if (done) break;
      fields.push(fieldOf(value), encodeCircuit(this.stored(value)));
    }
    if (fields.length > 0) return JSON.stringify(fields);
    this.#trims.push({ upTo: this.#fold.upTo, at: now + TRIM_DELAY });
    this.#fold = undefined;
    return undefined;
  }

  /** The last journal entry that is no longer needed, once. */
  takeTrim(now: number): string | undefined {
    return this.#trims.splice(0, this.#trims.findLastIndex(({ at }) => at <= now) + 1).at(-1)?.upTo;
  }

  /** Gives a fold up, and then every circuit whose last change Redis may lack. */
  interrupt(): Iterable<StoredCircuit> {
    for (const id of this.#fold?.circuits.ids() ?? []) this.note(id);
    this.#fold = undefined;
    return this.#changedCircuits();
  }

  *#changedCircuits(): Iterable<StoredCircuit> {
    for (const id of this.#changed.ids()) yield this.stored(id);
  }
}
