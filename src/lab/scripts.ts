/** Who calls whom in the lab, and how the simulated exchanges answer. */

import type { ImaginaryCall } from '../callcontrol/explain/index.js';
import { Cause, get, Location } from '../isup/index.js';
import { ALL_IDLE, type Group } from '../routing/index.js';
import { farEnd, type Random, type SimulatedNodeOptions, sampler } from '../tester/load/index.js';
import type { Neighbour } from './neighbours.js';
import type { Simulated } from './network.js';

export interface PlannedCall {
  readonly from: Simulated;
  readonly group: number;
  /** In international form, without +. */
  readonly called: string;
  readonly service?: ImaginaryCall['service'];
  readonly hold: number;
}

export interface Script {
  treatFor(neighbour: Neighbour): SimulatedNodeOptions['treat'];
  /** Gives the calls one after another; undefined where the exchanges can place none. */
  callsOf(simulated: readonly Simulated[]): (() => PlannedCall) | undefined;
}

/** Milliseconds. */
export interface Pace {
  readonly hold: number;
  readonly ringing: number;
}

/** For config/lab.yaml. `hold` is a share of the mean: the first call must outlast the start of the second. */
const TOUR = [
  { from: 'graz', called: '12125550100', hold: 1 },
  { from: 'graz', called: '12125550101', hold: 1 },
  { from: 'graz', called: '442079460017', hold: 0 },
  { from: 'graz', called: '61255501234', hold: 1 },
  { from: 'graz', called: '99912345678', hold: 0 },
  { from: 'london', called: '43316550100', hold: 2 },
  { from: 'graz', called: '442079460100', hold: 2, service: 'telefax-g4' },
  { from: 'new-york', called: '442079460101', hold: 1, group: 1 },
  { from: 'graz', called: '442079460019', hold: 0 },
  { from: 'graz', called: '442079460102', hold: 1 },
] as const;

export function tour({ hold, ringing }: Pace): Script {
  return {
    treatFor: (neighbour) => (iam) => {
      const digits = get(iam, 'calledPartyNumber')?.digits ?? '';
      if (digits.endsWith('17')) return { kind: 'reject', cause: Cause.userBusy, location: Location.user };
      if (digits.endsWith('19')) return { kind: 'ring' };
      if (neighbour.name === 'london' && digits.startsWith('612')) {
        return { kind: 'reject', cause: Cause.noCircuitAvailable, location: Location.international };
      }
      return { kind: 'answer', after: ringing };
    },
    callsOf(simulated) {
      const calls = TOUR.flatMap((stop) => {
        const from = simulated.find(({ name }) => name === stop.from);
        return from ? { group: 0, ...stop, from, hold: stop.hold * hold } : [];
      });
      const [first] = calls;
      let index = 0;
      return first && (() => calls[index++ % calls.length] ?? first);
    },
  };
}

const SHARES = [
  { value: 'answer', weight: 85 },
  { value: 'busy', weight: 10 },
  { value: 'ring', weight: 5 },
] as const;
const USUAL_LENGTH = 11;
/** For each group, the most numbers that are made up from the routes of its node. */
const ROUTES_TRIED = 2000;

/** For any network: each simulated exchange calls, at random, the prefixes that its node would route. */
export function randomTraffic({ hold, ringing }: Pace, random: Random): Script {
  const pick = <T>(items: readonly T[]) => items[Math.floor(random() * items.length)];
  const holdTime = sampler({ kind: 'exponential', mean: hold }, random);
  const treat = farEnd(SHARES, { kind: 'fixed', mean: ringing }, random);
  return {
    treatFor: () => treat,
    callsOf(simulated) {
      const origins = simulated
        .flatMap((from) =>
          from.groups.map((settings, group) => ({ from, group, numbers: numbersFrom(from, settings, random) })),
        )
        .filter(({ numbers }) => numbers.length > 0);
      const [first] = origins;
      if (first === undefined) return undefined;
      return () => {
        const { from, group, numbers } = pick(origins) ?? first;
        return { from, group, called: pick(numbers) ?? '', hold: holdTime() };
      };
    },
  };
}

function numbersFrom({ node }: Simulated, from: Group, random: Random): string[] {
  if (from.direction === 'out') return [];
  const { routes } = node.config;
  return Array.from({ length: Math.min(ROUTES_TRIED, 10 * routes.length) }, (_, index) => {
    const route =
      routes[routes.length * 10 <= ROUTES_TRIED ? index % routes.length : Math.floor(random() * routes.length)];
    const { minDigits = 0, maxDigits = Infinity } = route?.treatment ?? {};
    let called = route?.prefix ?? '';
    while (called.length < Math.min(Math.max(USUAL_LENGTH, minDigits), maxDigits)) called += Math.floor(random() * 10);
    return called;
  }).filter((called) => {
    const facts = {
      from,
      called,
      complete: true,
      tmr: 'speech',
      tmrPrime: 'speech',
      ipi: 'preferred',
      satellites: 0,
    } as const;
    const absent = { delay: undefined, hopCounter: undefined, tns: undefined };
    return node.router.query({ ...facts, ...absent, priority: false, at: Date.now() }, ALL_IDLE).kind === 'route';
  });
}
