import { type FileHandle, mkdir, open, rename, stat } from 'node:fs/promises';
import { dirname, extname } from 'node:path';
import { InputError, messageOf } from '../../errors.js';
import { type Log, silentLog } from '../../log.js';
import { Capture, FILE_HEADER } from './writer.js';

const WRITE_DELAY_MS = 50;
const RETRY_DELAY_MS = 5000;
/** Packets that wait for a slow disk. More are dropped: the capture must never hold up a call. */
const MAX_WAITING_BYTES = 16 * 1024 * 1024;

export interface CaptureFileOptions {
  readonly file: string;
  /** A file that would grow past this is rotated. Default 100 MB. */
  readonly maxBytes?: number | undefined;
  /** How many files to keep, the current one among them. Default 5. */
  readonly files?: number | undefined;
  readonly log?: Log | undefined;
}

/** Writes trace.pcap, and keeps older packets in trace.1.pcap, trace.2.pcap and so on. Each is a whole pcap file. */
export class FileCapture extends Capture {
  readonly file: string;
  /** Packets that were not written, because the disk was too slow or failed. */
  dropped = 0;
  readonly #maxBytes: number;
  readonly #files: number;
  readonly #log: Log;
  #handle: FileHandle | undefined;
  #size = 0;
  #waiting: Buffer[] = [];
  #waitingBytes = 0;
  #timer: NodeJS.Timeout | undefined;
  #writing = Promise.resolve();
  #failed = false;
  #warnedOfDrops = false;
  #closed = false;

  private constructor({ file, maxBytes = 100e6, files = 5, log = silentLog }: CaptureFileOptions) {
    super();
    this.file = file;
    this.#maxBytes = maxBytes;
    this.#files = files;
    this.#log = log;
  }

  /** A file that is there already is rotated; with `files: 1`, overwritten. */
  static async open(options: CaptureFileOptions): Promise<FileCapture> {
    const capture = new FileCapture(options);
    try {
      await capture.#startFile();
    } catch (error) {
      throw new InputError(`can't write the capture ${options.file}: ${messageOf(error)}`, { cause: error });
    }
    return capture;
  }

  protected append(record: Buffer): void {
    if (this.#closed) return;
    if (this.#waitingBytes > MAX_WAITING_BYTES) {
      this.dropped++;
      if (!this.#warnedOfDrops) this.#log.warn({ file: this.file }, "the capture can't keep up, and drops packets");
      this.#warnedOfDrops = true;
      return;
    }
    this.#waiting.push(record);
    this.#waitingBytes += record.length;
    this.#timer ??= setTimeout(() => this.flush(), this.#failed ? RETRY_DELAY_MS : WRITE_DELAY_MS);
  }

  /** Resolves when all packets so far are in the file. It never rejects: a fault is logged, and counted in `dropped`. */
  flush(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const records = this.#waiting;
    this.#waiting = [];
    this.#writing = this.#writing.then(() => this.#write(records));
    return this.#writing;
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.flush();
    await this.#handle?.close();
  }

  async #write(records: Buffer[]): Promise<void> {
    let written = 0;
    try {
      while (written < records.length) {
        let end = written;
        let size = this.#size;
        for (let next = records[end]; next; next = records[++end]) {
          if (size + next.length > this.#maxBytes && size > FILE_HEADER.length) break;
          size += next.length;
        }
        if (!this.#handle || end === written) {
          await this.#startFile();
          continue;
        }
        await this.#put(this.#handle, Buffer.concat(records.slice(written, end)));
        written = end;
        this.#failed = false;
      }
    } catch (error) {
      this.dropped += records.length - written;
      if (!this.#failed) this.#log.error({ file: this.file, error: messageOf(error) }, "can't write the capture");
      this.#failed = true;
    }
    for (const record of records) this.#waitingBytes -= record.length;
  }

  /** Writes all of the bytes or none, so that the file stays readable on a full disk. */
  async #put(handle: FileHandle, bytes: Buffer): Promise<void> {
    try {
      for (let at = 0; at < bytes.length; ) at += (await handle.write(bytes, at, null, this.#size + at)).bytesWritten;
    } catch (error) {
      await handle.truncate(this.#size);
      throw error;
    }
    this.#size += bytes.length;
  }

  async #startFile(): Promise<void> {
    await this.#handle?.close();
    this.#handle = undefined;
    await mkdir(dirname(this.file), { recursive: true });
    const existing = await stat(this.file).catch(() => undefined);
    if (existing && !existing.isFile()) throw new Error('it is not a regular file');
    if (existing && existing.size > FILE_HEADER.length) await this.#rotate();
    const handle = await open(this.file, 'w');
    this.#size = 0;
    try {
      await this.#put(handle, FILE_HEADER);
    } catch (error) {
      await handle.close();
      throw error;
    }
    this.#handle = handle;
  }

  async #rotate(): Promise<void> {
    const extension = extname(this.file);
    const stem = this.file.slice(0, this.file.length - extension.length);
    const name = (age: number) => (age === 0 ? this.file : `${stem}.${age}${extension}`);
    for (let age = this.#files - 1; age > 0; age--) {
      await rename(name(age - 1), name(age)).catch((error: NodeJS.ErrnoException) => {
        if (error.code !== 'ENOENT') throw error;
      });
    }
  }
}
