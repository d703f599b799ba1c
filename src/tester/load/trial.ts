import type { Arrivals } from './arrivals.js';
import type { SimulatedExchange } from './exchange/simulated-exchange.js';
import type { CallListener, PlacedCall } from './exchange/types.js';
import type { IamSource } from './mix.js';
import { Statistics } from './statistics.js';

export interface Caller {
  readonly exchange: SimulatedExchange;
  readonly group: number;
}

export interface TrialPlan {
  readonly arrivals: Arrivals;
  /** Milliseconds in which calls are offered. */
  readonly duration: number;
  /** The most calls to offer. */
  readonly calls?: number | undefined;
  readonly iams: IamSource;
  /** The SAMs that follow an IAM, where any do. */
  readonly sams?: ReadonlyMap<Uint8Array, readonly Uint8Array[]> | undefined;
  readonly hold: () => number;
}

/** Timers are no finer than this, so lateness up to it is not counted into a call's set-up delay. */
const TIMER_SLACK = 2;
/** The most calls that one tick offers, so that a generator that is behind still reads its answers. */
const BATCH = 256;
/** How long a generator that is behind may go on after the end. */
const OVERTIME = 1000;
/** How long circuits may take to clear, once every call has its outcome. */
const CLEARING = 12_000;

/** One stretch of traffic: it offers calls on time, awaits their outcomes, and clears. It does no I/O. */
export class Trial implements CallListener {
  readonly statistics: Statistics;
  phase: 'offering' | 'settling' | 'clearing' | 'done' = 'offering';
  /** Milliseconds in which calls were offered. */
  offeredFor = 0;
  /** It ran out of time with calls still to offer. */
  fellShort = false;
  readonly #plan: TrialPlan;
  readonly #callers: readonly Caller[];
  readonly #now: () => number;
  readonly #start: number;
  /** When the next call is due, from the start. */
  #due: number;
  #clearBy = Infinity;

  constructor(plan: TrialPlan, callers: readonly Caller[], now: () => number) {
    this.#plan = plan;
    this.#callers = callers;
    this.#now = now;
    this.statistics = new Statistics(plan.duration < 20_000 ? 250 : 1000);
    this.#due = plan.arrivals();
    this.#start = now();
  }

  get elapsed(): number {
    return this.#now() - this.#start;
  }

  settled(call: PlacedCall): void {
    if (this.phase !== 'done') this.statistics.settle(call, this.#now());
  }

  ended(call: PlacedCall): void {
    if (this.phase !== 'done') this.statistics.end(call);
  }

  /** When the next call is due. */
  nextDeadline(): number | undefined {
    return this.phase === 'offering' && this.#due < Infinity ? this.#start + this.#due : undefined;
  }

  tick(): void {
    const { statistics } = this;
    if (this.phase === 'offering') this.#offer();
    if (this.phase === 'settling' && statistics.settled === statistics.offered) this.#clear('answered');
    if (this.phase === 'clearing' && (statistics.ended === statistics.offered || this.#now() > this.#clearBy))
      this.phase = 'done';
    statistics.sample(this.elapsed, this.phase === 'done');
  }

  /** Moves on at once: from offering to awaiting outcomes, from there to clearing every call, from there to the end. */
  stop(): void {
    if (this.phase === 'offering') this.#endOffering(this.elapsed);
    else if (this.phase === 'settling') this.#clear('all');
    else this.phase = 'done';
  }

  #offer(): void {
    const { arrivals, iams, sams, hold, duration, calls = Infinity } = this.#plan;
    const { statistics } = this;
    const now = this.#now();
    for (let batch = 0; batch < BATCH && this.#start + this.#due <= now && statistics.offered < calls; batch++) {
      const due = this.#start + this.#due;
      const caller = this.#callers[statistics.offered++ % this.#callers.length];
      statistics.lateness.add(now - due);
      const iam = iams();
      caller?.exchange.place({
        iam,
        sams: sams?.get(iam),
        hold: hold(),
        group: caller.group,
        offeredAt: Math.min(now, due + TIMER_SLACK),
        listener: this,
      });
      this.#due = arrivals();
    }
    const elapsed = now - this.#start;
    if (statistics.offered >= calls) {
      // The last call's own interval belongs to the run, or N calls would seem to come faster than they did.
      this.#endOffering(Math.max(elapsed, Math.min(this.#due, duration)));
    } else if (this.#due === Infinity ? elapsed >= duration : elapsed > duration + OVERTIME) {
      this.fellShort = this.#due < Infinity;
      this.#endOffering(elapsed);
    }
  }

  #endOffering(offeredFor: number): void {
    this.offeredFor = offeredFor;
    this.phase = 'settling';
  }

  /** Calls that are still held are not waited for. */
  #clear(which: 'all' | 'answered'): void {
    this.phase = 'clearing';
    this.#clearBy = this.#now() + CLEARING;
    for (const { exchange } of this.#callers) exchange.releaseAll(which);
  }
}
