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

export interface TrafficPorts {
  calls(): Iterable<CallData>;
  save(from: number, counts: string): void;
}

export class TrafficMeter {
  readonly #tallies: Record<TrafficKind, Map<string, Tally>> = {
    incoming: new Map(),
    outgoing: new Map(),
    destination: new Map(),
  };
  #from: number;
  #saveAt = 0;
  #unsaved = true;

  constructor(
    private readonly period: number,
    private readonly ports: TrafficPorts,
    now: number,
  ) {
    this.#from = now - (now % period);
  }

  callEnded(call: CallRecord): void {
    this.#unsaved = true;
    const usage = this.#usage(call, call.releasedAt);
    this.#count('incoming', call.inGroup, call, usage);
    if (call.destination !== undefined) this.#count('destination', call.destination, call, usage);
    for (const attempt of call.attempts) {
      if (attempt.left === undefined) {
        this.#count('outgoing', attempt.group, call, usage);
        continue;
      }
      const tally = this.#tally('outgoing', attempt.group);
      tally.attempts++;
      if (CONGESTION.has(attempt.cause ?? 0)) tally.congested++;
    }
  }

  tick(now: number): void {
    if (now >= this.#from + this.period) {
      this.close(this.#from + this.period);
      this.#from = now - (now % this.period);
      this.save();
    } else if (this.#unsaved && now >= this.#saveAt) {
      this.#saveAt = now + Math.max(SAVE_INTERVAL, this.save() * SAVE_INTERVAL_PER_ROW);
    }
  }

  /** Ends the period at `to`, with the circuit time of the calls that are still up. */
  close(to: number): void {
    for (const call of this.ports.calls()) {
      const usage = this.#usage(call, to);
      const out = call.attempts.at(-1);
      this.#tally('incoming', call.inGroup).usage += usage;
      if (call.destination !== undefined) this.#tally('destination', call.destination).usage += usage;
      if (out) this.#tally('outgoing', out.group).usage += usage;
    }
    this.save(to);
    for (const tallies of Object.values(this.#tallies)) tallies.clear();
  }

  /** Returns the number of rows. */
  save(to = this.#from + this.period): number {
    const rows = (['incoming', 'outgoing', 'destination'] as const).flatMap((kind) =>
      [...this.#tallies[kind]].map(([name, tally]) => [kind, name, tally] as const),
    );
    this.ports.save(this.#from, JSON.stringify({ from: this.#from, to, rows } satisfies TrafficCounts));
    this.#unsaved = false;
    return rows.length;
  }

  #usage(call: CallData, to: number): number {
    return Math.max(0, to - Math.max(call.startedAt, this.#from)) * circuitsNeeded(call.bearer);
  }

  #count(kind: TrafficKind, name: string, call: CallRecord, usage: number): void {
    const tally = this.#tally(kind, name);
    tally.attempts++;
    tally.usage += usage;
    if (call.overflowed) tally.overflowed++;
    if (call.answeredAt !== undefined) tally.answered++;
    else if (CONGESTION.has(call.cause)) tally.congested++;
  }

  #tally(kind: TrafficKind, name: string): Tally {
    let tally = this.#tallies[kind].get(name);
    if (!tally) {
      tally = new Tally();
      this.#tallies[kind].set(name, tally);
    }
    return tally;
  }
}
