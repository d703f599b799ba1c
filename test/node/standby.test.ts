import { expect, test } from 'vitest';
import { until } from '../../rigs/redis.js';
import { storedCircuits } from '../../rigs/stored.js';
import { keysOf } from '../../src/state/index.js';
import { nodeFor, passingNodeFor, redisFor, rigFor } from './support.js';

test('a standby takes over from a frozen node, which then writes nothing, sends nothing and stands by', async (t) => {
  const redis = await redisFor(t);
  const rig = await rigFor({ redis: redis.url });
  const frozen = await rig.run();
  const call = await rig.answered('+441');
  const standby = await nodeFor(rig);
  expect(standby.role).toBe('standby');
  expect(standby.said('standing by')[0].active).toContain(`process ${frozen.child.pid}`);

  const cleared = await rig.answered('+442');
  frozen.child.kill('SIGSTOP');
  const [seconds, microseconds] = (await redis.call('TIME')) as string[];
  // These wait in its socket, and it will read them when it wakes.
  const stale = rig.call('+449');
  rig.caller.exchange.release(cleared);
  await until('the takeover', () => standby.role === 'active');
  // An epoch is the time at which it began, so this leaves out how slow the test's own process is.
  expect(standby.store.epoch - (Number(seconds) * 1000 + Number(microseconds) / 1000)).toBeLessThan(3000);
  await rig.whenPassing();
  rig.caller.exchange.release(stale);
  await until('one call to be left', () => rig.caller.exchange.busy === 1 && rig.callee.exchange.busy === 1);
  await until('the state to be stored', () => standby.store.waiting === 0);

  const { received } = rig.callee.exchange.account;
  frozen.child.kill('SIGCONT');
  await frozen.logged('standing by');
  expect(frozen.said('another process has taken the node over')).toHaveLength(1);
  expect(rig.callee.exchange.account.received).toBe(received);
  const stored = Object.values(await storedCircuits(redis));
  expect(stored.filter((value) => value.startsWith('b'))).toHaveLength(2);
  expect(standby.store.outages).toBe(0);

  // It is a whole standby again, and a stop hands over at once.
  await standby.stop();
  expect(await frozen.logged('ready', 2)).toMatchObject({ calls: 1 });
  await rig.whenPassing();
  rig.caller.exchange.release(call);
  await rig.whenIdle();
  await until('its record', () => rig.records().some(({ called }) => called === '441'));
  expect(rig.records().filter(({ called }) => called === '441')).toMatchObject([{ cause: 16 }]);
  expect(rig.records().filter(({ called }) => called === '442')).toMatchObject([{ cause: 16 }]);
  // A later process could not know that the standby had recorded that call.
  expect(frozen.said('call records have been handed over')).toEqual([]);
});

test('a standby does not take over because Redis was frozen, or came back empty', async (t) => {
  const redis = await redisFor(t);
  const rig = await rigFor({ redis: { url: redis.url, timeout: '200ms' } });
  const active = await passingNodeFor(rig);
  const standby = await nodeFor(rig);
  const { epoch } = active.store;
  const back = (count) =>
    until('Redis to be back', () => active.said('Redis is back').length >= count && standby.store.available);

  redis.signal('SIGSTOP');
  await until('the lease to run out', () => !standby.store.available);
  redis.signal('SIGCONT');
  await back(1);
  await redis.kill();
  await until('both to notice', () => !standby.store.available && !active.store.available);
  await redis.start();
  await back(2);

  expect([active.role, standby.role]).toEqual(['active', 'standby']);
  expect(await redis.call('HGET', keysOf('vienna').lease, 'epoch')).toBe(String(epoch));
});

test('a node that starts before its Redis waits for it', async (t) => {
  const redis = await redisFor(t);
  await redis.kill();
  const rig = await rigFor({ redis: { url: redis.url, lease: '400ms' } });
  const node = await nodeFor(rig);
  expect(node.store).toMatchObject({ available: false, reason: expect.stringContaining('ECONNREFUSED') });
  await redis.start();
  await rig.whenPassing();
  expect(node.said('waiting for Redis')).toHaveLength(1);
});
