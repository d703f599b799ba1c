import { write, writeSync } from 'node:fs';

/** Where the reader of the log has stopped reading, lines past this are dropped and signalling goes on. */
const MAX_UNWRITTEN_BYTES = 4 * 1024 * 1024;
const RETRY_INTERVAL = 100;

/**
 * Writes lines to a file descriptor without ever waiting for it. Lines that it refuses, as a full disk or a closed
 * terminal does, are dropped; `lost` then gets their number when it takes lines again.
 */
export class LogOutput {
  #lines: string[] = [];
  #length = 0;
  /** What a write that is under way, or was refused for now, has yet to get through. */
  #rest: Buffer | undefined;
  #writing = false;
  #dropped = 0;

  constructor(
    private readonly fd: number,
    private readonly lost: (lines: number) => void,
  ) {}

  write(line: string): void {
    if (this.#length + line.length > MAX_UNWRITTEN_BYTES) {
      this.#dropped++;
      return;
    }
    this.#lines.push(line);
    this.#length += line.length;
    if (!this.#rest) this.#next();
  }

  /** One try, for the end of the process. */
  flush(): void {
    const rest = this.#rest && !this.#writing ? [this.#rest] : [];
    try {
      if (rest.length + this.#lines.length > 0) writeSync(this.fd, Buffer.concat([...rest, this.#take()]));
    } catch {
      // Nobody is left to tell.
    }
  }

  #take(): Buffer {
    const bytes = Buffer.from(this.#lines.join(''));
    this.#lines = [];
    this.#length = 0;
    return bytes;
  }

  #next(): void {
    this.#rest = undefined;
    if (this.#lines.length > 0) this.#send(this.#take());
  }

  #send(bytes: Buffer): void {
    this.#rest = bytes;
    this.#writing = true;
    write(this.fd, bytes, (error, written) => {
      this.#writing = false;
      if (error?.code === 'EAGAIN') return void setTimeout(() => this.#send(bytes), RETRY_INTERVAL).unref();
      if (!error && written < bytes.length) return this.#send(bytes.subarray(written));
      const dropped = error ? 0 : this.#dropped;
      this.#dropped = error ? this.#dropped + bytes.toString('latin1').split('\n').length - 1 : 0;
      this.#next();
      if (dropped > 0) this.lost(dropped);
    });
  }
}
