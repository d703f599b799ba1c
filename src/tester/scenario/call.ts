import { Cause, Location, NatureOfAddress, type Parameter, type ParamInputs } from '../../isup/index.js';
import type { AdjacentExchange } from './adjacent-exchange.js';
import type { Circuit, MessageType } from './circuit.js';
import type { Expected } from './match.js';
import type { Received } from './received.js';

/** In the country code that E.164 keeps in reserve, so that it is nobody's. */
export const CALLING_NUMBER = '99900123456';

/** The IAM of an ordinary international speech call to this adjacent exchange, with these values in place of its own. */
export function iamTo(adjacent: AdjacentExchange, values: ParamInputs = {}): ParamInputs {
  const { number: digits, natureOfAddress = NatureOfAddress.international } = adjacent.profile;
  return {
    callingPartyNumber: { digits: CALLING_NUMBER },
    ...values,
    forwardCallIndicators: { international: true, ...values.forwardCallIndicators },
    calledPartyNumber: { digits, natureOfAddress, endOfPulsing: true, ...values.calledPartyNumber },
  };
}

/** The plain values among `values` come out as they went in. */
const unchanged = (values: ParamInputs) => values as Expected;

/** A call through the exchange, whose two legs the tester holds. Incoming and outgoing are said of the exchange. */
export class Call {
  constructor(
    readonly incoming: Circuit,
    readonly outgoing: Circuit,
    /** As it left the exchange. */
    readonly iam: Received,
  ) {}

  /** Sends a message from the caller's side, and expects it, with the same values, on the other. */
  forward(type: MessageType, values: ParamInputs = {}, extra: readonly Parameter[] = []): Promise<Received> {
    this.incoming.send(type, values, extra);
    return this.outgoing.expect(type, unchanged(values));
  }

  /** The same from the called side. */
  backward(type: MessageType, values: ParamInputs = {}, extra: readonly Parameter[] = []): Promise<Received> {
    this.outgoing.send(type, values, extra);
    return this.incoming.expect(type, unchanged(values));
  }

  /** ACM, then ANM. */
  async answer(): Promise<this> {
    await this.backward('ACM');
    await this.backward('ANM');
    return this;
  }

  /** REL from one side, which must be completed there and reach the other with its cause. Returns it as it arrives. */
  async clear(
    by: 'caller' | 'called' = 'caller',
    cause: number = Cause.normalClearing,
    location: number = Location.user,
  ): Promise<Received> {
    const [near, far] = by === 'caller' ? [this.incoming, this.outgoing] : [this.outgoing, this.incoming];
    near.send('REL', { causeIndicators: { cause, location } });
    await near.expect('RLC');
    const release = await far.expect('REL', { causeIndicators: { cause, location } });
    far.send('RLC');
    return release;
  }

  /** Answers the call and clears it. */
  async complete(by: 'caller' | 'called' = 'caller'): Promise<void> {
    await this.answer();
    await this.clear(by);
  }
}
