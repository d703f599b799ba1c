/** The one place where a user's file becomes text. */

import { isUtf8 } from 'node:buffer';
import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import iconv from 'iconv-lite';
import { messageOf } from '../errors.js';
import { markedEncoding } from '../util/encoding.js';
import { ConfigError } from './problems.js';

const CHUNK_BYTES = 65_536;
const READ_FAULTS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file; check the path',
  EISDIR: 'this is a directory; name a file',
  EACCES: 'permission to read it is denied',
};

export const isEncoding = (name: string): boolean => iconv.encodingExists(name);

export function tooLarge(maxBytes: number): string {
  return `the file is larger than the limit of ${maxBytes / 1024 / 1024} MiB`;
}

/** Reads in pieces, since a pipe or a device does not tell its size beforehand. */
function readBounded(path: string, maxBytes: number): Buffer {
  const descriptor = openSync(path, 'r');
  try {
    const { size } = fstatSync(descriptor);
    const chunks: Buffer[] = [];
    for (let total = 0; Math.max(size, total) <= maxBytes; ) {
      const chunk = Buffer.allocUnsafe(Math.max(size - total, CHUNK_BYTES));
      const count = readSync(descriptor, chunk);
      if (count === 0) return chunks.length === 1 && chunks[0] ? chunks[0] : Buffer.concat(chunks);
      chunks.push(chunk.subarray(0, count));
      total += count;
    }
    throw new Error(tooLarge(maxBytes));
  } finally {
    closeSync(descriptor);
  }
}

const CODE_PAGES = [1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 1258, 874, 932, 936, 949, 950, 850, 852, 866]
  .map((page) => `cp${page}`)
  .concat('macintosh');

/** The code page in which the file spells the most of these names, if it spells any that tell code pages apart. */
function codePageSpelling(names: Iterable<string>, bytes: Buffer): string | undefined {
  const telling = [...names].filter((name) => /\P{ASCII}/u.test(name)).slice(0, 20);
  let best: string | undefined;
  let most = 0;
  for (const page of telling.length > 0 ? CODE_PAGES : []) {
    const spelt = telling.filter((name) => {
      const encoded = iconv.encode(name, page);
      return iconv.decode(encoded, page) === name && bytes.includes(encoded);
    });
    if (spelt.length > most) [best, most] = [page, spelt.length];
  }
  return best;
}

/** For a file that is not Unicode. */
export interface CodePageHints {
  readonly encoding?: string | undefined;
  /** Names that the file is likely to have in it. */
  readonly names?: Iterable<string> | undefined;
}

export interface TextFile {
  /** Its lines end in LF or CR LF. */
  readonly text: string;
  /** It is not Unicode and nothing told its code page, so it was read as Windows-1252. */
  readonly guessed: boolean;
}

export function readBytes(path: string, maxBytes: number): Buffer {
  try {
    return readBounded(path, maxBytes);
  } catch (error) {
    const message = READ_FAULTS[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
    throw new ConfigError([{ file: path, message }]);
  }
}

export function readTextFile(path: string, maxBytes: number, hints?: CodePageHints): TextFile {
  return textOf(path, readBytes(path, maxBytes), hints);
}

export function textOf(path: string, bytes: Buffer, { encoding, names = [] }: CodePageHints = {}): TextFile {
  const refuse = (message: string) => new ConfigError([{ file: path, message }]);
  if (/^(504b0304|d0cf11e0)$/.test(bytes.toString('hex', 0, 4))) {
    throw refuse('this is a workbook or an archive, not text; save a sheet as CSV');
  }
  const known = markedEncoding(bytes) ?? (isUtf8(bytes) ? 'utf-8' : (encoding ?? codePageSpelling(names, bytes)));
  const text = iconv.decode(bytes, known ?? 'windows-1252');
  if (text.includes('\0')) throw refuse('this is not a text file');
  return { text: text.replace(/\r\r\n|\r(?!\n)/g, '\n'), guessed: known === undefined };
}
