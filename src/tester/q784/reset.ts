/** 1.1 and 1.2: circuits that are not equipped, and reset. */
import { MAX_CIC } from '../../isup/index.js';
import { SLS_VALUES } from '../scenario/adjacent-exchange.js';
import { iamTo } from '../scenario/call.js';
import type { Circuit } from '../scenario/circuit.js';
import type { Scenario } from '../scenario/scenario.js';
import { acknowledge, ask, blockLocally, expectUsable, fourOf, goesNowhere, unblockLocally } from './steps.js';

async function groupReset(first: Circuit, status: boolean[]): Promise<void> {
  const range = status.length - 1;
  first.send('GRS', { rangeAndStatus: { range } });
  await first.expect('GRA', { rangeAndStatus: { range, status } });
}

export const RESET: Scenario[] = [
  {
    id: '1.1',
    title: 'A message for a CIC that is not equipped is discarded',
    clause: 'Q.764 2.9.5, 2.12',
    async run(t) {
      // The barrier has to be on an equipped circuit, so the two share a link selection.
      const equipped = t.b.idleCircuit();
      let cic = MAX_CIC + 1 - SLS_VALUES + (equipped.cic % SLS_VALUES);
      while (t.b.profile.cics.includes(cic)) cic -= SLS_VALUES;
      const unequipped = t.b.circuit(cic);
      unequipped.send('IAM', iamTo(t.a));
      await goesNowhere(t, equipped, t.a);
      const answer = unequipped.peek();
      t.check(!answer, 'the IAM should have been discarded', answer);
      await t.operator.expectAlarm(unequipped);
    },
  },
  {
    id: '1.2.1',
    title: 'RSC received on an idle circuit',
    clause: 'Q.764 2.9.3.1',
    async run(t) {
      for (const adjacent of [t.a, t.b]) await ask(adjacent.idleCircuit(), 'RSC');
    },
  },
  {
    id: '1.2.2',
    title: 'RSC sent on an idle circuit',
    clause: 'Q.764 2.9.3.1',
    operator: ['reset'],
    async run(t) {
      const circuit = t.b.idleCircuit();
      await t.operator.perform('reset', circuit);
      await acknowledge(circuit, 'RSC');
      await expectUsable(t, [circuit], [circuit]);
    },
  },
  {
    id: '1.2.3',
    title: 'RSC received on a locally blocked circuit',
    clause: 'Q.764 2.9.3.1',
    operator: ['block', 'unblock'],
    async run(t) {
      const circuit = t.b.idleCircuit();
      await blockLocally(t, circuit);
      circuit.send('RSC');
      await circuit.expect('BLO');
      circuit.send('BLA');
      await circuit.expect('RLC');
      await circuit.expectNothing();
      await unblockLocally(t, circuit);
    },
  },
  {
    id: '1.2.4',
    title: 'RSC received on a remotely blocked circuit',
    clause: 'Q.764 2.9.3.1',
    async run(t) {
      const circuit = t.b.idleCircuit();
      await ask(circuit, 'BLO');
      await expectUsable(t, [circuit], []);
      await ask(circuit, 'RSC');
      await expectUsable(t, [circuit], [circuit]);
    },
  },
  {
    id: '1.2.5',
    title: 'GRS received, and with a range of 0 or over 31',
    clause: 'Q.764 2.9.3.2, 2.9.3.3',
    async run(t) {
      const { first, circuits } = fourOf(t, t.b);
      await groupReset(first, [false, false, false, false]);
      for (const range of [0, 32]) {
        first.send('GRS', { rangeAndStatus: { range } });
        await first.expectNothing();
      }
      if (!t.operator.can('block') || !t.operator.can('unblock')) return;
      await blockLocally(t, circuits[2]);
      await groupReset(first, [false, false, true, false]);
      await unblockLocally(t, circuits[2]);
    },
  },
  {
    id: '1.2.6',
    title: 'GRS sent',
    clause: 'Q.764 2.9.3.2',
    operator: ['reset'],
    async run(t) {
      const { first, circuits, range } = fourOf(t, t.b);
      const [w, x, blocked, z] = circuits;
      await t.operator.perform('reset', circuits);
      await first.expect('GRS', { rangeAndStatus: { range, status: undefined } });
      first.send('GRA', { rangeAndStatus: { range, status: [false, false, true, false] } });
      await first.accept('GRS');
      await expectUsable(t, circuits, [w, x, z]);
      await ask(blocked, 'UBL');
    },
  },
  {
    id: '1.2.7',
    title: 'GRS received for remotely blocked circuits',
    clause: 'Q.764 2.9.3.2',
    async run(t) {
      const { first, circuits } = fourOf(t, t.b);
      const [w, x, y, z] = circuits;
      await ask(x, 'BLO');
      await ask(z, 'BLO');
      await expectUsable(t, circuits, [w, y]);
      await groupReset(first, [false, false, false, false]);
      await expectUsable(t, circuits, circuits);
    },
  },
];
