import type { Circuit } from './circuit.js';

/** One timer for each circuit, in a binary heap: arming one allocates nothing. */
export class Deadlines {
  readonly #heap: Circuit[] = [];

  get first(): Circuit | undefined {
    return this.#heap[0];
  }

  set(circuit: Circuit, deadline: number): void {
    circuit.deadline = deadline;
    if (circuit.heapIndex < 0) circuit.heapIndex = this.#heap.push(circuit) - 1;
    this.#settle(circuit, circuit.heapIndex);
  }

  clear(circuit: Circuit): void {
    const index = circuit.heapIndex;
    if (index < 0) return;
    circuit.heapIndex = -1;
    const last = this.#heap.pop();
    if (last !== undefined && last !== circuit) this.#settle(last, index);
  }

  #settle(circuit: Circuit, start: number): void {
    const heap = this.#heap;
    let index = start;
    while (index > 0) {
      const parent = heap[(index - 1) >> 1];
      if (parent === undefined || parent.deadline <= circuit.deadline) break;
      index = this.#swapInto(parent, index);
    }
    while (2 * index + 1 < heap.length) {
      const left = heap[2 * index + 1];
      const right = heap[2 * index + 2];
      const child = left !== undefined && right !== undefined && right.deadline < left.deadline ? right : left;
      if (child === undefined || child.deadline >= circuit.deadline) break;
      index = this.#swapInto(child, index);
    }
    this.#swapInto(circuit, index);
  }

  /** Returns the place that the circuit has left. */
  #swapInto(circuit: Circuit, index: number): number {
    const left = circuit.heapIndex;
    this.#heap[index] = circuit;
    circuit.heapIndex = index;
    return left;
  }
}
