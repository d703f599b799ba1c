import { Redis } from 'ioredis';
import { encodeCircuit, fieldOf } from '../src/state/circuit-codec.js';
import { Follower } from '../src/state/follower.js';
import { keysOf, NO_ID } from '../src/state/index.js';
import type { RedisServer } from './redis.js';

/** What a successor would find: the checkpoint with the journal, as the checkpoint's fields and values. */
export async function storedCircuits({ url }: RedisServer, nodeName = 'vienna') {
  const client = new Redis(url, { protocol: 2, retryStrategy: null, enableReadyCheck: false }).on('error', () => {});
  try {
    const copy = new Follower(keysOf(nodeName), { generation: '', trimmed: NO_ID, head: NO_ID }, encodeCircuit);
    while (!(await copy.read(client)));
    const fields = [...copy.circuits.drain((id, value) => [fieldOf(id), value])];
    return Object.fromEntries(fields.filter(([, value]) => value !== '')) as Record<string, string>;
  } finally {
    client.disconnect();
  }
}
