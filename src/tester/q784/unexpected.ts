/** 1.5: messages that the exchange knows, in a state in which they make no sense. */
import type { Scenario } from '../scenario/scenario.js';
import { bothWays, nothingPasses, ownCause, released } from './steps.js';

const clause = 'Q.764 2.9.5.1';

export const UNEXPECTED: Scenario[] = [
  {
    id: '1.5.1',
    title: 'Unexpected messages on an idle circuit',
    clause,
    async run(t) {
      const circuit = t.b.idleCircuit();
      circuit.send('REL');
      await circuit.expect('RLC');
      circuit.send('RLC');
      await circuit.expectNothing();
      for (const type of ['ACM', 'ANM', 'CON', 'CPG', 'SUS'] as const) {
        circuit.send(type);
        await circuit.expect('RSC');
        circuit.send('RLC');
      }
    },
  },
  {
    id: '1.5.2',
    title: 'Unexpected messages during call set-up',
    clause,
    run: bothWays(async (t, from, to) => {
      t.note('after a backward message it is discarded');
      const call = await t.call(from, to);
      await call.backward('ACM');
      call.outgoing.send('RES', { suspendResumeIndicators: { networkInitiated: true } });
      await nothingPasses(call.outgoing, call.incoming);
      await call.backward('ANM');
      await call.clear();

      t.note('before one, the circuit is reset and the other leg released');
      const { incoming, outgoing } = await t.call(from, to);
      incoming.send('ANM');
      await incoming.expect('RSC');
      incoming.send('RLC');
      await released(outgoing, ownCause(t));
    }),
  },
  {
    id: '1.5.3',
    title: 'Unexpected messages during a call',
    clause,
    run: bothWays(async (t, from, to) => {
      const call = await (await t.call(from, to)).answer();
      call.outgoing.send('ACM');
      await nothingPasses(call.outgoing, call.incoming);
      call.incoming.send('ANM');
      await nothingPasses(call.incoming, call.outgoing);

      t.note('RLC without REL releases the call');
      (from === t.a ? call.outgoing : call.incoming).send('RLC');
      await released(call.outgoing, ownCause(t));
      await released(call.incoming, ownCause(t));
    }),
  },
];
