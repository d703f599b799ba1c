/** Processes under measurement, as Linux accounts for them. */

import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

const TICKS_PER_SECOND = 100;
export const READY = /"msg":"ready"/;
const children = new Set<ChildProcess>();
const directories: string[] = [];

process.once('exit', () => {
  for (const child of children) child.kill('SIGKILL');
  for (const directory of directories) rmSync(directory, { recursive: true, force: true, maxRetries: 3 });
});
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));

/** A directory that goes when the benchmark ends. */
export function scratch(): string {
  const directory = mkdtempSync(join(tmpdir(), 'tandem-bench-'));
  directories.push(directory);
  return directory;
}

export interface Started {
  readonly pid: number;
  readonly readyLine: string;
  /** Writes a line to it, and resolves with the next one that it prints. */
  ask(line: string): Promise<string>;
  /** Resolves with the next such line. */
  printed(pattern: RegExp): Promise<string>;
  stop(signal?: NodeJS.Signals): Promise<void>;
}

/** Resolves when it has printed `ready`. */
export async function start(command: string, args: string[], ready = READY): Promise<Started> {
  const child = spawn(command, args);
  children.add(child);
  const lines = createInterface(child.stdout);
  let said = '';
  const readyLine = await new Promise<string>((resolve, reject) => {
    const listen = (text: string) => {
      said = `${said}${text}\n`.slice(-2000);
      if (ready.test(text)) resolve(text);
    };
    lines.on('line', listen);
    child.stderr.setEncoding('utf8').on('data', listen);
    child.once('error', reject).once('close', () => {
      children.delete(child);
      reject(new Error(`${command} ${args.join(' ')} ended:\n${said}`));
    });
  });
  return {
    pid: child.pid as number,
    readyLine,
    async ask(line) {
      child.stdin.write(`${line}\n`);
      return (await once(lines, 'line', { signal: AbortSignal.timeout(60_000) }))[0];
    },
    printed: (pattern) => new Promise((resolve) => lines.on('line', (line) => pattern.test(line) && resolve(line))),
    async stop(signal = 'SIGKILL') {
      if (child.kill(signal)) await once(child, 'close');
    },
  };
}

/** User and system time of all its threads, and of the children that it has waited for. */
export function cpuSeconds(pid: number): number {
  const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
  const times = stat
    .slice(stat.lastIndexOf(')') + 2)
    .split(' ')
    .slice(11, 15);
  return times.reduce((sum, ticks) => sum + Number(ticks), 0) / TICKS_PER_SECOND;
}

/** Resident memory: now, or at its peak. */
export function megabytes(pid: number, field: 'VmRSS' | 'VmHWM' = 'VmRSS'): number {
  const kibibytes = new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1];
  return Math.round((Number(kibibytes) * 1024) / 1e6);
}
