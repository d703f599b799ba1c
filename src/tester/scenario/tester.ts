import type { Parameter, ParamInputs } from '../../isup/index.js';
import { AdjacentExchange } from './adjacent-exchange.js';
import { Call, iamTo } from './call.js';
import { Circuit, checkFields, checkNotEarly, type Timer } from './circuit.js';
import type { Dialogue } from './dialogue.js';
import { EndExchange } from './end-exchange.js';
import type { Profile, TimerName } from './environment.js';
import type { Expected } from './match.js';
import type { Orders } from './orders.js';
import { named, type Received } from './received.js';
import { Ending } from './scenario.js';
import { seconds } from './seconds.js';
import { Voice } from './voice.js';

export interface CallOptions {
  /** In place of those of an ordinary speech call. */
  readonly values?: ParamInputs;
  readonly extra?: readonly Parameter[];
  /** Of the IAM as it leaves the exchange. */
  readonly expect?: Expected;
}

/** What a scenario works with. */
export class Tester {
  readonly profile: Profile;
  readonly operator: Pick<Orders, 'can' | 'perform' | 'attempt' | 'expectAlarm'>;
  readonly a: AdjacentExchange;
  readonly voice: Voice;
  readonly #dialogue: Dialogue;
  readonly #orders: Orders;
  readonly #adjacents: Map<string, AdjacentExchange>;

  constructor(dialogue: Dialogue, orders: Orders, roles: readonly string[]) {
    this.#dialogue = dialogue;
    this.#adjacents = new Map(roles.map((role) => [role, new AdjacentExchange(dialogue, role)]));
    this.profile = dialogue.profile;
    this.operator = orders;
    this.voice = new Voice(dialogue);
    this.a = this.adjacent('a');
    this.#orders = orders;
  }

  get b(): AdjacentExchange {
    return this.#adjacents.get('b') ?? this.skip('is for a transit exchange');
  }

  /** The calls that begin and end at an end exchange. */
  get end(): EndExchange {
    const { end } = this.profile;
    return end ? new EndExchange(this.#dialogue, this.#orders, this.a, end) : this.skip('is for an end exchange');
  }

  /** For a test of one group that was written for a transit exchange: the same tester, with `a` as its `b` too. */
  withOneGroup(): Tester {
    const tester = new Tester(this.#dialogue, this.#orders, ['a']);
    tester.#adjacents.set('b', tester.a);
    return tester;
  }

  adjacent(role: string): AdjacentExchange {
    const adjacent = this.#adjacents.get(role);
    if (!adjacent) throw new RangeError(`the scenario uses the group ${role}, and must list it under groups`);
    return adjacent;
  }

  /** @deprecated Use `adjacent`. */
  peer(role: string): AdjacentExchange {
    return this.adjacent(role);
  }

  /** Sends an IAM for the adjacent exchange's number, on this circuit or on an idle one of this group, and returns the circuit. */
  async dial(
    from: AdjacentExchange | Circuit,
    to: AdjacentExchange,
    { values, extra }: CallOptions = {},
  ): Promise<Circuit> {
    await to.confirm();
    const circuit = from instanceof Circuit ? from : from.idleCircuit();
    circuit.send('IAM', iamTo(to, values), extra);
    return circuit;
  }

  /** Dials, and expects the IAM at the adjacent exchange. */
  async call(from: AdjacentExchange | Circuit, to: AdjacentExchange, options: CallOptions = {}): Promise<Call> {
    return this.pickUp(await this.dial(from, to, options), to, options.expect);
  }

  /** Expects at the adjacent exchange the IAM of the call that came in on this circuit. */
  async pickUp(incoming: Circuit, to: AdjacentExchange, expected: Expected = {}): Promise<Call> {
    const { circuit, message } = await to.expect('IAM', expected);
    this.check(to.profile.cics.includes(circuit.cic), 'the circuit is not one of the group', message);
    return new Call(incoming, circuit, message);
  }

  /** Where the exchange has a choice: looks whenever a message comes, until `find` has what is described as `what`. */
  async waitFor<T>(what: string, find: () => T | undefined): Promise<T> {
    const { response } = this.profile;
    const found = await this.#dialogue.until(find, response);
    return found ?? this.#dialogue.missing(`expected ${what} within ${seconds(response)}, and none came`);
  }

  /** Counts circuits that no message names, such as those of a multirate call, among those to be proved idle. */
  use(circuits: readonly Circuit[]): void {
    for (const { group, cic } of circuits) this.#dialogue.side(group).ledger.of(cic).used = true;
  }

  now(): number {
    return this.#dialogue.clock.now();
  }

  wait(ms: number): Promise<void> {
    return this.#dialogue.pause(ms);
  }

  /** Waits for what should not come, where no barrier can prove that it will not. */
  awaitQuiet(): Promise<void> {
    return this.#dialogue.awaitQuiet();
  }

  /** A timer that cannot have started before `from`. Take it before sending what starts it. */
  timer(name: TimerName, from = this.now()): Timer {
    const duration = this.profile.timers[name];
    if (duration === undefined) return this.skip(`needs the value of ${name}, which is not configured`);
    return { name: name.toUpperCase(), duration, due: from + duration };
  }

  /** Has MTP tell the exchange that this adjacent exchange's ISUP is inaccessible. */
  userPartUnavailable(adjacent: AdjacentExchange): void {
    const { wire } = this.#dialogue.environment;
    if (!wire.userPartUnavailable) this.skip('needs a link on which the tester can send DUPU');
    this.#dialogue.note('MTP: user part unavailable', adjacent.role);
    wire.userPartUnavailable(adjacent.profile.pointCode);
  }

  /** Fails the scenario unless the condition holds. The ladder marks the message. */
  check(condition: boolean, deviation: string, message?: Received): void {
    if (!condition) this.#dialogue.deviate(message ? `${named(message)}: ${deviation}` : deviation, message);
  }

  checkFields(message: Received, expected: Expected): void {
    checkFields(this.#dialogue, message, expected);
  }

  checkNotEarly(message: Received, timer: Timer): void {
    checkNotEarly(this.#dialogue, message, timer);
  }

  /** A line on the ladder. */
  note(text: string): void {
    this.#dialogue.note(text);
  }

  /** Runs a chore whose messages the ladder folds into one line, unless they deviate. */
  aside<T>(label: string, chore: () => Promise<T>): Promise<T> {
    return this.#dialogue.aside(label, chore);
  }

  /** The scenario goes on, and can still fail, but no longer pass. */
  cannotObserve(reason: string): void {
    this.#dialogue.unobserved.push(reason);
  }

  /** Ends the scenario as not run. */
  skip(reason: string): never {
    throw new Ending('not-run', reason);
  }

  /** Ends the scenario without a verdict on the exchange. */
  inconclusive(reason: string): never {
    throw new Ending('inconclusive', reason);
  }
}
