/**
 * Prefixes in two typed arrays: a digit tree for their first digits, and at its leaves short lists of the remaining
 * ones. The tree of 500,000 prefixes is small enough to stay in the processor's cache and a list lies in one piece, so
 * a look-up waits for memory about once.
 */

import { InputError } from '../errors.js';

/** The address signals 0 to 9 and A to E. F ends a number. */
const DIGITS = 15;
const DECIMAL_DIGITS = 10;
const DIGIT_OF = Int8Array.from({ length: 128 }, (_, code) => '0123456789ABCDE'.indexOf(String.fromCharCode(code)));

/**
 * Nodes and list items start with three words: their shape, the number of their value (0 for none), and their key.
 * A node's shape is a bit for each digit that has a child, and a fourth word says where its children start. With
 * `LEAF`, the two are the length and the start of its list. An item's shape is its digits, four bits each from the top,
 * and in the lowest four the count of places without a digit.
 */
const NODE = 4;
const ITEM = 3;
const LEAF = 1 << DIGITS;
const LOW = LEAF - 1;
const LONGEST_LIST = 48;
const LIST_DIGITS = 7;
const FIRST_DIGIT = 4 * LIST_DIGITS;
const NO_DIGIT = 0xf;

const BITS_SET = new Uint8Array(LEAF);
for (let mask = 1; mask < LEAF; mask++) BITS_SET[mask] = (BITS_SET[mask >> 1] ?? 0) + (mask & 1);

function digitAt(text: string, index: number): number {
  return index < text.length ? (DIGIT_OF[text.charCodeAt(index)] ?? NO_DIGIT) & NO_DIGIT : NO_DIGIT;
}

function packed(text: string, start: number): number {
  let digits = 0;
  for (let index = start; index < start + LIST_DIGITS; index++) digits = (digits | digitAt(text, index)) << 4;
  return digits;
}

export interface Match<Value> {
  readonly length: number;
  readonly value: Value;
  /** Counts the prefixes that have this value, from 0. */
  readonly key: number;
  readonly shorter: Match<Value> | undefined;
}

export interface Matches<Value> {
  readonly longest: Match<Value> | undefined;
  /** More digits could make a longer prefix match. */
  readonly open: boolean;
}

export class PrefixTable<Entry extends { readonly prefix: string }, Value> {
  readonly #nodes: Int32Array;
  readonly #lists: Int32Array;
  readonly #values: readonly Value[];

  /** `valueFor` gets the entries of one prefix, in their order. Equal values should be the same object. */
  constructor(entries: readonly Entry[], valueFor: (entries: Entry[]) => Value) {
    const builder = new Builder(entries, valueFor);
    this.#nodes = Int32Array.from(builder.nodes);
    this.#lists = builder.lists;
    this.#values = [...builder.values.keys()];
  }

  /** A character that is no digit ends the number. */
  find(number: string): Matches<Value> {
    const nodes = this.#nodes;
    let longest: Match<Value> | undefined;
    for (let node = 0, depth = 0; ; depth++) {
      const shape = nodes[node] ?? 0;
      const below = nodes[node + 3] ?? 0;
      longest = this.#match(nodes, node, depth, longest);
      if (shape & LEAF) return this.#findInList(number, depth, below, below + ITEM * (shape & LOW), longest);
      if (depth === number.length) return { longest, open: true };
      const bit = (1 << digitAt(number, depth)) & LOW;
      if ((shape & bit) === 0) return { longest, open: false };
      node = below + NODE * (BITS_SET[shape & (bit - 1)] ?? 0);
    }
  }

