/** What the commands that work on several configurations read and write. */

import { existsSync, mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { type Config, ConfigError, loadConfig, type Problem } from '../../config/index.js';
import { InputError, messageOf } from '../../errors.js';
import { Network } from '../../planning/index.js';

/** Throws one ConfigError with the problems of all the files. */
export function loadNetwork(paths: readonly string[]): { network: Network; configs: Config[]; warnings: string[] } {
  const configs: Config[] = [];
  const warnings: string[] = [];
  const problems: Problem[] = [];
  for (const path of paths) {
    try {
      const loaded = loadConfig(path);
      configs.push(loaded.config);
      warnings.push(...loaded.warnings);
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      problems.push(...error.problems);
    }
  }
  if (problems.length > 0) throw new ConfigError(problems);
  return { network: new Network(configs), configs, warnings };
}

export function warn(warnings: readonly string[]): void {
  for (const warning of warnings) process.stderr.write(`warning: ${warning}\n`);
}

export function print(result: string | object): void {
  process.stdout.write(`${typeof result === 'string' ? result : JSON.stringify(result, null, 2)}\n`);
}

/** `--svg *.yaml` and the like name an input where the output's name was forgotten. */
export function writeOutput(file: string, contents: string, inputs: readonly (string | undefined)[]): void {
  const isInput = existsSync(file) && inputs.some((input) => input && realpathSync(input) === realpathSync(file));
  if (isInput || /\.(ya?ml|json|csv)$/i.test(file)) {
    throw new InputError(`${file} looks like an input, and is left as it is; name a file for the output`);
  }
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, contents);
  } catch (error) {
    throw new InputError(`${file} cannot be written: ${messageOf(error)}`);
  }
}
