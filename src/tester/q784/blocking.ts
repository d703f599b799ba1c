/** 1.3: blocking and unblocking. */
import { Category, Msg, Supervision } from '../../isup/index.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Tester } from '../scenario/tester.js';
import {
  ask,
  askGroup,
  blockLocally,
  callOver,
  expectUsable,
  fourOf,
  noCallAt,
  ownCause,
  released,
  unblockLocally,
} from './steps.js';

const KINDS = ['maintenance', 'hardware'] as const;

export const EVERY_OTHER = [false, true, false, true];

/** CGB and CGU of each kind, on idle circuits. */
export async function groupBlocking(t: Tester): Promise<void> {
  const { first, circuits } = fourOf(t, t.b);
  const [w, , y] = circuits;
  for (const kind of KINDS) {
    const badRangesThenGood = async (request: 'CGB' | 'CGU') => {
      for (const range of [0, 32]) {
        first.send(request, { circuitGroupSupervisionMessageType: Supervision[kind], rangeAndStatus: { range } });
      }
      // The good message is the barrier: an answer to the bad ones would come before its own.
      await askGroup(first, request, Supervision[kind], EVERY_OTHER);
    };
    await badRangesThenGood('CGB');
    await expectUsable(t, circuits, [w, y]);
    await badRangesThenGood('CGU');
    await expectUsable(t, circuits, circuits);
  }
}

export const BLOCKING: Scenario[] = [
  {
    id: '1.3.1.1',
    title: 'CGB and CGU received, and with bad ranges',
    clause: 'Q.764 2.8.2.2, 2.8.2.3, 2.9.2',
    async run(t) {
      await groupBlocking(t);
      const { first, circuits } = fourOf(t, t.b);
      const x = circuits[1];
      t.note('a hardware block ends a call without REL on its circuit, and UBL does not lift it');
      const call = await (await callOver(t, t.a, x)).answer();
      await askGroup(first, 'CGB', Supervision.hardware, EVERY_OTHER);
      await released(call.incoming, ownCause(t));
      await ask(x, 'UBL');
      await expectUsable(t, [x], []);
      await askGroup(first, 'CGU', Supervision.hardware, EVERY_OTHER);
      await expectUsable(t, [x], [x]);
    },
  },
  {
    id: '1.3.1.2',
    title: 'CGB and CGU sent',
    clause: 'Q.764 2.8.2.2, 2.9.2',
    operator: ['block', 'unblock'],
    async run(t) {
      const { first, circuits, range } = fourOf(t, t.b);
      for (const kind of KINDS) {
        const rangeAndStatus = { range, status: circuits.map(() => true) };
        const values = { circuitGroupSupervisionMessageType: Supervision[kind], rangeAndStatus };
        for (const [action, request] of [
          ['block', 'CGB'],
          ['unblock', 'CGU'],
        ] as const) {
          await t.operator.perform(action, circuits, { kind });
          await first.expect(request, values);
          first.send(`${request}A`, values);
          await first.accept(request, values);
        }
        await expectUsable(t, circuits, circuits);
      }
    },
  },
  {
    id: '1.3.2.1',
    title: 'BLO and UBL received',
    clause: 'Q.764 2.8.2.1',
    async run(t) {
      const [blocked, other] = fourOf(t, t.b).circuits;
      await ask(blocked, 'BLO');
      await expectUsable(t, [blocked, other], [other]);
      await ask(blocked, 'UBL');
      await expectUsable(t, [blocked, other], [blocked, other]);
      t.note('UBL for a circuit that is not blocked is acknowledged too');
      await ask(other, 'UBL');
    },
  },
  {
    id: '1.3.2.2',
    title: 'BLO and UBL sent',
    clause: 'Q.764 2.8.2.1, 2.8.2.3',
    operator: ['block', 'unblock'],
    async run(t) {
      const circuit = t.b.idleCircuit();
      await blockLocally(t, circuit);
      await t.dial(circuit, t.a);
      await circuit.expect('BLO');
      circuit.send('BLA');
      await noCallAt(t, t.a);
      await unblockLocally(t, circuit);
      await (await t.call(circuit, t.a)).complete();
    },
  },
  {
    id: '1.3.2.3',
    title: 'Blocking from both ends, lifted at one',
    clause: 'Q.764 2.8.2.1',
    operator: ['block', 'unblock'],
    async run(t) {
      const circuit = t.b.idleCircuit();
      await blockLocally(t, circuit);
      await ask(circuit, 'BLO');
      await expectUsable(t, [circuit], []);
      await t.operator.perform('unblock', circuit);
      await circuit.expect('UBL');
      circuit.send('UBA');
      // The usual barrier would renew the tester's block, which is what must have lasted.
      await circuit.sync('REL');
      while (circuit.peek()?.type === Msg.UBL) await circuit.expect('UBL');
      await expectUsable(t, [circuit], []);
      await ask(circuit, 'UBL');
      await expectUsable(t, [circuit], [circuit]);
    },
  },
  {
    id: '1.3.2.4',
    title: 'IAM received on a remotely blocked circuit',
    clause: 'Q.764 2.8.2.3',
    async run(t) {
      const circuit = t.b.idleCircuit();
      await ask(circuit, 'BLO');
      t.note('a test call leaves the block, and any other call lifts it');
      await (await t.call(circuit, t.a, { values: { callingPartysCategory: Category.test } })).complete();
      await expectUsable(t, [circuit], []);
      await (await t.call(circuit, t.a)).complete();
      await expectUsable(t, [circuit], [circuit]);
    },
  },
  {
    id: '1.3.2.5',
    title: 'Blocking by CGB, lifted by UBL',
    clause: 'Q.764 2.8.2.2',
    async run(t) {
      const { first, circuits } = fourOf(t, t.b);
      const [w, x, y, z] = circuits;
      await askGroup(first, 'CGB', Supervision.maintenance, [true, true, true, true]);
      await expectUsable(t, circuits, []);
      await ask(x, 'UBL');
      await expectUsable(t, circuits, [x]);
      for (const circuit of [w, y, z]) await ask(circuit, 'UBL');
      await expectUsable(t, circuits, circuits);
    },
  },
];
