/** 6.2 to 6.4: repeat attempts, dual seizure, and an operator's forward transfer. */
import { Category, ContinuityCheck, get, type ParamInputs } from '../../isup/index.js';
import type { AdjacentExchange } from '../scenario/adjacent-exchange.js';
import { Call } from '../scenario/call.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Tester } from '../scenario/tester.js';
import { checked, FAILED, mend, PASSED } from './continuity.js';
import { ask, bothWays, callOver, expectUsable, goesNowhere, released, repeatOf } from './steps.js';

/** Dual seizure on a circuit that the tester controls: the exchange backs off without REL, and both calls succeed. */
export async function backsOff(
  t: Tester,
  from: AdjacentExchange,
  to: AdjacentExchange,
  values: ParamInputs = {},
): Promise<void> {
  const circuit = to.idleCircuit((each) => !each.controlledByExchange);
  const loser = await callOver(t, from, circuit, { values });
  const winner = await t.call(circuit, from, { values });
  const repeat = await repeatOf(t, loser, { transmissionMediumRequirement: values.transmissionMediumRequirement });
  await winner.answer();
  await repeat.complete();
  await winner.clear();
}

/** Dual seizure on a circuit that the exchange controls: it ignores the tester's IAM. */
export async function standsFirm(
  t: Tester,
  from: AdjacentExchange,
  to: AdjacentExchange,
  values: ParamInputs = {},
): Promise<void> {
  const circuit = to.idleCircuit((each) => each.controlledByExchange);
  const call = await callOver(t, from, circuit, { values });
  await t.dial(circuit, from, { values });
  await goesNowhere(t, circuit, from);
  await call.complete();
}

/** How many calls for each circuit of the group the hunting gets to come back to one. */
const HUNTS = 8;

async function continuityRepeat(t: Tester): Promise<void> {
  const to = t.adjacent('continuity');
  const expect = checked(ContinuityCheck.thisCircuit);
  const pass = async (call: Call) => {
    await call.outgoing.expect('COT', PASSED);
    await call.complete();
  };
  const trial = await t.call(t.a, to, { expect });
  await pass(trial);
  const broken = trial.outgoing;
  await t.operator.perform('breakPath', broken);
  for (let hunt = 0; hunt < HUNTS * to.circuits.length; hunt++) {
    const t24 = t.timer('t24');
    const incoming = await t.dial(t.a, to);
    await t.waitFor(`IAM on ${to.role}`, () => to.waiting('IAM'));
    // The repeat attempt, on another link selection, can overtake the first.
    await broken.sync();
    if (!broken.peek()) {
      await t.aside('calling until the broken circuit is seized', async () =>
        pass(await t.pickUp(incoming, to, expect)),
      );
      continue;
    }
    const call = new Call(incoming, broken, await broken.expect('IAM', expect));
    await broken.expect('COT', FAILED, t24);
    await pass(await repeatOf(t, call, expect));
    return mend(t, broken, t.timer('t25', t24.due));
  }
  t.inconclusive(`the exchange did not seize ${broken} again`);
}

/** An operator's call, in which FOT goes forward before and after the answer. */
async function forwardTransfer(
  t: Tester,
  from: AdjacentExchange,
  to: AdjacentExchange,
  category: number,
  code?: string,
): Promise<void> {
  const prefix = code && (to.profile.operatorPrefix ?? t.skip(`needs the operatorPrefix of the group ${to.role}`));
  const calledPartyNumber = code ? { digits: `${prefix}${code}` } : {};
  const call = await t.call(from, to, {
    values: { callingPartysCategory: category, calledPartyNumber },
    expect: { callingPartysCategory: category },
  });
  if (code) t.check(calledDigits(call).endsWith(code), `the called number should end with ${code}`, call.iam);
  await call.backward('ACM');
  await call.forward('FOT');
  await call.backward('ANM');
  await call.forward('FOT');
  await call.clear();
}

const calledDigits = (call: Call) => get(call.iam, 'calledPartyNumber')?.digits ?? '';
const CODES_11_AND_12 = ['B', 'C'];

export const SEIZURE: Scenario[] = [
  { id: '6.2.1', title: 'Repeat attempt after dual seizure', clause: 'Q.764 2.9.1.4', run: bothWays(backsOff) },
  {
    id: '6.2.2',
    title: 'Repeat attempt after blocking',
    clause: 'Q.764 2.8.1, 2.8.2.1',
    run: bothWays(async (t, from, to) => {
      const call = await t.call(from, to);
      await ask(call.outgoing, 'BLO');
      await released(call.outgoing);
      await (await repeatOf(t, call)).complete();
      await call.outgoing.sync('REL');
      await expectUsable(t, [call.outgoing], []);
      await ask(call.outgoing, 'UBL');
    }),
  },
  {
    id: '6.2.3',
    title: 'Repeat attempt after a reset',
    clause: 'Q.764 2.8.1, 2.9.3.1',
    run: bothWays(async (t, from, to) => {
      const call = await t.call(from, to);
      await ask(call.outgoing, 'RSC');
      await (await repeatOf(t, call)).complete();
    }),
  },
  {
    id: '6.2.4',
    title: 'Repeat attempt after a failed continuity check',
    clause: 'Q.764 2.1.8, 2.8.1',
    groups: ['continuity'],
    operator: ['breakPath', 'mendPath'],
    timers: ['t24', 't25', 't26'],
    run: continuityRepeat,
  },
  {
    id: '6.2.5',
    title: 'Repeat attempt after an unreasonable message',
    clause: 'Q.764 2.8.1, 2.9.5.1',
    run: bothWays(async (t, from, to) => {
      const call = await t.call(from, to);
      call.outgoing.send('RES');
      await call.outgoing.expect('RSC');
      call.outgoing.send('RLC');
      await (await repeatOf(t, call)).complete();
    }),
  },
  { id: '6.3.1', title: 'Dual seizure at the controlling end', clause: 'Q.764 2.9.1.4', run: bothWays(standsFirm) },
  {
    id: '6.4.1',
    title: 'FOT sent after a call to a subscriber',
    clause: 'Q.764 2.1.10',
    run: (t) => forwardTransfer(t, t.a, t.b, Category.operatorEnglish),
  },
  {
    id: '6.4.2',
    title: 'FOT received after a call to a subscriber',
    clause: 'Q.764 2.1.10',
    run: (t) => forwardTransfer(t, t.b, t.a, Category.operatorFrench),
  },
  {
    id: '6.4.3',
    title: 'FOT sent after a call with code 11 or 12',
    clause: 'Q.764 2.1.10',
    async run(t) {
      for (const code of CODES_11_AND_12) await forwardTransfer(t, t.a, t.b, Category.operatorGerman, code);
    },
  },
  {
    id: '6.4.4',
    title: 'FOT received after a call with code 11 or 12',
    clause: 'Q.764 2.1.10',
    async run(t) {
      for (const code of CODES_11_AND_12) await forwardTransfer(t, t.b, t.a, Category.operatorSpanish, code);
    },
  },
];
