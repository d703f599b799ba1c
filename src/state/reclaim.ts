import { setTimeout as pause } from 'node:timers/promises';
import { messageOf } from '../errors.js';
import { connectRedis, type RedisClient } from './connection.js';
import type { Ends } from './handover.js';
import { HOLDER } from './holder.js';
import type { NodeIdentity } from './identity.js';
import { compareIds, keysOf, partsOf } from './keys.js';
import { LONG_LEASE } from './lease.js';
import { RECLAIM } from './scripts.js';
import type { RedisSettings } from './settings.js';
import { RETRY_INTERVAL } from './standby.js';
import type { WriteChain } from './write-chain.js';

export interface Reclaimed {
  readonly client: RedisClient;
  /** Of the write that took the lease back. */
  readonly number: number;
  /** Redis has all that it acknowledged. */
  readonly intact: boolean;
  /** The last record entry that it got. */
  readonly lastRecord: string;
}

export interface Replaced {
  readonly client?: undefined;
  /** The successor began with all that was acknowledged, as far as can be told. */
  readonly intact: boolean;
}

/** Takes the lease back after a chain has broken, unless another process has it. Undefined when the signal has come. */
export async function reclaim(
  settings: RedisSettings,
  node: NodeIdentity,
  { epoch, number: lastNumber, acknowledged }: WriteChain,
  ends: Ends,
  signal: AbortSignal,
  failed: (reason: string) => void,
): Promise<Reclaimed | Replaced | undefined> {
  const { format, lease, head, records, writers, ends: endsKey } = keysOf(node.name);
  // An attempt whose answer is lost has moved the head, which then no longer shows what Redis had.
  let trusted = true;
  for (let number = lastNumber + 1; !signal.aborted; number++) {
    let client: RedisClient | undefined;
    const watchdog = setInterval(() => client?.disconnect(), LONG_LEASE / 3);
    try {
      client = await connectRedis(settings, signal);
      const args = [epoch, HOLDER, LONG_LEASE, node.label, `${epoch}-${number}`, trusted ? acknowledged : number];
      trusted = false;
      const reply = await RECLAIM.run(client, [
        format,
        lease,
        head,
        records,
        writers,
        endsKey,
        ...args,
        JSON.stringify(ends),
      ]);
      signal.throwIfAborted();
      if (typeof reply === 'string') {
        client.disconnect();
        return { intact: reply === '' || compareIds(reply, `${epoch}-${acknowledged}`) >= 0 };
      }
      const [intact, lastRecord] = reply as [number, string];
      if (partsOf(lastRecord)[0] > epoch) throw new Error(`${records} has an entry ${lastRecord} that is not ours`);
      return { client, number, intact: intact === 1, lastRecord };
    } catch (error) {
      client?.disconnect();
      failed(messageOf(error));
    } finally {
      clearInterval(watchdog);
    }
    await pause(RETRY_INTERVAL, undefined, { signal }).catch(() => {});
  }
  return undefined;
}
