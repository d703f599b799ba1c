/** The first step of a run: is the exchange where the configuration says, with these circuits and these routes? */
import { messageOf } from '../../errors.js';
import { Cause, get, Msg, messageName } from '../../isup/index.js';
import { formatRanges } from '../../util/ranges.js';
import { ITU, inBothForms } from '../../variant/index.js';
import type { AdjacentExchange } from './adjacent-exchange.js';
import { iamTo } from './call.js';
import type { Circuit } from './circuit.js';
import { Dialogue } from './dialogue.js';
import { refusalOf } from './end-call.js';
import { written } from './end-exchange.js';
import { NUMBER_KINDS, type NumberKind, type Profile, type TestEnvironment } from './environment.js';
import { answerAllBut, MAX_RESET, spansOf } from './housekeeping.js';
import { Orders } from './orders.js';
import { inspect, type Received } from './received.js';
import { Ending } from './scenario.js';
import { seconds } from './seconds.js';
import { allowForSubscribers, causeOf } from './subscribers.js';
import { Tester } from './tester.js';

export interface SetupCheck {
  /** What must be put right before any test can be run. Each names its key of the configuration. */
  readonly faults: readonly string[];
  /** What the tests will allow for. */
  readonly remarks: readonly string[];
  /** With what was learnt about the exchange. */
  readonly profile: Profile;
}

/** Circuits that are reset at once. */
const BURST = 32;
const BURST_PAUSE = 100;
/** The groups that an ordinary call from `a` must reach. */
const ROUTED = ['b', 'version1', 'satellite', 'continuity', 'echo', 'noFallback'];
const NO_SUCH_NUMBER: readonly (number | undefined)[] = [1, 2, 3, 28];

const both = (pointCode: number) => inBothForms(pointCode, ITU);
const cicsOf = (circuits: readonly Circuit[]) => formatRanges(circuits.map(({ cic }) => cic));

class Check {
  readonly faults: string[] = [];
  readonly remarks: string[] = [];
  readonly ignores: ('GRS' | 'UBL')[] = [];
  holds: number | undefined;
  readonly #tester: Tester;
  /** All that has come, since the tester answers it by itself. */
  #heard: Received[] = [];
  readonly #byCircuit = new Map<string, Received>();

  constructor(
    private readonly dialogue: Dialogue,
    private readonly roles: readonly string[],
  ) {
    this.#tester = new Tester(dialogue, new Orders(dialogue), roles);
  }

  async run(start: number): Promise<void> {
    const { dialogue, roles } = this;
    this.#listen();
    await dialogue.pause(start);
    const greeting = this.#heard.slice();
    await Promise.all(roles.map((role) => this.#circuits(this.#tester.adjacent(role), greeting)));
    if (this.faults.length > 0) return;
    if (dialogue.profile.end) return this.#numbers();
    const { a, b } = this.#tester;
    await this.#route(b, a);
    for (const role of roles) if (ROUTED.includes(role)) await this.#route(a, this.#tester.adjacent(role));
  }

  /** Answers what comes, as a neighbour with no interest in a test does, and keeps it to be looked at. */
  #listen(): void {
    this.#heard = [];
    this.#byCircuit.clear();
    answerAllBut(this.dialogue, (message) => {
      const { bytes, group } = message;
      const sound = !inspect(bytes, { ...this.dialogue.side(group).profile, version: 2 }).fault;
      const heard = sound ? message : { ...message, params: [] };
      this.#heard.push(heard);
      this.#byCircuit.set(`${group} ${heard.cic} ${heard.type}`, heard);
      return false;
    });
  }

  #on({ group, cic }: Circuit, ...types: number[]): Received | undefined {
    return types.map((type) => this.#byCircuit.get(`${group} ${cic} ${type}`)).find(Boolean);
  }

  #until(condition: () => unknown, ms = this.dialogue.profile.response): Promise<unknown> {
    return this.dialogue.until(() => condition() || undefined, ms);
  }

