import type { Log } from '../log.js';

const WINDOW_MS = 10_000;

/** A log that a peer can't flood: a few lines of a kind in ten seconds, and then the number left out. */
export class LimitedLog {
  readonly #windows = new Map<string, { until: number; seen: number }>();

  constructor(
    private readonly log: Log,
    private readonly fields: object,
  ) {}

  /** `kind` comes from a fixed set, never from the peer. The line is built only if it is written. */
  write(level: keyof Log, kind: string, line: () => readonly [message: string, fields?: object], burst = 1): void {
    const now = performance.now();
    let window = this.#windows.get(kind);
    let suppressed = 0;
    if (!window || now >= window.until) {
      suppressed = (window?.seen ?? 0) - burst;
      window = { until: now + WINDOW_MS, seen: 0 };
      this.#windows.set(kind, window);
    }
    if (++window.seen > burst) return;
    const [message, fields] = line();
    this.log[level]({ ...this.fields, ...fields, ...(suppressed > 0 && { suppressed }) }, message);
  }
}
