import { Tmr } from '../../../isup/index.js';
import { Circuit } from './circuit.js';
import type { SimulatedGroupSettings } from './types.js';

/** The time slots of a 2 Mbit/s system that carry speech. A CIC's low five bits are its slot (Q.763 1.2). */
const SLOTS = Array.from({ length: 31 }, (_, i) => i + 1).filter((slot) => slot !== 16);

/** How many circuits a call with this transmission medium requirement takes. */
export function widthOf(tmr: number | undefined): number {
  if (tmr === undefined || tmr < Tmr.unrestricted2x64k) return 1;
  return [2, 6, 24, 30][tmr - Tmr.unrestricted2x64k] ?? 1;
}

/** The circuits to one exchange, hunted by method 2 of Q.764 2.9.1.3. */
export class CircuitGroup {
  readonly pointCode: number;
  readonly circuits: readonly Circuit[];
  /** All circuits to that exchange, by CIC: groups to the same one share it. */
  readonly byCic: (Circuit | undefined)[];
  reachable = false;
  readonly #higher: boolean;
  /** Circuits that we control wait in a queue, the others on a stack. Either may hold some that are busy again. */
  #first: Circuit | undefined;
  #last: Circuit | undefined;
  readonly #stack: Circuit[] = [];

  constructor(ownPointCode: number, { pointCode, cics }: SimulatedGroupSettings, byCic: (Circuit | undefined)[]) {
    this.pointCode = pointCode;
    this.byCic = byCic;
    this.#higher = ownPointCode > pointCode;
    this.circuits = cics.toSorted((a, b) => a - b).map((cic) => new Circuit(this, cic));
    for (const circuit of this.circuits) {
      byCic[circuit.cic] = circuit;
      this.offer(circuit);
    }
  }

  /** Who wins a dual seizure between calls of the same width (Q.764 2.9.1.4). */
  controls(cic: number, width = 1): boolean {
    return (Math.floor(cic / width) % 2 === 0) === this.#higher;
  }

  /** To be called whenever a circuit may have become seizable. */
  offer(circuit: Circuit): void {
    if (circuit.queued || !circuit.seizable) return;
    circuit.queued = true;
    if (!this.controls(circuit.cic)) {
      this.#stack.push(circuit);
    } else {
      if (this.#last === undefined) this.#first = circuit;
      else this.#last.next = circuit;
      this.#last = circuit;
    }
  }

  hunt(width: number): Circuit | undefined {
    if (width > 1) return this.circuits.find((circuit) => this.canSeize(circuit, width));
    for (;;) {
      const circuit = this.#dequeue() ?? this.#stack.pop();
      if (circuit === undefined) return undefined;
      circuit.queued = false;
      if (circuit.seizable) return circuit;
    }
  }

  /** A multirate call starts at a multiple of its width (Q.763 table 3, part 1). */
  canSeize(head: Circuit, width: number): boolean {
    if (!head.seizable) return false;
    if (width === 1) return true;
    if (SLOTS.indexOf(head.cic & 31) % width !== 0) return false;
    return this.following(head, width)?.every((circuit) => circuit.seizable) ?? false;
  }

  /** The other circuits of a multirate call; undefined where the system lacks some. */
  following(head: Circuit, width: number): Circuit[] | undefined {
    const start = SLOTS.indexOf(head.cic & 31);
    const circuits = SLOTS.slice(start + 1, start + width).flatMap((slot) => this.byCic[(head.cic & ~31) | slot] ?? []);
    return start >= 0 && circuits.length === width - 1 ? circuits : undefined;
  }

  #dequeue(): Circuit | undefined {
    const circuit = this.#first;
    if (circuit === undefined) return undefined;
    this.#first = circuit.next;
    circuit.next = undefined;
    if (this.#first === undefined) this.#last = undefined;
    return circuit;
  }
}
