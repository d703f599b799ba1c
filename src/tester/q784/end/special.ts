/** 1.4.5 and 6 to 8: continuity checks, repeat attempts, segmentation, bearers and congestion. */
import { Category, Cause, ContinuityCheck, get, Tmr } from '../../../isup/index.js';
import type { IncomingCall, OutgoingCall } from '../../scenario/end-call.js';
import type { CallBearer } from '../../scenario/environment.js';
import type { Tester } from '../../scenario/tester.js';
import { AUDIO, PREFERRED, UNRESTRICTED } from '../bearers.js';
import { checked, FAILED, PASSED, passRecheck } from '../continuity.js';
import { MORE_BACKWARD, MORE_FORWARD, sendSegment } from '../segmentation.js';
import { ask, outwait } from '../steps.js';
import { refuse } from './calls.js';
import {
  answeredIncoming,
  answeredOutgoing,
  asCaller,
  type EndTests,
  originateOver,
  staysUp,
  version,
} from './steps.js';

const { thisCircuit, previousCircuit } = ContinuityCheck;
const SEGMENT_OCTETS = 20;
const NO_SUCH_BEARER = [
  ...[Cause.bearerCapabilityNotAuthorized, Cause.bearerCapabilityNotAvailable, Cause.serviceNotAvailable],
  ...[Cause.bearerCapabilityNotImplemented, Cause.serviceNotImplemented, Cause.incompatibleDestination],
];
const BEARERS = { speech: {}, '3.1kHz': AUDIO, '64k': UNRESTRICTED };

/** The called party must not be alerted until COT has come. */
async function awaitingCot(t: Tester, check: number): Promise<IncomingCall> {
  const call = t.end.dial({ values: checked(check) });
  await t.awaitQuiet();
  await call.stays();
  return call;
}

async function withCot(t: Tester, check: number): Promise<void> {
  const call = await awaitingCot(t, check);
  call.circuit.send('COT', PASSED);
  await call.complete();
}

/** The repeat attempt of a call, which must be on another circuit and for the same number (Q.764 2.8.1). */
async function repeatOf(t: Tester, { circuit, iam }: OutgoingCall): Promise<OutgoingCall> {
  const repeat = await t.end.pickUp();
  t.check(repeat.circuit !== circuit, 'the repeat attempt should be on another circuit', repeat.iam);
  t.checkFields(repeat.iam, { calledPartyNumber: { digits: get(iam, 'calledPartyNumber')?.digits } });
  return repeat;
}

/** Whether the hook has heeded the bearer. If not, the test has nothing to go on. */
function needBearer(t: Tester, { iam }: OutgoingCall, bearer: CallBearer): void {
  if (bearer === 'speech') return;
  const { transmissionMediumRequirement } = BEARERS[bearer];
  if (get(iam, 'transmissionMediumRequirement') === transmissionMediumRequirement) return;
  t.inconclusive(`the call that was ordered is no ${bearer} call; the hook call can take {bearer}`);
}

/** Dual seizure on a circuit that the tester controls: the exchange backs off without REL, and both calls succeed. */
async function backsOff(t: Tester, bearer: CallBearer = 'speech'): Promise<void> {
  const circuit = t.a.idleCircuit((each) => !each.controlledByExchange);
  const loser = await originateOver(t, circuit, bearer);
  needBearer(t, loser, bearer);
  const winner = t.end.dial({ circuit, values: BEARERS[bearer] });
  await (await repeatOf(t, loser)).complete();
  await winner.complete(NO_SUCH_BEARER);
}

/** Dual seizure on a circuit that the exchange controls: it ignores the tester's IAM. */
async function standsFirm(t: Tester, bearer: CallBearer = 'speech'): Promise<void> {
  const circuit = t.a.idleCircuit((each) => each.controlledByExchange);
  const call = await originateOver(t, circuit, bearer);
  t.end.dial({ circuit, values: BEARERS[bearer] });
  await call.stays();
  await call.complete();
}

const callsWith = (bearer: '3.1kHz' | '64k') => async (t: Tester) => {
  await t.end.dial({ values: BEARERS[bearer] }).complete(NO_SUCH_BEARER);
  if (!asCaller(t)) return;
  const call = await t.end.originate(bearer);
  const heeded = get(call.iam, 'transmissionMediumRequirement') === BEARERS[bearer].transmissionMediumRequirement;
  if (!heeded)
    t.note(`left out, since the call that was ordered is no ${bearer} call: the exchange as the calling side`);
  else if (bearer === '64k') t.checkFields(call.iam, { natureOfConnectionIndicators: { echoControl: false } });
  await call.complete();
};

/** The called party decides whether a call falls back, so only one of 6.6.1 and 6.6.3 can pass. */
const fallback = (expected: boolean) => async (t: Tester) => {
  const call = await t.end.dial({ values: PREFERRED }).answered(NO_SUCH_BEARER);
  const told = [call.addressComplete, call.answer].find(
    (each) => each && get(each, 'transmissionMediumUsed') !== undefined,
  );
  if (told) t.checkFields(told, { transmissionMediumUsed: Tmr.speech });
  if (!!told !== expected) t.cannotObserve(`the called party ${told ? 'falls back' : 'does not fall back'}`);
  await call.clear();
};

/** Behind a gateway the exchange may never hear of it, so silence is no deviation. */
async function firstUserPartTest(t: Tester) {
  t.userPartUnavailable(t.a);
  await t.awaitQuiet();
  if (!t.a.waiting('UPT'))
    t.inconclusive('no UPT came; the news that ISUP is unavailable may not have reached the exchange');
  return t.a.expect('UPT');
}

