import { spawnSync } from 'node:child_process';

export function onPath(command: string) {
  return spawnSync('sh', ['-c', 'command -v "$1"', 'sh', command]).status === 0;
}

/** Skips the running test, with its reason, where something can't be had. With CI=true that is a failure. */
export function need(context: { skip(note: string): void }, present: boolean, what: string) {
  if (present) return;
  if (process.env.CI === 'true') throw new Error(`needs ${what}`);
  context.skip(`needs ${what}`);
}

export function needCommand(context: { skip(note: string): void }, command: string) {
  need(context, onPath(command), command);
}
