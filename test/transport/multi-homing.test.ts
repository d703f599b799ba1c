import { expect, test } from 'vitest';
import { GUEST_TIMEOUT, startOnKernel } from '../support/guest.js';
import { needCommand } from '../support/needs.js';

test('a multi-homed association loses its primary path in mid-traffic, and no call fails', {
  timeout: GUEST_TIMEOUT,
}, async (context) => {
  needCommand(context, 'nft');
  const run = await startOnKernel(context, process.execPath, ['test/transport/run-multi-homing.js']);
  const { status, stdout, stderr } = await run.exited;
  expect(status, stdout + stderr).toBe(0);
  const result = JSON.parse(/result (.*)/.exec(stdout)[1]);

  expect(result.outcomes).toEqual({ answered: 300 });
  expect(result).toMatchObject({ linkChanges: 0, callee: { receivedDropped: 0, seizedTwice: 0, resets: 2 } });
  expect(result.pathDown).toEqual({ link: 'node', host: '10.0.1.1' });
  expect(result.callsUpAtCut).toBeGreaterThan(10);
  // The bytes on the two cables show that the traffic was on the one that was cut, and moved.
  expect(result.before[0]).toBeGreaterThan(result.before[1]);
  expect(result.after[1]).toBeGreaterThan(result.after[0]);
});
