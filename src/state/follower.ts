/** A standby's copy of the circuits: the checkpoint, kept up to date from the journal. */

import type { StoredCircuit } from '../callcontrol/index.js';
import { decodeCircuit } from './circuit-codec.js';
import { CircuitTable } from './circuit-table.js';
import type { RedisClient } from './connection.js';
import { unpackCircuits } from './journal-codec.js';
import { compareIds, type Keys, NO_ID } from './keys.js';
import { KEEP_BYTES, type RecordEntry, recordEntryOf, type UnwrittenRecords } from './record-entries.js';

/** In pages, so that other nodes on the same Redis are not held up. */
const FIELDS_PER_PAGE = 5000;
const ENTRIES_PER_PAGE = 1000;

/** What the lease says of the journal. */
export interface JournalState {
  /** It changes when the stored state no longer follows from what was stored before. */
  readonly generation: string;
  /** The entries up to this one are gone. */
  readonly trimmed: string;
  readonly head: string;
}

export class Follower<Kept> {
  readonly circuits = new CircuitTable<Kept>();
  /** Those that the checkpoint may lack. */
  readonly journalled = new CircuitTable<true>();
  readonly damaged = { circuits: 0, journalEntries: 0 };
  /** The last journal entry that has been read. */
  position: string;
  readonly #generation: string;
  /** Undefined when the checkpoint has been read. */
  #cursor: string | undefined = '0';
  #positionAtLastLook: string;

  constructor(
    private readonly keys: Keys,
    { generation, trimmed }: JournalState,
    private readonly keep: (circuit: StoredCircuit) => Kept,
  ) {
    this.#generation = generation;
    this.position = this.#positionAtLastLook = trimmed;
  }

  /** False where entries were trimmed unread, or Redis has lost some: the copy must then be made anew. */
  holds({ generation, trimmed, head }: JournalState): boolean {
    const before = this.#positionAtLastLook;
    this.#positionAtLastLook = this.position;
    return generation === this.#generation && compareIds(trimmed, before) <= 0 && compareIds(head, this.position) >= 0;
  }

  /** Reads a page of each, and says whether that was all. */
  async read(client: RedisClient): Promise<boolean> {
    const { journal, circuits } = this.keys;
    const [entries, page] = await Promise.all([
      client.xrangeBuffer(journal, `(${this.position}`, '+', 'COUNT', ENTRIES_PER_PAGE),
      this.#cursor === undefined ? undefined : client.hscan(circuits, this.#cursor, 'COUNT', FIELDS_PER_PAGE),
    ]);
    for (const [id, [, bytes]] of entries) {
      this.#apply(bytes);
      this.position = id.toString();
    }
    if (page) this.#load(...page);
    return entries.length < ENTRIES_PER_PAGE && this.#cursor === undefined;
  }

  #apply(entry: Buffer | undefined): void {
    try {
      for (const circuit of unpackCircuits(entry ?? Buffer.of(0))) {
        this.circuits.set(circuit, this.keep(circuit));
        this.journalled.set(circuit, true);
      }
    } catch {
      this.damaged.journalEntries++;
    }
  }

  /** A circuit that is in the journal ends as the journal has it, whenever the checkpoint's value was written. */
  #load(cursor: string, page: readonly string[]): void {
    this.#cursor = cursor === '0' ? undefined : cursor;
    for (let at = 0; at < page.length; at += 2) {
      const circuit = decodeCircuit(page[at] ?? '', page[at + 1] ?? '');
      if (!circuit) this.damaged.circuits++;
      else if (!this.journalled.has(circuit)) this.circuits.set(circuit, this.keep(circuit));
    }
  }
}

/** Their node is gone, so Redis has the only copy. Of a long backlog, the latest are read: a replica has the rest. */
export async function readUnwritten(client: RedisClient, keys: Keys): Promise<UnwrittenRecords> {
  const entries: RecordEntry[] = [];
  for (let bytes = 0, before = '+'; ; ) {
    const page = await client.xrevrangeBuffer(keys.records, before, '-', 'COUNT', ENTRIES_PER_PAGE);
    for (const entry of page.map(recordEntryOf)) {
      if (bytes >= KEEP_BYTES) return { after: entry.id, entries: entries.reverse() };
      entries.push(entry);
      bytes += entry.bytes.length;
      before = `(${entry.id}`;
    }
    if (page.length < ENTRIES_PER_PAGE) return { after: NO_ID, entries: entries.reverse() };
  }
}
