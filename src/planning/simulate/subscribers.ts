/** An exchange outside the network, reduced to what a traffic simulation needs: it calls, answers at once, and clears. */

import { build, Cause, cicOf, decode, encode, get, Location, Msg, NatureOfAddress, withCic } from '../../isup/index.js';
import type { VirtualNetwork, VirtualPoint } from '../../simulation/index.js';

const CON = encode(build('CON', 0, {}));
const RLC = encode(build('RLC', 0, {}));
const REL = encode(build('REL', 0, { causeIndicators: { cause: Cause.normalClearing, location: Location.user } }));

/** Code 11 stands for the x of an imaginary number: it too ends the analysis of digits. */
export function iamTo(called: string): Uint8Array {
  const digits = called.replaceAll('x', 'B');
  const calledPartyNumber = { natureOfAddress: NatureOfAddress.international, digits, endOfPulsing: true };
  return encode(build('IAM', 0, { calledPartyNumber }));
}

export interface OfferedCall {
  readonly holdingTime: number;
  settled(answered: boolean): void;
}

/** Messages take no time, so one call is set up before the next starts, and no circuit is seized from both ends. */
export class Subscribers implements VirtualPoint {
  readonly #busy = new Set<number>();
  readonly #attempts = new Map<number, OfferedCall>();
  #next = 0;

  /** `cics` are those that it may call on. */
  constructor(
    private readonly network: VirtualNetwork,
    private readonly pointCode: number,
    private readonly centre: number,
    private readonly cics: readonly number[],
  ) {}

  /** False where it has no idle circuit. */
  call(iam: Uint8Array, attempt: OfferedCall): boolean {
    for (let tried = 0; tried < this.cics.length; tried++) {
      const cic = this.cics[this.#next++ % this.cics.length] ?? 0;
      if (this.#busy.has(cic)) continue;
      this.#busy.add(cic);
      this.#attempts.set(cic, attempt);
      this.#send(iam, cic);
      return true;
    }
    return false;
  }

  transfer(_opc: number, data: Uint8Array): void {
    const cic = cicOf(data);
    const type = data[2];
    if (type === Msg.IAM) {
      this.#busy.add(cic);
      this.#send(CON, cic);
    } else if (type === Msg.CON || type === Msg.ANM) {
      const attempt = this.#settle(cic, true);
      if (attempt) this.network.after(attempt.holdingTime, () => this.#send(REL, cic));
    } else if (type === Msg.REL || type === Msg.RSC || type === Msg.RLC) {
      this.#settle(cic, false);
      this.#busy.delete(cic);
      if (type !== Msg.RLC) this.#send(RLC, cic);
    } else if (type === Msg.GRS) {
      const range = get(decode(data), 'rangeAndStatus')?.range ?? 0;
      this.#send(encode(build('GRA', cic, { rangeAndStatus: { range } })), cic);
    }
  }

  #settle(cic: number, answered: boolean): OfferedCall | undefined {
    const attempt = this.#attempts.get(cic);
    this.#attempts.delete(cic);
    attempt?.settled(answered);
    return attempt;
  }

  #send(message: Uint8Array, cic: number): void {
    this.network.send(this.pointCode, this.centre, withCic(message, cic));
  }
}
