/** 5.2: timers. */
import { Cause, ContinuityCheck, type MessageName, Supervision } from '../../isup/index.js';
import { ACKNOWLEDGEMENTS } from '../scenario/answers.js';
import type { Circuit, Timer } from '../scenario/circuit.js';
import type { TimerName } from '../scenario/environment.js';
import type { Expected } from '../scenario/match.js';
import type { Received } from '../scenario/received.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Tester } from '../scenario/tester.js';
import { awaitingCot, checked, expectCotIfAnnounced, PASSED } from './continuity.js';
import { fourOf, isType, nothingPasses, outwait, ownCause, released } from './steps.js';

const { recoveryOnTimerExpiry, normalUnspecified, temporaryFailure, noAnswer } = Cause;
export const BY_NETWORK = { suspendResumeIndicators: { networkInitiated: true } };

/** Expects the repeats of the short timer, and returns the first message that may be the long timer's. */
async function repeats(
  t: Tester,
  circuit: Circuit,
  types: readonly [repeated: MessageName, ...last: MessageName[]],
  expected: Expected,
  [short, long]: readonly [Timer, Timer],
): Promise<Received> {
  for (let timer = short; ; timer = { ...short, due: timer.due + short.duration }) {
    const message = await circuit.expect(types, {}, { ...timer, due: 0 });
    if (!isType(message, types[0])) return message;
    t.checkFields(message, expected);
    if (message.at >= long.due - t.profile.tolerance) return message;
    t.checkNotEarly(message, timer);
  }
}

/** T1 repeats a REL that has no answer, until T5 resets the circuit. */
export async function unreleased(
  t: Tester,
  circuit: Circuit,
  initial: Received,
  cause: Expected,
  [t1, t5]: readonly [Timer, Timer],
): Promise<void> {
  let last = await repeats(t, circuit, ['REL', 'RSC'], cause, [t1, t5]);
  if (isType(last, 'REL')) {
    await outwait(t, t5, circuit, initial.at);
    await circuit.accept('REL', cause);
    last = await circuit.expect('RSC', {}, { ...t5, duration: 0 });
  }
  t.checkNotEarly(last, t5);
  await t.operator.expectAlarm(circuit, t5.due - t.profile.tolerance);
  t.note('T1 has stopped');
  await outwait(t, t1, circuit);
  circuit.send('RLC');
  await circuit.accept('RSC');
  await circuit.expectNothing();
}

type Request = 'BLO' | 'UBL' | 'RSC' | 'CGB' | 'CGU' | 'GRS';
const ACTIONS = { BLO: 'block', CGB: 'block', UBL: 'unblock', CGU: 'unblock', RSC: 'reset', GRS: 'reset' } as const;

/** The circuits that a request is about, what it must say, and how it is acknowledged. */
function procedure(t: Tester, request: Request) {
  if (request === 'BLO' || request === 'UBL' || request === 'RSC') {
    const first = t.b.idleCircuit();
    return { first, circuits: [first], values: {}, answer: ACKNOWLEDGEMENTS[request] };
  }
  const { first, circuits, range } = fourOf(t, t.b);
  if (request === 'GRS') return { first, circuits, values: { rangeAndStatus: { range } }, answer: 'GRA' as const };
  const rangeAndStatus = { range, status: circuits.map(() => true) };
  const values = { circuitGroupSupervisionMessageType: Supervision.maintenance, rangeAndStatus };
  return { first, circuits, values, answer: `${request}A` as const };
}

async function acknowledgedAtOnce(t: Tester, request: Request): Promise<void> {
  const { first, circuits, values, answer } = procedure(t, request);
  await t.operator.perform(ACTIONS[request], circuits);
  await first.expect(request, values);
  first.send(answer, values);
  await first.accept(request, values);
}

/** The short timer repeats the request. The long one raises an alarm, stops the short one, and repeats it itself. */
async function unacknowledged(t: Tester, request: Request, shortName: TimerName, longName: TimerName): Promise<void> {
  const { first, circuits, values, answer } = procedure(t, request);
  const orderedAt = t.now();
  await t.operator.perform(ACTIONS[request], circuits);
  const initial = await first.expect(request, values);
  // A person at a prompt may have taken long to give the order.
  const start = Math.max(orderedAt, initial.at - t.profile.response);
  const long = t.timer(longName, start);
  await repeats(t, first, [request], values, [t.timer(shortName, start), long]);
  await outwait(t, long, first, initial.at);
  await first.accept(request, values);
  await t.operator.expectAlarm(first, long.due - t.profile.tolerance);
  await first.expect(request, values, t.timer(longName, long.due));
  first.send(answer, values);
  await first.accept(request, values);
  await outwait(t, long, first);
  await first.expectNothing();
}

