/** What comes before and after every scenario: circuits are reset, and in the end proved idle. */
import { get, Msg, Supervision } from '../../isup/index.js';
import type { AdjacentExchange } from './adjacent-exchange.js';
import { answerTo } from './answers.js';
import { iamTo } from './call.js';
import type { Circuit } from './circuit.js';
import type { Dialogue } from './dialogue.js';
import { MAX_GROUP } from './ledger.js';
import { named, type Received } from './received.js';
import { Ending } from './scenario.js';
import { allowForSubscribers } from './subscribers.js';
import type { Tester } from './tester.js';

/** Some exchanges ignore a GRS for all 32 circuits that it may name. */
export const MAX_RESET = MAX_GROUP - 1;

/** Consecutive circuits, as many as one group message can name. */
export interface Span {
  readonly first: Circuit;
  readonly circuits: readonly Circuit[];
  readonly range: number;
}

export function spansOf(circuits: readonly Circuit[], most = MAX_GROUP): Span[] {
  const spans: { first: Circuit; circuits: Circuit[]; range: number }[] = [];
  for (const circuit of circuits) {
    const last = spans.at(-1);
    if (last && circuit.cic === last.first.cic + last.range + 1 && last.circuits.length < most) {
      last.range = last.circuits.push(circuit) - 1;
    } else {
      spans.push({ first: circuit, circuits: [circuit], range: 0 });
    }
  }
  return spans;
}

/** From now on the tester answers by itself all but the messages that `keep` picks out. */
export function answerAllBut(dialogue: Dialogue, keep: (message: Received) => boolean): void {
  dialogue.interceptWith((message) => {
    if (keep(message)) return false;
    const answer = answerTo(message);
    if (answer) dialogue.send(message.group, answer, '');
    return true;
  });
}

/** Resets every circuit of these adjacent exchanges, and returns those that the exchange says it has blocked. */
async function reset(dialogue: Dialogue, adjacents: readonly AdjacentExchange[]): Promise<Circuit[]> {
  const most = dialogue.profile.ignores?.includes('GRS') ? 1 : MAX_RESET;
  const spans = adjacents.flatMap((adjacent) => spansOf(adjacent.circuits, most));
  const awaited = new Set<Span>();
  answerAllBut(dialogue, ({ group, cic, type }) => {
    const answered = (span: Span) => type === (span.range > 0 ? Msg.GRA : Msg.RLC);
    const span = [...awaited].find((each) => each.first.group === group && each.first.cic === cic && answered(each));
    return span !== undefined && awaited.delete(span);
  });
  for (const span of spans) {
    awaited.add(span);
    if (span.range > 0) span.first.send('GRS', { rangeAndStatus: { range: span.range } });
    else span.first.send('RSC');
  }
  const blocked: Circuit[] = [];
  for (const { first, circuits, range } of spans) {
    const status = get(await first.expect(range > 0 ? 'GRA' : 'RLC'), 'rangeAndStatus')?.status;
    blocked.push(...circuits.filter((_, offset) => status?.[offset]));
  }
  return blocked;
}

/** Returns once the exchange has had all that the tester answered by itself, and its own answers have come. */
async function drain(dialogue: Dialogue, circuits: readonly Circuit[]): Promise<void> {
  answerAllBut(dialogue, ({ type }) => type === Msg.UBA || type === Msg.BLA);
  await Promise.all(circuits.map((circuit) => circuit.sync()));
}

export function prepare(dialogue: Dialogue, adjacents: readonly AdjacentExchange[]): Promise<void> {
  return dialogue.aside('resetting the circuits', async () => {
    const blocked = await reset(dialogue, adjacents);
    if (blocked.length > 0) throw new Ending('not-run', `the exchange has blocked ${blocked.join(', ')}`);
    // An exchange that has just started resets the circuits too, and needs the tester's answers before the first call.
    answerAllBut(dialogue, ({ type }) => type === Msg.UBA);
    for (const adjacent of adjacents) await adjacent.confirm();
    const roles = new Set(adjacents.map(({ role }) => role));
    if (dialogue.profile.end) allowForSubscribers(dialogue);
    else answerAllBut(dialogue, ({ group }) => roles.has(group));
  });
}

