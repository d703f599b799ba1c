import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { until } from '../../rigs/redis.js';
import { InputError } from '../../src/errors.js';
import { nodeFor, redisFor, rigFor } from '../node/support.js';
import { tandem } from '../support/process.js';

/** The Redis commands that rebuild what a node with format 1 left in the middle of its work. It never changes. */
const DUMP = JSON.parse(readFileSync(new URL('fixtures/format-1.json', import.meta.url), 'utf8'));

test('a dump of format 1 gives its calls, blocks, controls and waiting records', async (t) => {
  const redis = await redisFor(t);
  for (const [command, ...args] of DUMP) await redis.call(command, ...args);
  const rig = await rigFor({ redis: redis.url }, { group: { bearers: ['speech', '384k'] } });
  const node = await nodeFor(rig);
  await until('the takeover', () => node.role === 'active');
  expect([...node.exchange.calls()].sort((a, b) => a.startedAt - b.startedAt)).toMatchObject([
    { called: '441', calling: '4315550100', state: 'answered', bearer: 'speech', attempts: [{ group: 'east' }] },
    { called: '442', state: 'answered', bearer: '384k' },
  ]);
  expect(node.exchange.groups().map(({ busy }) => busy)).toEqual([7, 7]);
  expect(node.exchange.circuits('west')[29].localBlocks).toEqual(['maintenance']);
  expect(node.controls.list()).toMatchObject([{ kind: 'code-block', prefix: '4499' }]);
  expect(await rig.whenRecords(1)).toMatchObject([{ format: 1, called: '443', cause: 16 }]);
});

test('a newer format is refused by a node and by a worker, and left as it is', async (t) => {
  const redis = await redisFor(t);
  await redis.call('SET', 'tandem:{vienna}:format', '3');
  const rig = await rigFor({ redis: redis.url });
  const refusal = await nodeFor(rig).catch((error) => error);
  expect(refusal).toBeInstanceOf(InputError);
  expect(refusal.message).toContain('in format 3, and this Tandem reads formats 1 and 2');
  expect(await tandem(['worker', rig.configPath])).toMatchObject({ status: 2, stderr: `tandem: ${refusal.message}\n` });
  expect(await redis.call('KEYS', '*')).toEqual(['tandem:{vienna}:format']);
});

test('a standby stops when a newer format appears', async (t) => {
  const redis = await redisFor(t);
  const rig = await rigFor({ redis: { url: redis.url, lease: '15s' }, cdr: undefined });
  await nodeFor(rig);
  const standby = await nodeFor(rig);
  await redis.call('SET', 'tandem:{vienna}:format', '3');
  await expect(standby.stopped).rejects.toThrow('in format 3');
});
