import { Redis } from 'ioredis';
import { connectRedis, type RedisClient } from './connection.js';
import type { RedisSettings } from './settings.js';

const INTERVAL = 500;

function serverOf(client: RedisClient): string | undefined {
  return client instanceof Redis ? `${client.stream.remoteAddress} ${client.stream.remotePort}` : undefined;
}

/**
 * Ends a connection once the Sentinels name another master. Their announcement is missed by whoever is connecting just
 * then, and a former master goes on acknowledging writes, which no successor will see, until it is demoted.
 */
export function watchMaster(client: RedisClient, settings: RedisSettings): void {
  if (settings.servers.kind !== 'sentinel') return;
  const ours = serverOf(client);
  const closed = new AbortController();
  client.once('close', () => closed.abort());

  const look = async () => {
    // Without an answer from the Sentinels, the master that we have is the best that is known.
    const probe = await connectRedis(settings, closed.signal).catch(() => undefined);
    if (probe && serverOf(probe) !== ours) client.disconnect();
    probe?.disconnect();
    lookLater();
  };
  const lookLater = () => {
    if (!closed.signal.aborted) setTimeout(look, INTERVAL).unref();
  };
  lookLater();
}
