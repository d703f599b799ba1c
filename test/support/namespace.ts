import { execFileSync, spawnSync } from 'node:child_process';
import { need, onPath } from './needs.js';
import { start } from './process.js';

export function needNamespaces(context: { skip(note: string): void }) {
  const present = onPath('ip') && onPath('nsenter') && spawnSync('unshare', ['--net', 'true']).status === 0;
  need(context, present, 'root and iproute2, to make network namespaces');
}

/** A network namespace with loopback up. It has no name, and goes away with the running test. */
export async function namespace() {
  const holder = start('unshare', ['--net', 'sh', '-c', 'ip link set lo up && echo ready && exec cat']);
  await holder.printed(/ready/);
  const enter = ['--target', String(holder.child.pid), '--net'];
  return {
    /** For `ip link set DEVICE netns PID`. */
    pid: holder.child.pid,
    /** Runs a shell script in it, to its end, and returns what it printed. */
    sh: (script: string) => execFileSync('nsenter', [...enter, 'sh', '-ec', script], { encoding: 'utf8' }),
    /** As `start`, in it. */
    start: (command: string, args: string[], options = {}) => start('nsenter', [...enter, command, ...args], options),
  };
}
