import { expect, onTestFinished, test } from 'vitest';
import { freePort } from '../../rigs/ports.js';
import { RedisServer, until } from '../../rigs/redis.js';
import { storedCircuits } from '../../rigs/stored.js';
import { Category } from '../../src/isup/index.js';
import { keysOf } from '../../src/state/index.js';
import { nodeFor, outcomeOf, passingNodeFor, redisFor, rigFor } from './support.js';

const OUTAGES = {
  'is killed and comes back empty': [(redis) => redis.kill(), (redis) => redis.start()],
  'stops answering': [(redis) => redis.signal('SIGSTOP'), (redis) => redis.signal('SIGCONT')],
  'is out of memory': [
    (redis) => redis.call('CONFIG', 'SET', 'maxmemory', '1'),
    (redis) => redis.call('CONFIG', 'SET', 'maxmemory', '0'),
  ],
};

test.for(Object.keys(OUTAGES))('while Redis %s, calls clear and new ones are refused', async (name, t) => {
  const [begin, end] = OUTAGES[name];
  const redis = await redisFor(t);
  const rig = await rigFor({ redis: { url: redis.url, timeout: '500ms' } });
  const node = await passingNodeFor(rig);
  const [cleared, kept] = [await rig.answered('+441'), await rig.answered('+442')];
  const control = node.controls.add({ kind: 'code-block', prefix: '4499' });

  await begin(redis);
  await until('the outage', () => !node.store.available);
  expect(await outcomeOf(rig.call())).toBe(42);
  expect(await outcomeOf(rig.call('+443', 0, { callingPartysCategory: Category.priority }))).toBe(42);
  rig.caller.exchange.release(cleared);
  await until('the call to clear', () => rig.caller.exchange.busy === 1 && rig.callee.exchange.busy === 1);
  expect(node.overload.reason).toBe('store');

  await end(redis);
  expect(await rig.whenRecords(1)).toMatchObject([{ called: '441', cause: 16 }]);
  await rig.whenPassing();
  expect(node.said('Redis is away').length).toBe(node.said('Redis is back').length);

  await node.stop();
  const next = await nodeFor(rig);
  expect([...next.exchange.calls()]).toMatchObject([{ called: '442' }]);
  expect(next.controls.list()).toEqual([control]);
  await rig.whenPassing();
  rig.caller.exchange.release(kept);
  expect((await rig.whenRecords(2)).map(({ called }) => called)).toEqual(['441', '442']);
});

test('writes that Redis acknowledged and then lost are made again, and no record is written twice', async (t) => {
  const redis = await redisFor(t);
  const rig = await rigFor({ redis: redis.url });
  rig.write({ cdr: { ...rig.config.cdr, worker: false } });
  const node = await passingNodeFor(rig);
  const callAndClear = async (number) => {
    rig.caller.exchange.release(await rig.answered(number));
    await rig.whenIdle();
  };
  // The snapshot has this record as waiting, although it is about to be written.
  await callAndClear('+441');
  await redis.call('SAVE');
  const worker = rig.spawn('worker');
  await rig.whenRecords(1);
  expect(await worker.kill('SIGTERM')).toBe(0);
  // And it has neither of these.
  await callAndClear('+442');
  await rig.answered('+443');

  await redis.kill();
  await redis.start();
  await until('Redis to be back', () => node.said('Redis is back')[0]);
  rig.spawn('worker');
  await rig.whenRecords(2);
  await until('the stream to be empty', async () => (await redis.call('XLEN', keysOf('vienna').records)) === 0);
  expect(rig.records().map(({ called }) => called)).toEqual(['441', '442']);
  expect(`${Object.values(await storedCircuits(redis))}`).toContain('"443"');
  await until('the backlog to be counted down', () => node.store.recordBacklog === 0);
});

test("a predecessor's records outlive a Redis that loses them after the takeover", async (t) => {
  const redis = await redisFor(t);
  const rig = await rigFor({ redis: redis.url });
  rig.write({ cdr: { ...rig.config.cdr, worker: false } });
  const predecessor = await rig.run();
  rig.caller.exchange.release(await rig.answered('+441'));
  await rig.whenIdle();
  await predecessor.kill();
  const successor = await rig.run();

  await redis.call('FLUSHALL');
  await successor.logged('Redis is back');
  rig.spawn('worker');
  expect((await rig.whenRecords(1)).map(({ called }) => called)).toEqual(['441']);
});

test('a master that the Sentinels have replaced unannounced is left, although it still takes writes', async (t) => {
  const [former, next] = [await redisFor(t), await redisFor(t)];
  const watch = [`sentinel monitor tandem 127.0.0.1 ${former.port} 1`];
  const sentinel = await new RedisServer(await freePort(), watch, ['--sentinel']).start();
  onTestFinished(() => sentinel.stop());
  const rig = await rigFor({ redis: { sentinel: { master: 'tandem', addresses: [`127.0.0.1:${sentinel.port}`] } } });
  await passingNodeFor(rig);
  await rig.answered('+441');

  await sentinel.call('SENTINEL', 'REMOVE', 'tandem');
  await sentinel.call('SENTINEL', 'MONITOR', 'tandem', '127.0.0.1', next.port, 1);
  const stored = await until('the state to move', async () => `${Object.values(await storedCircuits(next))}`);
  expect(stored).toContain('"441"');
});

test('an answer leaves only when Redis has it, and a set-up does not wait', async (t) => {
  const redis = await redisFor(t);
  const rig = await rigFor({ redis: { url: redis.url, timeout: '10s', lease: '15s' } });
  const node = await passingNodeFor(rig);
  await rig.whenIdle();

  redis.signal('SIGSTOP');
  const calls = [rig.call('+440')];
  await until('the ANM to wait', () => calls[0].alertedAt && node.store.waiting === 1);
  // One a turn, which is more batches than may be in flight.
  for (let count = 2; count <= 12; count++) {
    calls.push(rig.call(`+44${count}`));
    await until('its message to wait', () => node.store.waiting >= count);
  }
  expect(calls.filter(({ outcome }) => outcome)).toEqual([]);
  expect(rig.callee.exchange.busy).toBeLessThan(12);
  redis.signal('SIGCONT');
  for (const call of calls) expect(await outcomeOf(call)).toBe('answered');
  expect(node.store.outages).toBe(0);

  await redis.call('SCRIPT', 'FLUSH');
  rig.caller.exchange.releaseAll();
  await rig.whenIdle();
  expect(await rig.whenRecords(12)).toHaveLength(12);
});
