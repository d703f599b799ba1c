/** Erlang's loss formula. The recursion keeps every term between 0 and 1, so it is stable at any size. */

/** The share of random traffic, in erlangs, that finds every circuit busy. */
export function erlangB(traffic: number, circuits: number): number {
  let loss = 1;
  for (let n = 1; n <= circuits && loss > 0; n++) loss = (traffic * loss) / (n + traffic * loss);
  return loss;
}

/** The fewest circuits that lose no more than `loss`, which is above 0. */
export function circuitsFor(traffic: number, loss: number): number {
  if (traffic === 0) return 0;
  let circuits = 0;
  for (let reached = 1; reached > loss; ) reached = (traffic * reached) / (++circuits + traffic * reached);
  return circuits;
}

/** The most traffic that the circuits take at this loss, which is below 1. */
export function trafficFor(circuits: number, loss: number): number {
  let [low, high] = [0, circuits / (1 - loss)];
  for (let step = 0; step < 50; step++) {
    const middle = (low + high) / 2;
    if (erlangB(middle, circuits) > loss) high = middle;
    else low = middle;
  }
  return low;
}

/** Variance over mean of the `lost` erlangs that overflow from random traffic, by Riordan's formula. */
export function overflowPeakedness(traffic: number, circuits: number, lost: number): number {
  return Math.max(1, 1 - lost + traffic / Math.max(1, circuits + 1 + lost - traffic));
}
