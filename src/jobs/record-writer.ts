/**
 * Moves call records from Redis into files, each exactly once. A directory claims a batch together with its place in
 * a file, writes it, and only then lets Redis drop it. After a crash, whoever has that directory writes the claimed
 * batch to the same place again; no other directory gets it.
 */

import { writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { basename, join } from 'node:path';
import type { Log } from '../log.js';
import {
  type HeldRecords,
  type Keys,
  keysOf,
  NO_ID,
  type RecordEntry,
  type RedisClient,
  recordEntryOf,
  Script,
  type StreamEntry,
  WITHOUT_MEMORY,
} from '../state/index.js';
import { safeName } from '../util/safe-name.js';
import { directoryId, isWritten, readBookmark, type Written, withWritten, writeBookmark } from './bookmark.js';
import { type Place, RecordFiles } from './record-files.js';
import { RecordLines } from './record-lines.js';
import type { RecordSettings } from './settings.js';

/** Redis serves nobody else while it hands a batch over, so a batch is small. */
const BATCH_BYTES = 512 * 1024;
/** A batch that the node still holds costs Redis nothing, and a larger one has fewer waits for the disk. */
const HELD_BATCH_BYTES = 2 * 1024 * 1024;
const BATCH_ENTRIES = 1000;

interface Claim extends Place {
  readonly written: Written;
  readonly by: string;
  readonly at: number;
  /** It was another directory's, so this one's bookmark says nothing about it. */
  readonly adopted?: boolean;
}

interface BatchOptions {
  readonly onlyClaimed?: boolean;
  readonly held?: HeldRecords | undefined;
}

// All take the keys records and writers, and the directory's id as their first argument.

/** Nil where there is nothing to do; else whether the directory has a claim, the end of its last batch, and of anyone's. */
const PENDING = new Script(
  2,
  `local state = redis.call('HMGET', KEYS[2], 'claim:' .. ARGV[1], 'done:' .. ARGV[1], 'claimed')
if not state[1] and #redis.call('XRANGE', KEYS[1], '(' .. (state[3] or '${NO_ID}'), '+', 'COUNT', 1) == 0 then return false end
return { state[1] and 1 or 0, state[2] or '', state[3] or '${NO_ID}' }`,
);

/**
 * Gives the directory's claim and its entries. A new claim is made only if no batch has ended since the caller chose
 * the place. A claim is `first last JSON`. A caller that holds the entries after the last claim names that claim's end,
 * and its own first and last entry, and then gets none back.
 */
const CLAIM = new Script(
  2,
  `local state = redis.call('HMGET', KEYS[2], 'claim:' .. ARGV[1], 'done:' .. ARGV[1], 'claimed')
if state[1] then
  local first, last = string.match(state[1], '^(%S+) (%S+)')
  return { state[1], redis.call('XRANGE', KEYS[1], first, last) }
end
if (state[2] or '') ~= ARGV[2] then return false end
local function claim(first, last)
  local text = first .. ' ' .. last .. ' ' .. ARGV[3]
  ${WITHOUT_MEMORY}
  redis.call('HSET', KEYS[2], 'claim:' .. ARGV[1], text, 'claimed', last)
  return text
end
if ARGV[4] == (state[3] or '${NO_ID}') and #redis.call('XRANGE', KEYS[1], ARGV[6], ARGV[6]) == 1 then
  return { claim(ARGV[5], ARGV[6]) }
end
local entries, bytes, last = {}, 0, state[3] or '${NO_ID}'
repeat
  local page = redis.call('XRANGE', KEYS[1], '(' .. last, '+', 'COUNT', 20)
  for _, entry in ipairs(page) do
    entries[#entries + 1] = entry
    bytes, last = bytes + #entry[2][2], entry[1]
  end
until #page < 20 or bytes >= ${BATCH_BYTES} or #entries >= ${BATCH_ENTRIES}
if #entries == 0 then return false end
return { claim(entries[1][1], last), entries }`,
);

/** Further arguments: the claim, its last id, its bytes, and its entries' ids. */
const DONE = new Script(
  2,
  `if redis.call('HGET', KEYS[2], 'claim:' .. ARGV[1]) ~= ARGV[2] then return false end
redis.call('HDEL', KEYS[2], 'claim:' .. ARGV[1], 'trouble')
if #ARGV > 4 then redis.call('XDEL', KEYS[1], unpack(ARGV, 5)) end
redis.call('HSET', KEYS[2], 'done:' .. ARGV[1], ARGV[3], 'written', ARGV[3])
redis.call('HINCRBY', KEYS[2], 'bytes', 0 - ARGV[4])
return 1`,
);

/** The second argument is the directory whose claim is taken over. */
const ADOPT = new Script(
  2,
  `${WITHOUT_MEMORY}
local claim = redis.call('HGET', KEYS[2], 'claim:' .. ARGV[2])
if claim and redis.call('HSETNX', KEYS[2], 'claim:' .. ARGV[1], claim:sub(1, -2) .. ',"adopted":true}') == 1 then
  redis.call('HDEL', KEYS[2], 'claim:' .. ARGV[2], 'done:' .. ARGV[2])
end`,
);

/** It has only the key writers, and only the reason as an argument. The node raises the alarm. */
const TROUBLE = new Script(1, `${WITHOUT_MEMORY} redis.call('HSET', KEYS[1], 'trouble', ARGV[1])`);

function parseClaim(text: string): Claim & { readonly last: string } {
  const [, last = '', json = ''] = /^\S+ (\S+) (.*)$/s.exec(text) ?? [];
  const claim = JSON.parse(json) as Claim;
  return { ...claim, file: basename(claim.file), last };
}

/** Of the entries, as many as make a batch. */
function batchOf(entries: readonly RecordEntry[]): RecordEntry[] {
  let bytes = 0;
  return entries.slice(0, BATCH_ENTRIES).filter((entry) => {
    bytes += entry.bytes.length;
    return bytes - entry.bytes.length < HELD_BATCH_BYTES;
  });
}

export class RecordWriter {
  /** Those of the format that Redis has. */
  keys: Keys;
  readonly #files: RecordFiles;
  readonly #lines: RecordLines;

  constructor(
    private readonly nodeName: string,
    private readonly settings: RecordSettings,
    private readonly log: Log,
  ) {
    this.keys = keysOf(nodeName);
    this.#files = new RecordFiles(nodeName, settings);
    this.#lines = new RecordLines(nodeName);
  }

  /** Writes one batch, and says whether more may wait. With `onlyClaimed`, it takes no new batch. */
  async writeBatch(client: RedisClient, { onlyClaimed, held }: BatchOptions = {}): Promise<boolean> {
    const { directory } = this.settings;
    const head = [this.keys.records, this.keys.writers, await directoryId(directory)];
    const pending = (await PENDING.run(client, head)) as [hasClaim: number, done: string, claimed: string] | null;
    if (!pending || (onlyClaimed && !pending[0])) return false;
    const [hasClaim, done, claimed] = pending;

    const mark = await readBookmark(directory, this.nodeName);
    const written = mark?.written ?? {};
    const by = `${hostname()}:${directory}`;
    const wish: Claim = { ...(await this.#files.place(mark)), written, by, at: Date.now() };
    const atHand = batchOf(held?.storedAfter(claimed) ?? []);
    const range = atHand.length > 0 ? [claimed, atHand[0]?.id ?? '', atHand.at(-1)?.id ?? ''] : [];
    const reply = await CLAIM.run(client, [...head, done, JSON.stringify(wish), ...range], 'bytes');
    if (!reply) return true;

    const [text, stream] = reply as [Buffer, StreamEntry[] | undefined];
    const claim = parseClaim(text.toString());
    const entries = stream?.map(recordEntryOf) ?? atHand;
    const ids = entries.map(({ id }) => id);
    if (claim.adopted || !isWritten(claim.last, written)) {
      const { lines, damaged } = await this.#lines.of(entries.filter(({ id }) => !isWritten(id, claim.written)));
      for (const entry of damaged) await this.#setAside(entry);
      await this.#files.write(claim, lines);
      const { file, begun } = claim;
      await writeBookmark(directory, this.nodeName, { file, begun, written: withWritten(written, ids) });
    }
    const bytes = entries.reduce((sum, entry) => sum + entry.bytes.length, 0);
    await DONE.run(client, [...head, text.toString(), claim.last, bytes, ...ids]);
    return hasClaim === 1 || bytes >= (stream ? BATCH_BYTES : HELD_BATCH_BYTES) || ids.length >= BATCH_ENTRIES;
  }

  /** It stands until a batch has been written. */
  async reportTrouble(client: RedisClient, reason: string): Promise<void> {
    await TROUBLE.run(client, [this.keys.writers, `${reason} (on ${hostname()})`]);
  }

  async #setAside({ id, bytes }: RecordEntry): Promise<void> {
    const file = join(this.settings.directory, `damaged-${safeName(this.nodeName)}-${id}.bin`);
    await writeFile(file, bytes, { flush: true, mode: 0o640 });
    this.log.error({ file }, 'some stored call records are damaged, and were set aside');
  }

  /** Batches that other directories claimed more than `age` ms ago. */
  async abandoned(client: RedisClient, age: number): Promise<{ id: string; by: string; at: number }[]> {
    const own = await directoryId(this.settings.directory);
    return Object.entries(await client.hgetall(this.keys.writers))
      .filter(([field]) => field.startsWith('claim:'))
      .map(([field, text]) => ({ id: field.slice('claim:'.length), ...parseClaim(text) }))
      .filter(({ id, at }) => id !== own && Date.now() - at >= age);
  }

  /** Writes another directory's batch here. Its records may be in that directory too. */
  async adopt(client: RedisClient, id: string): Promise<void> {
    const { records, writers } = this.keys;
    await this.writeBatch(client, { onlyClaimed: true });
    await ADOPT.run(client, [records, writers, await directoryId(this.settings.directory), id]);
    await this.writeBatch(client, { onlyClaimed: true });
  }
}
