/** Short runs of the trials that scripts/faults runs in full. */
import { expect, test } from 'vitest';
import { runFaults } from '../../rigs/faults.js';
import { runFuzz } from '../../rigs/fuzz.js';
import { needCommand } from '../support/needs.js';

test('under traffic, kills, Redis faults and a cut link lose no call and no record', {
  timeout: 240_000,
}, async (t) => {
  needCommand(t, 'redis-server');
  const result = await runFaults({
    faults: [
      'restart Redis',
      'kill, with a standby',
      'kill the Sentinel master',
      'cut off from Redis, with a standby',
      "cut the called side's link",
    ],
    rate: 200,
    seed: 1,
    hold: 500,
    calm: 300,
  });
  expect(result).toMatchObject({
    dropped: 0,
    hung: 0,
    passed: true,
    withoutRecord: 0,
    recordedTwice: 0,
    crashes: [],
  });
  expect(result.answered).toBeGreaterThan(200);
});

test("damaged messages crash nothing, flood nothing, and leave other links' calls alone", {
  timeout: 120_000,
}, async (t) => {
  needCommand(t, 'redis-server');
  const result = await runFuzz({ messages: 30_000, seed: 1 });
  expect(result).toMatchObject({ passed: true, errors: [], otherCallsHarmed: 0 });
  expect(result.callsFromDamagedLink).toBeGreaterThan(50);
});
