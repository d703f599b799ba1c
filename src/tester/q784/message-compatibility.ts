/** 1.7.1: an unknown message, and the instructions that come with it. */
import { Cause, type MessageInstructions } from '../../isup/index.js';
import type { Circuit } from '../scenario/circuit.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Tester } from '../scenario/tester.js';
import { LEGS, nothingPasses, onward, released } from './steps.js';
import { UNKNOWN_MESSAGE, UNKNOWN_PARAMETER } from './unknown.js';

const clause = 'Q.764 2.9.5.3.1';
const cause = Cause.messageTypeNotImplemented;
export const COMPLAINT = { causeIndicators: { cause, diagnostics: Uint8Array.of(UNKNOWN_MESSAGE) } };

/** Returns true where it has ended the call. */
export type Trial = (sender: Circuit, other: Circuit) => Promise<boolean>;

/**
 * Runs a trial on an alerting call, once from each leg. With `version1` the other leg is the one of Q.767, to which
 * nothing unknown can be passed on.
 */
export async function fromEachLeg(t: Tester, trial: Trial, otherRole = 'b'): Promise<void> {
  for (const [sender, other] of LEGS) {
    const far = t.adjacent(otherRole);
    const call = await (sender === 'incoming' ? t.call(t.a, far) : t.call(far, t.a));
    await call.backward('ACM');
    if (await trial(call[sender], call[other])) continue;
    await call.backward('ANM');
    await call.clear();
  }
}

export function send(circuit: Circuit, instructions: Partial<MessageInstructions>): void {
  const messageCompatibilityInformation = { endNodeInterpretation: true, ...instructions };
  circuit.send(UNKNOWN_MESSAGE, { messageCompatibilityInformation }, [UNKNOWN_PARAMETER]);
}

const releases =
  (instructions: Partial<MessageInstructions>): Trial =>
  async (sender, other) => {
    send(sender, instructions);
    await released(sender, COMPLAINT);
    await released(other, onward(other, cause));
    return true;
  };

const discards =
  (instructions: Partial<MessageInstructions>): Trial =>
  async (sender, other) => {
    send(sender, { ...instructions, sendNotification: true });
    await sender.expect('CFN', COMPLAINT);
    send(sender, instructions);
    await nothingPasses(sender, other);
    return false;
  };

const passes =
  (t: Tester, instructions: Partial<MessageInstructions>): Trial =>
  async (sender, other) => {
    send(sender, instructions);
    const message = await other.expect(UNKNOWN_MESSAGE, { messageCompatibilityInformation: instructions });
    const kept = message.params.some(({ value }) => Buffer.compare(value, UNKNOWN_PARAMETER.value) === 0);
    t.check(kept, 'its contents should have been passed on unchanged', message);
    await sender.expectNothing();
    return false;
  };

export function needTypeB(t: Tester): void {
  if (t.profile.type !== 'B') t.skip('is for an exchange of type B');
}

export const MESSAGE_COMPATIBILITY: Scenario[] = [
  {
    id: '1.7.1.1',
    title: 'An unknown message: release the call',
    clause,
    run: (t) => fromEachLeg(t, releases({ releaseCall: true })),
  },
  {
    id: '1.7.1.2',
    title: 'An unknown message: discard it',
    clause,
    run: (t) => fromEachLeg(t, discards({ discardMessage: true })),
  },
  {
    id: '1.7.1.3',
    title: 'An unknown message: pass it on',
    clause,
    run: (t) => fromEachLeg(t, passes(t, { releaseCall: false, discardMessage: false })),
  },
  {
    id: '1.7.1.4',
    title: 'An unknown message that cannot be passed on: release the call',
    clause,
    groups: ['version1'],
    run: (t) => fromEachLeg(t, releases({ discardIfPassOnNotPossible: false }), 'version1'),
  },
  {
    id: '1.7.1.5',
    title: 'An unknown message that cannot be passed on: discard it',
    clause,
    groups: ['version1'],
    run: (t) => fromEachLeg(t, discards({ discardIfPassOnNotPossible: true }), 'version1'),
  },
  {
    id: '1.7.1.6',
    title: 'An unknown message: transit interpretation',
    clause: 'Q.764 2.9.5.2',
    async run(t) {
      needTypeB(t);
      const ignored = { releaseCall: true, sendNotification: true, discardMessage: true };
      await fromEachLeg(t, passes(t, { endNodeInterpretation: false, ...ignored }));
    },
  },
  {
    id: '1.7.1.7',
    title: 'An unknown message without instructions',
    clause,
    run: (t) =>
      fromEachLeg(t, async (sender, other) => {
        sender.send(UNKNOWN_MESSAGE);
        await sender.expect('CFN', COMPLAINT);
        await nothingPasses(sender, other);
        return false;
      }),
  },
];
