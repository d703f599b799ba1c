import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const TANDEM = join(ROOT, 'bin/tandem.js');

/** A directory that goes away with the running test. */
export function scratch() {
  const directory = mkdtempSync(join(tmpdir(), 'tandem-'));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  return directory;
}

/** Starts a program, which is killed when the running test ends. */
export function start(command: string, args: string[], options = {}) {
  const child = spawn(command, args, options);
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
      child.emit('output');
    });
  }
  const exited = new Promise<{ status: number | null; stdout: string; stderr: string }>((resolve, reject) => {
    child.once('error', reject).once('close', (status) => resolve({ status, ...output }));
  });
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await exited;
  });

  /** Resolves with the match once the program has printed the pattern, on either stream. */
  const printed = (pattern: RegExp) =>
    new Promise<RegExpExecArray>((resolve, reject) => {
      const look = () => {
        const match = pattern.exec(output.stdout) ?? pattern.exec(output.stderr);
        if (!match) return;
        child.off('output', look);
        resolve(match);
      };
      child.on('output', look);
      look();
      exited.then(
        () => reject(new Error(`ended before printing ${pattern}:\n${output.stdout}${output.stderr}`)),
        reject,
      );
    });

  return { child, output, exited, printed };
}

export const startTandem = (args: string[], options = {}) => start(process.execPath, [TANDEM, ...args], options);

/** Runs a `tandem` command to its end. */
export const tandem = (args: string[], options = {}) => startTandem(args, options).exited;
