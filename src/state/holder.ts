/** Names the process that holds a lease, so that its successor on the same machine need not wait for a dead one. */

import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';

/** Within one of these, a process id means one process. Containers on one machine differ in it. */
function processSpace(): string {
  try {
    return `${readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim()}/${readlinkSync('/proc/self/ns/pid')}`;
  } catch {
    return 'unknown';
  }
}

const SPACE = processSpace();

export const HOLDER = `${hostname()} ${process.pid} ${SPACE}`;

export function describeHolder(holder: string): string {
  const [host, pid] = holder.split(' ');
  return `process ${pid} on ${host}`;
}

/** It has ended, and its parent has yet to notice. */
function isZombie(pid: number): boolean {
  return /\) Z [^)]*$/.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
}

/** True only where it is certain. */
export function isGone(holder: string): boolean {
  if (holder === 'nobody') return true;
  const [host, pid, space] = holder.split(' ');
  if (host !== hostname() || space !== SPACE || SPACE === 'unknown' || !/^[1-9]\d*$/.test(pid ?? '')) return false;
  try {
    process.kill(Number(pid), 0);
    return isZombie(Number(pid));
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}
