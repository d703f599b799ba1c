import { execFileSync } from 'node:child_process';

/** Tests that start `tandem` as a process run dist/, so it is built first. */
export function setup() {
  execFileSync(process.execPath, ['scripts/build.js'], { stdio: 'inherit' });
}
