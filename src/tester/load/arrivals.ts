/** When calls are offered. The times don't depend on what the far end does: the load is open-loop. */

import { exponential, type Random } from '../../util/random.js';

/** Each call gives the time of the next arrival, in milliseconds from the start; Infinity when there is no more. */
export type Arrivals = () => number;

export interface RateProfile {
  /** Calls a second at the end. */
  readonly rate: number;
  /** Calls a second at the start, from which the rate changes steadily. Left out: `rate`. */
  readonly startRate?: number | undefined;
  /** Milliseconds. */
  readonly duration: number;
  readonly poisson: boolean;
}

/** Steps through the expected number of calls, evenly or as a Poisson process, and turns each step into a time. */
export function arrivalsAt({ rate, startRate = rate, duration, poisson }: RateProfile, random: Random): Arrivals {
  const first = startRate / 1000;
  const slope = (rate - startRate) / 1000 / duration;
  let expected = poisson ? 0 : -1;
  return () => {
    expected += poisson ? exponential(random) : 1;
    // The root of first * t + slope * t² / 2 = expected, in the form that holds for a slope of 0 too.
    const time = expected === 0 ? 0 : (2 * expected) / (first + Math.sqrt(first * first + 2 * slope * expected));
    return time < duration - 1e-6 ? time : Infinity;
  };
}

/** At given times, such as those of a capture. */
export function arrivalsFrom(times: readonly number[], duration = Infinity): Arrivals {
  let index = 0;
  return () => {
    const time = times[index++] ?? Infinity;
    return time < duration ? time : Infinity;
  };
}
