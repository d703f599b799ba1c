/** The time of day is set, on a node's machine or on Redis's. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { until } from '../../rigs/redis.js';
import { get } from '../../src/isup/index.js';
import { settableClock } from '../support/clock.js';
import { redisFor, rigFor } from './support.js';

test("steps of the clock release no call, and change no duration, nor does a standby's other clock", async (t) => {
  const redis = await redisFor(t);
  const treat = (iam) => ({ kind: get(iam, 'calledPartyNumber').digits === '44111' ? 'ring' : 'answer' });
  const rig = await rigFor({ redis: redis.url }, { callee: { treat } });
  const clock = settableClock(t);
  rig.env = clock.env;
  const node = await rig.run();
  rig.env = {};
  const standby = rig.spawn();
  const begunAt = performance.now();
  const [first, second, ringing] = [await rig.answered('+441'), await rig.answered('+442'), rig.call('+44111')];
  await Promise.all([standby.logged('standing by'), until('ringing', () => ringing.alertedAt)]);

  for (const [index, seconds] of [120, -3600].entries()) {
    clock.set(seconds);
    await node.logged('the clock has been set', index + 1);
  }
  await rig.whenPassing();
  expect(ringing.outcome).toBeUndefined();
  const atLeast = performance.now() - second.answeredAt;
  rig.caller.exchange.release(first);
  await rig.whenRecords(1);
  await until(
    'a renewal',
    async () => (await redis.call('HGET', 'tandem:v2:{vienna}:lease', 'time')) < Date.now() - 1e6,
  );
  await rig.whenPassing();
  await node.kill('SIGTERM');
  await standby.logged('ready');
  await rig.whenPassing();
  rig.caller.exchange.release(second);

  const answered = (await rig.whenRecords(3)).filter(({ answeredAt }) => answeredAt);
  for (const { duration } of answered) {
    expect(duration * 1000).toBeGreaterThan(atLeast - 2);
    expect(duration * 1000).toBeLessThan(performance.now() - begunAt);
  }
  expect(answered.map(({ releasedAt }) => Math.round((Date.parse(releasedAt) - Date.now()) / 600_000) + 6)).toEqual([
    0, 6,
  ]);
});

function trafficOf({ cdr }) {
  const folder = join(cdr, 'traffic');
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith('.json')) : [];
  return names.flatMap((name) => JSON.parse(readFileSync(join(folder, name), 'utf8')));
}

const STEPS = [
  ['the node', -3600],
  ['the node', 3600],
  ['Redis', -3600],
  ['Redis', 3600],
];

test.for(STEPS)(
  'the clock of %s is set by %i s, and records, figures, advice and a takeover go on',
  async ([whose, by], t) => {
    const [redis, clock] = [await redisFor(t), settableClock(t)];
    const routing = { stateDependent: { enabled: true, interval: '200ms', staleAfter: '2s' } };
    const rig = await rigFor({ redis: redis.url, routing });
    rig.write({ cdr: { ...rig.config.cdr, traffic: '2s' } });
    if (whose === 'Redis') await redis.kill().then(() => redis.start(clock.env));
    else rig.env = clock.env;
    const node = await rig.run();
    const standby = rig.spawn();
    const [first, second] = [await rig.answered('+441'), await rig.answered('+442')];
    const advice = async () => (await redis.call('KEYS', 'tandem:routing:*:advice:*'))[0];
    await Promise.all([standby.logged('standing by'), until('advice', advice)]);

    clock.set(by);
    if (whose === 'Redis') expect(Math.round(((await redis.call('TIME'))[0] - Date.now() / 1000) / 600)).toBe(by / 600);
    else await node.logged('the clock has been set');
    // A turn may have been under way at the step.
    for (let turn = 0; turn < 3; turn++) await redis.call('DEL', await until('new advice', advice));
    const steppedAt = Date.now() + (whose === 'Redis' ? 0 : by * 1000);
    const [since, latest] = [steppedAt, steppedAt + 60_000].map((time) => new Date(time).toISOString());
    const later = await until('a later period', () => trafficOf(rig).find(({ from }) => from > since && from < latest));
    expect(later.erlangs).toBe(2);
    rig.caller.exchange.release(first);
    await rig.whenRecords(1);
    expect(standby.said('ready')).toEqual([]);

    await node.kill();
    await standby.logged('ready');
    await rig.whenPassing();
    rig.caller.exchange.release(second);
    expect((await rig.whenRecords(2)).map(({ called, cause }) => [called, cause])).toEqual([
      ['441', 16],
      ['442', 16],
    ]);
    expect([...node.lines, ...standby.lines].filter(({ level }) => level === 'error')).toEqual([]);
  },
);