  async #sweep(circuits: readonly Circuit[]): Promise<void> {
    const settled = (circuit: Circuit) =>
      this.#on(circuit, Msg.UCIC) || (this.#on(circuit, Msg.RLC) && this.#on(circuit, Msg.UBA));
    for (let at = 0; at < circuits.length; at += BURST) {
      const burst = circuits.slice(at, at + BURST);
      for (const circuit of burst) for (const type of ['RSC', 'UBL'] as const) circuit.send(type);
      await this.#until(() => burst.every(settled), at + BURST < circuits.length ? BURST_PAUSE : undefined);
    }
  }

  /** An exchange that has a circuit answers RSC or UBL on it, whatever else is wrong with it. */
  async #circuits({ role, profile, circuits }: AdjacentExchange, greeting: readonly Received[]): Promise<void> {
    const answers = (circuit: Circuit) => this.#on(circuit, Msg.RLC, Msg.UBA, Msg.BLO) !== undefined;
    await this.#sweep(circuits);
    // An exchange that was still restarting may have missed the first.
    await this.#sweep(circuits.filter((circuit) => !answers(circuit) && !this.#on(circuit, Msg.UCIC)));
    const own = greeting.flatMap((message) => {
      if (message.group !== role || (message.type !== Msg.GRS && message.type !== Msg.RSC)) return [];
      return Array.from({ length: (get(message, 'rangeAndStatus')?.range ?? 0) + 1 }, (_, at) => message.cic + at);
    });
    const hint = own.length > 0 ? ` It has itself reset ${formatRanges([...new Set(own)].sort((x, y) => x - y))}.` : '';
    const [present, absent] = [circuits.filter(answers), circuits.filter((circuit) => !answers(circuit))];
    if (present.length === 0 && !this.#heard.some(({ group }) => group === role)) {
      this.faults.push(this.#silence(role, profile.pointCode, cicsOf(circuits)));
    } else if (absent.length > 0) {
      const has = present.length > 0 ? `, only on ${cicsOf(present)}` : '';
      this.faults.push(`groups.${role}.cics: the exchange does not answer on the CICs ${cicsOf(absent)}${has}.${hint}`);
    }
    const blocked = circuits
      .filter((circuit) => this.#on(circuit, Msg.BLO))
      .filter((circuit) => !this.#on(circuit, Msg.UBL));
    if (blocked.length > 0) {
      this.faults.push(
        `groups.${role}.cics: the exchange has blocked ${cicsOf(blocked)}. Unblock them, or leave them out.`,
      );
    }
    if (absent.length > 0) return;
    if (!circuits.some((circuit) => this.#on(circuit, Msg.UBA))) {
      this.#doWithout('UBL', 'so silence is shown by waiting, which makes the run slower');
    }
    const spans = spansOf(circuits, MAX_RESET).filter(({ range }) => range > 0);
    for (const { first, range } of spans) first.send('GRS', { rangeAndStatus: { range } });
    if (!(await this.#until(() => spans.every(({ first }) => this.#on(first, Msg.GRA))))) {
      this.#doWithout('GRS', 'so circuits are reset one by one');
    }
  }

  #doWithout(type: 'GRS' | 'UBL', consequence: string): void {
    if (this.ignores.includes(type)) return;
    this.ignores.push(type);
    this.remarks.push(`The exchange does not acknowledge ${type} on idle circuits, ${consequence}.`);
  }

  #silence(role: string, pointCode: number, cics: string): string {
    const { profile, environment } = this.dialogue;
    const complaints = environment.wire.complaints?.() ?? [];
    const keys = `exchange.pointCode, groups.${role}.pointCode`;
    const path = `from ${both(pointCode)} to ${both(profile.pointCode)}`;
    const silence = `the link is up, but the exchange answers no RSC ${path}, on any of the CICs ${cics}.`;
    if (complaints.length > 0)
      return `${keys}, exchange.networkIndicator: ${silence} The link says: ${complaints.join('; ')}.`;
    return `${keys}: ${silence} One of the point codes is wrong, or else exchange.networkIndicator or groups.${role}.cics is.`;
  }

  /** The tester refuses the call where it arrives. */
  async #route(from: AdjacentExchange, to: AdjacentExchange): Promise<void> {
    const circuit = from.idleCircuit();
    this.#listen();
    circuit.send('IAM', iamTo(to));
    const arrival = () => this.#heard.find(({ type }) => type === Msg.IAM);
    const reaction = () => this.#on(circuit, Msg.REL, Msg.ANM, Msg.CON);
    await this.#until(reaction);
    const [iam, end] = [arrival(), reaction() ?? this.#on(circuit, Msg.ACM)];
    if (end?.type !== Msg.REL) {
      circuit.send('REL');
      await this.#until(() => this.#on(circuit, Msg.RLC));
    }
    if (iam?.group === to.role) return;
    const call = `groups.${to.role}.number: a call from ${from.role} to +${to.profile.number}`;
    if (iam) this.faults.push(`${call} arrived on ${iam.group}.`);
    else if (end?.type === Msg.REL)
      this.faults.push(`${call} was released with ${refusalOf(end)}. Route it to ${to.role}.`);
    else if (!end) this.faults.push(`${call} neither arrived there nor was released.`);
    else {
      const kind = 'If calls end at this exchange, set exchange.kind to end';
      this.faults.push(`${call} got ${messageName(end.type)}, and never arrived there. ${kind}.`);
    }
  }

  async #numbers(): Promise<void> {
    const { end } = this.#tester;
    await this.#number(undefined);
    for (const kind of NUMBER_KINDS) if (end.profile.numbers[kind]) await this.#number(kind);
    if (this.faults.length === 0 && this.#tester.operator.can('call')) await this.#callOut();
  }

  /** A person at the prompt may decline, and the tests then ask again. */
  async #callOut(): Promise<void> {
    const { end, a } = this.#tester;
    // The order would otherwise wait for barriers, which the exchange may not answer.
    for (const { cic } of a.circuits) this.dialogue.side(a.role).ledger.of(cic).unconfirmed = false;
    const done = await end.order();
    const arrival = () => this.#heard.find(({ type }) => type === Msg.IAM);
    if (done) await this.#until(arrival);
    const iam = arrival();
    if (iam && !a.profile.cics.includes(iam.cic)) {
      this.faults.push(`groups.a.cics: the exchange calls on CIC ${iam.cic}. Give all the circuits of its group.`);
    } else if (iam) {
      await this.#until(() => this.#on(a.circuit(iam.cic), Msg.RLC));
    } else if (done !== undefined) {
      const outcome = done ? `no IAM came within ${seconds(this.dialogue.profile.response)}` : 'it ended with status 1';
      this.faults.push(
        `hooks.call: the order was given, and ${outcome}. The exchange must route the call to the tester.`,
      );
    }
  }

  /** Only what the number leads to is judged here. How the exchange signals it is for the tests. */
  async #number(kind: NumberKind | undefined): Promise<void> {
    const { dialogue } = this;
    const { end, a } = this.#tester;
    const { answer, numbers } = end.profile;
    allowForSubscribers(dialogue);
    const { circuit } = end.dial({ number: kind });
    const seen = (...types: number[]) =>
      dialogue.inbox.find(({ cic, type }) => cic === circuit.cic && types.includes(type));
    const [answered, released] = [() => seen(Msg.ANM, Msg.CON), () => seen(Msg.REL)];
    await this.#until(() => answered() ?? released() ?? (kind === 'ringing' && seen(Msg.ACM)), answer);
    if (!kind || kind === 'ringing') await this.#until(released, dialogue.profile.quiet);
    const [connect, release, rang] = [answered(), released(), seen(Msg.ACM)];
    const [other] = dialogue.inbox;
    if (!kind && connect) this.holds = release ? 0 : dialogue.clock.now() - connect.at;
    this.#listen();
    if (!release) {
      circuit.send('REL', { causeIndicators: { cause: Cause.normalClearing } });
      await this.#until(() => this.#on(circuit, Msg.RLC));
    }
    dialogue.side(a.role).ledger.of(circuit.cic).busy = false;

    const number = (kind && numbers[kind]) ?? {
      digits: a.profile.number,
      natureOfAddress: a.profile.natureOfAddress ?? 4,
    };
    const call = `groups.a.${kind ?? 'number'}: a call to ${written(number)}`;
    const cause = release && !inspect(release.bytes, a.profile).fault ? release : undefined;
    const unrouted = cause && NO_SUCH_NUMBER.includes(causeOf(cause));
    if (connect && kind) this.faults.push(`${call} was answered; give one that is ${kind}.`);
    else if (connect && release)
      this.remarks.push('The called party hangs up by itself, so some tests may be inconclusive.');
    else if (release && (!kind || kind === 'ringing' || (kind === 'busy' && unrouted))) {
      const form = unrouted ? ' A number with + is sent as international, and one without as national.' : '';
      const route = `Give one that ${kind ? `is ${kind}` : 'answers'}, or add its route at the exchange.`;
      this.faults.push(`${call} was released${cause ? ` with ${refusalOf(cause)}` : ''}. ${route}${form}`);
    } else if (!connect && !release && !(kind && rang)) {
      const got = rang
        ? 'rang, and was not answered'
        : other
          ? `got only ${messageName(other.type)}`
          : 'had no answer at all';
      this.faults.push(`${call} ${got} within patience.answer, ${seconds(answer)}.`);
    }
  }
}

/** `start` is how long the exchange gets for its own resets, once its links are up. */
export async function checkSetup(
  environment: TestEnvironment,
  roles: readonly string[],
  start: number,
  signal?: AbortSignal,
): Promise<SetupCheck> {
  const dialogue = new Dialogue(environment);
  const check = new Check(dialogue, roles);
  const interrupt = () => dialogue.setInterrupted(true);
  signal?.addEventListener('abort', interrupt);
  try {
    await check.run(start);
  } catch (error) {
    if (!(error instanceof Ending && signal?.aborted)) check.faults.push(messageOf(error));
  }
  signal?.removeEventListener('abort', interrupt);
  dialogue.close();
  const { profile } = environment;
  const { faults, remarks, ignores, holds } = check;
  return {
    faults,
    remarks,
    profile: { ...profile, ignores, end: profile.end && { ...profile.end, holds, stuck: new Set() } },
  };
}
