/** 1.7.2 and 1.7.3: an unknown parameter with its instructions, and unknown values. Forward in IAM, backward in CPG. */
import { Cause, get, type ParameterInstructions, PassOnNotPossible, param } from '../../isup/index.js';
import type { Call } from '../scenario/call.js';
import type { Circuit } from '../scenario/circuit.js';
import type { Received } from '../scenario/received.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Tester } from '../scenario/tester.js';
import { needTypeB } from './message-compatibility.js';
import { goesNowhere, LEGS, noCallAt, nothingPasses, onward, released } from './steps.js';
import { hasUnknownParameter, UNKNOWN_PARAMETER, unknownValuesBackward, unknownValuesForward } from './unknown.js';

type Instructions = Partial<ParameterInstructions>;

const clause = 'Q.764 2.9.5.3.2';
const extra = [UNKNOWN_PARAMETER];
const NOT_IMPLEMENTED = Cause.parameterNotImplemented;

export const withInstructions = (instructions: Instructions) => ({
  parameterCompatibilityInformation: [
    { parameter: UNKNOWN_PARAMETER.code, endNodeInterpretation: true, ...instructions },
  ],
});

/** A message whose cause names the parameter. */
export async function complaint(
  t: Tester,
  circuit: Circuit,
  type: 'CFN' | 'REL' | 'RLC',
  cause: number,
): Promise<void> {
  checkComplaint(t, await circuit.expect(type), cause);
}

export function checkComplaint(t: Tester, message: Received, cause: number): void {
  t.checkFields(message, { causeIndicators: { cause } });
  const names = get(message, 'causeIndicators')?.diagnostics?.includes(UNKNOWN_PARAMETER.code) ?? false;
  t.check(names, 'its diagnostics should name the unknown parameter', message);
}

/** An alerting call from the far adjacent exchange, so that a CPG from `a` goes to it. */
async function alerting(t: Tester, farRole: string): Promise<Call> {
  const call = await t.call(t.adjacent(farRole), t.a);
  await call.backward('ACM');
  return call;
}

async function finish(call: Call): Promise<void> {
  await call.backward('ANM');
  await call.clear();
}

async function releases(t: Tester, instructions: Instructions, farRole = 'b'): Promise<void> {
  const values = withInstructions(instructions);
  const incoming = await t.dial(t.a, t.adjacent(farRole), { values, extra });
  await complaint(t, incoming, 'REL', NOT_IMPLEMENTED);
  incoming.send('RLC');
  await noCallAt(t, t.adjacent(farRole));

  const call = await alerting(t, farRole);
  call.outgoing.send('CPG', values, extra);
  await complaint(t, call.outgoing, 'REL', NOT_IMPLEMENTED);
  call.outgoing.send('RLC');
  await released(call.incoming, onward(call.incoming, NOT_IMPLEMENTED));
}

async function discardsMessage(t: Tester, instructions: Instructions, farRole = 'b'): Promise<void> {
  const cause = Cause.messageWithUnrecognizedParameterDiscarded;
  for (const sendNotification of [true, false]) {
    const values = withInstructions({ ...instructions, sendNotification });
    const incoming = await t.dial(t.a, t.adjacent(farRole), { values, extra });
    if (sendNotification) await complaint(t, incoming, 'CFN', cause);
    await goesNowhere(t, incoming, t.adjacent(farRole));

    const call = await alerting(t, farRole);
    call.outgoing.send('CPG', values, extra);
    if (sendNotification) await complaint(t, call.outgoing, 'CFN', cause);
    await nothingPasses(call.outgoing, call.incoming);
    await finish(call);
  }
}

/** Sends the parameter in an IAM and in a CPG that both go through, and has each judged with the circuit it came on. */
async function goesThrough(
  t: Tester,
  instructions: Instructions | undefined,
  farRole: string,
  judge: (onward: Received, sender: Circuit) => Promise<void>,
): Promise<void> {
  const values = instructions && withInstructions(instructions);
  const forward = await t.call(t.a, t.adjacent(farRole), { values, extra });
  await judge(forward.iam, forward.incoming);
  await forward.complete();

  const backward = await alerting(t, farRole);
  backward.outgoing.send('CPG', values, extra);
  await judge(await backward.incoming.expect('CPG'), backward.outgoing);
  await finish(backward);
}

async function discardsParameter(t: Tester, instructions: Instructions, farRole = 'b'): Promise<void> {
  for (const sendNotification of [true, false]) {
    await goesThrough(t, { ...instructions, sendNotification }, farRole, async (onward, sender) => {
      t.check(!hasUnknownParameter(onward), 'the unknown parameter should have been discarded', onward);
      if (sendNotification) await complaint(t, sender, 'CFN', NOT_IMPLEMENTED);
      await sender.expectNothing();
    });
  }
}

