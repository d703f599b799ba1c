/** A YAML or JSON file as plain values, which can say on which line a key stands. */

import { dirname, resolve } from 'node:path';
import { isAlias, isMap, isScalar, isSeq, LineCounter, parseDocument, visit } from 'yaml';
import { LIMITS } from './limits.js';
import { ConfigError, type Finding, formatPath, type KeyPath, type Problem } from './problems.js';
import { readTextFile, tooLarge } from './text-file.js';

export interface Source {
  readonly file: string;
  /** What relative paths start from. */
  readonly directory: string;
  /** A number that would not print as it was written (`0043`, `+44`, `1e3`) is here as its text. */
  readonly data: unknown;
  /** The line of the key, or of the nearest key above it that is there. */
  lineOf(path: KeyPath): number | undefined;
}

export function locate(source: Source, { path, message }: Finding): Problem {
  return { file: source.file, line: source.lineOf(path), key: formatPath(path), message };
}

export function sourceFrom(data: unknown, file = 'configuration'): Source {
  return { file, directory: process.cwd(), data, lineOf: () => undefined };
}

export function loadSource(path: string): Source {
  return parseSource(readTextFile(path, LIMITS.fileBytes).text, path);
}

export function parseSource(text: string, file = 'configuration'): Source {
  if (text.length > LIMITS.fileBytes) throw new ConfigError([{ file, message: tooLarge(LIMITS.fileBytes) }]);
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, prettyErrors: false, merge: true });
  const lineAt = (offset: number) => lineCounter.linePos(offset).line;
  if (document.errors.length > 0) {
    throw new ConfigError(document.errors.map(({ pos, message }) => ({ file, line: lineAt(pos[0]), message })));
  }
  visit(document, {
    Scalar(_, node) {
      if (typeof node.value === 'number' && String(node.value) !== node.source) node.value = node.source;
    },
  });
  const lineOf = (path: KeyPath) => {
    let node: unknown = document.contents;
    let offset = document.contents?.range[0];
    for (const step of path) {
      if (isAlias(node)) node = node.resolve(document);
      if (isMap(node)) {
        const pair = node.items.find(({ key }) => isScalar(key) && String(key.value) === String(step));
        if (isScalar(pair?.key)) offset = pair.key.range?.[0];
        node = pair?.value;
      } else if (isSeq(node)) {
        node = node.items[Number(step)];
        if (isMap(node) || isSeq(node) || isScalar(node)) offset = node.range?.[0];
      } else break;
    }
    return offset === undefined ? undefined : lineAt(offset);
  };
  return { file, directory: dirname(resolve(file)), data: document.toJS(), lineOf };
}