const ofVersion2 = { obstacle: version(2) };

export const SPECIAL: EndTests = {
  '1.4.5': {
    timers: ['t27'],
    async run(t) {
      const { circuit } = t.end.dial({ values: checked(thisCircuit) });
      const t27 = t.timer('t27');
      circuit.send('COT', FAILED);
      await circuit.expect('RSC', {}, t27);
      circuit.send('RLC');
    },
  },
  '6.1.1': { run: (t) => withCot(t, thisCircuit) },
  '6.1.2': { run: (t) => withCot(t, previousCircuit) },
  '6.1.3': {
    async run(t) {
      const call = await awaitingCot(t, thisCircuit);
      await call.clear();
      await call.stays();
    },
  },
  '6.1.5': {
    title: 'The continuity check fails, and the recheck passes',
    async run(t) {
      const call = await awaitingCot(t, thisCircuit);
      call.circuit.send('COT', FAILED);
      await call.stays();
      await passRecheck(call.circuit);
    },
  },
  '6.2.1': { operator: ['call'], run: backsOff },
  '6.2.2': {
    operator: ['call'],
    async run(t) {
      const call = await t.end.originate();
      await ask(call.circuit, 'BLO');
      await call.released();
      await (await repeatOf(t, call)).complete();
      await ask(call.circuit, 'UBL');
    },
  },
  '6.2.3': {
    operator: ['call'],
    async run(t) {
      const call = await t.end.originate();
      await ask(call.circuit, 'RSC');
      await (await repeatOf(t, call)).complete();
    },
  },
  '6.2.5': {
    operator: ['call'],
    async run(t) {
      const call = await t.end.originate();
      call.circuit.send('RES');
      await call.circuit.expect('RSC');
      call.circuit.send('RLC');
      await (await repeatOf(t, call)).complete();
    },
  },
  '6.3.1': { operator: ['call'], run: standsFirm },
  '6.4.2': {
    async run(t) {
      const call = await t.end.dial({ values: { callingPartysCategory: Category.operatorEnglish } }).answered();
      call.circuit.send('FOT');
      // An exchange without operators need not know the message.
      await call.circuit.accept('CFN');
      await staysUp(call);
    },
  },
  '6.5.2': {
    ...ofVersion2,
    async run(t) {
      const call = t.end.dial({ values: MORE_FORWARD });
      sendSegment(call.circuit, SEGMENT_OCTETS);
      await call.complete();
      if (!asCaller(t)) return;
      const outgoing = (await t.end.originate()).alert(MORE_BACKWARD);
      sendSegment(outgoing.circuit, SEGMENT_OCTETS);
      await (await outgoing.answer()).clear();
    },
  },
  '6.5.3': {
    ...ofVersion2,
    timers: ['t34'],
    async run(t) {
      const t34 = t.timer('t34');
      const call = t.end.dial({ values: MORE_FORWARD });
      await outwait(t, t34, call.circuit);
      await call.answered();
      if (call.addressComplete) t.checkNotEarly(call.addressComplete, t34);
      sendSegment(call.circuit, SEGMENT_OCTETS);
      await staysUp(call);
    },
  },
  '6.5.4': {
    ...ofVersion2,
    async run(t) {
      const call = await answeredIncoming(t);
      sendSegment(call.circuit, SEGMENT_OCTETS);
      await staysUp(call);
    },
  },
  '6.5.5': {
    ...ofVersion2,
    operator: ['call'],
    async run(t) {
      const call = await answeredOutgoing(t);
      sendSegment(call.circuit, SEGMENT_OCTETS);
      await staysUp(call);
    },
  },
  '6.6.1': { ...ofVersion2, run: fallback(false) },
  '6.6.3': { ...ofVersion2, run: fallback(true) },
  '7.1.1': { run: callsWith('64k') },
  '7.1.2': {
    operator: ['call'],
    async run(t) {
      for (const cause of [
        Cause.unallocatedNumber,
        Cause.bearerCapabilityNotAuthorized,
        Cause.incompatibleDestination,
      ]) {
        const call = await t.end.originate('64k');
        needBearer(t, call, '64k');
        await refuse(call, cause);
      }
    },
  },
  '7.1.3': {
    operator: ['call'],
    async run(t) {
      await backsOff(t, '64k');
      await standsFirm(t, '64k');
    },
  },
  '7.2.1': { run: callsWith('3.1kHz') },
  '8.1.2': {
    operator: ['congest', 'release'],
    async run(t) {
      for (const level of [1, 2] as const) {
        // The call is set up first, since a congested exchange may refuse new ones.
        const call = await answeredIncoming(t);
        await t.operator.perform('congest', call.circuit, { level });
        t.checkFields(await call.hangUp(), { automaticCongestionLevel: level });
        await t.operator.perform('congest', call.circuit, { level: 0 });
      }
    },
  },
  '8.2.1': { ...ofVersion2, run: (t) => ask(t.a.idleCircuit(), 'UPT') },
  '8.2.2': {
    ...ofVersion2,
    async run(t) {
      const { circuit } = await firstUserPartTest(t);
      circuit.send('UPA');
      await circuit.accept('UPT');
    },
  },
  '8.2.3': {
    ...ofVersion2,
    timers: ['t4'],
    async run(t) {
      const t4 = t.timer('t4');
      await firstUserPartTest(t);
      // A barrier would show the tester's ISUP to be there, so time alone must tell.
      await t.wait(t4.due - t.now());
      const { circuit, message } = await t.a.expect('UPT');
      t.checkNotEarly(message, t4);
      circuit.send('UPA');
      await circuit.accept('UPT');
    },
  },
};
