import { messageOf } from '../errors.js';
import type { Log } from '../log.js';

const REPEAT_AFTER = 60_000;

/** Logs a fault that is retried when it begins, once a minute while it lasts, and when it ends. */
export class Trouble {
  /** Of the fault that stands. */
  reason: string | undefined;
  #loggedAt: number | undefined;

  constructor(
    private readonly log: Log,
    private readonly what: string,
  ) {}

  failed(error: unknown): void {
    const now = performance.now();
    this.reason = messageOf(error);
    if (this.#loggedAt !== undefined && now - this.#loggedAt < REPEAT_AFTER) return;
    this.#loggedAt = now;
    this.log.error({ reason: this.reason }, `${this.what} can't be written, and are kept`);
  }

  passed(): void {
    if (this.#loggedAt !== undefined) this.log.info({}, `${this.what} are written again`);
    this.#loggedAt = this.reason = undefined;
  }
}
