/** What a record directory knows about itself, in two hidden files. */

import { randomUUID } from 'node:crypto';
import { access, constants, link, mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError, messageOf } from '../errors.js';
import { safeName } from '../util/safe-name.js';
import { isMissing } from './record-files.js';

const EPOCHS_KEPT = 32;

/** For each epoch, the number of the last record entry that is in a file. */
export type Written = Readonly<Record<string, number>>;

export interface Bookmark {
  readonly file: string;
  readonly begun: number;
  /** Redis knows this too, but can lose it. */
  readonly written: Written;
}

export function isWritten(id: string, written: Written): boolean {
  const [epoch = '', number] = id.split('-');
  return Number(number) <= (written[epoch] ?? 0);
}

export function withWritten(written: Written, ids: readonly string[]): Written {
  const next = new Map(Object.entries(written));
  for (const [epoch = '', number] of ids.map((id) => id.split('-'))) {
    next.set(epoch, Math.max(next.get(epoch) ?? 0, Number(number)));
  }
  return Object.fromEntries([...next].slice(-EPOCHS_KEPT));
}

/** Fails at the start, and not at the first call, where records could not be written. */
export async function prepareDirectory(directory: string): Promise<void> {
  try {
    await mkdir(directory, { recursive: true });
    await access(directory, constants.W_OK);
  } catch (error) {
    throw new InputError(`call records can't be written to ${directory} (${messageOf(error)}): check cdr.directory`);
  }
}

const temporary = (path: string) => `${path}.${process.pid}.tmp`;

/** The directory's identity, which every process that writes there shares. */
export async function directoryId(directory: string): Promise<string> {
  const path = join(directory, '.tandem-id');
  try {
    const id = (await readFile(path, 'utf8')).trim();
    if (id) return id;
    await rm(path);
  } catch (error) {
    if (!isMissing(error)) throw error;
  }
  const id = randomUUID();
  const draft = `${path}.${id}`;
  await mkdir(directory, { recursive: true });
  await writeFile(draft, id, { flush: true });
  // A link fails where another process was first. Some file systems have no links.
  await link(draft, path).catch((error: NodeJS.ErrnoException) =>
    error.code === 'EEXIST' ? undefined : rename(draft, path),
  );
  await rm(draft, { force: true });
  return directoryId(directory);
}

const bookmarkPath = (directory: string, nodeName: string) => join(directory, `.tandem-${safeName(nodeName)}.mark`);

export async function readBookmark(directory: string, nodeName: string): Promise<Bookmark | undefined> {
  try {
    const mark = JSON.parse(await readFile(bookmarkPath(directory, nodeName), 'utf8')) as Partial<Bookmark> | null;
    return mark?.file && mark.begun && mark.written ? (mark as Bookmark) : undefined;
  } catch (error) {
    // A power cut can leave it empty. Redis then still knows what was written.
    if (isMissing(error) || error instanceof SyntaxError) return undefined;
    throw error;
  }
}

export async function writeBookmark(directory: string, nodeName: string, mark: Bookmark): Promise<void> {
  const path = bookmarkPath(directory, nodeName);
  await writeFile(temporary(path), JSON.stringify(mark));
  await rename(temporary(path), path);
}
