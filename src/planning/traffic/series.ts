/**
 * Two groups that calls take one after the other. The more of their traffic they share, the more often they are full
 * together, and a call then loses less than two independent groups would make it.
 */

import { erlangB } from '../erlang.js';
import type { Load } from './load.js';

/** Below this, the correction is not worth its time, and rounding would spoil it. */
const LEAST_LOSS = 1e-4;

/** Groups that share less of their traffic than this are as good as independent. */
const LEAST_SHARE = 0.05;

const logAdd = (a: number, b: number) =>
  a === Number.NEGATIVE_INFINITY ? b : Math.max(a, b) + Math.log1p(Math.exp(-Math.abs(a - b)));

/** The logarithms of traffic^n / n!, from 0 to `most`. */
function logTerms(traffic: number, most: number): number[] {
  let term = 0;
  return Array.from({ length: most + 1 }, (_, n) => {
    if (n > 0) term += Math.log(traffic / n);
    return term;
  });
}

function logSums(traffic: number, most: number): number[] {
  let total = Number.NEGATIVE_INFINITY;
  return logTerms(traffic, most).map((term) => {
    total = logAdd(total, term);
    return total;
  });
}

interface Leg {
  readonly circuits: number;
  /** Its random traffic that does not take the other leg. */
  readonly own: number;
}

/** The exact loss of `shared` erlangs that need a circuit on both legs, from the product form of their states. */
export function lossInSeries(shared: number, a: Leg, b: Leg): number {
  const both = logTerms(shared, Math.min(a.circuits, b.circuits));
  const [onA, onB] = [logSums(a.own, a.circuits), logSums(b.own, b.circuits)];
  const none = Number.NEGATIVE_INFINITY;
  const states = (idle: number) =>
    both.reduce(
      (total, term, calls) =>
        logAdd(total, term + (onA[a.circuits - idle - calls] ?? none) + (onB[b.circuits - idle - calls] ?? none)),
      none,
    );
  return -Math.expm1(states(1) - states(0));
}

export class Series {
  /** Erlangs that are offered to the two together, in either direction. */
  shared = 0;
  #ratio = 1;

  constructor(
    private readonly a: Load,
    private readonly b: Load,
  ) {}

  /** Finds by how much independence errs for random traffic. The same ratio is then used for every parcel. */
  update(): void {
    const { a, b, shared } = this;
    this.#ratio = 1;
    const circuits = [a.studied.circuits, b.studied.circuits];
    if (shared <= LEAST_SHARE * Math.sqrt(a.offered * b.offered)) return;
    if (circuits.some((count) => count === 0 || count === Number.POSITIVE_INFINITY)) return;
    const independent = 1 - (1 - erlangB(a.offered, a.studied.circuits)) * (1 - erlangB(b.offered, b.studied.circuits));
    if (independent < LEAST_LOSS) return;
    const leg = ({ studied, offered }: Load, other: Load) => ({
      circuits: studied.circuits,
      own: Math.max(0, offered - shared * (1 - other.blocking)),
    });
    this.#ratio = Math.min(1, lossInSeries(shared, leg(a, b), leg(b, a)) / independent);
  }

  /** The loss on the second group of calls that have passed the first. */
  secondLoss(first: number, second: number): number {
    if (this.#ratio === 1 || first >= 1) return second;
    return Math.max(0, 1 - (1 - this.#ratio * (first + second - first * second)) / (1 - first));
  }
}
