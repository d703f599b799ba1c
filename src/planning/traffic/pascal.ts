/**
 * The loss of each of several streams on one group. Together they are taken as a Pascal process of the right mean and
 * variance, whose calls come faster the more circuits are busy. For random traffic this is exact, with reservation too.
 */

import { sum } from '../sum.js';

export interface OfferedStream {
  readonly erlangs: number;
  /** Its covariance with the whole traffic, less its mean: 0 for random traffic. */
  readonly excess: number;
  /** Idle circuits that it may not take. */
  readonly reserve: number;
}

/** With n circuits busy and n below `closed`, calls come at the rate erlangs + slope × (n - the whole mean). */
interface Arrivals {
  readonly erlangs: number;
  readonly slope: number;
  readonly closed: number;
}

/** Reused, since a study works out millions of distributions. */
let weights = new Float64Array(0);

/** Fills `weights` with the relative chances of 0 to `circuits` being busy, and gives their sum. */
function weigh(streams: readonly Arrivals[], mean: number, circuits: number) {
  if (weights.length <= circuits) weights = new Float64Array(2 * circuits + 1);
  let weight = 1;
  let total = 1;
  let rate = 0;
  let slope = 0;
  let nextClosing = 0;
  weights[0] = 1;
  for (let busy = 0; busy < circuits; busy++) {
    if (busy === nextClosing) {
      const open = streams.filter(({ closed }) => closed > busy);
      rate = sum(open, (stream) => stream.erlangs);
      slope = sum(open, (stream) => stream.slope);
      nextClosing = open.reduce((least, { closed }) => Math.min(least, closed), circuits);
    }
    weight *= Math.max(0, rate + slope * (busy - mean)) / (busy + 1);
    weights[busy + 1] = weight;
    total += weight;
    if (total > 1e200) {
      for (let index = 0; index <= busy + 1; index++) weights[index] = (weights[index] ?? 0) / total;
      weight /= total;
      total = 1;
    }
  }
  return total;
}

export function pascalLosses(offered: readonly OfferedStream[], circuits: number): number[] {
  const mean = sum(offered, ({ erlangs }) => erlangs);
  const variance = mean + sum(offered, ({ excess }) => excess);
  const streams = offered.map(({ erlangs, excess, reserve }) => ({
    erlangs,
    slope: excess / variance,
    closed: Math.max(0, circuits - reserve),
  }));
  const total = weigh(streams, mean, circuits);
  const refusals = streams.map(({ erlangs, slope, closed }) => {
    let time = 0;
    let calls = 0;
    for (let busy = closed; busy <= circuits; busy++) {
      const share = (weights[busy] ?? 0) / total;
      time += share;
      calls += share * (erlangs + slope * (busy - mean));
    }
    return { time, calls, erlangs, slope };
  });
  // A call that is refused would have raised the rate while it lasted: that part of the traffic is lost too.
  const lost = (sum(refusals, ({ calls }) => calls) * variance) / mean;
  return refusals.map(({ time, calls, erlangs, slope }) =>
    erlangs > 0 ? Math.min(1, Math.max(time, (calls + slope * lost) / erlangs)) : time,
  );
}