function supervision(id: string, request: Request, short: TimerName, long: TimerName): Scenario {
  const [before, after] = (
    { BLO: [undefined, 'UBL'], CGB: [undefined, 'CGU'], UBL: ['BLO'], CGU: ['CGB'], RSC: [], GRS: [] } as const
  )[request];
  return {
    id,
    title: `${`${short} and ${long}`.replaceAll('t', 'T')}: ${request} is not acknowledged`,
    clause: ACTIONS[request] === 'reset' ? 'Q.764 2.9.3' : 'Q.764 2.9.4',
    operator: ACTIONS[request] === 'reset' ? ['reset'] : ['block', 'unblock'],
    timers: [short, long],
    async run(t) {
      if (before) await acknowledgedAtOnce(t, before);
      await unacknowledged(t, request, short, long);
      if (after) await acknowledgedAtOnce(t, after);
    },
  };
}

export const TIMERS: Scenario[] = [
  {
    id: '5.2.1',
    title: 'T7: no ACM or CON',
    clause: 'Q.764 2.1.1, 2.9.8.3',
    timers: ['t7'],
    async run(t) {
      const t7 = t.timer('t7');
      const { incoming, outgoing } = await t.call(t.a, t.b);
      const cause = ownCause(t, recoveryOnTimerExpiry, normalUnspecified);
      await outgoing.expect('REL', cause, t7);
      outgoing.send('RLC');
      await released(incoming, cause);
    },
  },
  {
    id: '5.2.2',
    title: 'T9: no ANM',
    clause: 'Q.764 2.1.4, 2.9.8.3',
    timers: ['t9'],
    async run(t) {
      const call = await t.call(t.a, t.b);
      const t9 = t.timer('t9');
      await call.backward('ACM');
      await call.incoming.expect('REL', ownCause(t, noAnswer), t9);
      call.incoming.send('RLC');
      await released(call.outgoing, ownCause(t));
    },
  },
  {
    id: '5.2.3',
    title: 'T1 and T5: no RLC',
    clause: 'Q.764 2.9.6',
    timers: ['t1', 't5'],
    async run(t) {
      const { incoming, outgoing } = await (await t.call(t.a, t.b)).answer();
      const [t1, t5] = [t.timer('t1'), t.timer('t5')];
      const cause = { causeIndicators: { cause: Cause.normalClearing } };
      incoming.send('REL');
      await incoming.expect('RLC');
      const initial = await outgoing.expect('REL', cause);
      await unreleased(t, outgoing, initial, cause, [t1, t5]);
    },
  },
  {
    id: '5.2.4',
    title: 'T6: no RES',
    clause: 'Q.764 2.4.3',
    timers: ['t6'],
    async run(t) {
      const call = await (await t.call(t.a, t.b)).answer();
      t.note('RES stops the timer');
      for (const type of ['SUS', 'RES'] as const) call.outgoing.send(type, BY_NETWORK);
      for (const type of ['SUS', 'RES'] as const) await call.incoming.expect(type, BY_NETWORK);
      await outwait(t, t.timer('t6'), call.outgoing);
      await nothingPasses(call.outgoing, call.incoming);

      const t6 = t.timer('t6');
      await call.backward('SUS', BY_NETWORK);
      // T6 gives 16. An incoming international exchange runs T38 in its place, which gives 102.
      const cause = ownCause(t, Cause.normalClearing, recoveryOnTimerExpiry);
      await call.outgoing.expect('REL', cause, t6);
      call.outgoing.send('RLC');
      await released(call.incoming, cause);
    },
  },
  {
    id: '5.2.5',
    title: 'T8: no COT',
    clause: 'Q.764 2.1.8, 2.9.8.3',
    timers: ['t8'],
    async run(t) {
      const t8 = t.timer('t8');
      const { incoming, early } = await awaitingCot(t, t.a, t.b);
      await incoming.expect('REL', ownCause(t, temporaryFailure, recoveryOnTimerExpiry, normalUnspecified), t8);
      incoming.send('RLC');
      if (early) await released(early.outgoing, ownCause(t));

      t.note('COT stops the timer');
      const second = await t.dial(t.a, t.b, { values: checked(ContinuityCheck.thisCircuit) });
      second.send('COT', PASSED);
      const call = await t.pickUp(second, t.b);
      await expectCotIfAnnounced(call);
      await call.answer();
      await outwait(t, t8, second);
      await nothingPasses(second, call.outgoing);
      await call.clear();
    },
  },
  supervision('5.2.6', 'BLO', 't12', 't13'),
  supervision('5.2.7', 'UBL', 't14', 't15'),
  supervision('5.2.8', 'RSC', 't16', 't17'),
  supervision('5.2.9', 'CGB', 't18', 't19'),
  supervision('5.2.10', 'CGU', 't20', 't21'),
  supervision('5.2.11', 'GRS', 't22', 't23'),
];
