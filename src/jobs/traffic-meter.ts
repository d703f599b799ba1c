/** Counts a node's traffic, period by period. A call is counted when it ends; its circuit time, where it falls. */

import type { CallData, CallRecord } from '../callcontrol/index.js';
import { circuitsNeeded } from '../callcontrol/model/multirate.js';

export type TrafficKind = 'incoming' | 'outgoing' | 'destination';

export class Tally {
  attempts = 0;
  answered = 0;
  overflowed = 0;
  congested = 0;
  /** Circuit milliseconds. */
  usage = 0;
}

/** One run's share of a period. */
export interface TrafficCounts {
  /** It names the period and its file, and rises from each period to the next whatever the clock does. */
  readonly from: number;
  /** Where the clock has been set: by the new time, the period began so much after `from`. */
  readonly moved?: number | undefined;
  readonly to: number;
  readonly rows: readonly (readonly [TrafficKind, string, Tally])[];
}

/** Q.850: no circuit, switching equipment congestion, requested circuit or resource unavailable. */
const CONGESTION = new Set([34, 42, 44, 47]);

const SAVE_INTERVAL = 2000;
/** A large table is saved less often, which keeps the cost of saving below a thousandth of the time. */
const SAVE_INTERVAL_PER_ROW = 5;

/** When a period ends, the calls that are up are counted so many at a tick, so that signalling does not pause. */
const CALLS_PER_TICK = 20_000;
/** Files are named to the second. */
export const NAME_STEP = 1000;

export interface TrafficPorts {
  /** Those that are up now. They can still be read when they have ended. */
  calls(): readonly CallData[];
  save(from: number, counts: string): void;
}

class Period {
  readonly #tallies: Record<TrafficKind, Map<string, Tally>> = {
    incoming: new Map(),
    outgoing: new Map(),
    destination: new Map(),
  };

  /** `start` and `end` follow the clock when it is set, and `from` does not. */
  constructor(
    readonly from: number,
    public start: number,
    public end: number,
  ) {}

  get rows(): TrafficCounts['rows'] {
    return (['incoming', 'outgoing', 'destination'] as const).flatMap((kind) =>
      [...this.#tallies[kind]].map(([name, tally]) => [kind, name, tally] as const),
    );
  }

  countEnded(call: CallRecord): void {
    const { incoming, outgoing, destination } = this.#tallies;
    const usage = this.#usage(call, call.releasedAt);
    count(tallyOf(incoming, call.inGroup), call, usage);
    if (call.destination !== undefined) count(tallyOf(destination, call.destination), call, usage);
    for (const attempt of call.attempts) {
      const tally = tallyOf(outgoing, attempt.group);
      if (attempt.left === undefined) {
        count(tally, call, usage);
        continue;
      }
      tally.attempts++;
      if (CONGESTION.has(attempt.cause ?? 0)) tally.congested++;
    }
  }

  /** For a call that is still up when the period ends. */
  countTime(call: CallData): void {
    const { incoming, outgoing, destination } = this.#tallies;
    const usage = this.#usage(call, this.end);
    const out = call.attempts.at(-1);
    tallyOf(incoming, call.inGroup).usage += usage;
    if (call.destination !== undefined) tallyOf(destination, call.destination).usage += usage;
    if (out) tallyOf(outgoing, out.group).usage += usage;
  }

  #usage(call: CallData, to: number): number {
    return Math.max(0, to - Math.max(call.startedAt, this.start)) * circuitsNeeded(call.bearer);
  }
}

function tallyOf(tallies: Map<string, Tally>, name: string): Tally {
  let tally = tallies.get(name);
  if (!tally) {
    tally = new Tally();
    tallies.set(name, tally);
  }
  return tally;
}

function count(tally: Tally, call: CallRecord, usage: number): void {
  tally.attempts++;
  tally.usage += usage;
  if (call.overflowed) tally.overflowed++;
  if (call.answeredAt !== undefined) tally.answered++;
  else if (CONGESTION.has(call.cause)) tally.congested++;
}

export class TrafficMeter {
  #period: Period;
  /** The period before, with the calls that were up at its end. It is saved first, as a later one says that it is whole. */
  #closing: { readonly period: Period; readonly calls: readonly CallData[]; at: number } | undefined;
  #saveAt = 0;
  #unsaved = true;

  /** With `alone`, no other run has a share in the first period, which therefore begins `now`. */
  constructor(
    private readonly length: number,
    private readonly ports: TrafficPorts,
    now: number,
    alone = false,
  ) {
    const start = alone ? now : this.#boundary(now);
    this.#period = new Period(start, start, this.#boundary(now) + length);
  }

  callEnded(call: CallRecord): void {
    this.#unsaved = true;
    this.#period.countEnded(call);
  }

  tick(now: number): void {
    if (now >= this.#period.end) this.#beginClosing(now);
    if (this.#closing) {
      if (this.#goOnClosing(CALLS_PER_TICK)) this.save();
    } else if (this.#unsaved && now >= this.#saveAt) {
      this.#saveAt = now + Math.max(SAVE_INTERVAL, this.save() * SAVE_INTERVAL_PER_ROW);
    }
  }

  /** Moves the period's start as the calls' times are about to be moved. `now` is the new time. */
  clockStepped(step: number, now: number): void {
    this.#goOnClosing();
    const period = this.#period;
    period.start += step;
    period.end = Math.max(now, Math.min(period.end, this.#boundary(now) + 2 * this.length));
    this.#saveAt += step;
    this.#unsaved = true;
  }

  /** Ends the period at `to`, with the circuit time of the calls that are still up. */
  close(to: number): void {
    this.#period.end = to;
    this.#beginClosing(to);
    this.#goOnClosing();
  }

  /** Returns the number of rows. */
  save(): number {
    this.#goOnClosing();
    this.#unsaved = false;
    return this.#save(this.#period);
  }

  #boundary(time: number): number {
    return time - (time % this.length);
  }

  #beginClosing(now: number): void {
    this.#goOnClosing();
    const [period, boundary] = [this.#period, this.#boundary(now)];
    this.#closing = { period, calls: this.ports.calls(), at: 0 };
    const from = Math.max(boundary, period.from + NAME_STEP);
    this.#period = new Period(from, Math.max(boundary, period.end), boundary + this.length);
  }

  /** True when it is done. */
  #goOnClosing(most = Number.POSITIVE_INFINITY): boolean {
    if (!this.#closing) return true;
    const { period, calls, at } = this.#closing;
    for (const call of calls.slice(at, at + most)) period.countTime(call);
    this.#closing.at += most;
    if (this.#closing.at < calls.length) return false;
    this.#closing = undefined;
    this.#save(period);
    return true;
  }

  #save({ from, start, end: to, rows }: Period): number {
    this.ports.save(from, JSON.stringify({ from, moved: start - from || undefined, to, rows } satisfies TrafficCounts));
    return rows.length;
  }
}
