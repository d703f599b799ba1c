/** Calls that end or begin at the exchange. The tester holds their one circuit. */
import { Cause, causeName, Location, Msg, messageName, type ParamInputs } from '../../isup/index.js';
import type { Circuit } from './circuit.js';
import type { Dialogue } from './dialogue.js';
import type { Expected } from './match.js';
import type { Orders } from './orders.js';
import type { Received } from './received.js';
import { Ending } from './scenario.js';
import { seconds } from './seconds.js';
import { causeOf } from './subscribers.js';

/** Causes that tell of the called line or of the load at that moment, and not of the call's signalling. */
const PASSING: readonly (number | undefined)[] = [17, 18, 19, 20, 21, 27, 34, 41, 42, 47];

export function refusalOf(release: Received): string {
  const cause = causeOf(release);
  return cause === undefined ? 'no cause' : `cause ${cause} (${causeName(cause)})`;
}

export class EndCall {
  /** Whether a REL of the exchange has crossed the tester's. */
  collided = false;

  constructor(
    protected readonly dialogue: Dialogue,
    private readonly orders: Orders,
    readonly circuit: Circuit,
  ) {}

  /** REL from the tester, which must be completed. Returns the RLC. */
  async clear(cause: number = Cause.normalClearing): Promise<Received> {
    this.circuit.send('REL', { causeIndicators: { cause, location: Location.user } });
    return this.completed();
  }

  /** The RLC for a REL that was sent. What the exchange had sent by then may come before it. */
  async completed(): Promise<Received> {
    for (;;) {
      const next = await this.dialogue.until(() => this.circuit.peek(), this.dialogue.profile.response);
      if (!next || !this.mayCross(next.type)) return this.circuit.expect('RLC');
      await this.circuit.expect(next.type);
      if (next.type !== Msg.REL) continue;
      this.collided = true;
      this.circuit.send('RLC');
    }
  }

  protected mayCross(type: number): boolean {
    return type === Msg.REL;
  }

  /** Expects REL, and completes it. */
  async released(expected: Expected = {}): Promise<Received> {
    const release = await this.circuit.expect('REL', expected);
    this.circuit.send('RLC');
    await this.circuit.accept('REL');
    return release;
  }

  /** Has the exchange's subscriber hang up. The order must not overtake what was last sent. */
  async hangUp(): Promise<Received> {
    await this.circuit.sync();
    await this.orders.perform('release', this.circuit);
    return this.released();
  }

  /** Proves that what was last sent has no answer, and leaves the call as it is. */
  stays(): Promise<void> {
    return this.circuit.expectNothing();
  }
}

/** A call from the tester. The called party takes its own time, so no barrier shows how far it has got. */
export class IncomingCall extends EndCall {
  /** ACM or CON. */
  addressComplete: Received | undefined;
  /** ANM or CON. */
  answer: Received | undefined;
  /** Each CFN that has come among them. */
  readonly confusions: Received[] = [];

  /** Takes messages until the call has got this far, and returns the REL that has come first, if one has. */
  async progress(goal: 'addressComplete' | 'answer'): Promise<Received | undefined> {
    const { dialogue, circuit } = this;
    const patience = dialogue.profile.end?.answer ?? dialogue.profile.response;
    while (!this[goal]) {
      const next = await dialogue.until(() => circuit.peek(), patience);
      if (!next && this.addressComplete) {
        throw new Ending('inconclusive', `the call on ${circuit} was not answered within ${seconds(patience)}`);
      }
      if (!next)
        return dialogue.missing(`expected ACM or CON on ${circuit} within ${seconds(patience)}, and none came`);
      if (next.type === Msg.REL) return next;
      if (next.type === Msg.CFN) {
        this.confusions.push(await circuit.expect('CFN'));
        continue;
      }
      const message = await circuit.expect(this.addressComplete ? 'ANM' : ['ACM', 'CON']);
      this.addressComplete ??= message;
      if (message.type === Msg.ACM) continue;
      this.answer = message;
      dialogue.side(circuit.group).ledger.of(circuit.cic).answeredAt = message.at;
    }
    return undefined;
  }

  /** A release with one of the causes `excused` shows only that the exchange does not take such a call. */
  async answered(excused: readonly number[] = []): Promise<this> {
    return this.#reach('answer', excused);
  }

  async alerting(): Promise<this> {
    await this.#reach('addressComplete', []);
    if (this.answer) throw new Ending('inconclusive', 'the number that should ring was answered');
    return this;
  }

  /** The REL of a call that must fail, which tones or an announcement may precede. It is still to be expected. */
  async refusal(): Promise<Received> {
    const release = await this.progress('answer');
    if (release) return release;
    return this.dialogue.deviate(
      `expected REL on ${this.circuit}, got ${messageName(this.answer?.type ?? 0)}`,
      this.answer,
    );
  }

  /** Is answered, and cleared by the tester. */
  async complete(excused: readonly number[] = []): Promise<void> {
    await (await this.answered(excused)).clear();
  }

  async #reach(goal: 'addressComplete' | 'answer', excused: readonly (number | undefined)[]): Promise<this> {
    const release = await this.progress(goal);
    if (!release) return this;
    await this.circuit.expect('REL');
    const what = `the call on ${this.circuit} was released with ${refusalOf(release)}`;
    if ([...PASSING, ...excused].includes(causeOf(release))) throw new Ending('inconclusive', what);
    return this.dialogue.deviate(what, release);
  }

  protected override mayCross(type: number): boolean {
    const due = this.answer ? [] : this.addressComplete ? [Msg.ANM] : [Msg.ACM, Msg.CON, Msg.ANM];
    return super.mayCross(type) || due.includes(type);
  }
}

/** A call that the exchange has made. */
export class OutgoingCall extends EndCall {
  constructor(
    dialogue: Dialogue,
    orders: Orders,
    circuit: Circuit,
    readonly iam: Received,
  ) {
    super(dialogue, orders, circuit);
  }

  /** ACM, which says that the subscriber is free unless `values` say otherwise. */
  alert(values: ParamInputs = {}): this {
    this.circuit.send('ACM', {
      ...values,
      backwardCallIndicators: { calledStatus: 1, ...values.backwardCallIndicators },
    });
    return this;
  }

  /** ANM, after `alert`. */
  async answer(): Promise<this> {
    this.circuit.send('ANM');
    await this.stays();
    return this;
  }

  /** Is answered, and cleared by the tester. */
  async complete(): Promise<void> {
    await (await this.alert().answer()).clear();
  }
}
