/**
 * Finds how many calls the node can take. Signalling waits in socket buffers and at the peer, where it can't be
 * counted, but each turn of the event loop reads what has gathered: a queue is standing when the loop has no pause and
 * its turns bring many calls. The first alone would not show it, because group commit fills any spare time with
 * smaller batches. The rate admitted is lowered while a queue stands, and raised while none does.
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
  readonly turns: number;
  /** Messages that wait for the store. */
  readonly waiting: number;
  readonly offered: number;
  readonly refused: number;
}

export const SAMPLE_INTERVAL = 50;

const SATURATED = 0.98;
/** With so many, a turn's own cost is a few per cent of it, and larger batches would gain nothing. */
const CALLS_PER_TURN = 50;
/** Roughly, as a share of a whole call. */
const REFUSAL_COST = 0.2;
/** One long pause, such as a reload or a busy machine, is no overload. */
const MIN_SAMPLES = 3;
/** Calls a second that are never refused for load: at so few, they are not what makes it. */
const MIN_RATE = 100;
/** Where refusing alone fills the processor, refusing more helps nobody. */
const MIN_SHARE_OF_CAPACITY = 0.25;
/** For each `SAMPLE_INTERVAL`. */
const STEP_DOWN = 0.92;
const STEP_UP = 1.02;
const LARGEST_STEP = 1.6;
/** The weight of a new sample in a running mean. */
const SMOOTHING = 0.4;

const smooth = (mean: number, value: number) => mean + (value - mean) * SMOOTHING;

export class LoadControl {
  /** The share of ordinary calls to refuse. */
  refuse = 0;
  refusePriority = false;
  /** Calls a second; undefined while there is no overload. */
  #limit: number | undefined;
  #floor = 0;
  #offeredRate = 0;
  #priorityRate = 0;
  #callsPerTurn = 0;
  #queued = { time: 0, samples: 0, admitted: 0 };

  get level(): 0 | 1 | 2 {
    return this.refuse === 0 ? 0 : this.refuse < 0.5 ? 1 : 2;
  }

  sample({ elapsed, utilization, turns, waiting, offered, refused }: LoadSample, settings: LoadSettings): void {
    const perSecond = 1000 / elapsed;
    this.#offeredRate = smooth(this.#offeredRate, offered * perSecond);
    const work = offered - refused + refused * REFUSAL_COST;
    this.#callsPerTurn = smooth(this.#callsPerTurn, Math.min(work / Math.max(1, turns), 4 * CALLS_PER_TURN));
    // The share is refused of ordinary calls alone, so the refusals tell how many the others were.
    if (!this.refusePriority) {
      const priority = this.refuse > 0.1 ? offered - refused / this.refuse : 0;
      this.#priorityRate = smooth(this.#priorityRate, priority * perSecond);
    }

    const crowded = utilization >= SATURATED && this.#callsPerTurn >= CALLS_PER_TURN;
    const queued = settings.enabled && (crowded || waiting > settings.queue);
    const { time, samples, admitted } = this.#queued;
    this.#queued = queued
      ? { time: time + elapsed, samples: samples + 1, admitted: admitted + offered - refused }
      : { time: 0, samples: 0, admitted: 0 };
    const standing = this.#queued.time >= settings.delay && this.#queued.samples >= MIN_SAMPLES;

    if (this.#limit === undefined) {
      if (!standing) return;
      this.#limit = (this.#queued.admitted * 1000) / this.#queued.time;
      this.#floor = Math.max(MIN_RATE, this.#limit * MIN_SHARE_OF_CAPACITY);
    }
    const step = queued ? STEP_DOWN ** (elapsed / SAMPLE_INTERVAL) : this.#headroom(utilization);
    const limit = Math.max(this.#floor, this.#limit * Math.min(LARGEST_STEP, Math.max(1 / LARGEST_STEP, step)));
    const over = settings.enabled && this.#offeredRate > limit;
    this.refuse = over ? 1 - limit / this.#offeredRate : 0;
    this.refusePriority = over && standing && limit === this.#floor && this.#priorityRate > limit;
    this.#limit = over || queued ? limit : undefined;
  }

  /** The further the loop is from crowded turns, the more it could take. */
  #headroom(utilization: number): number {
    return Math.max(STEP_UP, 0.9 / utilization, 1 + 0.02 * (CALLS_PER_TURN / this.#callsPerTurn));
  }
}
