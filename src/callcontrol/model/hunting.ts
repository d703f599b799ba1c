/** The idle circuits of a group, in the order in which they are seized (Q.764 2.9.1.3). */

import type { Hunting } from '../settings.js';
import type { Circuit } from './circuit.js';
import { LinkedList } from './linked-list.js';

export interface IdleCircuits {
  add(circuit: Circuit): void;
  remove(circuit: Circuit): void;
  first(): Circuit | undefined;
}

/** Method 2: the circuits in `oldestFirst` go longest idle first, and then the others latest released first. */
class ByAge implements IdleCircuits {
  private readonly queue = new LinkedList<Circuit>();
  private readonly stack = new LinkedList<Circuit>();

  constructor(private readonly oldestFirst: (circuit: Circuit) => boolean) {}

  add(circuit: Circuit): void {
    const list = this.listOf(circuit);
    list.insertAfter(list.last, circuit);
  }

  remove(circuit: Circuit): void {
    this.listOf(circuit).remove(circuit);
  }

  first(): Circuit | undefined {
    return this.queue.first ?? this.stack.last;
  }

  private listOf(circuit: Circuit): LinkedList<Circuit> {
    return this.oldestFirst(circuit) ? this.queue : this.stack;
  }
}

/** Method 1: by CIC, from a bit for each. */
class ByNumber implements IdleCircuits {
  private readonly words: Int32Array;
  private readonly circuits = new Map<number, Circuit>();
  /** No word before this one has a bit set. */
  private firstWord = 0;

  constructor(
    private readonly maxCic: number,
    private readonly descending: boolean,
  ) {
    this.words = new Int32Array((maxCic + 1) / 32);
  }

  add(circuit: Circuit): void {
    const rank = this.rankOf(circuit);
    this.circuits.set(rank, circuit);
    this.flip(rank);
    this.firstWord = Math.min(this.firstWord, rank >> 5);
  }

  remove(circuit: Circuit): void {
    this.flip(this.rankOf(circuit));
  }

  first(): Circuit | undefined {
    while (this.words[this.firstWord] === 0) this.firstWord++;
    const word = this.words[this.firstWord];
    return word === undefined ? undefined : this.circuits.get(this.firstWord * 32 + Math.clz32(word));
  }

  private rankOf({ cic }: Circuit): number {
    return this.descending ? this.maxCic - cic : cic;
  }

  private flip(rank: number): void {
    this.words[rank >> 5] = (this.words[rank >> 5] ?? 0) ^ (0x8000_0000 >>> (rank & 31));
  }
}

export function idleCircuits(hunting: Hunting, maxCic: number): IdleCircuits {
  switch (hunting) {
    case 'controlled-first':
      return new ByAge((circuit) => circuit.adjacent.weControl(circuit.cic, 1));
    case 'least-recent':
      return new ByAge(() => true);
    case 'most-recent':
      return new ByAge(() => false);
    case 'lowest':
      return new ByNumber(maxCic, false);
    case 'highest':
      return new ByNumber(maxCic, true);
  }
}
