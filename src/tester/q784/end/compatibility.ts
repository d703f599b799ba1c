/** 1.6 and 1.7: unknown information. An end exchange can pass nothing on, and obeys every instruction (Q.764 2.9.5.2). */
import { Cause, type MessageInstructions, type ParameterInstructions, PassOnNotPossible } from '../../../isup/index.js';
import type { Tester } from '../../scenario/tester.js';
import { COMPLAINT, send } from '../message-compatibility.js';
import { checkComplaint, complaint, withInstructions } from '../parameter-compatibility.js';
import { SPARE_CATEGORY, SPARE_CAUSE, UNKNOWN_MESSAGE, UNKNOWN_PARAMETER, UNROUTABLE } from '../unknown.js';
import { answeredIncoming, answeredOutgoing, asCaller, type EndTests, onEachSide, staysUp, version } from './steps.js';

type Instructions = Partial<ParameterInstructions>;

const extra = [UNKNOWN_PARAMETER];
const NOT_IMPLEMENTED = Cause.parameterNotImplemented;

const messageReleases = (instructions: Partial<MessageInstructions>) =>
  onEachSide(async (_, call) => {
    send(call.circuit, instructions);
    await call.released(COMPLAINT);
  });

const messageIsDiscarded = (instructions: Partial<MessageInstructions>) =>
  onEachSide(async (_, call) => {
    send(call.circuit, instructions);
    await call.stays();
    send(call.circuit, { ...instructions, sendNotification: true });
    await call.circuit.expect('CFN', COMPLAINT);
    await staysUp(call);
  });

/** A call from the exchange that is alerted, and then gets the parameter in a CPG. */
async function inProgress(t: Tester, instructions: Instructions | undefined) {
  const call = (await t.end.originate()).alert();
  call.circuit.send('CPG', instructions && withInstructions(instructions), extra);
  return call;
}

const parameterReleases = (instructions: Instructions) => async (t: Tester) => {
  const { circuit } = t.end.dial({ values: withInstructions(instructions), extra });
  await complaint(t, circuit, 'REL', NOT_IMPLEMENTED);
  circuit.send('RLC');
  if (!asCaller(t)) return;
  checkComplaint(t, await (await inProgress(t, instructions)).released(), NOT_IMPLEMENTED);
};

const parameterDiscardsMessage = (instructions: Instructions) => async (t: Tester) => {
  const cause = Cause.messageWithUnrecognizedParameterDiscarded;
  for (const sendNotification of [true, false]) {
    const { circuit } = t.end.dial({ values: withInstructions({ ...instructions, sendNotification }), extra });
    if (sendNotification) await complaint(t, circuit, 'CFN', cause);
    await t.awaitQuiet();
    await circuit.expectNothing();
  }
  if (!asCaller(t)) return;
  const call = await inProgress(t, { ...instructions, sendNotification: true });
  await complaint(t, call.circuit, 'CFN', cause);
  await (await call.answer()).clear();
};

/** The call goes on without the parameter. Without instructions, the exchange must say so. */
async function goesOn(t: Tester, instructions: Instructions | undefined, notifies: boolean): Promise<void> {
  const call = await t.end.dial({ values: instructions && withInstructions(instructions), extra }).answered();
  const [confusion, second] = call.confusions;
  const unasked = notifies ? second : confusion;
  t.check(!unasked, 'no such notification was asked for', unasked);
  if (notifies) checkComplaint(t, confusion ?? (await call.circuit.expect('CFN')), NOT_IMPLEMENTED);
  await staysUp(call);
  if (!asCaller(t)) return;
  const outgoing = await inProgress(t, instructions);
  if (notifies) await complaint(t, outgoing.circuit, 'CFN', NOT_IMPLEMENTED);
  await (await outgoing.answer()).clear();
}

const parameterIsDiscarded = (instructions: Instructions) => async (t: Tester) => {
  for (const sendNotification of [false, true])
    await goesOn(t, { ...instructions, sendNotification }, sendNotification);
};

async function spareValuesForward(t: Tester): Promise<void> {
  const values = { callingPartysCategory: SPARE_CATEGORY, natureOfConnectionIndicators: { satellites: 3 } };
  await t.end.dial({ values }).complete();
  for (const [values, cause] of UNROUTABLE) await t.end.dial({ values }).released({ causeIndicators: { cause } });
}

async function spareValuesBackward(t: Tester): Promise<void> {
  const call = await t.end.originate();
  await call.alert({ backwardCallIndicators: { charge: 3, calledStatus: 3, calledCategory: 3 } }).answer();
  await call.clear(SPARE_CAUSE);
}

const VERSION_1: EndTests = {
  '1.6.1.1': {
    async run(t) {
      const call = await answeredIncoming(t);
      call.circuit.send(UNKNOWN_MESSAGE);
      await staysUp(call);
    },
  },
  '1.6.1.2': {
    operator: ['call'],
    async run(t) {
      const call = await answeredOutgoing(t);
      call.circuit.send(UNKNOWN_MESSAGE);
      await staysUp(call);
    },
  },
  '1.6.2.1': { run: async (t) => staysUp(await t.end.dial({ extra }).answered()) },
  '1.6.2.2': { operator: ['call'], run: async (t) => staysUp(await (await inProgress(t, undefined)).answer()) },
  '1.6.3.1': { run: spareValuesForward },
  '1.6.3.2': { operator: ['call'], run: spareValuesBackward },
};

const VERSION_2: EndTests = {
  '1.7.1.1': { run: messageReleases({ releaseCall: true }) },
  '1.7.1.2': { run: messageIsDiscarded({ discardMessage: true }) },
  '1.7.1.4': { run: messageReleases({ discardIfPassOnNotPossible: false }) },
  '1.7.1.5': { run: messageIsDiscarded({ discardIfPassOnNotPossible: true }) },
  '1.7.1.7': {
    run: onEachSide(async (_, call) => {
      call.circuit.send(UNKNOWN_MESSAGE);
      await call.circuit.expect('CFN', COMPLAINT);
      await staysUp(call);
    }),
  },
  '1.7.2.1': { run: parameterReleases({ releaseCall: true }) },
  '1.7.2.2': { run: parameterDiscardsMessage({ discardMessage: true }) },
  '1.7.2.3': { run: parameterIsDiscarded({ discardParameter: true }) },
  '1.7.2.5': { run: parameterReleases({ passOnNotPossible: PassOnNotPossible.releaseCall }) },
  '1.7.2.6': { run: parameterDiscardsMessage({ passOnNotPossible: PassOnNotPossible.discardMessage }) },
  '1.7.2.7': { run: parameterIsDiscarded({ passOnNotPossible: PassOnNotPossible.discardParameter }) },
  '1.7.2.9': { run: (t) => goesOn(t, undefined, true) },
  '1.7.2.10': {
    run: onEachSide(async (t, call) => {
      call.circuit.send('REL', {}, extra);
      const complete = await call.completed();
      if (call.collided) t.cannotObserve('the exchange had released the call by itself');
      else checkComplaint(t, complete, NOT_IMPLEMENTED);
    }),
  },
  '1.7.3.1': { run: spareValuesForward },
  '1.7.3.2': { operator: ['call'], run: spareValuesBackward },
};

const forVersion = (number: 1 | 2, tests: EndTests): EndTests =>
  Object.fromEntries(Object.entries(tests).map(([id, test]) => [id, { ...test, obstacle: version(number) }]));

export const COMPATIBILITY: EndTests = { ...forVersion(1, VERSION_1), ...forVersion(2, VERSION_2) };
