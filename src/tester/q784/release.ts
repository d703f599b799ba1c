/** 3, 4 and 5.1, 5.3: how calls end. */
import { Cause, Location } from '../../isup/index.js';
import type { Call } from '../scenario/call.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Tester } from '../scenario/tester.js';
import { bothWays, callOver, fourOf, LEGS, ownCause, released, unblockLocally } from './steps.js';

const suspension = (direction: 'forward' | 'backward', networkInitiated: boolean) =>
  bothWays(async (t, from, to) => {
    const call = await (await t.call(from, to)).answer();
    for (const type of ['SUS', 'RES'] as const) {
      await call[direction](type, { suspendResumeIndicators: { networkInitiated } });
    }
    await call.clear();
  });

export const RELEASE: Scenario[] = [
  {
    id: '3.1',
    title: 'The caller clears before ACM',
    clause: 'Q.764 2.3.1',
    run: bothWays(async (t, from, to) => {
      await (await t.call(from, to)).clear();
    }),
  },
  {
    id: '3.2',
    title: 'The caller clears before ANM',
    clause: 'Q.764 2.3.1',
    run: bothWays(async (t, from, to) => {
      const call = await t.call(from, to);
      await call.backward('ACM');
      await call.clear();
    }),
  },
  {
    id: '3.3',
    title: 'The caller clears after ANM',
    clause: 'Q.764 2.3.1',
    run: bothWays(async (t, from, to) => (await t.call(from, to)).complete('caller')),
  },
  {
    id: '3.4',
    title: 'The called party clears after ANM',
    clause: 'Q.764 2.3.2',
    run: bothWays(async (t, from, to) => (await t.call(from, to)).complete('called')),
  },
  { id: '3.5', title: 'Suspend and resume by the network', clause: 'Q.764 2.4', run: suspension('backward', true) },
  { id: '3.6', title: 'Suspend and resume by the caller', clause: 'Q.733.4', run: suspension('forward', false) },
  { id: '3.7', title: 'Suspend and resume by the called party', clause: 'Q.733.4', run: suspension('backward', false) },
  {
    id: '3.8',
    title: 'Two RELs collide',
    clause: 'Q.764 2.3.1',
    async run(t) {
      for (const [leg, other] of LEGS) {
        const call = await (await t.call(t.a, t.b)).answer();
        call[other].send('REL');
        await call[other].expect('RLC');
        await call[leg].expect('REL', { causeIndicators: { cause: Cause.normalClearing } });
        call[leg].send('REL');
        await call[leg].expect('RLC');
        call[leg].send('RLC');
        await call[leg].expectNothing();
      }
    },
  },
  {
    id: '4.1',
    title: 'Calls that fail, with various causes, before and after ACM',
    clause: 'Q.764 2.2',
    run: bothWays(async (t, from, to) => {
      const { unallocatedNumber, userBusy, noCircuitAvailable, switchingEquipmentCongestion, noAnswer } = Cause;
      for (const cause of [unallocatedNumber, userBusy, noCircuitAvailable, switchingEquipmentCongestion]) {
        await (await t.call(from, to)).clear('called', cause, Location.publicRemote);
      }
      for (const cause of [noAnswer, Cause.callRejected, noCircuitAvailable]) {
        const call = await t.call(from, to);
        await call.backward('ACM');
        await call.clear('called', cause, Location.publicRemote);
      }
    }),
  },
];

export const STUCK_CIRCUIT: Scenario = {
  id: '5.1',
  title: 'A circuit that cannot return to idle is blocked',
  clause: 'Q.764 2.9.8.1',
  operator: ['jam', 'unjam', 'unblock'],
  async run(t) {
    const { incoming, outgoing } = await (await t.call(t.a, t.b)).answer();
    await t.operator.perform('jam', incoming);
    incoming.send('REL');
    await incoming.expect('BLO');
    await released(outgoing, { causeIndicators: { cause: Cause.normalClearing } });
    await incoming.expectNothing();
    incoming.send('BLA');
    await incoming.expect('RLC');
    await t.operator.expectAlarm(incoming);
    await t.operator.perform('unjam', incoming);
    await unblockLocally(t, incoming);
  },
};

/** An answered call is reset on one leg, by RSC and then by GRS, and must be released on the other. */
async function resetInCall(t: Tester, leg: 'incoming' | 'outgoing'): Promise<void> {
  const { first, circuits, range } = fourOf(t, t.b);
  const circuit = circuits[1];
  const place = (): Promise<Call> => (leg === 'incoming' ? t.call(circuit, t.a) : callOver(t, t.a, circuit));
  for (const reset of ['RSC', 'GRS']) {
    const call = await (await place()).answer();
    if (reset === 'RSC') {
      circuit.send('RSC');
      await circuit.expect('RLC');
    } else {
      first.send('GRS', { rangeAndStatus: { range } });
      await first.expect('GRA', { rangeAndStatus: { range } });
    }
    await released(leg === 'incoming' ? call.outgoing : call.incoming, ownCause(t));
    await circuit.expectNothing();
  }
}

export const RESET_IN_CALL: Scenario[] = [
  {
    id: '5.3.1',
    title: 'Reset of an outgoing circuit during a call',
    clause: 'Q.764 2.9.3',
    run: (t) => resetInCall(t, 'outgoing'),
  },
  {
    id: '5.3.2',
    title: 'Reset of an incoming circuit during a call',
    clause: 'Q.764 2.9.3',
    run: (t) => resetInCall(t, 'incoming'),
  },
];