const usedCircuits = (dialogue: Dialogue, adjacents: readonly AdjacentExchange[]) =>
  adjacents.flatMap((adjacent) =>
    adjacent.circuits.filter(({ cic }) => dialogue.side(adjacent.role).ledger.of(cic).used),
  );

/** No message may be left over, and each circuit that the test used must take a call. */
export async function proveIdle(
  dialogue: Dialogue,
  tester: Tester,
  adjacents: readonly AdjacentExchange[],
): Promise<void> {
  const used = usedCircuits(dialogue, adjacents);
  await dialogue.pause(dialogue.profile.settle);
  await Promise.all(used.map((circuit) => circuit.sync()));
  const [stray] = dialogue.inbox;
  if (stray) dialogue.deviate(`${named(stray)} came unexpected`, stray);
  await dialogue.aside('proving the circuits idle', async () => {
    for (const circuit of used) {
      if (dialogue.profile.end) await tester.end.proveIdle(circuit);
      else await probe(dialogue, circuit, circuit.adjacent === tester.a ? tester.b : tester.a);
    }
    await drain(dialogue, used);
  });
}

async function probe(dialogue: Dialogue, circuit: Circuit, to: AdjacentExchange): Promise<void> {
  let through = false;
  let released = false;
  let blocked = false;
  answerAllBut(dialogue, ({ group, cic, type }) => {
    const here = group === circuit.group && cic === circuit.cic;
    through ||= group === to.role && type === Msg.IAM;
    released ||= here && type === Msg.REL;
    blocked ||= here && type === Msg.BLO;
    return false;
  });
  circuit.send('IAM', iamTo(to));
  await dialogue.until(() => (through && released) || blocked || undefined, dialogue.profile.response);
  if (blocked) dialogue.deviate(`the exchange still has ${circuit} blocked`);
  if (!through) dialogue.deviate(`a call on ${circuit} did not reach ${to.role}`);
  if (!released) dialogue.deviate(`a call on ${circuit} was not released when ${to.role} refused it`);
}

/** Acknowledges what the scenario has expected and left unanswered, which the exchange would repeat in the next. */
export function settleDebts(dialogue: Dialogue, adjacents: readonly AdjacentExchange[]): void {
  for (const { role } of adjacents) {
    for (const answer of dialogue.side(role).ledger.debts()) dialogue.send(role, answer, '');
  }
}

/** After a scenario that ended early. A reset need not lift a hardware block, so CGU goes first. */
export async function recover(dialogue: Dialogue, adjacents: readonly AdjacentExchange[]): Promise<void> {
  // A call that an end exchange has made would be repeated after a reset.
  for (const circuit of dialogue.profile.end ? usedCircuits(dialogue, adjacents) : []) {
    if (dialogue.side(circuit.group).ledger.of(circuit.cic).busy) circuit.send('REL');
  }
  for (const { first, range } of adjacents.flatMap((adjacent) => spansOf(usedCircuits(dialogue, [adjacent])))) {
    if (range === 0) continue;
    first.send('CGU', { circuitGroupSupervisionMessageType: Supervision.hardware, rangeAndStatus: { range } });
  }
  await reset(dialogue, adjacents);
}

/** One circuit that a reset does not free would otherwise fail every later test of an end exchange. */
export async function setAsideStuck(dialogue: Dialogue, tester: Tester): Promise<void> {
  const { stuck } = tester.end.profile;
  await drain(dialogue, usedCircuits(dialogue, [tester.a]));
  answerAllBut(dialogue, () => false);
  for (const circuit of stuck ? usedCircuits(dialogue, [tester.a]) : []) {
    allowForSubscribers(dialogue);
    await tester.end.proveIdle(circuit).catch(() => stuck?.add(circuit.cic));
    answerAllBut(dialogue, () => false);
  }
}
