/** Calls that end while their process can't reach Redis. */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { NODE } from '../../rigs/node.js';
import { until } from '../../rigs/redis.js';
import { storedCircuits } from '../../rigs/stored.js';
import { tcpRelay } from '../../rigs/tcp-relay.js';
import { build, encode, get } from '../../src/isup/index.js';
import { CallRecorder } from '../../src/node/call-recorder.js';
import { keysOf } from '../../src/state/index.js';
import { startTandem } from '../support/process.js';
import { nodeFor, outcomeOf, passingNodeFor, redisFor, rigFor } from './support.js';

const unsentIn = ({ cdr }) => readdirSync(cdr).filter((name) => name.includes('unsent'));

async function cutOff(t) {
  const redis = await redisFor(t);
  const relay = await tcpRelay(() => redis.port);
  onTestFinished(() => relay.close());
  const rig = await rigFor({ redis: { url: relay.url, timeout: '200ms', lease: '500ms' } });
  rig.write({ cdr: { ...rig.config.cdr, worker: false } });
  const first = await passingNodeFor(rig);
  const [stored, cleared, kept] = [await rig.answered('+441'), await rig.answered('+442'), await rig.answered('+443')];
  rig.caller.exchange.release(stored);
  await until('the first call to clear', () => rig.caller.exchange.busy === 2 && rig.callee.exchange.busy === 2);
  // A successor would repeat a more recent answer, and learn from the caller's reset that the call is gone.
  const past = Date.now() + 1100;
  await until('the answers to be past', async () => (await redis.call('HGET', keysOf('vienna').lease, 'time')) > past);

  relay.cut();
  await until('the outage', () => !first.store.available);
  rig.caller.exchange.release(cleared);
  await until('the second call to clear', () => rig.caller.exchange.busy === 1 && rig.callee.exchange.busy === 1);
  const clearedBy = Date.now();
  rig.write({ redis: { ...rig.config.redis, url: redis.url }, cdr: { directory: rig.cdr } });

  const expectExactRecords = async (successor) => {
    await until('the call to end there too', () => successor.exchange.counters.activeCalls === 1);
    await rig.whenPassing();
    rig.caller.exchange.release(kept);
    await rig.whenIdle();
    await until('the last record', () => rig.records().some(({ called }) => called === '443'));
    const records = rig.records();
    expect(records.map(({ called, cause, releasedBy }) => `${called} ${cause} ${releasedBy}`)).toEqual([
      '441 16 caller',
      '442 16 caller',
      '443 16 caller',
    ]);
    expect(Date.parse(records[1].releasedAt)).toBeLessThanOrEqual(clearedBy + 2);
    expect(await redis.call('EXISTS', keysOf('vienna').handover)).toBe(0);
    expect(unsentIn(rig)).toEqual([]);
  };
  return { rig, redis, relay, first, expectExactRecords };
}

test('a process that steps down hands their records over, and its successor ends them', async (t) => {
  const { rig, relay, first, expectExactRecords } = await cutOff(t);
  const successor = await nodeFor(rig);
  await until('the takeover', () => successor.role === 'active');
  expect(successor.exchange.counters.activeCalls).toBe(2);
  relay.mend();
  await until('the step down', () => first.role === 'standby');
  await expectExactRecords(successor);
});

test('a process that is stopped leaves their records for the next start', async (t) => {
  const { rig, first, expectExactRecords } = await cutOff(t);
  await first.stop();
  expect(first.said('call records wait for the next start')).toHaveLength(1);
  await expectExactRecords(await nodeFor(rig));
});

async function calledAfterNextStart(rig, redis) {
  const next = await nodeFor(rig);
  await until('the file to go', () => unsentIn(rig).length === 0);
  await until('it to be taken', async () => (await redis.call('EXISTS', keysOf('vienna').handover)) === 0);
  await next.stop();
  return rig.records().map(({ called }) => called);
}

test('a file that a kill left after its handover adds no record, although Redis has been emptied since', async (t) => {
  const { rig, redis, first, expectExactRecords } = await cutOff(t);
  await first.stop();
  const file = join(rig.cdr, unsentIn(rig)[0]);
  const left = readFileSync(file);
  const successor = await nodeFor(rig);
  await expectExactRecords(successor);
  await redis.call('FLUSHALL');
  await until('the repair', () => successor.said('Redis is back')[0]);
  await successor.stop();
  writeFileSync(file, left);
  expect(await calledAfterNextStart(rig, redis)).toEqual(['441', '442', '443']);
});

test('a start with an empty Redis hands over only the records that are in no file yet', async (t) => {
  const { rig, redis, first } = await cutOff(t);
  await first.stop();
  const worker = startTandem(['worker', rig.configPath]);
  await rig.whenRecords(1);
  worker.child.kill('SIGTERM');
  await worker.exited;
  await redis.call('FLUSHALL');
  expect(await calledAfterNextStart(rig, redis)).toEqual(['441', '442']);
});

