/** 8 and 9: congestion control, the availability of the user part, and echo control. */
import { Cause, Tmr } from '../../isup/index.js';
import type { Circuit } from '../scenario/circuit.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Tester } from '../scenario/tester.js';
import { ask, attempt, outwait, released } from './steps.js';

/** How many calls it takes to see that traffic is reduced, or that it no longer is. */
const OFFERED = 20;

async function expectRefused(t: Tester): Promise<void> {
  const call = await attempt(t, t.a, t.b);
  t.check(!call, 'no call may go to an exchange whose ISUP is unavailable', call?.iam);
}

async function availableAgain(t: Tester, circuit: Circuit): Promise<void> {
  circuit.send('UPA');
  await circuit.accept('UPT');
  await (await t.call(t.a, t.b)).complete();
}

export const CONGESTION: Scenario[] = [
  {
    id: '8.1.1',
    title: 'Automatic congestion level received',
    clause: 'Q.764 2.11.1',
    timers: ['acc'],
    async run(t) {
      let refused = false;
      for (let offered = 0; offered < OFFERED && !refused; offered++) {
        const call = await attempt(t, t.a, t.b);
        refused = !call;
        t.check(!refused || offered > 0, 'a call was refused before there was any congestion');
        if (!call) continue;
        call.outgoing.send('REL', { causeIndicators: { cause: Cause.userBusy }, automaticCongestionLevel: 2 });
        await call.outgoing.expect('RLC');
        await released(call.incoming, { automaticCongestionLevel: null });
      }
      t.check(refused, `all of ${OFFERED} calls went to an exchange at congestion level 2`);
      await outwait(t, t.timer('acc'), t.a.idleCircuit());
      await t.aside(`checking that ${OFFERED} calls in a row go through again`, async () => {
        for (let offered = 0; offered < OFFERED; offered++) {
          const call = await attempt(t, t.a, t.b);
          t.check(call !== undefined, 'a call was refused after the congestion had passed');
          await call?.clear();
        }
      });
    },
  },
  {
    id: '8.1.2',
    title: 'Automatic congestion level sent',
    clause: 'Q.764 2.11.2',
    operator: ['congest'],
    async run(t) {
      // The calls are set up first, since a congested exchange may refuse new ones.
      const levels = [1, 2, 0] as const;
      const calls = [];
      for (const level of levels) calls.push({ level, call: await (await t.call(t.a, t.b)).answer() });
      for (const { level, call } of calls) {
        await t.operator.perform('congest', t.a.circuits.slice(0, 1), { level });
        const release = await call.clear(level === 1 ? 'called' : 'caller');
        t.checkFields(release, { automaticCongestionLevel: level || null });
      }
    },
  },
  {
    id: '8.2.1',
    title: 'UPT received',
    clause: 'Q.764 2.13',
    async run(t) {
      for (const adjacent of [t.a, t.b]) await ask(adjacent.idleCircuit(), 'UPT');
    },
  },
  {
    id: '8.2.2',
    title: 'UPT sent',
    clause: 'Q.764 2.13',
    async run(t) {
      t.userPartUnavailable(t.b);
      const { circuit } = await t.b.expect('UPT');
      await expectRefused(t);
      await availableAgain(t, circuit);
    },
  },
  {
    id: '8.2.3',
    title: 'T4: no answer to UPT',
    clause: 'Q.764 2.13',
    timers: ['t4'],
    async run(t) {
      const t4 = t.timer('t4');
      t.userPartUnavailable(t.b);
      const first = await t.b.expect('UPT');
      // Any message from b would show its ISUP to be there, so until T4 is over the barrier goes by a.
      await outwait(t, t4, t.a.idleCircuit());
      await expectRefused(t);
      const circuit = t.b.waiting('UPT') ?? first.circuit;
      await circuit.expect('UPT', {}, { ...t4, duration: 0 });
      await availableAgain(t, circuit);
    },
  },
];

const forwardEcho = (echoControl: boolean) => ({ natureOfConnectionIndicators: { echoControl } });
const backwardEcho = (echoControl: boolean) => ({ backwardCallIndicators: { echoControl } });

export const ECHO_CONTROL: Scenario[] = [
  {
    id: '9.1.1',
    title: 'Echo control begun at the exchange',
    clause: 'Q.764 2.7',
    groups: ['echo'],
    async run(t) {
      const call = await t.call(t.a, t.adjacent('echo'), { values: forwardEcho(false), expect: forwardEcho(true) });
      await call.backward('ACM', backwardEcho(true));
      await call.backward('ANM');
      await call.clear();

      t.note('a digital call gets no echo control');
      const values = { transmissionMediumRequirement: Tmr.unrestricted64k };
      await (await t.call(t.a, t.adjacent('echo'), { values, expect: forwardEcho(false) })).complete();
    },
  },
  {
    id: '9.1.2',
    title: 'Echo control begun at the peer',
    clause: 'Q.764 2.7',
    groups: ['echo'],
    async run(t) {
      for (const furtherOn of [true, false]) {
        t.note(furtherOn ? 'the incoming half is further on' : 'the exchange has to add the incoming half');
        const call = await t.call(t.adjacent('echo'), t.b, { values: forwardEcho(true), expect: forwardEcho(true) });
        call.outgoing.send('ACM', backwardEcho(furtherOn));
        await call.incoming.expect('ACM', backwardEcho(true));
        await call.backward('ANM');
        await call.clear();
      }
    },
  },
];
