/**
 * Moves call records from Redis into files, each exactly once. A directory claims a batch together with its place in
 * a file, writes it, and only then lets Redis drop it. After a crash, whoever has that directory writes the claimed
 * batch to the same place again; no other directory gets it.
 */

import { hostname } from 'node:os';
import { basename } from 'node:path';
import { type Keys, keysOf, type RedisClient, Script } from '../state/index.js';
import { directoryId, isWritten, readBookmark, type Written, withWritten, writeBookmark } from './bookmark.js';
import { type Place, RecordFiles } from './record-files.js';
import type { RecordSettings } from './settings.js';

/** Redis serves nobody else while it hands a batch over, so a batch is small. */
const BATCH_BYTES = 512 * 1024;
const BATCH_ENTRIES = 1000;

interface Claim extends Place {
  readonly written: Written;
  readonly by: string;
  readonly at: number;
  /** It was another directory's, so this one's bookmark says nothing about it. */
  readonly adopted?: boolean;
}

// All take the keys records and writers, and the directory's id as their first argument.

/** Nil where there is nothing to do; else whether the directory has a claim, and the end of its last batch. */
const PENDING = new Script(
  2,
  `local state = redis.call('HMGET', KEYS[2], 'claim:' .. ARGV[1], 'done:' .. ARGV[1], 'claimed')
if not state[1] and #redis.call('XRANGE', KEYS[1], '(' .. (state[3] or '0-0'), '+', 'COUNT', 1) == 0 then return false end
return { state[1] and 1 or 0, state[2] or '' }`,
);

/**
 * Gives the directory's claim and its entries. A new claim is made only if no batch has ended since the caller chose
 * the place. A claim is `first last JSON`.
 */
const CLAIM = new Script(
  2,
  `local state = redis.call('HMGET', KEYS[2], 'claim:' .. ARGV[1], 'done:' .. ARGV[1], 'claimed')
if state[1] then
  local first, last = string.match(state[1], '^(%S+) (%S+)')
  return { state[1], redis.call('XRANGE', KEYS[1], first, last) }
end
if (state[2] or '') ~= ARGV[2] then return false end
local entries, bytes, last = {}, 0, state[3] or '0-0'
repeat
  local page = redis.call('XRANGE', KEYS[1], '(' .. last, '+', 'COUNT', 20)
  for _, entry in ipairs(page) do
    entries[#entries + 1] = entry
    bytes, last = bytes + #entry[2][2], entry[1]
  end
until #page < 20 or bytes >= ${BATCH_BYTES} or #entries >= ${BATCH_ENTRIES}
if #entries == 0 then return false end
local claim = entries[1][1] .. ' ' .. last .. ' ' .. ARGV[3]
redis.call('HSET', KEYS[2], 'claim:' .. ARGV[1], claim, 'claimed', last)
return { claim, entries }`,
);

/** Further arguments: the claim, its last id, its bytes, and its entries' ids. */
const DONE = new Script(
  2,
  `if redis.call('HGET', KEYS[2], 'claim:' .. ARGV[1]) ~= ARGV[2] then return false end
redis.call('HDEL', KEYS[2], 'claim:' .. ARGV[1])
if #ARGV > 4 then redis.call('XDEL', KEYS[1], unpack(ARGV, 5)) end
redis.call('HSET', KEYS[2], 'done:' .. ARGV[1], ARGV[3], 'written', ARGV[3])
redis.call('HINCRBY', KEYS[2], 'bytes', 0 - ARGV[4])
return 1`,
);

/** The second argument is the directory whose claim is taken over. */
const ADOPT = new Script(
  2,
  `local claim = redis.call('HGET', KEYS[2], 'claim:' .. ARGV[2])
if claim and redis.call('HSETNX', KEYS[2], 'claim:' .. ARGV[1], claim:sub(1, -2) .. ',"adopted":true}') == 1 then
  redis.call('HDEL', KEYS[2], 'claim:' .. ARGV[2], 'done:' .. ARGV[2])
end`,
);

function parseClaim(text: string): Claim & { readonly last: string } {
  const [, last = '', json = ''] = /^\S+ (\S+) (.*)$/s.exec(text) ?? [];
  const claim = JSON.parse(json) as Claim;
  return { ...claim, file: basename(claim.file), last };
}

export class RecordWriter {
  readonly #keys: Keys;
  readonly #files: RecordFiles;

  constructor(
    private readonly nodeName: string,
    private readonly settings: RecordSettings,
  ) {
    this.#keys = keysOf(nodeName);
    this.#files = new RecordFiles(nodeName, settings);
  }

  /** Writes one batch, and says whether it was a full one. With `only`, it takes no new batch. */
  async writeBatch(client: RedisClient, only?: 'claimed'): Promise<boolean> {
    const { directory } = this.settings;
    const head = [this.#keys.records, this.#keys.writers, await directoryId(directory)];
    const pending = (await PENDING.run(client, head)) as [claimed: number, done: string] | null;
    if (!pending || (only && !pending[0])) return false;

    const mark = await readBookmark(directory, this.nodeName);
    const written = mark?.written ?? {};
    const by = `${hostname()}:${directory}`;
    const wish: Claim = { ...(await this.#files.place(mark)), written, by, at: Date.now() };
    const reply = await CLAIM.run(client, [...head, pending[1], JSON.stringify(wish)], 'bytes');
    if (!reply) return true;

    const [text, stream] = reply as [Buffer, [id: Buffer, fields: [Buffer, Buffer]][]];
    const claim = parseClaim(text.toString());
    const entries = stream.map(([id, [, lines]]) => ({ id: id.toString(), lines }));
    const ids = entries.map(({ id }) => id);
    if (claim.adopted || !isWritten(claim.last, written)) {
      const lines = entries.filter(({ id }) => !isWritten(id, claim.written)).map((entry) => entry.lines);
      await this.#files.write(claim, lines);
      const { file, begun } = claim;
      await writeBookmark(directory, this.nodeName, { file, begun, written: withWritten(written, ids) });
    }
    const bytes = entries.reduce((sum, { lines }) => sum + lines.length, 0);
    await DONE.run(client, [...head, text.toString(), claim.last, bytes, ...ids]);
    return pending[0] === 1 || bytes >= BATCH_BYTES || ids.length >= BATCH_ENTRIES;
  }

  /** Batches that other directories claimed more than `age` ms ago. */
  async abandoned(client: RedisClient, age: number): Promise<{ id: string; by: string; at: number }[]> {
    const own = await directoryId(this.settings.directory);
    return Object.entries(await client.hgetall(this.#keys.writers))
      .filter(([field]) => field.startsWith('claim:'))
      .map(([field, text]) => ({ id: field.slice('claim:'.length), ...parseClaim(text) }))
      .filter(({ id, at }) => id !== own && Date.now() - at >= age);
  }

  /** Writes another directory's batch here. Its records may be in that directory too. */
  async adopt(client: RedisClient, id: string): Promise<void> {
    const { records, writers } = this.#keys;
    await this.writeBatch(client, 'claimed');
    await ADOPT.run(client, [records, writers, await directoryId(this.settings.directory), id]);
    await this.writeBatch(client, 'claimed');
  }
}
