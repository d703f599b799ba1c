/** Faults of the machine that a node runs on: its standard output, and its clock. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { until } from '../../rigs/redis.js';
import { get } from '../../src/isup/index.js';
import { needCommand } from '../support/needs.js';
import { start, TANDEM } from '../support/process.js';
import { redisFor, rigFor } from './support.js';

test('with its log on a full disk, a node carries calls and stops when it is told to', async () => {
  const rig = await rigFor();
  const full = openSync('/dev/full', 'w');
  const child = spawn(process.execPath, [TANDEM, 'run', rig.configPath], { stdio: ['ignore', full, full] });
  closeSync(full);
  onTestFinished(() => void child.kill('SIGKILL'));
  await rig.whenPassing();
  await rig.whenPassing();
  child.kill('SIGTERM');
  expect(await once(child, 'exit')).toEqual([0, null]);
});

/** Runs a command on a terminal. A first line of input does this to the terminal, and a second sends SIGTERM. */
const ON_A_TERMINAL = `
import os, pty, subprocess, sys, termios
master, slave = pty.openpty()
child = subprocess.Popen(sys.argv[2:], stdin=slave, stdout=slave, stderr=slave)
try:
    input()
    os.close(master) if sys.argv[1] == 'closed' else termios.tcflow(slave, termios.TCOOFF)
    print('done', flush=True)
    input()
    child.terminate()
    print('status', child.wait(30))
finally:
    child.kill()
`;

test.for(['closed', 'stopped'])('and so it does on a terminal that is %s', async (harm, t) => {
  needCommand(t, 'python3');
  const rig = await rigFor();
  const terminal = start('python3', ['-c', ON_A_TERMINAL, harm, process.execPath, TANDEM, 'run', rig.configPath]);
  onTestFinished(async () => void (terminal.child.stdin.end() && (await terminal.exited)));
  await rig.whenPassing();
  terminal.child.stdin.write('\n');
  await terminal.printed(/done/);
  for (let count = 0; count < 10; count++) await rig.answered();
  terminal.child.stdin.write('\n');
  expect((await terminal.exited).stdout).toContain('status 0');
  expect(rig.records()).toHaveLength(10);
});

/** Each SIGUSR2 sets the process's clock by the next of these. */
const steppingClock = (...steps) => `
const [now, steps] = [Date.now, ${JSON.stringify(steps)}];
let offset = 0;
Date.now = () => now() + offset;
process.on('SIGUSR2', () => (offset += steps.shift()));
`;

test("steps of the clock release no call, and change no duration, nor does a standby's other clock", async (t) => {
  const redis = await redisFor(t);
  const treat = (iam) => ({ kind: get(iam, 'calledPartyNumber').digits === '44111' ? 'ring' : 'answer' });
  const rig = await rigFor({ redis: redis.url }, { callee: { treat } });
  const clock = join(rig.directory, 'clock.mjs');
  writeFileSync(clock, steppingClock(120_000, -3_720_000));
  const node = await rig.run([], ['--import', clock]);
  const standby = rig.spawn();
  const begunAt = performance.now();
  const [first, second, ringing] = [await rig.answered('+441'), await rig.answered('+442'), rig.call('+44111')];
  await Promise.all([standby.logged('standing by'), until('ringing', () => ringing.alertedAt)]);

  for (const count of [1, 2]) {
    node.child.kill('SIGUSR2');
    await node.logged('the clock has been set', count);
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
