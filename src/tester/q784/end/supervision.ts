/** 1.1 to 1.5 and 5, where they differ from a transit exchange's: supervision, unexpected messages and timers. */
import { Cause, MAX_CIC, Msg, Supervision } from '../../../isup/index.js';
import { SLS_VALUES } from '../../scenario/adjacent-exchange.js';
import type { Circuit } from '../../scenario/circuit.js';
import type { EndCall } from '../../scenario/end-call.js';
import { oneOf } from '../../scenario/match.js';
import type { Tester } from '../../scenario/tester.js';
import { EVERY_OTHER, groupBlocking } from '../blocking.js';
import { ask, askGroup, blockLocally, expectUsable, fourOf, outwait, unblockLocally } from '../steps.js';
import { BY_NETWORK, unreleased } from '../timers.js';
import {
  answeredIncoming,
  answeredOutgoing,
  asCaller,
  type EndTests,
  onEachSide,
  originateOver,
  staysUp,
} from './steps.js';

async function unequipped(t: Tester): Promise<void> {
  const known = t.end.profile.unequipped;
  let cic = known ?? MAX_CIC + 1 - SLS_VALUES + (t.a.idleCircuit().cic % SLS_VALUES);
  while (t.a.profile.cics.includes(cic)) cic -= SLS_VALUES;
  const circuit = t.a.circuit(cic);
  const call = t.end.dial({ circuit });
  await t.awaitQuiet();
  await t.a.idleCircuit().sync();
  // UCIC is for national use (Q.764 2.12).
  if (circuit.peek()?.type === Msg.UCIC && !t.profile.international) await circuit.expect('UCIC');
  const answer = circuit.peek();
  if (answer && answer.type !== Msg.UCIC) {
    circuit.send('REL');
    if (known === undefined) {
      await call.completed();
      t.inconclusive(`the exchange takes calls on CIC ${cic} too; give one that it lacks as groups.a.unequipped`);
    }
  }
  t.check(!answer, 'the IAM should have been discarded', answer);
  await t.operator.expectAlarm(circuit);
}

/** An answered call is reset, by RSC and then by GRS. It ends with no REL. */
async function resetInCall(t: Tester, place: (circuit: Circuit) => Promise<EndCall>): Promise<void> {
  const { first, circuits, range } = fourOf(t, t.a);
  const circuit = circuits[1];
  await place(circuit);
  await ask(circuit, 'RSC');
  await circuit.expectNothing();
  await place(circuit);
  first.send('GRS', { rangeAndStatus: { range } });
  await first.expect('GRA', { rangeAndStatus: { range } });
  await circuit.expectNothing();
}

/** Returns the circuit on which a REL of the exchange is to be expected, and a time before it was sent. */
export async function provokeRelease(t: Tester): Promise<{ circuit: Circuit; since: number }> {
  if (t.operator.can('release')) {
    const { circuit } = await answeredIncoming(t);
    const since = t.now();
    await t.operator.perform('release', circuit);
    return { circuit, since };
  }
  const { busy, unallocated } = t.end.profile.numbers;
  if (!busy && !unallocated) t.skip('needs the operator action release, or a number that is busy or unallocated');
  const since = t.now();
  const call = t.end.dial({ number: unallocated ? 'unallocated' : 'busy' });
  await call.refusal();
  return { circuit: call.circuit, since };
}

/** Which cause an originating exchange gives when it tires of waiting is a national matter. */
async function givesUp(t: Tester, name: 't7' | 't9'): Promise<void> {
  const orderedAt = t.now();
  const call = await t.end.originate();
  const timer = t.timer(name, name === 't9' ? t.now() : Math.max(orderedAt, call.iam.at - t.profile.response));
  if (name === 't9') call.alert();
  await call.circuit.expect('REL', {}, timer);
  call.circuit.send('RLC');
}

