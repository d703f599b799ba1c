/** 7.3: calls on several circuits of one 2 Mbit/s system. The five low bits of a CIC are its time slot. */
import { Cause, Location, Tmr, TransferCapability } from '../../isup/index.js';
import type { AdjacentExchange } from '../scenario/adjacent-exchange.js';
import type { Circuit } from '../scenario/circuit.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Tester } from '../scenario/tester.js';
import { callOver, expectUsable, goesNowhere, noCallAt, nothingPasses, ownCause, released, repeatOf } from './steps.js';

const SYSTEM = 32;
const SLOTS = Array.from({ length: SYSTEM - 1 }, (_, i) => i + 1).filter((slot) => slot !== 16);

function rate(circuits: number, transmissionMediumRequirement: number, transferRate: number) {
  const userServiceInformation = { transferCapability: TransferCapability.unrestricted, transferRate };
  const values = { transmissionMediumRequirement, userServiceInformation };
  return { circuits, values, expect: values };
}
type Rate = ReturnType<typeof rate>;

const RATE_128 = rate(2, Tmr.unrestricted2x64k, 17);
const RATE_384 = rate(6, Tmr.unrestricted384k, 19);
const RATE_1920 = rate(30, Tmr.unrestricted1920k, 23);
const RATES = [RATE_128, RATE_384, rate(24, Tmr.unrestricted1536k, 21), RATE_1920];

/** The places of a rate in a group: the slots follow each other from slot 1 on, around slot 16 (Q.763 table 3). */
function placesIn(adjacent: AdjacentExchange, { circuits }: Rate): Circuit[][] {
  const systems = new Set(adjacent.profile.cics.map((cic) => cic - (cic % SYSTEM)));
  const starts = Array.from({ length: Math.floor(SLOTS.length / circuits) }, (_, i) => i * circuits);
  return [...systems]
    .flatMap((base) => starts.map((start) => SLOTS.slice(start, start + circuits).map((slot) => base + slot)))
    .filter((cics) => cics.every((cic) => adjacent.profile.cics.includes(cic)))
    .map((cics) => cics.map((cic) => adjacent.circuit(cic)));
}

/** Counts from the end where `index` is negative. */
function placeIn(t: Tester, adjacent: AdjacentExchange, of: Rate, index = 0): [Circuit, ...Circuit[]] {
  const [first, ...rest] = placesIn(adjacent, of).at(index) ?? [];
  return first ? [first, ...rest] : t.skip(`needs a whole 2 Mbit/s system in the group ${adjacent.role}`);
}

/** A call at each rate, which must hold all its circuits on this leg while it lasts, and no longer. */
async function holdsCircuits(t: Tester, leg: 'incoming' | 'outgoing'): Promise<void> {
  const [from, to] = [t.adjacent('multirateA'), t.adjacent('multirateB')];
  for (const each of RATES) {
    const incoming = placeIn(t, from, each, leg === 'incoming' ? -1 : 0);
    const call = await t.call(incoming[0], to, each);
    const outgoing = placesIn(to, each).find(([first]) => first === call.outgoing) ?? [];
    t.check(outgoing.length > 0, `no call of ${each.circuits} circuits starts in this time slot`, call.iam);
    await call.answer();
    const held = { incoming, outgoing }[leg];
    await expectUsable(t, held, []);
    await call.clear(leg === 'incoming' ? 'called' : 'caller');
    await expectUsable(t, held.slice(-2), held.slice(-2));
    t.use(held);
  }
}

/** Places of 384 and 2 x 64 kbit/s that overlap: on odd CICs and on even ones, so that control cannot decide both. */
const COLLISIONS = [
  [0, 1],
  [3, 10],
] as const;

const common = { groups: ['multirateA', 'multirateB'] };

export const MULTIRATE: Scenario[] = [
  {
    ...common,
    id: '7.3.1',
    title: 'Multirate: outgoing calls',
    clause: 'Q.764 2.1.1, Q.763 1.2',
    run: (t) => holdsCircuits(t, 'outgoing'),
  },
  {
    ...common,
    id: '7.3.2',
    title: 'Multirate: incoming calls',
    clause: 'Q.764 2.1.1, Q.763 1.2',
    run: (t) => holdsCircuits(t, 'incoming'),
  },
  {
    ...common,
    id: '7.3.3',
    title: 'Multirate: one of the circuits is busy',
    clause: 'Q.764 2.9.5.1',
    async run(t) {
      const system = placeIn(t, t.adjacent('multirateA'), RATE_1920);
      const single = await (await t.call(system.at(-3) ?? system[0], t.b)).answer();
      await released(await t.dial(system[0], t.adjacent('multirateB'), RATE_1920), ownCause(t));
      await noCallAt(t, t.adjacent('multirateB'));
      await nothingPasses(single.incoming, single.outgoing);
      await single.clear();
      t.use(system);
    },
  },
  {
    ...common,
    id: '7.3.4',
    title: 'Multirate: dual seizure, and the exchange has more circuits',
    clause: 'Q.764 2.9.1.4',
    async run(t) {
      const [from, to] = [t.adjacent('multirateA'), t.adjacent('multirateB')];
      for (const [large, small] of COLLISIONS) {
        const circuits = placeIn(t, to, RATE_384, large);
        const call = await callOver(t, placeIn(t, from, RATE_384)[0], circuits, RATE_384);
        await goesNowhere(t, await t.dial(placeIn(t, to, RATE_128, small)[0], from, RATE_128), from);
        await call.complete();
        t.use(circuits);
      }
    },
  },
  {
    ...common,
    id: '7.3.5',
    title: 'Multirate: dual seizure, and the exchange has fewer circuits',
    clause: 'Q.764 2.9.1.4',
    async run(t) {
      const [from, to] = [t.adjacent('multirateA'), t.adjacent('multirateB')];
      for (const [large, small] of COLLISIONS) {
        const loser = await callOver(t, placeIn(t, from, RATE_128)[0], placeIn(t, to, RATE_128, small), RATE_128);
        const circuits = placeIn(t, to, RATE_384, large);
        const winner = await t.call(circuits[0], from, RATE_384);
        const repeat = await repeatOf(t, loser, RATE_128.expect);
        t.check(!circuits.includes(repeat.outgoing), 'this circuit belongs to the call that won', repeat.iam);
        await winner.answer();
        await repeat.complete();
        await winner.clear();
        t.use(circuits);
      }
    },
  },
  {
    ...common,
    id: '7.3.6',
    title: 'Multirate: a call is sent to an exchange without it',
    clause: 'Q.764 2.2, Q.763 annex A',
    async run(t) {
      const incoming = placeIn(t, t.adjacent('multirateA'), RATE_384);
      const outgoing = placeIn(t, t.adjacent('multirateB'), RATE_384);
      const call = await callOver(t, incoming[0], outgoing, RATE_384);
      await call.clear('called', Cause.bearerCapabilityNotImplemented, Location.international);
      t.use([...incoming, ...outgoing]);
    },
  },
];
