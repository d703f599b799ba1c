import { onTestFinished } from 'vitest';
import { Rig } from '../../rigs/node.js';
import { startRedis, until } from '../../rigs/redis.js';
import { loadConfig } from '../../src/config/index.js';
import { startNode } from '../../src/node/index.js';
import { needCommand } from '../support/needs.js';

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

/** A log that keeps its lines. */
export function keptLog() {
  const lines = [];
  const at = (level) => (fields, msg) => lines.push({ level, ...fields, msg });
  const said = (start) => lines.filter(({ msg }) => msg.startsWith(start));
  return { lines, said, debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
}

/** The rig's node, in this process. It may be standing by. */
export async function nodeFor(rig: Rig) {
  const log = keptLog();
  const node = await startNode(loadConfig(rig.configPath).config, { log, configPath: rig.configPath });
  onTestFinished(() => node.stop());
  return Object.assign(node, { said: log.said });
}

export async function passingNodeFor(rig: Rig) {
  const node = await nodeFor(rig);
  await rig.whenPassing();
  return node;
}

export async function outcomeOf(call) {
  await until('the outcome of a call', () => call.outcome);
  return call.outcome === 'rejected' ? call.cause : call.outcome;
}
