import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ConfigError } from '../../src/config/index.js';
import { scratch } from '../support/process.js';

export function fileWith(name, contents) {
  const file = join(scratch(), name);
  writeFileSync(file, contents);
  return file;
}

/** The problems that `load` is refused with, each as `line key: message`. */
export function problemsOf(load) {
  try {
    load();
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    return error.problems.map(({ line, key, message }) => `${[line, key].filter(Boolean).join(' ')}: ${message}`);
  }
  throw new Error('it was accepted');
}
