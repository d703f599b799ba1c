import type { Parameter, ParamInputs } from '../../isup/index.js';
import type { Profile, TimerName } from './bench.js';
import { Call, iamTo } from './call.js';
import { Circuit, checkFields, checkNotEarly, type Timer } from './circuit.js';
import type { Dialogue } from './dialogue.js';
import type { Expected } from './match.js';
import type { Orders } from './orders.js';
import { Peer } from './peer.js';
import { named, type Received } from './received.js';
import { Ending } from './scenario.js';
import { seconds } from './seconds.js';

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
  readonly operator: Pick<Orders, 'can' | 'perform' | 'expectAlarm'>;
  readonly a: Peer;
  readonly b: Peer;
  readonly #dialogue: Dialogue;
  readonly #peers: ReadonlyMap<string, Peer>;

  constructor(dialogue: Dialogue, orders: Orders, roles: readonly string[]) {
    this.#dialogue = dialogue;
    this.#peers = new Map(roles.map((role) => [role, new Peer(dialogue, role)]));
    this.profile = dialogue.profile;
    this.operator = orders;
    this.a = this.peer('a');
    this.b = this.peer('b');
  }

  peer(role: string): Peer {
    const peer = this.#peers.get(role);
    if (!peer) throw new RangeError(`the scenario uses the group ${role}, and must list it under groups`);
    return peer;
  }

  /** Sends an IAM for the peer's number, on this circuit or on an idle one of this group, and returns the circuit. */
  async dial(from: Peer | Circuit, to: Peer, { values, extra }: CallOptions = {}): Promise<Circuit> {
    await to.confirm();
    const circuit = from instanceof Circuit ? from : from.idleCircuit();
    circuit.send('IAM', iamTo(to, values), extra);
    return circuit;
  }

  /** Dials, and expects the IAM at the peer. */
  async call(from: Peer | Circuit, to: Peer, options: CallOptions = {}): Promise<Call> {
    return this.pickUp(await this.dial(from, to, options), to, options.expect);
  }

  /** Expects at the peer the IAM of the call that came in on this circuit. */
  async pickUp(incoming: Circuit, to: Peer, expected: Expected = {}): Promise<Call> {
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

  /** A timer that cannot have started before `from`. Take it before sending what starts it. */
  timer(name: TimerName, from = this.now()): Timer {
    const duration = this.profile.timers[name];
    if (duration === undefined) return this.skip(`needs the value of ${name}, which is not configured`);
    return { name: name.toUpperCase(), duration, due: from + duration };
  }

  /** Has MTP tell the exchange that this peer's ISUP is inaccessible. */
  userPartUnavailable(peer: Peer): void {
    const { wire } = this.#dialogue.bench;
    if (!wire.userPartUnavailable) this.skip('needs a link on which the tester can send DUPU');
    this.#dialogue.note('MTP: user part unavailable', peer.role);
    wire.userPartUnavailable(peer.profile.pointCode);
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
