/** Load sharing in a fixed ratio (E.170 4.3). */

import { InputError } from '../errors.js';

const LONGEST_ROUND = 100_000;

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

/** The member that each call of one round is offered to first, spread as evenly as the weights allow. */
export function roundOf(weights: readonly number[]): Uint16Array {
  const whole = weights.every((weight) => Number.isInteger(weight) && weight >= 0);
  const divisor = whole ? weights.reduce(gcd, 0) : 0;
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  if (divisor === 0 || total / divisor > LONGEST_ROUND) {
    throw new InputError(
      `the weights of a share must be whole numbers that add up to between 1 and ${LONGEST_ROUND}, not ${weights.join(':')}`,
    );
  }
  let credits = weights.map(() => 0);
  return new Uint16Array(total / divisor).map(() => {
    credits = credits.map((credit, member) => credit + (weights[member] ?? 0));
    const most = Math.max(...credits);
    const lead = credits.indexOf(most);
    credits[lead] = most - total;
    return lead;
  });
}

/** Each destination has its own place in the round, so the ratio holds for each of the prefixes that share a route. */
export class Share {
  readonly #round: Uint16Array;
  #turns = new Uint32Array(1);

  constructor(round: Uint16Array) {
    this.#round = round;
  }

  /** The member whose turn it is. Destinations are numbered from 0. */
  lead(destination: number): number {
    return this.#round[destination < this.#turns.length ? (this.#turns[destination] ?? 0) : 0] ?? 0;
  }

  advance(destination: number): void {
    if (destination >= this.#turns.length) {
      const more = new Uint32Array(2 * destination);
      more.set(this.#turns);
      this.#turns = more;
    }
    this.#turns[destination] = ((this.#turns[destination] ?? 0) + 1) % this.#round.length;
  }
}
