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

/** Erlang's formula where `circuits` need not be whole. The recursion soon forgets the error of its first term. */
function fractionalErlangB(traffic: number, circuits: number): number {
  const fraction = circuits % 1;
  let loss = (traffic / (1 + traffic)) ** fraction;
  for (let n = 1; n <= circuits && loss > 0; n++) loss = (traffic * loss) / (n + fraction + traffic * loss);
  return loss;
}

/**
 * What overflows when traffic of this mean and peakedness (variance over mean) is offered to the circuits, by
 * Wilkinson's equivalent random theory: the traffic is taken as the overflow of random traffic from an imagined group.
 */
export function overflowOf(mean: number, peakedness: number, circuits: number): { loss: number; peakedness: number } {
  // Rapp's approximation of that traffic and that group.
  const traffic = mean * peakedness + 3 * peakedness * (peakedness - 1);
  const before = peakedness > 1 ? Math.max(0, (traffic * (mean + peakedness)) / (mean + peakedness - 1) - mean - 1) : 0;
  const loss = fractionalErlangB(traffic, before + circuits) / fractionalErlangB(traffic, before);
  const lost = mean * loss;
  // Riordan's formula.
  return { loss, peakedness: Math.max(1, 1 - lost + traffic / (before + circuits + 1 + lost - traffic)) };
}
