import { Msg } from '../isup/index.js';
import type { Transfer } from './store.js';

interface Message {
  readonly pointCode: number;
  readonly sls: number;
  readonly data: Uint8Array;
}

function typeSet(...types: number[]): Uint8Array {
  const set = new Uint8Array(256);
  for (const type of types) set[type] = 1;
  return set;
}

/** A set-up that the journal never gets is cleared by T7, T9 or a reset, so its messages need not wait for Redis. */
const SETUP = typeSet(Msg.IAM, Msg.SAM, Msg.SGM, Msg.COT, Msg.ACM, Msg.CPG, Msg.INR, Msg.INF);
const GROUP = typeSet(Msg.GRS, Msg.GRA, Msg.CGB, Msg.CGBA, Msg.CGU, Msg.CGUA, Msg.CQM, Msg.CQR);

/** Circuits that share a slot wait for each other, which does no harm. */
const SLOTS = 1 << 15;

/** Messages that wait, in order, for the changes before them to be stored. An action waits as a message does. */
export class Outbox {
  /** A multirate call's messages concern circuits that they don't name, so none may then overtake another. */
  multirate = false;
  /** How many have left. */
  released = 0;
  readonly #held: (Message | (() => void))[] = [];
  /** The mark of the last message that was held for each circuit, and for a range of circuits. */
  readonly #lastHeld = new Float64Array(SLOTS);
  #lastHeldForGroup = 0;

  constructor(private readonly transmit: Transfer) {}

  get length(): number {
    return this.#held.length;
  }

  /** Stands for every message so far. */
  get mark(): number {
    return this.released + this.#held.length;
  }

  /** True for a message of a set-up, unless an earlier one for its circuit is held. */
  mayOvertake(pointCode: number, data: Uint8Array): boolean {
    if (!SETUP[data[2] ?? 0]) return false;
    return Math.max(this.#lastHeld[this.#slotOf(pointCode, data)] ?? 0, this.#lastHeldForGroup) <= this.released;
  }

  hold(pointCode: number, sls: number, data: Uint8Array): void {
    this.#held.push({ pointCode, sls, data });
    if (GROUP[data[2] ?? 0]) this.#lastHeldForGroup = this.mark;
    else this.#lastHeld[this.#slotOf(pointCode, data)] = this.mark;
  }

  holdAction(action: () => void): void {
    this.#held.push(action);
  }

  release(mark: number): void {
    const count = mark - this.released;
    if (count <= 0) return;
    this.released = mark;
    // Taken out first, because transmitting can make call control send more.
    for (const item of this.#held.splice(0, count)) {
      if (typeof item === 'function') item();
      else this.transmit(item.pointCode, item.sls, item.data);
    }
  }

  #slotOf(pointCode: number, data: Uint8Array): number {
    const cic = this.multirate ? 0 : (data[0] ?? 0) | ((data[1] ?? 0) << 8);
    return (Math.imul(pointCode, 4099) + cic) & (SLOTS - 1);
  }
}
