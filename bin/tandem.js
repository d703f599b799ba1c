#!/usr/bin/env node
import { existsSync } from 'node:fs';

const main = new URL('../dist/cli/main.js', import.meta.url);
if (existsSync(main)) {
  await import(main);
} else {
  console.error('tandem: this checkout has not been built; run ./scripts/setup in it');
  process.exitCode = 2;
}
