/**
 * One group in one hour. Overflow traffic comes in bursts, and so loses more than random traffic of the same mean.
 * The equivalent random theory gives the loss of the whole; bursts.ts tells how it falls on each part.
 */

import { overflowOf } from '../erlang.js';
import { sum } from '../sum.js';
import { burstsOf, lossesUnder, STEADY } from './bursts.js';
import type { StudiedGroup } from './studied-groups.js';

/** The part of a group's traffic that has one history, and so one loss. */
export interface Parcel {
  readonly load: Load;
  /** The groups that could have refused it last: one, or with crankback a whole path. Empty for random traffic. */
  readonly refusers: readonly Load[];
  /** The one of them whose bursts it follows. */
  source: Load | undefined;
  /** Idle circuits that it may not take. */
  readonly reserve: number;
  /** The group is its last choice at that exchange. */
  readonly final: boolean;
  erlangs: number;
  loss: number;
}

/** Erlangs: a call in some six years. */
const NEGLIGIBLE = 1e-6;

const UNCHANGED = 1e-4;

export class Load {
  readonly studied: StudiedGroup;
  readonly parcels: Parcel[] = [];
  offered = 0;
  lost = 0;
  /** Variance over mean of the offered traffic. */
  peakedness = 1;
  #overflowPeakedness = 1;
  /** What the losses were last worked out from. */
  #basis: number[] = [];

  constructor(studied: StudiedGroup) {
    this.studied = studied;
  }

  get blocking(): number {
    return this.offered > 0 ? this.lost / this.offered : 0;
  }

  parcel(refusers: readonly Load[], reserve: number, final: boolean): Parcel {
    const known = this.parcels.find(
      (each) =>
        each.reserve === reserve &&
        each.final === final &&
        each.refusers.length === refusers.length &&
        each.refusers.every((load, index) => load === refusers[index]),
    );
    if (known) return known;
    const parcel = { load: this, refusers, source: refusers[0], reserve, final, erlangs: 0, loss: 0 };
    this.parcels.push(parcel);
    return parcel;
  }

  /** A parcel follows the bursts of the fullest group that refuses it. */
  chooseSources(): void {
    for (const parcel of this.parcels) {
      for (const load of parcel.refusers) if (load.blocking > (parcel.source?.blocking ?? 0)) parcel.source = load;
    }
  }

  /** Works the losses out afresh, goes `pace` of the way to them, and gives the largest difference. */
  update(pace: number): number {
    if (this.#isSettled()) return 0;
    const { losses, peakedness, overflowPeakedness } = this.#predict(this.studied.circuits);
    let change = 0;
    for (const [index, parcel] of this.parcels.entries()) {
      const difference = (losses[index] ?? 0) - parcel.loss;
      change = Math.max(change, Math.abs(difference));
      parcel.loss += pace * difference;
    }
    this.offered = sum(this.parcels, ({ erlangs }) => erlangs);
    this.lost = sum(this.parcels, ({ erlangs }, index) => erlangs * (losses[index] ?? 0));
    this.peakedness = peakedness;
    this.#overflowPeakedness = overflowPeakedness;
    const reached = pace === 1 || change < UNCHANGED;
    this.#basis = reached ? [this.studied.circuits, ...this.parcels.flatMap((parcel) => this.#inputsOf(parcel))] : [];
    return change;
  }

  #inputsOf({ erlangs, source }: Parcel): number[] {
    return [erlangs, source?.lost ?? 0, source ? source.#overflowPeakedness : 1];
  }

  /** A change of one group leaves most others as they were, and most of a study's time would go into finding that out. */
  #isSettled(): boolean {
    const basis = this.#basis;
    if (basis[0] !== this.studied.circuits) return false;
    let at = 1;
    for (const parcel of this.parcels) {
      for (const value of this.#inputsOf(parcel)) {
        if (Math.abs(value - (basis[at++] ?? 0)) > UNCHANGED * (1 + value)) return false;
      }
    }
    return true;
  }

