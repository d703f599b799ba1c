/**
 * The rotating files of one node's call records. A batch is first given a place, a file and an offset, and then
 * written there. Writing it to the same place again changes nothing, so a write can be repeated after a crash.
 */

import { constants } from 'node:fs';
import { type FileHandle, mkdir, open } from 'node:fs/promises';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { safeName } from '../util/safe-name.js';
import { COLUMNS, COLUMNS_WITHOUT_MEDIA, csvHeader, linesToCsv } from './record-csv.js';
import type { RecordSettings } from './settings.js';

export interface Place {
  readonly file: string;
  /** When the file was begun. */
  readonly begun: number;
  readonly offset: number;
}

const NEWLINE = 0x0a;
const LONGER_THAN_A_LINE = 65_536;
const CSV_BYTES_PER_TURN = 32_768;

/** 20261220T061500Z, with `.123` before the Z where milliseconds are asked for. */
export function stamp(time: number, milliseconds = false): string {
  const text = new Date(time).toISOString().replace(/[-:]/g, '');
  return milliseconds ? text : text.replace(/\.\d+/, '');
}

export const isMissing = (error: unknown): boolean => (error as NodeJS.ErrnoException).code === 'ENOENT';

async function read(file: FileHandle, offset: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, offset);
  return buffer.subarray(0, bytesRead);
}

/** A new file's name is durable only when its directory is. Not every system can open one. */
export async function syncDirectory(path: string): Promise<void> {
  const directory = await open(path, 'r').catch(() => undefined);
  await directory?.sync().catch(() => {});
  await directory?.close();
}

export class RecordFiles {
  constructor(
    private readonly nodeName: string,
    private readonly settings: RecordSettings,
  ) {}

  /** Where the batch after the one at `last` goes. */
  async place(last: Omit<Place, 'offset'> | undefined, now = Date.now()): Promise<Place> {
    const { format, rotate, maxSize } = this.settings;
    if (last?.file.endsWith(`.${format}`) && Math.floor(last.begun / rotate) >= Math.floor(now / rotate)) {
      const offset = await this.#endOfLastLine(last.file);
      const fits = offset !== undefined && offset < maxSize;
      if (fits && (format !== 'csv' || (await this.#columnsOf(last.file)) === COLUMNS))
        return { file: last.file, begun: last.begun, offset };
    }
    const begun = Math.max(now, (last?.begun ?? 0) + 1);
    return { file: `calls-${safeName(this.nodeName)}-${stamp(begun, true)}.${format}`, begun, offset: 0 };
  }

  /**
   * Resolves when the lines are on the disk. Where someone has moved, cut or added to the file since it was given
   * the place, they go to a file of their own.
   */
  async write(place: Place, lines: Buffer): Promise<void> {
    const columns = place.file.endsWith('.csv') ? await this.#columnsOf(place.file) : undefined;
    const body = columns ? await toCsv(lines, columns) : lines;
    const fromStart = () => (columns ? Buffer.concat([Buffer.from(csvHeader(columns)), body]) : body);
    if (await this.#writeAt(place.file, place.offset, place.offset === 0 ? fromStart() : body)) return;
    for (let number = 1; ; number++) {
      if (await this.#writeAt(place.file.replace(/\.\w+$/, `_${place.offset}_${number}$&`), 0, fromStart())) return;
    }
  }

  async #writeAt(name: string, offset: number, bytes: Buffer): Promise<boolean> {
    const { directory } = this.settings;
    if (offset === 0) await mkdir(directory, { recursive: true });
    let file: FileHandle;
    try {
      // Records hold telephone numbers.
      file = await open(join(directory, name), constants.O_RDWR | (offset === 0 ? constants.O_CREAT : 0), 0o640);
    } catch (error) {
      if (offset > 0 && isMissing(error)) return false;
      throw error;
    }
    try {
      const { size } = await file.stat();
      if (size < offset) return false;
      if (size > offset) {
        // Only our own bytes, or a line that a crash cut short, may be written over.
        const there = await read(file, offset, Math.min(size - offset, bytes.length));
        if (there.includes(NEWLINE) && !there.equals(bytes.subarray(0, there.length))) return false;
      }
      for (let done = 0; done < bytes.length; ) {
        done += (await file.write(bytes, done, bytes.length - done, offset + done)).bytesWritten;
      }
      await file.datasync();
    } finally {
      await file.close();
    }
    if (offset === 0) await syncDirectory(directory);
    return true;
  }

  /** A batch that a release without the media columns began is finished as it was begun. */
  async #columnsOf(name: string): Promise<readonly string[]> {
    const header = csvHeader(COLUMNS_WITHOUT_MEDIA);
    const start = await this.#reading(name, (file) => read(file, 0, header.length));
    return start?.toString() === header ? COLUMNS_WITHOUT_MEDIA : COLUMNS;
  }

  #endOfLastLine(name: string): Promise<number | undefined> {
    return this.#reading(name, async (file) => {
      const { size } = await file.stat();
      const from = Math.max(0, size - LONGER_THAN_A_LINE);
      const end = (await read(file, from, size - from)).lastIndexOf(NEWLINE);
      return end < 0 ? undefined : from + end + 1;
    });
  }

  /** Undefined where there is no such file. */
  async #reading<T>(name: string, work: (file: FileHandle) => Promise<T>): Promise<T | undefined> {
    let file: FileHandle;
    try {
      file = await open(join(this.settings.directory, name), 'r');
    } catch (error) {
      if (isMissing(error)) return undefined;
      throw error;
    }
    try {
      return await work(file);
    } finally {
      await file.close();
    }
  }
}

/** A little at a time, because the event loop may be a node's. */
async function toCsv(text: Buffer, columns: readonly string[]): Promise<Buffer> {
  const rows: Buffer[] = [];
  for (let from = 0; from < text.length; await nextTurn()) {
    const to = text.indexOf(NEWLINE, from + CSV_BYTES_PER_TURN) + 1 || text.length;
    rows.push(Buffer.from(linesToCsv(text.toString('utf8', from, to), columns)));
    from = to;
  }
  return Buffer.concat(rows);
}
