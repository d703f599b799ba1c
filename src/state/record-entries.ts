import type { CallRecord } from '../callcontrol/index.js';
import { packRecord } from './journal-codec.js';
import { compareIds, NO_ID } from './keys.js';
import { Packer } from './packing.js';

/** How much is kept of what Redis has acknowledged. A worker that keeps up leaves about a second's worth. */
export const KEEP_BYTES = 32 * 1024 * 1024;

export interface RecordEntry {
  readonly id: string;
  /** Format 1 stored finished lines. */
  readonly kind: 'packed' | 'lines';
  readonly bytes: Buffer;
}

export type StreamEntry = [id: Buffer, fields: Buffer[]];

export function recordEntryOf([id, [kind, bytes = Buffer.alloc(0)]]: StreamEntry): RecordEntry {
  return { id: id.toString(), kind: kind?.toString() === 'lines' ? 'lines' : 'packed', bytes };
}

/** What the stream held when a process took the node over: all that follows the entry `after`. */
export interface UnwrittenRecords {
  readonly after: string;
  readonly entries: readonly RecordEntry[];
}

/** The node's own copy of its record stream, which saves its writer from reading that back. */
export interface HeldRecords {
  /** The stored entries that follow one, or undefined where some of them are no longer held. */
  storedAfter(id: string): readonly RecordEntry[] | undefined;
}

/**
 * A node's call records, as entries of its stream. Each is kept until it is in a file, and not only until Redis has
 * it: a restart or failover of Redis can lose what it has acknowledged.
 */
export class RecordEntries implements HeldRecords {
  /** The last entry that Redis has acknowledged. */
  stored = NO_ID;
  readonly #open = new Packer();
  #kept: RecordEntry[] = [];
  #keptBytes = 0;
  #forgotten = NO_ID;
  #count = 0;

  inherit({ after, entries }: UnwrittenRecords): void {
    this.#forgotten = after;
    for (const entry of entries) this.#keep(entry);
    this.stored = entries.at(-1)?.id ?? after;
  }

  add(record: CallRecord): void {
    packRecord(this.#open, record);
  }

  /** Makes an entry of the records since the last one. */
  seal(epoch: number): RecordEntry | undefined {
    if (this.#open.length === 0) return undefined;
    const entry = { id: `${epoch}-${++this.#count}`, kind: 'packed', bytes: this.#open.take() } as const;
    this.#keep(entry);
    return entry;
  }

  /** After an outage: gives the entries to send again, where Redis's last is `stored`. */
  resume(stored: string): RecordEntry[] {
    this.stored = stored;
    return this.after(stored);
  }

  get acknowledged(): RecordEntry[] {
    return this.#kept.slice(0, this.#countUpTo(this.stored));
  }

  after(id: string): RecordEntry[] {
    return this.#kept.slice(this.#countUpTo(id));
  }

  storedAfter(id: string): RecordEntry[] | undefined {
    if (compareIds(id, this.#forgotten) < 0) return undefined;
    return this.#kept.slice(this.#countUpTo(id), this.#countUpTo(this.stored));
  }

  /** `written` is the last entry that is in a file. */
  forget(written: string): void {
    const [inFiles, inRedis] = [this.#countUpTo(written), this.#countUpTo(this.stored)];
    let count = 0;
    for (const { id, bytes } of this.#kept) {
      if (count >= inRedis || (count >= inFiles && this.#keptBytes <= KEEP_BYTES)) break;
      this.#keptBytes -= bytes.length;
      this.#forgotten = id;
      count++;
    }
    if (count > 0) this.#kept = this.#kept.slice(count);
  }

  #keep(entry: RecordEntry): void {
    this.#kept.push(entry);
    this.#keptBytes += entry.bytes.length;
  }

  #countUpTo(id: string): number {
    let [low, high] = [0, this.#kept.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (compareIds(this.#kept[middle]?.id ?? NO_ID, id) <= 0) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