const treat = (iam) => ({ kind: get(iam, 'calledPartyNumber').digits === '444' ? 'ring' : 'answer' });
const untilRingingIsStored = (redis) =>
  until('the set-up to be stored', async () => /"444".*\d{13},\d{13}/.test(Object.values(await storedCircuits(redis))));

test('an answer in the millisecond of the last commit is handed over, since it may have followed that', () => {
  const kept = [];
  const calls = () => [undefined, 999, 1000, 1001].map((answeredAt) => ({ answeredAt }));
  new CallRecorder((record) => kept.push(record.answeredAt)).endAnsweredSince({ calls }, 1000, 2000);
  expect(kept).toEqual([1000, 1001]);
});

test.for([0, -3600])(
  'a call that is answered meanwhile is released, and has a record of its answer (clock set by %i s)',
  async (seconds, t) => {
    const redis = await redisFor(t);
    const relay = await tcpRelay(() => redis.port);
    onTestFinished(() => relay.close());
    const rig = await rigFor({ redis: { url: relay.url, timeout: '200ms' } }, { callee: { treat } });
    const first = await passingNodeFor(rig);
    const call = rig.call('+444');
    await untilRingingIsStored(redis);
    relay.cut();
    await until('the outage', () => !first.store.available);
    if (seconds !== 0) {
      const { now } = Date;
      const set = vi.spyOn(Date, 'now').mockImplementation(() => now() + seconds * 1000);
      onTestFinished(() => set.mockRestore());
      await until('the step', () => first.said('the clock has been set')[0]);
    }
    const [{ attempts }] = first.exchange.calls();
    rig.callee.signalling.transfer(NODE, 0, encode(build('ANM', attempts[0].cic)));
    expect(await outcomeOf(call)).toBe('answered');
    await first.stop();

    rig.write({ redis: redis.url });
    await nodeFor(rig);
    await rig.whenIdle();
    const [asSetUp, answered] = await rig.whenRecords(2);
    expect(asSetUp).toMatchObject({ called: '444', answeredAt: null, cause: 41 });
    expect(answered).toMatchObject({ id: asSetUp.id, answeredAt: expect.any(String), cause: 41 });
  },
);

test('an answer that never left is in no record', async (t) => {
  const redis = await redisFor(t);
  const relay = await tcpRelay(() => redis.port);
  onTestFinished(() => relay.close());
  const rig = await rigFor({ redis: { url: relay.url, timeout: '10s' } }, { callee: { treat } });
  const first = await passingNodeFor(rig);
  const call = rig.call('+444');
  await untilRingingIsStored(redis);
  relay.cut();
  await until('the outage', () => !first.store.available);
  const [{ id, attempts }] = first.exchange.calls();
  rig.callee.signalling.transfer(NODE, 0, encode(build('ANM', attempts[0].cic)));
  await until('the answer', () => first.store.waiting > 0);
  first.exchange.releaseCall(id);
  await first.stop();

  rig.write({ redis: redis.url });
  const successor = await nodeFor(rig);
  expect(await outcomeOf(call)).toBe(41);
  await until('the handover', () => successor.said('call records have been handed over')[0]);
  await until('it to be taken', async () => (await redis.call('EXISTS', keysOf('vienna').handover)) === 0);
  await successor.stop();
  expect(rig.records()).toMatchObject([{ called: '444', answeredAt: null }]);
});

test('where each process has had a master of its own, the calls that the successor never knew get their records', async (t) => {
  const old = await redisFor(t);
  const promoted = await redisFor(t, [`replicaof 127.0.0.1 ${old.port}`]);
  let master = old;
  const relay = await tcpRelay(() => master.port);
  onTestFinished(() => relay.close());
  const rig = await rigFor({ redis: { url: relay.url, lease: '500ms' } });
  rig.write({ cdr: { ...rig.config.cdr, worker: false } });
  const first = await passingNodeFor(rig);
  const known = await rig.answered('+441');
  await until('the replica', async () => /"441".*(\d{13},){3}/.test(Object.values(await storedCircuits(promoted))));
  await promoted.call('REPLICAOF', 'NO', 'ONE');
  const [cleared, unknown] = [await rig.answered('+442'), await rig.answered('+443')];
  rig.caller.exchange.release(cleared);
  await until('it to clear', () => rig.caller.exchange.busy === 2 && rig.callee.exchange.busy === 2);

  rig.write({ redis: { ...rig.config.redis, url: promoted.url }, cdr: { directory: rig.cdr } });
  const successor = await nodeFor(rig);
  await until('the takeover', () => successor.role === 'active');
  master = promoted;
  relay.cut();
  relay.mend();
  await until('the step down', () => first.role === 'standby');
  await until('the unknown call to be released', () => unknown.dropped);
  await rig.whenPassing();
  expect(known.dropped).toBeFalsy();
  rig.caller.exchange.release(known);
  await rig.whenIdle();
  const records = await rig.whenRecords(3);
  expect(records.map(({ called, cause, answeredAt }) => `${called} ${cause} ${answeredAt !== null}`)).toEqual([
    '442 16 true',
    '443 41 true',
    '441 16 true',
  ]);
});
