/** 1.4 and 6.1: the continuity check, as a test call and in a call. */
import { Cause, ContinuityCheck, get } from '../../isup/index.js';
import type { AdjacentExchange } from '../scenario/adjacent-exchange.js';
import type { Call } from '../scenario/call.js';
import type { Circuit, Timer } from '../scenario/circuit.js';
import { oneOf } from '../scenario/match.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Tester } from '../scenario/tester.js';
import { bothWays, confine, expectUsable, isType, noCallAt, ownCause, released } from './steps.js';

const { notRequired, thisCircuit, previousCircuit } = ContinuityCheck;
export const PASSED = { continuityIndicators: { successful: true } };
export const FAILED = { continuityIndicators: { successful: false } };
export const checked = (continuityCheck: number) => ({ natureOfConnectionIndicators: { continuityCheck } });

/**
 * Sends an IAM that awaits COT. The exchange may hold the call back, or send it on as awaiting COT too, and then that
 * leg is returned. `patience` is how long that leg is waited for.
 */
export async function awaitingCot(
  t: Tester,
  from: AdjacentExchange,
  to: AdjacentExchange,
  check: number = thisCircuit,
  patience = 0,
) {
  const incoming = await t.dial(from, to, { values: checked(check) });
  await t.wait(t.profile.settle);
  for (const end = t.now() + patience; !to.waiting('IAM') && t.now() < end; ) await t.wait(10);
  await incoming.sync();
  await to.sync();
  const onward = { natureOfConnectionIndicators: { continuityCheck: oneOf<number>(thisCircuit, previousCircuit) } };
  return { incoming, early: to.waiting('IAM') && (await t.pickUp(incoming, to, onward)) };
}

export async function expectCotIfAnnounced({ iam, outgoing }: Call): Promise<void> {
  if (get(iam, 'natureOfConnectionIndicators')?.continuityCheck !== notRequired) await outgoing.expect('COT', PASSED);
}

/** A call whose COT the exchange must wait for, and pass on. */
async function withCot(t: Tester, from: AdjacentExchange, to: AdjacentExchange, check: number): Promise<Call> {
  return completeCheck(t, to, await awaitingCot(t, from, to, check));
}

async function completeCheck(
  t: Tester,
  to: AdjacentExchange,
  { incoming, early }: Awaited<ReturnType<typeof awaitingCot>>,
) {
  await early?.outgoing.expectNothing();
  incoming.send('COT', PASSED);
  const call = early ?? (await t.pickUp(incoming, to));
  await expectCotIfAnnounced(call);
  return call;
}

/** A call that fails its check on the incoming circuit, which then awaits a recheck. */
async function failIncoming(t: Tester, from: AdjacentExchange, to: AdjacentExchange): Promise<Circuit> {
  const { incoming, early } = await awaitingCot(t, from, to);
  incoming.send('COT', FAILED);
  if (early) await released(early.outgoing, ownCause(t));
  return incoming;
}

/** The tester's side of a test call that passes. */
export async function passRecheck(circuit: Circuit): Promise<void> {
  circuit.send('CCR');
  await circuit.accept('LPA');
  await circuit.expectNothing();
  circuit.send('REL', { causeIndicators: { cause: Cause.normalUnspecified } });
  await circuit.expect('RLC');
}

/** A recheck by the exchange that comes when `timer` expires, and fails. Returns the timer of the next. */
async function failedRecheck(t: Tester, circuit: Circuit, timer: Timer): Promise<Timer> {
  await circuit.expect('CCR', {}, timer);
  const t24 = t.timer('t24', timer.due);
  await circuit.expect('COT', FAILED, t24);
  return t.timer('t26', t24.due);
}

/** Answers the REL that ends a check. It may have waited for the operator, and been repeated. */
async function completeRecheck(circuit: Circuit): Promise<void> {
  circuit.send('RLC');
  await circuit.accept('REL');
}

/** Has the path mended. Rechecks that began before that may fail, and the first that begins after it must pass. */
export async function mend(t: Tester, circuit: Circuit, next: Timer): Promise<void> {
  await t.operator.perform('mendPath', circuit);
  await circuit.sync();
  const mendedAt = t.now();
  for (let timer = next; ; timer = t.timer('t26', timer.due)) {
    const request = await circuit.expect('CCR', {}, timer);
    const outcome = await circuit.expect(
      request.at <= mendedAt ? ['REL', 'COT'] : 'REL',
      {},
      { ...t.timer('t24'), due: 0 },
    );
    if (isType(outcome, 'REL')) break;
    t.checkFields(outcome, FAILED);
  }
  await completeRecheck(circuit);
}

