/** Time for MTP levels 2 and 3, which do no I/O and so can run in virtual time. */

export interface Clock {
  /** Milliseconds from any origin. */
  now(): number;
  /** Returns the function that cancels it. */
  after(delay: number, work: () => void): () => void;
  /** When all that has arrived so far has been handled. */
  soon(work: () => void): void;
}

export const SYSTEM_CLOCK: Clock = {
  now: () => performance.now(),
  after(delay, work) {
    // After a stall the awaited message may lie unread, so sockets get their turn before the timer does.
    let expiry: NodeJS.Immediate | undefined;
    const timeout = setTimeout(() => {
      expiry = setImmediate(work);
    }, delay);
    return () => {
      clearTimeout(timeout);
      clearImmediate(expiry);
    };
  },
  soon: (work) => void setImmediate(work),
};

export class Timer {
  #cancel: (() => void) | undefined;

  constructor(private readonly clock: Clock) {}

  get running(): boolean {
    return this.#cancel !== undefined;
  }

  start(delay: number, onExpiry: () => void): void {
    this.#cancel?.();
    this.#cancel = this.clock.after(delay, () => {
      this.#cancel = undefined;
      onExpiry();
    });
  }

  /** Does the work now, and again after each interval. */
  repeat(interval: number, work: () => void): void {
    this.start(interval, () => this.repeat(interval, work));
    work();
  }

  stop(): void {
    this.#cancel?.();
    this.#cancel = undefined;
  }
}
