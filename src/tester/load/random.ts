import { exponential, type Random } from '../../util/random.js';

export interface Weighted<T> {
  readonly value: T;
  readonly weight: number;
}

/** Draws values in proportion to their weights. */
export function chooser<T>(choices: readonly Weighted<T>[], random: Random): () => T {
  const possible = choices.filter(({ weight }) => weight > 0);
  const last = possible.at(-1);
  if (last === undefined) throw new RangeError('no choice has a weight above 0');
  if (possible.length === 1) return () => last.value;
  const total = possible.reduce((sum, { weight }) => sum + weight, 0);
  return () => {
    let rest = random() * total;
    for (const { value, weight } of possible) {
      rest -= weight;
      if (rest < 0) return value;
    }
    return last.value;
  };
}

/** Of times, in milliseconds. */
export type Distribution =
  | { readonly kind: 'fixed' | 'exponential'; readonly mean: number }
  /** `spread` is the largest distance from the mean. */
  | { readonly kind: 'uniform'; readonly mean: number; readonly spread: number }
  | { readonly kind: 'lognormal'; readonly mean: number; readonly deviation: number };

export function sampler(distribution: Distribution, random: Random): () => number {
  const { mean } = distribution;
  if (distribution.kind === 'fixed' || mean === 0) return () => mean;
  if (distribution.kind === 'uniform') return () => mean + (2 * random() - 1) * distribution.spread;
  if (distribution.kind !== 'lognormal') return () => mean * exponential(random);
  const variance = Math.log(1 + (distribution.deviation / mean) ** 2);
  // Box and Muller's transform gives the normal variate.
  return () =>
    mean * Math.exp(Math.sqrt(2 * variance * exponential(random)) * Math.cos(2 * Math.PI * random()) - variance / 2);
}
