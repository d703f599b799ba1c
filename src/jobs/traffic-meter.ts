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
  readonly from: number;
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

  constructor(readonly from: number) {}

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

  /** For a call that is still up when the period ends at `to`. */
  countTime(call: CallData, to: number): void {
    const { incoming, outgoing, destination } = this.#tallies;
    const usage = this.#usage(call, to);
    const out = call.attempts.at(-1);
    tallyOf(incoming, call.inGroup).usage += usage;
    if (call.destination !== undefined) tallyOf(destination, call.destination).usage += usage;
    if (out) tallyOf(outgoing, out.group).usage += usage;
  }

  #usage(call: CallData, to: number): number {
    return Math.max(0, to - Math.max(call.startedAt, this.from)) * circuitsNeeded(call.bearer);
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
  #closing:
    | { readonly period: Period; readonly to: number; readonly calls: readonly CallData[]; at: number }
    | undefined;
  #saveAt = 0;
  #unsaved = true;

  constructor(
    private readonly length: number,
    private readonly ports: TrafficPorts,
    now: number,
  ) {
    this.#period = new Period(now - (now % length));
  }

  callEnded(call: CallRecord): void {
    this.#unsaved = true;
    this.#period.countEnded(call);
  }

  tick(now: number): void {
    const end = this.#period.from + this.length;
    if (now >= end) this.#beginClosing(end, now - (now % this.length));
    if (this.#closing) {
      if (this.#goOnClosing(CALLS_PER_TICK)) this.save();
    } else if (this.#unsaved && now >= this.#saveAt) {
      this.#saveAt = now + Math.max(SAVE_INTERVAL, this.save() * SAVE_INTERVAL_PER_ROW);
    }
  }

  /** Ends the period at `to`, with the circuit time of the calls that are still up. */
  close(to: number): void {
    this.#beginClosing(to, this.#period.from);
    this.#goOnClosing();
  }

  /** Returns the number of rows. */
  save(to = this.#period.from + this.length): number {
    this.#goOnClosing();
    this.#unsaved = false;
    return this.#save(this.#period, to);
  }

  #beginClosing(to: number, next: number): void {
    this.#goOnClosing();
    this.#closing = { period: this.#period, to, calls: this.ports.calls(), at: 0 };
    this.#period = new Period(next);
  }

  /** True when it is done. */
  #goOnClosing(most = Number.POSITIVE_INFINITY): boolean {
    if (!this.#closing) return true;
    const { period, to, calls, at } = this.#closing;
    for (const call of calls.slice(at, at + most)) period.countTime(call, to);
    this.#closing.at += most;
    if (this.#closing.at < calls.length) return false;
    this.#closing = undefined;
    this.#save(period, to);
    return true;
  }

  #save({ from, rows }: Period, to: number): number {
    this.ports.save(from, JSON.stringify({ from, to, rows } satisfies TrafficCounts));
    return rows.length;
  }
}