export const SUPERVISION: EndTests = {
  '1.1': { run: unequipped },
  '1.3.1.1': {
    async run(t) {
      await groupBlocking(t.withOneGroup());
      t.note('a hardware block ends a call without REL');
      const { first, circuits } = fourOf(t, t.a);
      const { circuit } = await t.end.dial({ circuit: circuits[1] }).answered();
      await askGroup(first, 'CGB', Supervision.hardware, EVERY_OTHER);
      await askGroup(first, 'CGU', Supervision.hardware, EVERY_OTHER);
      await circuit.expectNothing();
    },
  },
  '1.3.2.2': {
    operator: ['block', 'unblock'],
    async run(t) {
      const circuit = t.a.idleCircuit();
      await blockLocally(t, circuit);
      t.end.dial({ circuit });
      await circuit.expect('BLO');
      circuit.send('BLA');
      await unblockLocally(t, circuit);
      await t.end.dial({ circuit }).complete();
    },
  },
  '1.3.2.4': {
    async run(t) {
      const circuit = t.a.idleCircuit();
      await ask(circuit, 'BLO');
      await t.end.dial({ circuit }).complete();
      await expectUsable(t, [circuit], [circuit]);
    },
  },
  '1.5.2': {
    async run(t) {
      const { ringing } = t.end.profile.numbers;
      if (!ringing && !t.operator.can('call')) t.skip('needs the operator action call, or a number that is ringing');
      t.note('after a backward message it is discarded');
      if (ringing) {
        const call = await t.end.dial({ number: 'ringing' }).alerting();
        call.circuit.send('ANM');
        await staysUp(call);
      }
      if (!asCaller(t)) return;
      const call = (await t.end.originate()).alert();
      call.circuit.send('RES', BY_NETWORK);
      await call.stays();
      await (await call.answer()).clear();
    },
  },
  '1.5.3': {
    run: onEachSide(async (t, call) => {
      for (const type of ['ACM', 'ANM'] as const) {
        call.circuit.send(type);
        await call.stays();
      }
      t.note('RLC without REL releases the call');
      call.circuit.send('RLC');
      await call.released();
    }),
  },
  '5.1': {
    operator: ['jam', 'unjam', 'unblock'],
    async run(t) {
      const { circuit } = await answeredIncoming(t);
      await t.operator.perform('jam', circuit);
      circuit.send('REL');
      await circuit.expect('BLO');
      circuit.send('BLA');
      await circuit.expect('RLC');
      await t.operator.expectAlarm(circuit);
      await t.operator.perform('unjam', circuit);
      await unblockLocally(t, circuit);
    },
  },
  '5.2.1': { operator: ['call'], timers: ['t7'], run: (t) => givesUp(t, 't7') },
  '5.2.2': { operator: ['call'], timers: ['t9'], run: (t) => givesUp(t, 't9') },
  '5.2.3': {
    timers: ['t1', 't5'],
    async run(t) {
      const { circuit, since } = await provokeRelease(t);
      const initial = await circuit.expect('REL');
      // A person at a prompt may have taken long to give the order.
      const start = Math.max(since, initial.at - t.profile.response);
      await unreleased(t, circuit, initial, {}, [t.timer('t1', start), t.timer('t5', start)]);
    },
  },
  '5.2.4': {
    operator: ['call'],
    timers: ['t6'],
    async run(t) {
      const call = await answeredOutgoing(t);
      t.note('RES stops the timer');
      for (const type of ['SUS', 'RES'] as const) call.circuit.send(type, BY_NETWORK);
      await outwait(t, t.timer('t6'), call.circuit);
      await call.stays();
      const t6 = t.timer('t6');
      call.circuit.send('SUS', BY_NETWORK);
      const cause = oneOf(Cause.normalClearing, Cause.recoveryOnTimerExpiry);
      await call.circuit.expect('REL', { causeIndicators: { cause } }, t6);
      call.circuit.send('RLC');
    },
  },
  '5.3.1': {
    operator: ['call'],
    run: (t) => resetInCall(t, async (circuit) => (await originateOver(t, circuit)).alert().answer()),
  },
  '5.3.2': { run: (t) => resetInCall(t, (circuit) => t.end.dial({ circuit }).answered()) },
};
