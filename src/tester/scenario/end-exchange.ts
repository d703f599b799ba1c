import { Cause, Msg, NatureOfAddress, type Parameter, type ParamInputs } from '../../isup/index.js';
import type { AdjacentExchange } from './adjacent-exchange.js';
import { iamTo } from './call.js';
import type { Circuit } from './circuit.js';
import type { Dialogue } from './dialogue.js';
import { IncomingCall, OutgoingCall } from './end-call.js';
import type { CallBearer, EndProfile, NumberKind, PartyNumber } from './environment.js';
import type { Orders } from './orders.js';
import { Ending } from './scenario.js';
import { seconds } from './seconds.js';
import { causeOf, testerNumberOf } from './subscribers.js';

export interface DialOptions {
  /** Left out: an idle one. */
  readonly circuit?: Circuit | undefined;
  /** Left out: the number that answers. */
  readonly number?: NumberKind | undefined;
  /** In place of those of an ordinary speech call. */
  readonly values?: ParamInputs | undefined;
  readonly extra?: readonly Parameter[] | undefined;
}

export function written({ digits, natureOfAddress }: PartyNumber): string {
  return natureOfAddress === NatureOfAddress.international ? `+${digits}` : digits;
}

/** Makes calls to an end exchange, and has it make them. */
export class EndExchange {
  constructor(
    private readonly dialogue: Dialogue,
    private readonly orders: Orders,
    private readonly adjacent: AdjacentExchange,
    readonly profile: EndProfile,
  ) {}

  /** Sends an IAM. */
  dial({ circuit = this.adjacent.idleCircuit(), number, values = {}, extra }: DialOptions = {}): IncomingCall {
    const called = number && this.profile.numbers[number];
    if (number && !called) throw new Ending('not-run', `needs a number that is ${number}`);
    const iam = iamTo(this.adjacent, {
      callingPartyNumber: testerNumberOf(this.profile),
      ...values,
      forwardCallIndicators: { international: this.dialogue.profile.international, ...values.forwardCallIndicators },
      calledPartyNumber: { ...called, ...values.calledPartyNumber },
    });
    circuit.send('IAM', iam, extra);
    return new IncomingCall(this.dialogue, this.orders, circuit);
  }

  /** Has the operator call the tester. */
  async originate(bearer: CallBearer = 'speech'): Promise<OutgoingCall> {
    const { response } = this.dialogue.profile;
    await this.orders.perform('call', this.adjacent.circuits, this.#details(bearer));
    const call = await this.#arrival(response);
    if (call) return call;
    throw new Ending('inconclusive', `no IAM came within ${seconds(response)} of the order to call`);
  }

  /** The same where the exchange may have no circuit for the call. If none is `expected`, it is not waited for long. */
  async tryToOriginate(expected: boolean): Promise<OutgoingCall | undefined> {
    const { response, quiet = response } = this.dialogue.profile;
    const done = await this.order();
    if (done === undefined) throw new Ending('not-run', 'the operator did not make the call');
    return this.#arrival(done ? (expected ? response : quiet) : 0);
  }

  /** Only gives the order to call. False: the exchange could not. Undefined: the operator would not. */
  order(): Promise<boolean | undefined> {
    return this.orders.attempt('call', this.adjacent.circuits, this.#details('speech'));
  }

  /** Expects an IAM that the exchange sends by itself, on any circuit. */
  async pickUp(): Promise<OutgoingCall> {
    const { circuit, message } = await this.adjacent.expect('IAM');
    if (!this.adjacent.profile.cics.includes(circuit.cic))
      this.dialogue.deviate(`${circuit} is not one of the group`, message);
    return new OutgoingCall(this.dialogue, this.orders, circuit, message);
  }

  /** A circuit is idle if a call on it gets as far as the called party, whatever that does. */
  async proveIdle(circuit: Circuit): Promise<void> {
    const call = this.dial({ circuit });
    await this.dialogue.until(() => circuit.peek(), this.profile.answer);
    const first = circuit.peek();
    if (first?.type === Msg.BLO) this.dialogue.deviate(`the exchange still has ${circuit} blocked`, first);
    if (first?.type === Msg.REL && causeOf(first) !== Cause.requestedCircuitNotAvailable) {
      await call.released();
      return;
    }
    if (!first) this.dialogue.missing(`a call on ${circuit} had no answer`);
    await circuit.expect(['ACM', 'CON', 'ANM']);
    await call.clear();
  }

  #details(bearer: CallBearer) {
    const { testerNumber } = this.profile;
    return { bearer, number: testerNumber && written(testerNumber) };
  }

  async #arrival(ms: number): Promise<OutgoingCall | undefined> {
    return (await this.dialogue.until(() => this.adjacent.waiting('IAM'), ms)) && this.pickUp();
  }
}
