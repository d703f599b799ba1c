/**
 * A digit tree in one typed array. A node is two words: the digits that it has children for, with its value above
 * them, and the place of its first child. Children lie side by side and a subtree lies in one piece, so a look-up
 * among 500,000 prefixes touches few more cache lines than one among 500.
 */

import { InputError } from '../errors.js';

const DIGITS = 10;
const MASK = (1 << DIGITS) - 1;
const ZERO = 48;

const BITS_SET = new Uint8Array(MASK + 1);
for (let mask = 1; mask <= MASK; mask++) BITS_SET[mask] = (BITS_SET[mask >> 1] ?? 0) + (mask & 1);

export const ROOT = 0;
export const NO_NODE = -1;

export class PrefixTable<Entry extends { readonly prefix: string }, Value> {
  #words = new Uint32Array(1024);
  #used = 2;
  readonly #values: (Value | undefined)[] = [undefined];

  /** `valueFor` gets the entries of one prefix, in their order. Equal values should be the same object. */
  constructor(entries: readonly Entry[], valueFor: (entries: Entry[]) => Value) {
    const numbers = new Map<Value, number>();
    const numberOf = (here: Entry[]): number => {
      const value = valueFor(here);
      let number = numbers.get(value);
      if (number === undefined) {
        number = this.#values.push(value) - 1;
        numbers.set(value, number);
      }
      return number;
    };
    this.#fill(ROOT, 0, entries, numberOf);
    this.#words = this.#words.slice(0, this.#used);
  }

  /** The node after the digit with this character code, or `NO_NODE`. */
  child(node: number, code: number): number {
    const digit = code - ZERO;
    if (digit < 0 || digit >= DIGITS) return NO_NODE;
    const word = this.#words[node] ?? 0;
    const bit = 1 << digit;
    if ((word & bit) === 0) return NO_NODE;
    return (this.#words[node + 1] ?? 0) + 2 * (BITS_SET[word & (bit - 1)] ?? 0);
  }

  value(node: number): Value | undefined {
    return this.#values[(this.#words[node] ?? 0) >>> DIGITS];
  }

  hasChildren(node: number): boolean {
    return ((this.#words[node] ?? 0) & MASK) !== 0;
  }

  #fill(node: number, depth: number, entries: readonly Entry[], numberOf: (here: Entry[]) => number): void {
    const here: Entry[] = [];
    const below: (Entry[] | undefined)[] = new Array(DIGITS);
    let mask = 0;
    for (const entry of entries) {
      if (entry.prefix.length === depth) {
        here.push(entry);
        continue;
      }
      const digit = entry.prefix.charCodeAt(depth) - ZERO;
      if (digit < 0 || digit >= DIGITS) throw new InputError(`the prefix "${entry.prefix}" must be digits only`);
      const bucket = below[digit];
      if (bucket) bucket.push(entry);
      else below[digit] = [entry];
      mask |= 1 << digit;
    }
    let child = this.#allocate(BITS_SET[mask] ?? 0);
    this.#words[node] = ((here.length > 0 ? numberOf(here) : 0) << DIGITS) | mask;
    this.#words[node + 1] = child;
    for (const bucket of below) {
      if (!bucket) continue;
      this.#fill(child, depth + 1, bucket, numberOf);
      child += 2;
    }
  }

  #allocate(nodes: number): number {
    const first = this.#used;
    this.#used += 2 * nodes;
    if (this.#used > this.#words.length) {
      const larger = new Uint32Array(2 * this.#words.length);
      larger.set(this.#words);
      this.#words = larger;
    }
    return first;
  }
}
