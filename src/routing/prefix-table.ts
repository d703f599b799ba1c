/**
 * Prefixes in two typed arrays: a digit tree for their first digits, and at its leaves short lists of the remaining
 * ones. The tree of 500,000 prefixes is small enough to stay in the processor's cache and a list lies in one piece, so
 * a look-up waits for memory about once.
 */

import { InputError } from '../errors.js';

const DIGITS = 10;
const ZERO = 48;

/**
 * A node is two words. The first has its value's number above `FLAGS`, and below that either a bit for each digit that
 * has a child, or `LEAF` with the length of its list. The second is the place of its first child, or of its list.
 * A list item is two words as well: its value's number above its count of digits, and those digits, four bits each.
 */
const FLAGS = 11;
const LEAF = 1 << DIGITS;
const LOW = LEAF - 1;
const LONGEST_LIST = 32;
const LIST_DIGITS = 7;
const NO_DIGIT = 0xf;

const BITS_SET = new Uint8Array(LEAF);
for (let mask = 1; mask < LEAF; mask++) BITS_SET[mask] = (BITS_SET[mask >> 1] ?? 0) + (mask & 1);

function digitAt(text: string, index: number): number {
  const digit = index < text.length ? text.charCodeAt(index) - ZERO : NO_DIGIT;
  return digit >= 0 && digit < DIGITS ? digit : NO_DIGIT;
}

function packed(text: string, start: number, count: number): number {
  let digits = 0;
  for (let index = start; index < start + count; index++) digits = (digits << 4) | digitAt(text, index);
  return digits;
}

export interface Match<Value> {
  readonly length: number;
  readonly value: Value;
  /** Differs from one prefix to the next. */
  readonly key: number;
  readonly shorter: Match<Value> | undefined;
}

export interface Matches<Value> {
  readonly longest: Match<Value> | undefined;
  /** More digits could make a longer prefix match. */
  readonly open: boolean;
}

export class PrefixTable<Entry extends { readonly prefix: string }, Value> {
  readonly #nodes: Uint32Array;
  readonly #lists: Uint32Array;
  readonly #values: readonly Value[];

  /** `valueFor` gets the entries of one prefix, in their order. Equal values should be the same object. */
  constructor(entries: readonly Entry[], valueFor: (entries: Entry[]) => Value) {
    const builder = new Builder(entries, valueFor);
    this.#nodes = Uint32Array.from(builder.nodes);
    this.#lists = builder.lists;
    this.#values = [...builder.numbers.keys()];
  }

  /** A character that is no digit ends the number. */
  find(number: string): Matches<Value> {
    const nodes = this.#nodes;
    let longest: Match<Value> | undefined;
    for (let node = 0, depth = 0; ; depth++) {
      const word = nodes[node] ?? 0;
      const below = nodes[node + 1] ?? 0;
      longest = this.#match(word, depth, node, longest);
      if (word & LEAF) return this.#findInList(number, depth, below, word & LOW, longest);
      if (depth === number.length) return { longest, open: true };
      const bit = (1 << digitAt(number, depth)) & LOW;
      if ((word & bit) === 0) return { longest, open: false };
      node = below + 2 * (BITS_SET[word & (bit - 1)] ?? 0);
    }
  }

  #findInList(number: string, depth: number, start: number, count: number, found?: Match<Value>): Matches<Value> {
    const lists = this.#lists;
    const digits = packed(number, depth, LIST_DIGITS);
    const left = number.length - depth;
    let longest = found;
    let open = false;
    for (let item = start; item < start + 2 * count; item += 2) {
      const word = lists[item] ?? 0;
      const length = word & LOW;
      const rest = lists[item + 1] ?? 0;
      if (length > left) open ||= rest >>> (4 * (length - left)) === digits >>> (4 * (LIST_DIGITS - left));
      else if (rest === digits >>> (4 * (LIST_DIGITS - length)))
        longest = this.#match(word, depth + length, item + 1, longest);
    }
    return { longest, open };
  }

  #match(word: number, length: number, key: number, shorter: Match<Value> | undefined): Match<Value> | undefined {
    const number = word >>> FLAGS;
    const value = number === 0 ? undefined : this.#values[number - 1];
    return value === undefined ? shorter : { length, value, key, shorter };
  }
}

class Builder<Entry extends { readonly prefix: string }, Value> {
  readonly nodes = [0, 0];
  readonly lists: Uint32Array;
  /** Values are numbered from 1. */
  readonly numbers = new Map<Value, number>();
  readonly #valueFor: (entries: Entry[]) => Value;
  #listed = 0;

  constructor(entries: readonly Entry[], valueFor: (entries: Entry[]) => Value) {
    const wrong = entries.find(({ prefix }) => /\D/.test(prefix));
    if (wrong) throw new InputError(`the prefix "${wrong.prefix}" must be digits only`);
    this.#valueFor = valueFor;
    this.lists = new Uint32Array(2 * entries.length);
    this.#fill(0, 0, entries);
  }

  #fill(node: number, depth: number, entries: readonly Entry[]): void {
    const here = entries.filter(({ prefix }) => prefix.length === depth);
    const longer = here.length === 0 ? entries : entries.filter(({ prefix }) => prefix.length > depth);
    const value = here.length === 0 ? 0 : this.#numberOf(here) << FLAGS;
    if (longer.length <= LONGEST_LIST && longer.every(({ prefix }) => prefix.length - depth <= LIST_DIGITS)) {
      this.nodes[node + 1] = this.#listed;
      this.nodes[node] = value | LEAF | this.#list(longer, depth);
      return;
    }
    const children = Array.from({ length: DIGITS }, (): Entry[] => []);
    for (const entry of longer) children[digitAt(entry.prefix, depth)]?.push(entry);
    const first = this.nodes.length;
    const present = children.filter((child) => child.length > 0);
    this.nodes[node] = children.reduce((word, child, digit) => (child.length > 0 ? word | (1 << digit) : word), value);
    this.nodes[node + 1] = first;
    this.nodes.push(...present.flatMap(() => [0, 0]));
    for (const [index, child] of present.entries()) this.#fill(first + 2 * index, depth + 1, child);
  }

  /** Writes a list with its shortest prefixes first, and returns its length. */
  #list(entries: readonly Entry[], depth: number): number {
    const byPrefix = new Map<string, Entry[]>();
    for (const entry of entries.toSorted((a, b) => a.prefix.length - b.prefix.length)) {
      byPrefix.set(entry.prefix, [...(byPrefix.get(entry.prefix) ?? []), entry]);
    }
    for (const [prefix, same] of byPrefix) {
      this.lists[this.#listed++] = (this.#numberOf(same) << FLAGS) | (prefix.length - depth);
      this.lists[this.#listed++] = packed(prefix, depth, prefix.length - depth);
    }
    return byPrefix.size;
  }

  #numberOf(entries: Entry[]): number {
    const value = this.#valueFor(entries);
    const number = this.numbers.get(value) ?? this.numbers.size + 1;
    this.numbers.set(value, number);
    return number;
  }
}