function checkUnchanged(t: Tester, onward: Received): void {
  const value = param(onward, UNKNOWN_PARAMETER.code);
  const unchanged = value !== undefined && Buffer.compare(value, UNKNOWN_PARAMETER.value) === 0;
  t.check(unchanged, 'the unknown parameter should have been passed on unchanged', onward);
}

function passes(t: Tester, instructions: Instructions): Promise<void> {
  return goesThrough(t, instructions, 'b', async (onward, sender) => {
    checkUnchanged(t, onward);
    const entries = get(onward, 'parameterCompatibilityInformation') ?? [];
    const entry = new Map(Object.entries(entries.find(({ parameter }) => parameter === UNKNOWN_PARAMETER.code) ?? {}));
    const kept = Object.entries(instructions).every(([name, value]) => entry.get(name) === value);
    t.check(kept, 'the instructions should go on with the parameter', onward);
    await sender.expectNothing();
  });
}

export const PARAMETER_COMPATIBILITY: Scenario[] = [
  {
    id: '1.7.2.1',
    title: 'An unknown parameter: release the call',
    clause,
    run: (t) => releases(t, { releaseCall: true }),
  },
  {
    id: '1.7.2.2',
    title: 'An unknown parameter: discard the message',
    clause,
    run: (t) => discardsMessage(t, { discardMessage: true }),
  },
  {
    id: '1.7.2.3',
    title: 'An unknown parameter: discard it',
    clause,
    run: (t) => discardsParameter(t, { discardParameter: true }),
  },
  {
    id: '1.7.2.4',
    title: 'An unknown parameter: pass it on',
    clause,
    run: (t) => passes(t, { endNodeInterpretation: true, releaseCall: false }),
  },
  {
    id: '1.7.2.5',
    title: 'An unknown parameter that cannot be passed on: release the call',
    clause,
    groups: ['version1'],
    run: (t) => releases(t, { passOnNotPossible: PassOnNotPossible.releaseCall }, 'version1'),
  },
  {
    id: '1.7.2.6',
    title: 'An unknown parameter that cannot be passed on: discard the message',
    clause,
    groups: ['version1'],
    run: (t) => discardsMessage(t, { passOnNotPossible: PassOnNotPossible.discardMessage }, 'version1'),
  },
  {
    id: '1.7.2.7',
    title: 'An unknown parameter that cannot be passed on: discard it',
    clause,
    groups: ['version1'],
    run: (t) => discardsParameter(t, { passOnNotPossible: PassOnNotPossible.discardParameter }, 'version1'),
  },
  {
    id: '1.7.2.8',
    title: 'An unknown parameter: transit interpretation',
    clause: 'Q.764 2.9.5.2',
    async run(t) {
      needTypeB(t);
      const ignored = { releaseCall: true, sendNotification: true, discardMessage: true, discardParameter: true };
      await passes(t, { endNodeInterpretation: false, ...ignored });
    },
  },
  {
    id: '1.7.2.9',
    title: 'An unknown parameter without instructions',
    clause,
    run: (t) =>
      goesThrough(t, undefined, 'b', async (onward, sender) => {
        if (hasUnknownParameter(onward)) {
          checkUnchanged(t, onward);
          await sender.accept('CFN', { causeIndicators: { cause: Cause.parameterPassedOn } });
        } else {
          await complaint(t, sender, 'CFN', NOT_IMPLEMENTED);
        }
      }),
  },
  {
    id: '1.7.2.10',
    title: 'An unknown parameter without instructions in REL',
    clause,
    async run(t) {
      for (const [sender, other] of LEGS) {
        const call = await (await t.call(t.a, t.b)).answer();
        call[sender].send('REL', {}, extra);
        const onward = await released(call[other], { causeIndicators: { cause: Cause.normalClearing } });
        if (hasUnknownParameter(onward)) {
          checkUnchanged(t, onward);
          await call[sender].expect('RLC');
        } else {
          await complaint(t, call[sender], 'RLC', NOT_IMPLEMENTED);
        }
      }
    },
  },
  {
    id: '1.7.3.1',
    title: 'Unknown values, forward',
    clause: 'Q.764 2.9.5.3.3, Q.763 annex A',
    run: (t) => unknownValuesForward(t, t.a, t.b),
  },
  {
    id: '1.7.3.2',
    title: 'Unknown values, backward',
    clause: 'Q.764 2.9.5.3.3, Q.763 annex A',
    run: (t) => unknownValuesBackward(t, t.a, t.b),
  },
];
