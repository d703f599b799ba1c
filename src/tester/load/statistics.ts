import { build as buildHistogram } from 'hdr-histogram-js';
import { Cause } from '../../isup/index.js';
import type { Outcome, PlacedCall } from './exchange/types.js';

/** Milliseconds. */
export interface Percentiles {
  count: number;
  p50: number;
  p90: number;
  p95: number;
  p99: number;
  p999: number;
  max: number;
}

/** Times, kept to the microsecond and to three significant digits, in fixed memory. */
export class Times {
  readonly #histogram = buildHistogram({ bitBucketSize: 64, numberOfSignificantValueDigits: 3 });

  add(ms: number): void {
    this.#histogram.recordValue(Math.max(0, Math.round(ms * 1000)));
  }

  clear(): void {
    this.#histogram.reset();
  }

  percentiles(): Percentiles | null {
    const count = this.#histogram.totalCount;
    const at = (percentile: number) => this.#histogram.getValueAtPercentile(percentile) / 1000;
    return count === 0
      ? null
      : { count, p50: at(50), p90: at(90), p95: at(95), p99: at(99), p999: at(99.9), max: at(100) };
  }
}

/** Causes that the called user or their terminal gives. As in E.425's network effectiveness ratio, they are no loss. */
const USER_CAUSES: ReadonlySet<number | undefined> = new Set([
  Cause.normalClearing,
  Cause.userBusy,
  Cause.noUserResponding,
  Cause.noAnswer,
  Cause.subscriberAbsent,
  Cause.callRejected,
]);

export function isLost({ outcome, cause }: PlacedCall): boolean {
  return outcome === 'rejected' ? !USER_CAUSES.has(cause) : outcome !== 'answered' && outcome !== 'no-answer';
}

export interface TimelinePoint {
  /** Seconds from the start to the end of the interval. */
  time: number;
  /** Calls a second. */
  offered: number;
  answered: number;
  lost: number;
  /** Calls in progress at the end of the interval. */
  active: number;
  /** Set-up delay in milliseconds; null where no call was set up. */
  p50: number | null;
  p99: number | null;
}

const MAX_POINTS = 600;

/** What has become of a run's calls, in all and over time. */
export class Statistics {
  offered = 0;
  settled = 0;
  ended = 0;
  lost = 0;
  dropped = 0;
  readonly outcomes: Record<Outcome, number> = {
    answered: 0,
    rejected: 0,
    'no-answer': 0,
    timeout: 0,
    'no-circuit': 0,
    aborted: 0,
  };
  readonly causes = new Map<number, number>();
  readonly setupDelay = new Times();
  /** How long after its time each call was offered. */
  readonly lateness = new Times();
  timeline: TimelinePoint[] = [];
  readonly #recentDelay = new Times();
  #interval: number;
  #before = { elapsed: 0, offered: 0, answered: 0, lost: 0 };

  constructor(interval: number) {
    this.#interval = interval;
  }

  settle(call: PlacedCall, now: number): void {
    const { outcome, cause } = call;
    if (outcome === undefined) return;
    this.settled++;
    this.outcomes[outcome]++;
    if (isLost(call)) this.lost++;
    if (outcome === 'rejected' && cause !== undefined) this.causes.set(cause, (this.causes.get(cause) ?? 0) + 1);
    // A call that got nothing back counts with all of its wait, or a peer could look fast by dropping its slow calls.
    const responded = call.alertedAt ?? (outcome === 'timeout' ? now : undefined);
    if (responded === undefined) return;
    this.setupDelay.add(responded - call.offeredAt);
    this.#recentDelay.add(responded - call.offeredAt);
  }

  end(call: PlacedCall): void {
    this.ended++;
    if (!call.dropped) return;
    this.dropped++;
    this.lost++;
  }

  /** Adds a point to the timeline when its interval is over. */
  sample(elapsed: number, last = false): void {
    const before = this.#before;
    const seconds = (elapsed - before.elapsed) / 1000;
    if (seconds * 1000 < (last ? this.#interval / 2 : this.#interval)) return;
    const delay = this.#recentDelay.percentiles();
    const perSecond = (count: number) => Math.round((10 * count) / seconds) / 10;
    this.timeline.push({
      time: Math.round(elapsed) / 1000,
      offered: perSecond(this.offered - before.offered),
      answered: perSecond(this.outcomes.answered - before.answered),
      lost: perSecond(this.lost - before.lost),
      active: this.offered - this.ended,
      p50: delay?.p50 ?? null,
      p99: delay?.p99 ?? null,
    });
    this.#recentDelay.clear();
    this.#before = { elapsed, offered: this.offered, answered: this.outcomes.answered, lost: this.lost };
    if (this.timeline.length < MAX_POINTS) return;
    this.timeline = this.timeline.flatMap((point, index, all) =>
      index % 2 === 1 ? merged(all[index - 1] ?? point, point) : [],
    );
    this.#interval *= 2;
  }
}

/** Two neighbouring points as one: the mean of their rates, and the worse of their delays. */
function merged(first: TimelinePoint, second: TimelinePoint): TimelinePoint {
  const mean = (key: 'offered' | 'answered' | 'lost') => (first[key] + second[key]) / 2;
  const worse = (key: 'p50' | 'p99') => (first[key] === null ? second[key] : Math.max(first[key], second[key] ?? 0));
  return {
    ...second,
    offered: mean('offered'),
    answered: mean('answered'),
    lost: mean('lost'),
    p50: worse('p50'),
    p99: worse('p99'),
  };
}
