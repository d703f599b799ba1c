/** 2: calls that are set up. */
import { CallEvent, Category, get, Tmr } from '../../isup/index.js';
import type { AdjacentExchange } from '../scenario/adjacent-exchange.js';
import { CALLING_NUMBER } from '../scenario/call.js';
import type { Circuit } from '../scenario/circuit.js';
import { oneOf } from '../scenario/match.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Tester } from '../scenario/tester.js';
import { ask, blockLocally, bothWays, callOver, expectUsable, LEGS, nothingPasses, unblockLocally } from './steps.js';

/** The exchange seizes a circuit of one kind, and takes a call on one of the other. */
const bothWayWorking = (controlled: boolean) =>
  bothWays(async (t, from, to) => {
    const incoming = from.idleCircuit((circuit) => circuit.controlledByExchange !== controlled);
    const outgoing = to.idleCircuit((circuit) => circuit.controlledByExchange === controlled);
    await (await callOver(t, incoming, outgoing)).complete();
  });

/** Sends the number in pieces. The exchange may regroup them, and must deliver every digit, in order. */
async function overlap(t: Tester, from: AdjacentExchange, to: AdjacentExchange, inIam: number): Promise<void> {
  const { number, arrivesAs = number } = to.profile;
  const incoming = await t.dial(from, to, {
    values: { calledPartyNumber: { digits: number.slice(0, inIam), endOfPulsing: false } },
  });
  incoming.send('SAM', { subsequentNumber: { digits: number.slice(inIam, -2) } });
  incoming.send('SAM', { subsequentNumber: { digits: number.slice(-2), endOfPulsing: true } });
  const call = await t.pickUp(incoming, to);
  let [message, digits] = [call.iam, get(call.iam, 'calledPartyNumber')?.digits ?? ''];
  while (digits !== arrivesAs) {
    t.check(arrivesAs.startsWith(digits), `the digits so far are ${digits}, expected ${arrivesAs}`, message);
    message = await call.outgoing.expect('SAM');
    digits += get(message, 'subsequentNumber')?.digits ?? '';
  }
  await incoming.sync();
  await call.outgoing.accept('SAM', { subsequentNumber: { digits: '', endOfPulsing: true } });
  await call.complete();
}

/** Blocking on each leg in turn leaves the call alone, and is still in force after it. */
async function blockingInCall(
  t: Tester,
  block: (circuit: Circuit) => Promise<void>,
  afterCall: (circuit: Circuit) => Promise<void>,
): Promise<void> {
  for (const [leg, other] of LEGS) {
    const call = await (await t.call(t.a, t.b)).answer();
    await block(call[leg]);
    await nothingPasses(call[leg], call[other]);
    await call.clear(leg === 'incoming' ? 'caller' : 'called');
    await afterCall(call[leg]);
  }
}

function delayOf(t: Tester, adjacent: AdjacentExchange): number {
  return adjacent.profile.delay || t.skip(`needs the delay of the group ${adjacent.role}, which must be over 0`);
}

const satellites = (count: number) => ({ natureOfConnectionIndicators: { satellites: count } });

