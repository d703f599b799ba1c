import koffi from 'koffi';
import { libc } from './libc.js';

/** A poll handle that is garbage-collected stops without a word, so each is held here until it closes. */
const open = new Set<Watcher>();

/** Owns a file descriptor, and calls back when it can be read or written, or has an error. */
export class Watcher {
  #poll: ReturnType<typeof koffi.node.poll> | undefined;
  #readable = false;
  #writable = false;
  #scheduled = false;
  #stopped = false;

  constructor(
    readonly fd: number,
    private readonly ready: () => void,
  ) {
    open.add(this);
  }

  watch(readable: boolean, writable: boolean): void {
    if (!open.has(this) || (readable === this.#readable && writable === this.#writable && !this.#stopped)) return;
    this.#readable = readable;
    this.#writable = writable;
    this.#stopped = false;
    if (!readable && !writable) this.#poll?.stop();
    else if (this.#poll) this.#poll.start({ readable, writable }, this.#polled);
    else this.#poll = koffi.node.poll(this.fd, { readable, writable }, this.#polled);
  }

  close(): void {
    if (!open.delete(this)) return;
    this.#poll?.close();
    libc.close(this.fd);
  }

  // koffi calls this outside Node's callback scope, where promises would not run and exceptions would be lost. So
  // the work is done in an immediate, which comes in the same turn. The argument is libuv's status, whatever
  // koffi's types say.
  readonly #polled = (status: unknown) => {
    if (typeof status === 'number' && status < 0) this.#stopped = true; // libuv stops polling on an error
    if (this.#scheduled) return;
    this.#scheduled = true;
    setImmediate(this.#run);
  };

  readonly #run = () => {
    this.#scheduled = false;
    if (open.has(this)) this.ready();
    if (this.#stopped) this.watch(this.#readable, this.#writable);
  };
}
