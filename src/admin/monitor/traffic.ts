import type { CallRecord, ExchangeCounters } from '../../callcontrol/index.js';
import { Cause } from '../../isup/index.js';
import type { Sample, Status } from '../schemas/index.js';
import { Ring } from './ring.js';

export const HISTORY_SECONDS = 900;
const RECENT_CALLS = 1000;
const CAUSES = 128;
const OVERLOAD_CAUSE = Cause.switchingEquipmentCongestion;
/** An interval's percentiles come from its latest so many calls. */
const DELAYS_KEPT = 1024;

export interface GroupTraffic {
  incoming: number;
  outgoing: number;
  answered: number;
}

/** Counts calls as they end. Nothing here allocates for a call. */
export class Traffic {
  readonly recent = new Ring<CallRecord>(RECENT_CALLS);
  readonly history = new Ring<Sample>(HISTORY_SECONDS);
  /** Since the start, by cause value. */
  readonly causes = new Float64Array(CAUSES);
  readonly groups = new Map<string, GroupTraffic>();
  overflowed = 0;

  readonly #causesBefore = new Float64Array(CAUSES);
  readonly #delays = new Float64Array(DELAYS_KEPT);
  #delayCount = 0;
  #before: { at: number; calls: number; answered: number; refusedInOverload: number };

  constructor({ calls, answered, refusedInOverload }: ExchangeCounters) {
    this.#before = { at: performance.now(), calls, answered, refusedInOverload };
  }

  ended(record: CallRecord): void {
    this.recent.push(record);
    this.causes[record.cause] = (this.causes[record.cause] ?? 0) + 1;
    if (record.overflowed) this.overflowed++;
    if (record.addressCompleteAt !== undefined) {
      this.#delays[this.#delayCount++ % DELAYS_KEPT] = record.addressCompleteAt - record.startedAt;
    }
    this.#group(record.inGroup).incoming++;
    let last: GroupTraffic | undefined;
    for (const attempt of record.attempts) {
      last = this.#group(attempt.group);
      last.outgoing++;
    }
    if (last && record.answeredAt !== undefined) last.answered++;
  }

  /** A node that loses its lease gets a new exchange, which counts from 0. */
  countersRestarted(): void {
    this.#before = { ...this.#before, calls: 0, answered: 0, refusedInOverload: 0 };
  }

  /** Ends an interval. `time` is the time of day, and its length goes by the steady clock. */
  sample({ calls, answered, refusedInOverload, activeCalls }: ExchangeCounters, time: number): Sample {
    const at = performance.now();
    const delays = this.#delays.subarray(0, Math.min(this.#delayCount, DELAYS_KEPT)).sort();
    const percentile = (share: number) => delays[Math.ceil(delays.length * share) - 1] ?? null;
    const causes: Sample['causes'] = {};
    this.causes.forEach((total, cause) => {
      const count = total - (this.#causesBefore[cause] ?? 0);
      if (count > 0) causes[cause] = count;
    });
    // A call that is refused in overload has no record, and is not among the exchange's calls.
    const refused = refusedInOverload - this.#before.refusedInOverload;
    if (refused > 0) causes[OVERLOAD_CAUSE] = (causes[OVERLOAD_CAUSE] ?? 0) + refused;
    const sample: Sample = {
      at: new Date(time).toISOString(),
      seconds: Math.max(Math.round(at - this.#before.at), 1) / 1000,
      calls: calls - this.#before.calls + refused,
      answered: answered - this.#before.answered,
      activeCalls,
      setupMedian: percentile(0.5),
      setupP95: percentile(0.95),
      causes,
    };
    this.#before = { at, calls, answered, refusedInOverload };
    this.#causesBefore.set(this.causes);
    this.#delayCount = 0;
    this.history.push(sample);
    return sample;
  }

  lastMinute(): Status['lastMinute'] {
    const samples = this.history.toArray().slice(-60);
    const sum = (key: 'seconds' | 'calls' | 'answered') => samples.reduce((total, sample) => total + sample[key], 0);
    const calls = sum('calls');
    if (calls === 0) return { callsPerSecond: 0, answerRatio: null };
    // A call that began before the minute may be answered in it.
    return { callsPerSecond: calls / sum('seconds'), answerRatio: Math.min(1, sum('answered') / calls) };
  }

  #group(name: string): GroupTraffic {
    let group = this.groups.get(name);
    if (!group) {
      group = { incoming: 0, outgoing: 0, answered: 0 };
      this.groups.set(name, group);
    }
    return group;
  }
}