  #findInList(number: string, depth: number, start: number, end: number, found?: Match<Value>): Matches<Value> {
    const lists = this.#lists;
    const digits = packed(number, depth);
    // Only the places that both the number and an item fill are compared.
    const unfilled = Math.max(LIST_DIGITS + 1 - (number.length - depth), 1);
    if (unfilled > LIST_DIGITS) return { longest: found, open: end > start };
    let longest = found;
    let open = false;
    // Only the items with our first digit matter. Starting near their likely place leaves the rest of the list unread.
    const first = digits >>> FIRST_DIGIT;
    let item = start + ITEM * Math.floor((((end - start) / ITEM) * Math.min(first, DECIMAL_DIGITS)) / DECIMAL_DIGITS);
    while (item > start && (lists[item - ITEM] ?? 0) >>> FIRST_DIGIT >= first) item -= ITEM;
    for (; item < end; item += ITEM) {
      const shape = lists[item] ?? 0;
      if (shape >>> FIRST_DIGIT > first) break;
      const empty = shape & 0xf;
      if ((shape ^ digits) >> (4 * Math.max(empty, unfilled)) !== 0) continue;
      if (empty < unfilled) open = true;
      else longest = this.#match(lists, item, depth + LIST_DIGITS + 1 - empty, longest);
    }
    return { longest, open };
  }

  #match(words: Int32Array, at: number, length: number, shorter: Match<Value> | undefined): Match<Value> | undefined {
    const number = words[at + 1] ?? 0;
    const value = number === 0 ? undefined : this.#values[number - 1];
    return value === undefined ? shorter : { length, value, key: words[at + 2] ?? 0, shorter };
  }
}

class Builder<Entry extends { readonly prefix: string }, Value> {
  readonly nodes = [0, 0, 0, 0];
  readonly lists: Int32Array;
  readonly values = new Map<Value, { readonly number: number; uses: number }>();
  readonly #valueFor: (entries: Entry[]) => Value;
  #items = 0;

  constructor(entries: readonly Entry[], valueFor: (entries: Entry[]) => Value) {
    const wrong = entries.find(({ prefix }) => /[^\dA-E]/.test(prefix));
    if (wrong) throw new InputError(`the prefix "${wrong.prefix}" must be digits only, from 0 to 9 and A to E`);
    this.#valueFor = valueFor;
    this.lists = new Int32Array(ITEM * entries.length);
    this.#fill(0, 0, entries);
  }

  #fill(node: number, depth: number, entries: readonly Entry[]): void {
    const here = entries.filter(({ prefix }) => prefix.length === depth);
    const longer = here.length === 0 ? entries : entries.filter(({ prefix }) => prefix.length > depth);
    if (here.length > 0) this.#setValue(this.nodes, node, here);
    if (longer.length <= LONGEST_LIST && longer.every(({ prefix }) => prefix.length - depth <= LIST_DIGITS)) {
      this.nodes[node + 3] = ITEM * this.#items;
      this.nodes[node] = LEAF | this.#list(longer, depth);
      return;
    }
    const children = Array.from({ length: DIGITS }, (): Entry[] => []);
    for (const entry of longer) children[digitAt(entry.prefix, depth)]?.push(entry);
    const present = children.filter((child) => child.length > 0);
    this.nodes[node] = children.reduce((bits, child, digit) => (child.length > 0 ? bits | (1 << digit) : bits), 0);
    const first = this.nodes.length;
    this.nodes[node + 3] = first;
    this.nodes.push(...present.flatMap(() => [0, 0, 0, 0]));
    for (const [index, child] of present.entries()) this.#fill(first + NODE * index, depth + 1, child);
  }

  /** Writes a list in dictionary order, where a prefix comes before those that extend it, and returns its length. */
  #list(entries: readonly Entry[], depth: number): number {
    const byPrefix = new Map<string, Entry[]>();
    for (const entry of entries.toSorted((a, b) => Number(a.prefix > b.prefix) - Number(a.prefix < b.prefix))) {
      byPrefix.set(entry.prefix, [...(byPrefix.get(entry.prefix) ?? []), entry]);
    }
    for (const [prefix, same] of byPrefix) {
      const item = ITEM * this.#items++;
      this.lists[item] = packed(prefix, depth) | (LIST_DIGITS + 1 - (prefix.length - depth));
      this.#setValue(this.lists, item, same);
    }
    return byPrefix.size;
  }

  #setValue(words: number[] | Int32Array, at: number, entries: Entry[]): void {
    const value = this.#valueFor(entries);
    const known = this.values.get(value) ?? { number: this.values.size + 1, uses: 0 };
    this.values.set(value, known);
    words[at + 1] = known.number;
    words[at + 2] = known.uses++;
  }
}
