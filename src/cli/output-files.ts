import { accessSync, constants, existsSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { InputError, messageOf } from '../errors.js';

/** A run can take hours, so a file that could not be written is refused before it. */
export function checkOutputs(
  byFlag: Readonly<Record<string, string | undefined>>,
  inputs: readonly (string | undefined)[],
): void {
  const taken = inputs.flatMap((file) => (file ? resolve(file) : []));
  for (const [name, file] of Object.entries(byFlag)) {
    if (file === undefined) continue;
    const path = resolve(file);
    if (taken.includes(path)) throw new InputError(`--${name} ${file}: the command names this file twice`);
    taken.push(path);
    try {
      mkdirSync(dirname(path), { recursive: true });
      if (existsSync(path) && statSync(path).isDirectory()) throw new Error('it is a directory');
      accessSync(existsSync(path) ? path : dirname(path), constants.W_OK);
    } catch (error) {
      throw new InputError(`--${name} ${file} cannot be written: ${messageOf(error)}`);
    }
  }
}

export function writeOutput(file: string, contents: string | Buffer): void {
  try {
    writeFileSync(file, contents);
  } catch (error) {
    throw new InputError(`${file} cannot be written: ${messageOf(error)}`);
  }
}

/** What `init` writes. `-` is standard output; returns whether it went to a file. */
export function writeConfiguration(file: string, text: string, force: boolean | undefined): boolean {
  if (file === '-') {
    process.stdout.write(text);
    return false;
  }
  if (/\.json$/i.test(file)) throw new InputError(`${file}: what init writes is YAML with comments; name a .yaml file`);
  if (!force && existsSync(file)) throw new InputError(`${file} is there already; name another, or add --force`);
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text, { flag: force ? 'w' : 'wx' });
  } catch (error) {
    throw new InputError(`${file} cannot be written: ${messageOf(error)}`);
  }
  return true;
}
