import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';

/** From 0 up to, but not including, 1. */
export type Random = () => number;

export function seededRandom(seed: number): Random {
  const generator = xoroshiro128plus(seed);
  // The first values of neighbouring seeds are alike.
  generator.jump();
  return () => uniformFloat64(generator);
}

/** With a mean of 1. */
export function exponential(random: Random): number {
  return -Math.log(1 - random());
}
