import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { until } from '../../rigs/redis.js';
import { InputError } from '../../src/errors.js';
import { keysOf } from '../../src/state/index.js';
import { filesIn } from '../jobs/support.js';
import { nodeFor, redisFor, rigFor } from '../node/support.js';
import { tandem } from '../support/process.js';

/** The Redis commands that rebuild what a node left in the middle of its work. They never change. */
async function loadDump(redis, name) {
  const dump = JSON.parse(readFileSync(new URL(`fixtures/${name}.json`, import.meta.url), 'utf8'));
  for (const [command, ...args] of dump) {
    await redis.call(command, ...args.map((arg) => (arg.base64 ? Buffer.from(arg.base64, 'base64') : arg)));
  }
  return dump;
}

test.for(['format-1-killed', 'format-2-killed'])('%s opens whole, even in a full Redis', async (name, t) => {
  const redis = await redisFor(t);
  const dump = await loadDump(redis, name);
  const rig = await rigFor({ redis: redis.url, links: [] }, { group: { bearers: ['speech', '384k'] } });
  await redis.call('HSET', keysOf('vienna', Number(name[7])).lease, 'holder', 'nobody');
  await redis.call('CONFIG', 'SET', 'maxmemory', '1');
  const node = await nodeFor(rig);
  expect([...node.exchange.calls()].map(({ called, bearer }) => `${called} ${bearer}`).sort()).toEqual([
    '441 speech',
    '442 384k',
  ]);
  expect(node.exchange.circuits('west')[29].localBlocks).toEqual(['maintenance']);
  expect(node.exchange.circuits('east')[28].remoteBlocks).toEqual(['maintenance']);
  expect(node.controls.list()).toMatchObject([{ kind: 'code-block', prefix: '4499' }]);
  // Format 1 knew nothing of the call that was ringing.
  const ended = ['443 16', '4417 17', ...(name.startsWith('format-2') ? ['44111 41'] : [])];
  expect((await rig.whenRecords(ended.length)).map(({ called, cause }) => `${called} ${cause}`)).toEqual(ended);
  const [{ text }] = filesIn(rig.cdr);
  for (const [, , , kind, lines] of dump) if (kind === 'lines') expect(text).toContain(lines);
  expect(await redis.call('KEYS', 'tandem:v1:*')).toEqual([]);
});

test("another exchange's state in format 1 is refused, and left as it is", async (t) => {
  const redis = await redisFor(t);
  await loadDump(redis, 'format-1-killed');
  const rig = await rigFor({
    redis: redis.url,
    links: [],
    routes: [],
    groups: [{ name: 'a', pointCode: 9, cics: '1' }],
  });
  await expect(nodeFor(rig)).rejects.toThrow('none of its circuits leads where');
  expect(await redis.call('KEYS', 'tandem:v2:*')).toEqual([]);
});

test('a dump of format 1 gives its calls, blocks, controls and waiting records', async (t) => {
  const redis = await redisFor(t);
  await loadDump(redis, 'format-1');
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