export const CONTINUITY_TEST_CALLS: Scenario[] = [
  {
    id: '1.4.1',
    title: 'CCR received, and the check passes',
    clause: 'Q.764 2.1.8',
    async run(t) {
      const circuit = t.b.idleCircuit();
      circuit.send('CCR');
      await circuit.accept('LPA');
      await expectUsable(t, [circuit], []);
      circuit.send('REL', { causeIndicators: { cause: Cause.normalUnspecified } });
      await circuit.expect('RLC');
      await expectUsable(t, [circuit], [circuit]);
    },
  },
  {
    id: '1.4.2',
    title: 'CCR sent, and the check passes',
    clause: 'Q.764 2.1.8',
    operator: ['checkContinuity'],
    async run(t) {
      const circuit = t.b.idleCircuit();
      await t.operator.perform('checkContinuity', circuit);
      await circuit.expect('CCR');
      await circuit.expect('REL');
      await completeRecheck(circuit);
      await expectUsable(t, [circuit], [circuit]);
    },
  },
  {
    id: '1.4.3',
    title: 'CCR received, and the check fails',
    clause: 'Q.764 2.1.8',
    async run(t) {
      const circuit = t.b.idleCircuit();
      for (let round = 0; round < 2; round++) {
        circuit.send('CCR');
        await circuit.accept('LPA');
        circuit.send('COT', FAILED);
        await circuit.expectNothing();
      }
      await expectUsable(t, [circuit], []);
      await passRecheck(circuit);
      await expectUsable(t, [circuit], [circuit]);
    },
  },
  {
    id: '1.4.4',
    title: 'CCR sent, and the check fails: T24, T26',
    clause: 'Q.764 2.1.8',
    operator: ['checkContinuity', 'breakPath', 'mendPath'],
    timers: ['t24', 't26'],
    async run(t) {
      const circuit = t.b.idleCircuit();
      await t.operator.perform('breakPath', circuit);
      const t24 = t.timer('t24');
      await t.operator.perform('checkContinuity', circuit);
      await circuit.expect('CCR');
      await circuit.expect('COT', FAILED, t24);
      const next = await failedRecheck(t, circuit, t.timer('t26', t24.due));
      await t.operator.expectAlarm(circuit);
      await mend(t, circuit, next);
    },
  },
  {
    id: '1.4.5',
    title: 'No CCR after a failed check: T27',
    clause: 'Q.764 2.1.8',
    timers: ['t27'],
    async run(t) {
      const t27 = t.timer('t27');
      const circuit = await failIncoming(t, t.b, t.a);
      await circuit.expect('RSC', {}, t27);
      circuit.send('RLC');
    },
  },
];

export const CONTINUITY_IN_CALLS: Scenario[] = [
  {
    id: '6.1.1',
    title: 'Continuity check required',
    clause: 'Q.764 2.1.8',
    groups: ['continuity'],
    async run(t) {
      const call = await t.call(t.a, t.adjacent('continuity'), { expect: checked(thisCircuit) });
      await call.outgoing.expect('COT', PASSED);
      await call.complete();
      await (await withCot(t, t.a, t.b, thisCircuit)).complete();
    },
  },
  {
    id: '6.1.2',
    title: 'Continuity check on a previous circuit',
    clause: 'Q.764 2.1.8',
    run: bothWays(async (t, from, to) => (await withCot(t, from, to, previousCircuit)).complete()),
  },
  {
    id: '6.1.3',
    title: 'The caller clears during a continuity check',
    clause: 'Q.764 2.1.8, 2.3.1',
    groups: ['continuity'],
    async run(t) {
      for (const to of [t.b, t.adjacent('continuity')]) {
        const { incoming, early } = await awaitingCot(t, t.a, to);
        incoming.send('REL');
        await incoming.expect('RLC');
        if (early) await released(early.outgoing, { causeIndicators: { cause: Cause.normalClearing } });
        else await noCallAt(t, to);
      }
    },
  },
  {
    id: '6.1.4',
    title: 'Through-connection is delayed until the check is over',
    clause: 'Q.764 2.1.8',
    groups: ['continuity'],
    voice: true,
    async run(t) {
      const to = t.adjacent('continuity');
      // An exchange that sets up a voice path sends its IAM when that is done, which no barrier shows.
      const checking = await awaitingCot(
        t,
        t.a,
        to,
        thisCircuit,
        t.voice.watched ? (t.profile.quiet ?? t.profile.response) : 0,
      );
      if (checking.early) await t.voice.expectOpen(checking.early, 'before the COT');
      else t.note('the call is held until its COT, so there is no path to cross');
      const call = await completeCheck(t, to, checking);
      await call.answer();
      await t.voice.expectThrough(call, 'after the answer');
      await call.clear();
    },
  },
  {
    id: '6.1.5',
    title: 'The continuity check fails: T24, T25, T26',
    clause: 'Q.764 2.1.8',
    groups: ['continuity'],
    operator: ['breakPath', 'mendPath'],
    timers: ['t24', 't25', 't26'],
    async run(t) {
      const incoming = await failIncoming(t, t.a, t.b);
      await incoming.expectNothing();
      await passRecheck(incoming);

      const to = t.adjacent('continuity');
      const circuit = to.idleCircuit();
      await t.operator.perform('breakPath', circuit);
      const lift = await confine(t, to, [circuit]);
      const t24 = t.timer('t24');
      const call = await t.call(t.a, to, { expect: checked(thisCircuit) });
      await circuit.expect('COT', FAILED, t24);
      t.note('no other circuit is left for a repeat attempt');
      await released(call.incoming, ownCause(t));
      const t26 = await failedRecheck(t, circuit, t.timer('t25', t24.due));
      const next = await failedRecheck(t, circuit, t26);
      await t.operator.expectAlarm(circuit);
      await mend(t, circuit, next);
      await lift();
    },
  },
];