  /** The loss that the traffic without a further choice would have with this many circuits. */
  finalLoss(circuits: number): number {
    const { losses } = this.#predict(circuits);
    const offered = sum(this.parcels, ({ final, erlangs }) => (final ? erlangs : 0));
    const lost = sum(this.parcels, ({ final, erlangs }, index) => (final ? erlangs * (losses[index] ?? 0) : 0));
    return offered > NEGLIGIBLE ? lost / offered : 0;
  }

  /** Of a part of this group's overflow: the smaller the part, the nearer it is to random. */
  #peakednessOf(erlangs: number): number {
    return 1 + (this.#overflowPeakedness - 1) * (erlangs < this.lost ? erlangs / this.lost : 1);
  }

  #predict(circuits: number): { losses: number[]; peakedness: number; overflowPeakedness: number } {
    const { parcels } = this;
    const mean = sum(parcels, ({ erlangs }) => erlangs);
    if (mean < NEGLIGIBLE || circuits === Number.POSITIVE_INFINITY) {
      return {
        losses: parcels.map(({ reserve }) => Number(reserve >= circuits)),
        peakedness: 1,
        overflowPeakedness: 1,
      };
    }
    // Parcels from one source overflow at the same moments, so their variances add up as one parcel's would.
    const bySource = new Map<Load | undefined, number>();
    for (const { source, erlangs } of parcels) bySource.set(source, (bySource.get(source) ?? 0) + erlangs);
    const excess = sum([...bySource], ([source, erlangs]) =>
      source ? erlangs * (source.#peakednessOf(erlangs) - 1) : 0,
    );
    const peakedness = 1 + excess / mean;
    const overflow = overflowOf(mean, peakedness, circuits);

    if (overflow.loss < 1e-9 && parcels.every(({ reserve }) => reserve < circuits / 10)) {
      return { losses: parcels.map(() => overflow.loss), peakedness, overflowPeakedness: overflow.peakedness };
    }
    const shares = this.#shares(bySource, ({ reserve }) => Math.max(0, circuits - reserve));
    const unreserved = parcels.some(({ reserve }) => reserve > 0) ? this.#shares(bySource, () => circuits) : shares;
    const whole = sum(parcels, ({ erlangs }, index) => erlangs * (unreserved[index] ?? 0)) / mean;
    // A power brings the whole to the better figure, and leaves every loss between 0 and 1.
    const power = Math.log(overflow.loss) / Math.log(whole);
    const losses = power > 0 && Number.isFinite(power) ? shares.map((loss) => loss ** power) : shares;
    return { losses, peakedness, overflowPeakedness: overflow.peakedness };
  }

  /** Each parcel's worst loss under the bursts of one source at a time, with all the rest taken as random traffic. */
  #shares(bySource: ReadonlyMap<Load | undefined, number>, closedAt: (parcel: Parcel) => number): number[] {
    const steady = (parcel: Parcel) => ({ off: parcel.erlangs, on: parcel.erlangs, closed: closedAt(parcel) });
    let worst: number[] | undefined;
    for (const [source, erlangs] of bySource) {
      if (!source || Math.min(erlangs, source.lost) < NEGLIGIBLE || source.#overflowPeakedness < 1.01) continue;
      const bursts = burstsOf(source.lost, source.#overflowPeakedness);
      // What is more than the source loses was refused elsewhere on its path, and does not follow its bursts.
      const bursty = Math.min(1, source.lost / erlangs);
      const offered = this.parcels.map((parcel) => {
        if (parcel.source !== source) return steady(parcel);
        const off = parcel.erlangs * (1 - bursty);
        return { off, on: off + (parcel.erlangs * bursty) / bursts.on, closed: closedAt(parcel) };
      });
      const earlier = worst;
      worst = lossesUnder(bursts, offered).map((loss, index) => Math.max(loss, earlier?.[index] ?? 0));
    }
    return worst ?? lossesUnder(STEADY, this.parcels.map(steady));
  }
}
