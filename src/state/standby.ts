/** Waits for a node's lease, takes it, and reads the state that goes with it. */

import { setTimeout as pause } from 'node:timers/promises';
import type { StoredCircuit } from '../callcontrol/index.js';
import { InputError, messageOf } from '../errors.js';
import type { Log } from '../log.js';
import { decodeCircuit } from './circuit-codec.js';
import { configurationFault, connectRedis, type RedisClient } from './connection.js';
import { describeHolder, HOLDER, isGone } from './holder.js';
import { checkFormat, type Keys, keysOf } from './keys.js';
import { KEEP_BYTES, type RecordEntry } from './record-entries.js';
import { ACQUIRE, LOOK } from './scripts.js';
import { describeRedis, type RedisSettings } from './settings.js';
import type { StoredState } from './store.js';

export const RETRY_INTERVAL = 100;
/** Covers reading or writing the whole state, during which the lease can't be renewed. */
export const LONG_LEASE = 15_000;

export interface Tenure extends StoredState {
  readonly client: RedisClient;
  readonly epoch: number;
  /** The call records that are not yet in a file. */
  readonly unwritten: readonly RecordEntry[];
}

export interface StandbyOptions {
  readonly settings: RedisSettings;
  readonly nodeName: string;
  readonly log: Log;
  readonly signal: AbortSignal;
  /** After each look that did not give the lease; `trouble` says why Redis could not be asked. */
  waiting(trouble: string | undefined): void;
}

/** Gives undefined when the signal comes first. */
export async function awaitLease(options: StandbyOptions): Promise<Tenure | undefined> {
  const { settings, nodeName, log, signal } = options;
  const keys = keysOf(nodeName);
  const redis = describeRedis(settings);
  let client: RedisClient | undefined;
  let everAnswered = false;
  let latestEpoch = 0;
  let ownEpoch: string | undefined;
  let said: string | undefined;
  // An active process can't renew while Redis is away, so afterwards it gets a whole lease's time to come back.
  let notBefore = 0;
  const hangUp = () => client?.disconnect();
  signal.addEventListener('abort', hangUp);

  try {
    while (!signal.aborted) {
      let watchdog: NodeJS.Timeout | undefined;
      try {
        const askedAt = performance.now();
        const connected = client !== undefined;
        client ??= await connectRedis(settings, signal);
        watchdog = setTimeout(hangUp, settings.lease);
        const seen = (await LOOK.run(client, [keys.format, keys.lease])) as [string, string, string, number];
        const [format, epoch, holder, left] = seen;
        checkFormat(format, nodeName);
        everAnswered = true;
        const now = performance.now();
        const slow = holder !== '' && now - askedAt > settings.lease / (connected ? 4 : 2);
        if (slow || said === 'away' || Number(epoch) < latestEpoch) notBefore = now + settings.lease;
        const gone = Number(epoch) >= latestEpoch && (epoch === ownEpoch || isGone(holder));
        latestEpoch = Number(epoch);

        if (gone || (left <= 0 && now >= notBefore)) {
          clearTimeout(watchdog);
          watchdog = setTimeout(hangUp, LONG_LEASE);
          const args = [keys.format, keys.lease, keys.head, epoch, gone ? 1 : 0, HOLDER, LONG_LEASE];
          ownEpoch = ((await ACQUIRE.run(client, args)) as string | null) ?? undefined;
          if (ownEpoch) {
            const [state, unwritten] = await Promise.all([readState(client, keys, log), readUnwritten(client, keys)]);
            return { client, epoch: Number(ownEpoch), ...state, unwritten };
          }
        } else {
          if (said !== holder && left > 0) log.info({ active: describeHolder(holder), redis }, 'standing by');
          said = left > 0 ? holder : undefined;
          options.waiting(undefined);
        }
      } catch (error) {
        hangUp();
        client = undefined;
        if (signal.aborted) break;
        // A password that worked before may be in the middle of being changed.
        const fault = configurationFault(error, settings);
        if (fault && (!everAnswered || error instanceof InputError)) throw fault;
        if (said !== 'away') log.warn({ redis, reason: messageOf(error) }, 'waiting for Redis');
        said = 'away';
        options.waiting(messageOf(error));
      } finally {
        clearTimeout(watchdog);
      }
      await pause(RETRY_INTERVAL, undefined, { signal }).catch(() => {});
    }
    hangUp();
    return undefined;
  } finally {
    signal.removeEventListener('abort', hangUp);
  }
}

async function readState(client: RedisClient, keys: Keys, log: Log): Promise<StoredState> {
  const circuits: StoredCircuit[] = [];
  let damaged = 0;
  // In pages, so that other nodes on the same Redis are not held up. Only a table that shrinks gives a field twice.
  const ask = (cursor: string) => client.hscan(keys.circuits, cursor, 'COUNT', 5000);
  for (let asked: ReturnType<typeof ask> | undefined = ask('0'); asked; ) {
    const [cursor, page]: [string, string[]] = await asked;
    asked = cursor === '0' ? undefined : ask(cursor);
    for (let at = 0; at < page.length; at += 2) {
      const circuit = decodeCircuit(page[at] ?? '', page[at + 1] ?? '');
      if (circuit) circuits.push(circuit);
      else damaged++;
    }
  }
  if (damaged > 0) log.warn({ circuits: damaged }, 'some stored circuits are damaged, and will be reset');
  return { circuits, controls: (await client.get(keys.controls)) ?? undefined };
}

/** Their node is gone, so Redis has the only copy. Of a long backlog, the latest are read: a replica has the rest. */
async function readUnwritten(client: RedisClient, keys: Keys): Promise<RecordEntry[]> {
  const entries: RecordEntry[] = [];
  for (let bytes = 0, before = '+'; bytes < KEEP_BYTES; ) {
    const page = await client.xrevrange(keys.records, before, '-', 'COUNT', 100);
    if (page.length === 0) break;
    for (const [id, [, lines = '']] of page) {
      entries.push({ id, lines });
      bytes += lines.length;
      before = `(${id}`;
    }
  }
  return entries.reverse();
}
