/** A YAML or JSON file as plain values, which can say on which line a key stands. */

import { dirname, resolve } from 'node:path';
import { LIMITS } from './limits.js';
import { ConfigError, type Finding, formatPath, type KeyPath, type Problem } from './problems.js';
import { readTextFile, tooLarge } from './text-file.js';
import { lineFinder, readYaml } from './yaml.js';

export interface Source {
  readonly file: string;
  /** What relative paths start from. */
  readonly directory: string;
  /** A number that would not print as it was written (`0043`, `+44`, `1e3`) is here as its text. */
  readonly data: unknown;
  /** The file was not Unicode, and was read as Windows-1252. */
  readonly guessed?: boolean;
  /** The line of the key, or of the nearest key above it that is there. */
  lineOf(path: KeyPath): number | undefined;
}

export const NOT_UNICODE = 'the file is not UTF-8, and was read as Windows-1252; save it as UTF-8';

export function locate(source: Source, { path, message }: Finding): Problem {
  return { file: source.file, line: source.lineOf(path), key: formatPath(path), message };
}

export function sourceFrom(data: unknown, file = 'configuration'): Source {
  return { file, directory: process.cwd(), data, lineOf: () => undefined };
}

export function loadSource(path: string): Source {
  const { text, guessed } = readTextFile(path, LIMITS.fileBytes);
  try {
    return { ...parseSource(text, path), guessed };
  } catch (error) {
    if (!guessed || !(error instanceof ConfigError)) throw error;
    throw new ConfigError([...error.problems, { file: path, message: NOT_UNICODE }]);
  }
}

export function parseSource(text: string, file = 'configuration'): Source {
  if (text.length > LIMITS.fileBytes) throw new ConfigError([{ file, message: tooLarge(LIMITS.fileBytes) }]);
  let find: Source['lineOf'] | undefined;
  const lineOf = (path: KeyPath) => {
    find ??= lineFinder(text);
    return find(path);
  };
  return { file, directory: dirname(resolve(file)), data: readYaml(text, file), lineOf };
}
