/** Faults of a node's standard output. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { needCommand } from '../support/needs.js';
import { start, TANDEM } from '../support/process.js';
import { rigFor } from './support.js';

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
