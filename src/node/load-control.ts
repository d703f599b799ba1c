/**
 * Finds how many calls the node can take. Signalling waits in socket buffers and at the peer, where it can't be
 * counted, but an event loop that never pauses shows that a queue is standing. The rate admitted is then lowered
 * until the loop pauses again, and raised while it does.
 */

export interface LoadSettings {
  readonly enabled: boolean;
  readonly delay: number;
  readonly queue: number;
}

/** What happened since the sample before. */
export interface LoadSample {
  /** Milliseconds. */
  readonly elapsed: number;
  readonly utilization: number;
  /** Messages that wait for the store. */
  readonly waiting: number;
  readonly offered: number;
  readonly refused: number;
}

const SATURATED = 0.98;
/** One long pause, such as a reload or a busy machine, is no overload. */
const MIN_SAMPLES = 4;
/** Calls a second that are never refused for load: at so few, they are not what makes it. */
const MIN_RATE = 100;
/** Where refusing alone fills the processor, refusing more helps nobody. */
const MIN_SHARE_OF_CAPACITY = 0.25;
const STEP_DOWN = 0.9;
const STEP_UP = 1.02;
/** The weight of a new sample in the offered rate. */
const SMOOTHING = 0.3;

export class LoadControl {
  /** The share of ordinary calls to refuse. */
  refuse = 0;
  refusePriority = false;
  /** Calls a second; undefined while there is no overload. */
  #limit: number | undefined;
  #floor = 0;
  #offeredRate = 0;
  #busy = { time: 0, samples: 0, admitted: 0 };

  get level(): 0 | 1 | 2 {
    return this.refuse === 0 ? 0 : this.refuse < 0.5 ? 1 : 2;
  }

  sample({ elapsed, utilization, waiting, offered, refused }: LoadSample, settings: LoadSettings): void {
    const offeredRate = (offered * 1000) / elapsed;
    const admittedRate = ((offered - refused) * 1000) / elapsed;
    this.#offeredRate += (offeredRate - this.#offeredRate) * SMOOTHING;
    const saturated = settings.enabled && (utilization >= SATURATED || waiting > settings.queue);
    const { time, samples, admitted } = this.#busy;
    this.#busy = saturated
      ? { time: time + elapsed, samples: samples + 1, admitted: admitted + offered - refused }
      : { time: 0, samples: 0, admitted: 0 };
    const standing = this.#busy.time >= settings.delay && this.#busy.samples >= MIN_SAMPLES;

    if (this.#limit === undefined) {
      if (!standing) return;
      const capacity = (this.#busy.admitted * 1000) / this.#busy.time;
      this.#limit = capacity;
      this.#floor = Math.max(MIN_RATE, capacity * MIN_SHARE_OF_CAPACITY);
    }
    const step = saturated ? (samples > 0 ? STEP_DOWN : 1) : Math.max(STEP_UP, Math.min(2, 0.9 / utilization));
    const limit = Math.max(this.#floor, this.#limit * step);
    // At the floor, what is admitted beyond it can only be priority calls.
    this.refusePriority = standing && limit === this.#floor && admittedRate > 2 * limit;
    const over = settings.enabled && this.#offeredRate > limit;
    this.refuse = over ? 1 - limit / this.#offeredRate : 0;
    this.#limit = over || saturated ? limit : undefined;
  }
}
