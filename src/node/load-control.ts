/**
 * Finds how many calls the node can take. Signalling waits in socket buffers and at the peer, where it can't be
 * counted, but each turn of the event loop reads what has gathered: a queue is standing when the loop has no pause and
 * its turns bring many messages. The first alone would not show it, because group commit fills any spare time with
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
  /** Messages. */
  readonly received: number;
  /** Messages that wait for the store. */
  readonly waiting: number;
  /** Of the node. No more IAMs than this can wait for it. */
  readonly circuits: number;
  readonly offered: number;
  readonly refused: number;
}

export const SAMPLE_INTERVAL = 50;

const SATURATED = 0.98;
/** With so many, a turn's own cost is a few per cent of it, and larger batches would gain nothing. */
const MESSAGES_PER_TURN = 200;
/** One long pause, such as a reload or a busy machine, is no overload. */
const MIN_SAMPLES = 3;
/** Calls a second that are never refused for load: at so few, they are not what makes it. */
const MIN_RATE = 100;
/** Where refusing alone fills the processor, refusing more helps nobody. */
const MIN_SHARE_OF_CAPACITY = 0.25;
/**
 * A refusal costs about a third of a call, so refusing most calls would leave little for the others. Where refusing
 * half does not clear the queue, a few are refused to tell the peer the level, and the rest wait on its circuits.
 */
const MOST_REFUSED = 0.5;
const REFUSED_IN_VAIN = 0.1;
/** In seconds: half of the shortest T7. */
const LONGEST_WAIT = 10;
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
  level: 0 | 1 | 2 = 0;
  /** Calls a second; undefined while there is no overload. */
  #limit: number | undefined;
  #capacity = 0;
  #inVain = false;
  #offeredRate = 0;
  #priorityRate = 0;
  #messagesPerTurn = 0;
  #queued = { time: 0, samples: 0, admitted: 0 };

  sample(sample: LoadSample, settings: LoadSettings): void {
    const { elapsed, utilization, turns, received, waiting, circuits, offered, refused } = sample;
    const perSecond = 1000 / elapsed;
    this.#offeredRate = smooth(this.#offeredRate, offered * perSecond);
    this.#messagesPerTurn = smooth(
      this.#messagesPerTurn,
      Math.min(received / Math.max(1, turns), 4 * MESSAGES_PER_TURN),
    );
    // The share is refused of ordinary calls alone, so the refusals tell how many the others were.
    if (!this.refusePriority) {
      const priority = this.refuse > 0.1 ? offered - refused / this.refuse : 0;
      this.#priorityRate = smooth(this.#priorityRate, priority * perSecond);
    }

    const crowded = utilization >= SATURATED && this.#messagesPerTurn >= MESSAGES_PER_TURN;
    const queued = settings.enabled && (crowded || waiting > settings.queue);
    const { time, samples, admitted } = this.#queued;
    this.#queued = queued
      ? { time: time + elapsed, samples: samples + 1, admitted: admitted + offered - refused }
      : { time: 0, samples: 0, admitted: 0 };
    const standing = this.#queued.time >= settings.delay && this.#queued.samples >= MIN_SAMPLES;

    if (this.#limit === undefined) {
      if (!standing) return;
      this.#capacity = (this.#queued.admitted * 1000) / this.#queued.time;
      this.#limit = this.#capacity;
    }
    // The limit sank in vain and said nothing of what the node can take, so it starts again when the queue has gone.
    if (this.#inVain && !queued) this.#limit = this.#capacity;
    const floor = Math.max(MIN_RATE, this.#capacity * MIN_SHARE_OF_CAPACITY);
    const step = queued ? STEP_DOWN ** (elapsed / SAMPLE_INTERVAL) : this.#headroom(utilization);
    const limit = Math.max(floor, this.#limit * Math.min(LARGEST_STEP, Math.max(1 / LARGEST_STEP, step)));
    const over = settings.enabled && this.#offeredRate > limit;
    const excess = over ? 1 - limit / this.#offeredRate : 0;
    const mayWait = waiting <= settings.queue && circuits < this.#capacity * LONGEST_WAIT;
    this.level = excess === 0 ? 0 : excess < 0.5 ? 1 : 2;
    const stuck = standing && limit === floor;
    this.#inVain = stuck && mayWait;
    this.refuse = mayWait ? Math.min(excess, stuck ? REFUSED_IN_VAIN : MOST_REFUSED) : excess;
    this.refusePriority = over && !mayWait && stuck && this.#priorityRate > limit;
    this.#limit = over || queued ? limit : undefined;
  }

  /** The further the loop is from crowded turns, the more it could take. */
  #headroom(utilization: number): number {
    return Math.max(STEP_UP, 0.9 / utilization, 1 + 0.02 * (MESSAGES_PER_TURN / this.#messagesPerTurn));
  }
}
