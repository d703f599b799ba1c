import { Msg } from '../isup/index.js';
import type { Transfer } from './store.js';

interface Message {
  readonly pointCode: number;
  readonly sls: number;
  readonly data: Uint8Array;
}

/** A message, or an action that waits as one does. */
type Item = Message | (() => void);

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

/** The messages of a node that has state in Redis, between call control and the links. */
export class Outbox {
  /** A multirate call's messages concern circuits that they don't name, so none may then overtake another. */
  multirate = false;
  #fresh: Item[] = [];
  readonly #held: Item[] = [];
  #released = 0;
  /** The mark of the last message that was held for each circuit, and for a range of circuits. */
  readonly #lastHeld = new Float64Array(SLOTS);
  #lastHeldForGroup = 0;

  constructor(private readonly transmit: Transfer) {}

  get length(): number {
    return this.#fresh.length + this.#held.length;
  }

  /** Stands for every message that has been held so far. */
  get mark(): number {
    return this.#released + this.#held.length;
  }

  get released(): number {
    return this.#released;
  }

  add(item: Item): void {
    this.#fresh.push(item);
  }

  /**
   * For the messages since the last call, whose changes are on their way to Redis. With `setupsPass`, those of a set-up
   * leave now, unless an earlier message for their circuit is held. The others are held. Returns their mark.
   */
  sort(setupsPass: boolean): number {
    // Taken out first, because transmitting can make call control send more.
    const items = this.#fresh;
    this.#fresh = [];
    for (const item of items) {
      if (typeof item === 'function' || this.#holds(item, setupsPass)) this.#held.push(item);
      else this.#deliver(item);
    }
    return this.mark;
  }

  release(mark: number): void {
    const count = mark - this.#released;
    if (count <= 0) return;
    this.#released = mark;
    for (const item of this.#held.splice(0, count)) this.#deliver(item);
  }

  #holds({ pointCode, data }: Message, setupsPass: boolean): boolean {
    const type = data[2] ?? 0;
    const cic = this.multirate ? 0 : (data[0] ?? 0) | ((data[1] ?? 0) << 8);
    const slot = (Math.imul(pointCode, 4099) + cic) & (SLOTS - 1);
    const behind = Math.max(this.#lastHeld[slot] ?? 0, this.#lastHeldForGroup) > this.#released;
    if (setupsPass && SETUP[type] && !behind) return false;
    if (GROUP[type]) this.#lastHeldForGroup = this.mark + 1;
    else this.#lastHeld[slot] = this.mark + 1;
    return true;
  }

  #deliver(item: Item): void {
    if (typeof item === 'function') item();
    else this.transmit(item.pointCode, item.sls, item.data);
  }
}
