/** 2 to 4: calls that are set up, released and refused. */
import { CallEvent, Cause, get, Location } from '../../../isup/index.js';
import type { Circuit } from '../../scenario/circuit.js';
import type { EndCall } from '../../scenario/end-call.js';
import { oneOf } from '../../scenario/match.js';
import type { Tester } from '../../scenario/tester.js';
import { ask, blockLocally, expectUsable, unblockLocally } from '../steps.js';
import {
  answeredIncoming,
  answeredOutgoing,
  asCaller,
  canAlso,
  type EndTests,
  onEachSide,
  originateOver,
  staysUp,
  version,
} from './steps.js';
import { provokeRelease } from './supervision.js';

const NO_SUCH_NUMBER = [Cause.unallocatedNumber, Cause.noRouteToDestination, Cause.invalidNumberFormat];
const NO_SPARE = oneOf(0, 1, 2);
const DELAY = 23;

/** Each end seizes a circuit that it controls, or one that it does not. */
const bothWayWorking = (controlling: boolean) => async (t: Tester) => {
  await t.end.dial({ circuit: t.a.idleCircuit((each) => each.controlledByExchange !== controlling) }).complete();
  if (!asCaller(t)) return;
  await (
    await originateOver(
      t,
      t.a.idleCircuit((each) => each.controlledByExchange === controlling),
    )
  ).complete();
};

/** An exchange whose numbers have no fixed length may take the first digits for the whole. */
async function overlap(t: Tester): Promise<void> {
  const { number } = t.a.profile;
  if (number.length < 3) t.skip('needs a number of three digits or more');
  const call = t.end.dial({ values: { calledPartyNumber: { digits: number.slice(0, -2), endOfPulsing: false } } });
  call.circuit.send('SAM', { subsequentNumber: { digits: number.slice(-2, -1) } });
  call.circuit.send('SAM', { subsequentNumber: { digits: number.slice(-1), endOfPulsing: true } });
  await call.complete(NO_SUCH_NUMBER);
}

const blockingInCall = (block: (t: Tester, circuit: Circuit) => Promise<void>, afterCall: typeof block) =>
  onEachSide(async (t, call) => {
    await block(t, call.circuit);
    await staysUp(call);
    await afterCall(t, call.circuit);
  });

async function suspensionReceived(call: EndCall, networkInitiated: boolean): Promise<void> {
  for (const type of ['SUS', 'RES'] as const)
    call.circuit.send(type, { suspendResumeIndicators: { networkInitiated } });
  await staysUp(call);
}

/** Returns whether the exchange could do it. */
async function suspensionSent(t: Tester, call: EndCall, initiator: 'network' | 'user'): Promise<boolean> {
  const expected = { suspendResumeIndicators: { networkInitiated: initiator === 'network' } };
  const able = await t.operator.attempt('suspend', call.circuit, { initiator });
  if (able) {
    await call.circuit.expect('SUS', expected);
    await t.operator.perform('resume', call.circuit, { initiator });
    await call.circuit.expect('RES', expected);
  }
  await call.clear();
  return able === true;
}

/** The called side suspends: the tester on a call from the exchange, and the exchange on a call to it. */
const calledSideSuspends = (initiator: 'network' | 'user') => async (t: Tester) => {
  const received = asCaller(t);
  if (received) await suspensionReceived(await answeredOutgoing(t), initiator === 'network');
  const ordered = canAlso(t, 'the exchange suspends', 'suspend', 'resume');
  const sent = ordered && (await suspensionSent(t, await answeredIncoming(t), initiator));
  if (!received && !sent) t.skip('needs the operator action call, or suspend and resume');
};

async function refusals(t: Tester): Promise<void> {
  const { busy, unallocated } = t.end.profile.numbers;
  if (!busy && !unallocated && !t.operator.can('call')) {
    t.skip('needs a number that is busy or unallocated, or the operator action call');
  }
  for (const [number, cause] of [
    ['busy', oneOf(Cause.userBusy)],
    ['unallocated', oneOf(...NO_SUCH_NUMBER)],
  ] as const) {
    if (!t.end.profile.numbers[number]) continue;
    const call = t.end.dial({ number });
    await call.refusal();
    await call.released({ causeIndicators: { cause } });
  }
  if (!asCaller(t)) return;
  for (const cause of [Cause.unallocatedNumber, Cause.userBusy]) await refuse(await t.end.originate(), cause);
  await refuse((await t.end.originate()).alert(), Cause.noAnswer);
}

export async function refuse(call: EndCall, cause: number): Promise<void> {
  call.circuit.send('REL', { causeIndicators: { cause, location: Location.publicRemote } });
  await call.completed();
}

