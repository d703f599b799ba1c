import { onTestFinished } from 'vitest';
import { needCommand } from '../support/needs.js';
import { startRedis } from '../support/redis.js';
import { Rig } from './rig.js';

/** A rig that ends with the running test. */
export function rigFor(settings = {}, options = {}, circuits = 30) {
  const rig = new Rig(circuits);
  onTestFinished(() => rig.stop());
  return rig.start(settings, options);
}

export async function redisFor(context, lines: string[] = []) {
  needCommand(context, 'redis-server');
  const redis = await startRedis(lines);
  onTestFinished(() => redis.stop());
  return redis;
}
