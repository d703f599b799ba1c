import { compareIds } from './keys.js';

/** How much is kept of what Redis has acknowledged. A worker that keeps up leaves about a second's worth. */
export const KEEP_BYTES = 32 * 1024 * 1024;

export interface RecordEntry {
  readonly id: string;
  readonly lines: string;
}

/**
 * A node's call records, as entries of its stream. Each is kept until it is in a file, and not only until Redis has
 * it: a restart or failover of Redis can lose what it has acknowledged.
 */
export class RecordEntries {
  #open: string[] = [];
  readonly #kept: RecordEntry[] = [];
  #keptBytes = 0;
  #count = 0;
  /** Bytes that Redis has not been sent. */
  unsent = 0;

  add(line: string): void {
    this.#open.push(line);
  }

  /** Makes an entry of the lines since the last one. */
  seal(epoch: number): RecordEntry | undefined {
    if (this.#open.length === 0) return undefined;
    const entry = { id: `${epoch}-${++this.#count}`, lines: this.#open.join('') };
    this.#open = [];
    this.keep(entry);
    return entry;
  }

  /** Entries come in the order of their ids: first those that a predecessor left in the stream. */
  keep(entry: RecordEntry): void {
    this.#kept.push(entry);
    this.#keptBytes += entry.lines.length;
  }

  get kept(): readonly RecordEntry[] {
    return this.#kept;
  }

  get lastId(): string {
    return this.#kept.at(-1)?.id ?? '0-0';
  }

  /** `written` is the last entry that is in a file, and `stored` the last that Redis has. */
  forget(written: string, stored: string): void {
    let count = 0;
    for (const { id, lines } of this.#kept) {
      if (compareIds(id, this.#keptBytes > KEEP_BYTES ? stored : written) > 0) break;
      this.#keptBytes -= lines.length;
      count++;
    }
    this.#kept.splice(0, count);
  }
}