export const SETUP: Scenario[] = [
  { id: '2.1.1', title: 'IAM sent by the controlling end', clause: 'Q.764 2.9.1', run: bothWayWorking(true) },
  {
    id: '2.1.2',
    title: 'IAM sent by the end that does not control',
    clause: 'Q.764 2.9.1',
    run: bothWayWorking(false),
  },
  {
    id: '2.2.1',
    title: 'En bloc',
    clause: 'Q.764 2.1.1',
    run: bothWays(async (t, from, to) => {
      const expect = {
        calledPartyNumber: { digits: to.profile.arrivesAs ?? to.profile.number },
        callingPartyNumber: { digits: CALLING_NUMBER },
        callingPartysCategory: Category.ordinary,
        transmissionMediumRequirement: Tmr.speech,
        forwardCallIndicators: { isupAllTheWay: true, interworking: false },
      };
      await (await t.call(from, to, { expect })).complete();
    }),
  },
  {
    id: '2.2.2',
    title: 'Overlap, with SAM',
    clause: 'Q.764 2.1.2',
    run: bothWays(async (t, from, to) => {
      await overlap(t, from, to, to.profile.number.length - 4);
      await overlap(t, from, to, 1);
    }),
  },
  {
    id: '2.3.1',
    title: 'Calls with various indications in ACM',
    clause: 'Q.764 2.1.4',
    run: bothWays(async (t, from, to) => {
      for (const calledStatus of [1, 0]) {
        for (const isdnAccess of [true, false]) {
          const call = await t.call(from, to);
          await call.backward('ACM', { backwardCallIndicators: { calledStatus, isdnAccess } });
          await call.backward('ANM');
          await call.clear();
        }
      }
    }),
  },
  {
    id: '2.3.2',
    title: 'Calls with ACM, CPG and ANM',
    clause: 'Q.764 2.1.5',
    run: bothWays(async (t, from, to) => {
      for (const event of [CallEvent.alerting, CallEvent.progress, CallEvent.inBandInformation]) {
        const call = await t.call(from, to);
        await call.backward('ACM', { backwardCallIndicators: { calledStatus: 0 } });
        await call.backward('CPG', { eventInformation: { event } });
        await call.backward('ANM');
        await call.clear();
      }
    }),
  },
  {
    id: '2.3.3',
    title: 'Calls with CON',
    clause: 'Q.764 2.1.4',
    run: bothWays(async (t, from, to) => {
      for (const isdnAccess of [true, false]) {
        const call = await t.call(from, to);
        await call.backward('CON', { backwardCallIndicators: { calledStatus: 1, isdnAccess } });
        await call.clear();
      }
    }),
  },
  {
    id: '2.3.4',
    title: 'Calls by satellite',
    clause: 'Q.764 2.1.1.2',
    groups: ['satellite'],
    async run(t) {
      const satellite = t.adjacent('satellite');
      await (await t.call(t.a, satellite, { expect: satellites(1) })).complete();
      await (await t.call(satellite, t.b, { values: satellites(1), expect: satellites(1) })).complete();
      await (await t.call(t.a, t.b, { expect: satellites(0) })).complete();
    },
  },
  {
    id: '2.3.5',
    title: 'Blocking and unblocking during a call, sent',
    clause: 'Q.764 2.8.2.1',
    operator: ['block', 'unblock'],
    run: (t) =>
      blockingInCall(
        t,
        (circuit) => blockLocally(t, circuit),
        async (circuit) => {
          await circuit.expectNothing();
          await unblockLocally(t, circuit);
        },
      ),
  },
  {
    id: '2.3.6',
    title: 'Blocking and unblocking during a call, received',
    clause: 'Q.764 2.8.2.1',
    run: (t) =>
      blockingInCall(
        t,
        (circuit) => ask(circuit, 'BLO'),
        async (circuit) => {
          await expectUsable(t, [circuit], []);
          await ask(circuit, 'UBL');
          await expectUsable(t, [circuit], [circuit]);
        },
      ),
  },
  {
    id: '2.4.1',
    title: 'The delay counter is increased',
    clause: 'Q.764 2.6',
    run: bothWays(async (t, from, to) => {
      const expect = { propagationDelayCounter: 23 + delayOf(t, to) };
      await (await t.call(from, to, { values: { propagationDelayCounter: 23 }, expect })).complete();
    }),
  },
  {
    id: '2.4.2',
    title: 'The call history is returned',
    clause: 'Q.764 2.6',
    run: bothWays(async (t, from, to) => {
      for (const answer of ['ANM', 'CON'] as const) {
        const call = await t.call(from, to, { values: { propagationDelayCounter: 23 } });
        if (answer === 'ANM') await call.backward('ACM');
        await call.backward(answer, { callHistoryInformation: (get(call.iam, 'propagationDelayCounter') ?? 0) + 9 });
        await call.clear();
      }
    }),
  },
  {
    id: '2.4.3',
    title: 'A delay counter is generated where none came',
    clause: 'Q.764 2.6',
    run: bothWays(async (t, from, to) => {
      // The counter starts from the delay of the incoming circuit, where the exchange knows it.
      const onward = delayOf(t, to);
      const expect = { propagationDelayCounter: oneOf(onward + (from.profile.delay ?? 0), onward) };
      await (await t.call(from, to, { expect })).complete();
    }),
  },
  {
    id: '2.4.4',
    title: 'The delay counter is dropped toward Q.767',
    clause: 'Q.764 2.6',
    groups: ['version1'],
    async run(t) {
      const options = { values: { propagationDelayCounter: 23 }, expect: { propagationDelayCounter: null } };
      await (await t.call(t.a, t.adjacent('version1'), options)).complete();
    },
  },
  {
    id: '2.4.5',
    title: 'The call history is dropped toward Q.767',
    clause: 'Q.764 2.6',
    groups: ['version1'],
    async run(t) {
      for (const answer of ['ANM', 'CON'] as const) {
        const call = await t.call(t.adjacent('version1'), t.b);
        if (answer === 'ANM') await call.backward('ACM');
        call.outgoing.send(answer, { callHistoryInformation: 40 });
        await call.incoming.expect(answer, { callHistoryInformation: null });
        await call.clear();
      }
    },
  },
];
