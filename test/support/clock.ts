import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { needCommand } from './needs.js';
import { scratch } from './process.js';

/** A machine's time of day, for the processes that are started with `env`. `set` puts it so many seconds from the true one. */
export function settableClock(context) {
  needCommand(context, 'gcc');
  const directory = scratch();
  const [library, offset] = [join(directory, 'set-clock.so'), join(directory, 'offset')];
  execFileSync('gcc', ['-shared', '-fPIC', '-o', library, join(import.meta.dirname, 'set-clock.c')]);
  const set = (seconds, flag = 'r+') => writeFileSync(offset, Int32Array.of(seconds), { flag });
  set(0, 'w');
  return { set, env: { LD_PRELOAD: library, CLOCK_OFFSET: offset } };
}
