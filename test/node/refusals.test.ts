/** A Redis that answers, but will not do all that it is asked. */
import { rmSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { isRedis6, until } from '../../rigs/redis.js';
import { keysOf } from '../../src/state/index.js';
import { nodeFor, outcomeOf, passingNodeFor, redisFor, rigFor } from './support.js';

const keys = keysOf('vienna');
const numbers = (records) => records.map(({ called }) => called);

async function callAndClear(rig, number) {
  rig.caller.exchange.release(await rig.answered(number));
  await rig.whenIdle();
}

test('a failing record disk raises an alarm, and a full Redis is drained and taken over all the same', async (t) => {
  const redis = await redisFor(t);
  const rig = await rigFor({ redis: redis.url, api: { listen: '127.0.0.1:0' } });
  const first = await passingNodeFor(rig);
  const alarms = async () => JSON.stringify(await (await fetch(new URL('api/v1/alarms', first.apiUrl))).json());
  await until('the probes to be written', async () => (await redis.call('XLEN', keys.records)) === 0);
  rmSync(rig.cdr, { recursive: true });
  writeFileSync(rig.cdr, 'in the way');
  await callAndClear(rig, '+441');
  const [cleared, kept] = [await rig.answered('+442'), await rig.answered('+443')];
  await until('the alarm', async () => /records-unwritten.*ENOTDIR/.test(await alarms()));

  await redis.call('CONFIG', 'SET', 'maxmemory', '1');
  await until('the node to notice', () => first.said('Redis is full')[0]);
  expect(await outcomeOf(rig.call())).toBe(42);
  rig.caller.exchange.release(cleared);
  await until('the call to clear', () => rig.callee.exchange.busy === 1);
  rmSync(rig.cdr);
  expect(numbers(await rig.whenRecords(2))).toEqual(['441', '442']);
  await until('the alarm to end', () => first.store.recordTrouble === undefined);
  await until('the journal to be trimmed', async () => (await redis.call('XLEN', keys.journal)) === 0);
  expect(first.store).toMatchObject({ available: false, outages: 0 });

  await first.stop();
  const second = await nodeFor(rig);
  expect(second.said('ready')).toMatchObject([{ calls: 1 }]);
  await redis.call('CONFIG', 'SET', 'maxmemory', '0');
  await rig.whenPassing();
  rig.caller.exchange.release(kept);
  expect(numbers(await rig.whenRecords(3))).toEqual(['441', '442', '443']);
});

test.for([
  ['is full', ['maxmemory', '1'], ['maxmemory', '0']],
  ['lacks its replicas', ['min-replicas-to-write', '1'], ['min-replicas-to-write', '0']],
])('while Redis %s, a standby deposes nobody', async ([, harm, mend], t) => {
  const redis = await redisFor(t);
  const rig = await rigFor({ redis: { url: redis.url, lease: '1s' }, cdr: undefined });
  const active = await rig.run();
  const standby = await nodeFor(rig);
  const epoch = await redis.call('HGET', keys.lease, 'epoch');
  await redis.call('CONFIG', 'SET', ...harm);
  const since = performance.now();
  await until('two leases to pass', () => performance.now() - since > 2000);

  // The standby is the first to find that Redis takes writes again.
  active.child.kill('SIGSTOP');
  await redis.call('CONFIG', 'SET', ...mend);
  await until('the standby to look', () => standby.store.available);
  active.child.kill('SIGCONT');
  await rig.whenPassing();
  expect([standby.role, await redis.call('HGET', keys.lease, 'epoch')]).toEqual(['standby', epoch]);
});

const USER = 'user tandem on >secret ~tandem:* +@all -@dangerous';

test('the usual ACL is enough, and records outlast a time in which XADD is denied', async (t) => {
  const redis = await redisFor(t, [USER]);
  const rig = await rigFor({ redis: { url: redis.url, username: 'tandem', password: 'secret' } });
  const node = await rig.run();
  await callAndClear(rig, '+441');
  await rig.whenRecords(1);
  expect(node.lines.filter(({ level }) => level !== 'info')).toEqual([]);
  const denied = (await redis.call('ACL', 'LOG')).map((entry) => entry[entry.indexOf('object') + 1]);
  // Redis 6.2 counts all of CLIENT as dangerous, so the connections have no name there.
  expect([node.stderr, denied]).toEqual(['', (await isRedis6(redis)) ? ['client'] : []]);

  const call = await rig.answered('+442');
  await redis.call('ACL', 'SETUSER', 'tandem', '-xadd');
  rig.caller.exchange.release(call);
  expect((await node.logged('Redis is away')).reason).toMatch(/can't run this command|no permissions/);
  await rig.whenIdle();
  await redis.call('ACL', 'SETUSER', 'tandem', '+xadd');
  expect(numbers(await rig.whenRecords(2))).toEqual(['441', '442']);
});

test('a record stream that refuses an entry for its id loses nothing', async (t) => {
  const redis = await redisFor(t);
  const rig = await rigFor({ redis: redis.url });
  rig.write({ cdr: { ...rig.config.cdr, worker: false } });
  const node = await passingNodeFor(rig);
  const call = await rig.answered('+441');
  await redis.call('XADD', keys.records, '9999999999999-1', 'packed', '');
  rig.caller.exchange.release(call);
  await until('the cause', () => /is not ours/.test(node.store.reason ?? ''));
  await redis.call('DEL', keys.records);
  rig.spawn('worker');
  expect(numbers(await rig.whenRecords(1))).toEqual(['441']);
});

test('another exchange under the same name ends with status 2, unless it is this one renumbered', async (t) => {
  const redis = await redisFor(t);
  const rig = await rigFor({ redis: redis.url });
  const first = await passingNodeFor(rig);
  await rig.answered();
  rig.write({ node: { ...rig.config.node, pointCode: 101 } });
  const refused = async (...flags) => {
    const other = rig.spawn('run', flags);
    expect(await other.exited).toBe(2);
    expect(other.stderr).toContain("its point code is 0-12-4, and this one's is 0-12-5");
  };
  await Promise.all([refused(), refused('--renumbered')]);
  await first.stop();
  await refused();
  expect(await rig.spawn('run', ['--renumbered']).logged('ready')).toMatchObject({ calls: 1 });
});
