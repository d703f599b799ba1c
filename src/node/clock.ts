import { performance } from 'node:perf_hooks';

/** The system's clock and the steady one are read a moment apart, so a smaller difference is no step. */
const SMALLEST_STEP = 250;

/** The time of day, which runs steadily: it follows a step of the system's clock only when it is asked to. */
export class Clock {
  #offset = Date.now() - performance.now();

  readonly now = (): number => Math.floor(performance.now() + this.#offset);

  /** Gives the step in milliseconds, or 0. */
  follow(): number {
    const [before, wall, after] = [this.now(), Date.now(), this.now()];
    if (wall > before - SMALLEST_STEP && wall < after + SMALLEST_STEP) return 0;
    // The process was held up between the readings.
    if (after - before > 1) return 0;
    this.step(wall - after);
    return wall - after;
  }

  step(milliseconds: number): void {
    this.#offset += milliseconds;
  }
}