export const CALLS: EndTests = {
  '2.1.1': { run: bothWayWorking(true) },
  '2.1.2': { run: bothWayWorking(false) },
  '2.2.1': {
    async run(t) {
      await t.end.dial().complete();
      if (!asCaller(t)) return;
      const call = await t.end.originate();
      t.check(get(call.iam, 'calledPartyNumber')?.digits !== '', 'the called number has no digits', call.iam);
      await call.complete();
    },
  },
  '2.2.2': { run: overlap },
  '2.3.1': {
    async run(t) {
      const call = await t.end.dial().answered();
      const backwardCallIndicators = { charge: NO_SPARE, calledStatus: NO_SPARE, calledCategory: NO_SPARE };
      if (call.addressComplete) t.checkFields(call.addressComplete, { backwardCallIndicators });
      await call.clear();
      if (!asCaller(t)) return;
      for (const calledStatus of [1, 0]) {
        for (const isdnAccess of [true, false]) {
          const outgoing = (await t.end.originate()).alert({ backwardCallIndicators: { calledStatus, isdnAccess } });
          await (await outgoing.answer()).clear();
        }
      }
    },
  },
  '2.3.2': {
    async run(t) {
      const rings = t.end.profile.numbers.ringing && canAlso(t, 'a call that is answered later', 'answer');
      if (!rings && !t.operator.can('call'))
        t.skip('needs the operator action call, or answer and a number that is ringing');
      if (rings) {
        const call = await t.end.dial({ number: 'ringing' }).alerting();
        await t.operator.perform('answer', call.circuit);
        await call.circuit.expect('ANM');
        await call.clear();
      }
      for (const event of asCaller(t) ? [CallEvent.alerting, CallEvent.progress, CallEvent.inBandInformation] : []) {
        const call = (await t.end.originate()).alert({ backwardCallIndicators: { calledStatus: 0 } });
        call.circuit.send('CPG', { eventInformation: { event } });
        await (await call.answer()).clear();
      }
    },
  },
  '2.3.3': {
    operator: ['call'],
    async run(t) {
      for (const isdnAccess of [true, false]) {
        const call = await t.end.originate();
        call.circuit.send('CON', { backwardCallIndicators: { calledStatus: 1, isdnAccess } });
        await staysUp(call);
      }
    },
  },
  '2.3.4': { run: (t) => t.end.dial({ values: { natureOfConnectionIndicators: { satellites: 1 } } }).complete() },
  '2.3.5': { operator: ['block', 'unblock'], run: blockingInCall(blockLocally, unblockLocally) },
  '2.3.6': {
    run: blockingInCall(
      (_, circuit) => ask(circuit, 'BLO'),
      async (t, circuit) => {
        if (canAlso(t, 'that the block outlasts the call', 'call')) await expectUsable(t, [circuit], []);
        await ask(circuit, 'UBL');
      },
    ),
  },
  '2.4.2': {
    obstacle: version(2),
    async run(t) {
      const call = await t.end.dial({ values: { propagationDelayCounter: DELAY } }).answered();
      const history = call.answer && get(call.answer, 'callHistoryInformation');
      if (history === undefined) t.cannotObserve('the answer has no call history; the exchange may not keep one');
      else t.check(history >= DELAY, `its call history is ${history} ms, and the IAM had ${DELAY} ms`, call.answer);
      await call.clear();
    },
  },
  '3.1': {
    async run(t) {
      const call = t.end.dial();
      await call.clear();
      await t.awaitQuiet();
      await call.stays();
      if (asCaller(t, 'release')) await (await t.end.originate()).hangUp();
    },
  },
  '3.2': {
    async run(t) {
      const { ringing } = t.end.profile.numbers;
      if (ringing) await (await t.end.dial({ number: 'ringing' }).alerting()).clear();
      if (asCaller(t, 'release')) await (await t.end.originate()).alert().hangUp();
      else if (!ringing) t.skip('needs a number that is ringing, or the operator actions call and release');
    },
  },
  '3.3': {
    async run(t) {
      await staysUp(await answeredIncoming(t));
      if (asCaller(t, 'release')) await (await answeredOutgoing(t)).hangUp();
    },
  },
  '3.4': {
    async run(t) {
      const releases = canAlso(t, 'the exchange as the called side', 'release');
      if (releases) await (await answeredIncoming(t)).hangUp();
      if (asCaller(t)) await (await t.end.originate()).complete();
      else if (!releases) t.skip('needs the operator action release or call');
    },
  },
  '3.5': { run: calledSideSuspends('network') },
  '3.6': {
    async run(t) {
      await suspensionReceived(await answeredIncoming(t), false);
      if (asCaller(t, 'suspend', 'resume')) await suspensionSent(t, await answeredOutgoing(t), 'user');
    },
  },
  '3.7': { run: calledSideSuspends('user') },
  '3.8': {
    async run(t) {
      const { circuit } = await provokeRelease(t);
      await circuit.expect('REL');
      await circuit.accept('REL');
      circuit.send('REL');
      await circuit.expect('RLC');
      circuit.send('RLC');
      await circuit.accept('REL');
      await circuit.expectNothing();
    },
  },
  '4.1': { run: refusals },
};
