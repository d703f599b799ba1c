import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BEARERS } from '../../src/isup/index.js';
import { ALL_IDLE, ROUTING_DEFAULTS, Router, SIGNALLING_SYSTEMS, withGroupDefaults } from '../../src/routing/index.js';
import { factsOf, namesOf } from './support.js';

const SEED = 172;
const NODE = { name: 'node', pointCode: 1, countryCode: '43', timeZone: 'UTC' };

const mostly = (usual, ...others) => fc.constantFrom(usual, usual, usual, usual, ...others);
const upTo = (max) => fc.integer({ min: 0, max });

const group = fc.record({
  pointCode: fc.integer({ min: 2, max: 9 }),
  direction: mostly('both', 'out', 'in'),
  network: mostly('international', 'national', 'plmn'),
  signalling: fc.constantFrom('isup-v2', 'isup-v2', ...SIGNALLING_SYSTEMS),
  bearers: fc.option(fc.subarray([...BEARERS]), { nil: undefined, freq: 2 }),
  satellite: mostly(false, true, true),
  dcme: mostly(false, true),
  delay: fc.constantFrom(0, 10, 70, 71, 130, 270),
  priorCircuits: mostly(1, 0, 2, 3, 4),
  domesticTransit: mostly(false, true),
  allowReturn: mostly(false, true),
  reserve: mostly(0, 1, 3),
});
const choice = fc.record({
  circuits: mostly(1, 0, 2, 3),
  satelliteBeyond: mostly(false, true),
  secondSatellite: fc.boolean(),
  originatingOnly: mostly(false, true),
  via: fc.subarray([2, 3]),
});
const scene = fc.record({
  from: group,
  ways: fc.array(fc.record({ group, choice, idle: upTo(4) }), { minLength: 1, maxLength: 8, size: 'max' }),
  refused: mostly([], [2], [3, 4]),
  call: fc.record({
    tmr: fc.constantFrom('speech', 'speech', '3.1khz', '64k', '64k-preferred', ...BEARERS),
    tmrPrime: fc.constantFrom('speech', '3.1khz'),
    ipi: fc.constantFrom('required', 'preferred', 'not-required'),
    satellites: mostly(0, 1, 2),
    delay: fc.constantFrom(undefined, 0, 70, 71, 130, 330),
    priority: mostly(false, true),
  }),
});

/** The rules once more, step after step and with no thought for speed. */
function byTheBook({ from, ways, refused, call }) {
  const hops = Math.max(call.satellites, from.satellite ? 1 : 0);
  const delay = call.delay ?? from.priorDelay;
  const isup = (way) => way.group.signalling.startsWith('isup');
  const capability = (way) => (isup(way) ? 0 : way.group.signalling === 'tup-plus' ? 1 : 2);
  const carries = ({ group }, tmr) =>
    group.bearers.includes(tmr) && (group.signalling === 'isup-v2' || ['speech', '3.1khz', '64k'].includes(tmr));
  const added = (way) => Number(way.group.satellite) + Number(way.choice.satelliteBeyond);
  const secondHop = (way) => added(way) > 0 && hops + added(way) >= 2;
  const digital = !['speech', '3.1khz', '64k-preferred'].includes(call.tmr);
  const filters = [
    [3, (way) => way.group.direction !== 'in' && (from.allowReturn || way.group.pointCode !== from.pointCode)],
    [3, (way) => !way.choice.originatingOnly || from.network !== 'international'],
    [
      3,
      (way) => from.priorCircuits + way.choice.circuits <= (from.domesticTransit || way.group.domesticTransit ? 5 : 4),
    ],
    [65, (way) => carries(way, call.tmr) || (call.tmr === '64k-preferred' && carries(way, call.tmrPrime))],
    [3, (way) => (!secondHop(way) || way.choice.secondSatellite) && delay + way.group.delay <= 400],
    [63, (way) => capability(way) < 2 || call.ipi !== 'required'],
    [63, (way, _, all) => capability(way) < 2 || call.ipi !== 'preferred' || !digital || !all.some(isup)],
  ];
  let left = ways;
  for (const [cause, passes] of filters) {
    left = left.filter(passes);
    if (left.length === 0) return cause;
  }
  const keys = [
    secondHop,
    (way) => !carries(way, call.tmr),
    (way) => call.ipi !== 'not-required' && capability(way),
    (way) => delay > 70 && (way.group.satellite || way.group.dcme),
  ];
  for (const key of keys.reverse()) left.sort((a, b) => Number(key(a)) - Number(key(b)));
  left = left
    .filter((way, place) => way.idle > (place === 0 || call.priority ? 0 : way.group.reserve))
    .filter((way) => ![way.group.pointCode, ...way.choice.via].some((pointCode) => refused.includes(pointCode)));
  return left.length === 0 ? 34 : left.map((way) => way.group.name);
}

test('every decision is the one that the rules give, and accounts for each choice once', () => {
  const seen = new Set();
  const property = fc.property(scene, (given) => {
    const from = withGroupDefaults({ ...given.from, name: 'home' }, '43');
    const ways = given.ways.map((way, index) => ({
      ...way,
      group: withGroupDefaults({ ...way.group, name: `g${index}` }, '43'),
    }));
    const choices = ways.map((way) => ({ ...way.choice, group: way.group.name }));
    const groups = [from, ...ways.map((way) => way.group)];
    const routes = [{ prefix: '44', treatment: { choices } }];
    const plan = { node: NODE, routing: ROUTING_DEFAULTS, groups, routes, carriers: [] };
    const idle = (each) => ways.find((way) => way.group === each).idle;
    const availability = { idle, canSeize: (each) => idle(each) > 0 };
    const rerouting = given.refused.length > 0 ? { refused: given.refused } : undefined;
    const router = new Router(plan);
    const steps = [];

    const decision = router.route(factsOf(plan, given.call), availability, rerouting);
    expect(namesOf(decision)).toEqual(byTheBook({ ...given, from, ways }));
    expect(router.query(factsOf(plan, given.call), availability, rerouting, steps)).toEqual(decision);
    const settled = steps.filter(({ outcome }) => outcome === 'kept' || outcome === 'removed');
    expect(settled.map((step) => step.group).sort()).toEqual(choices.map((each) => each.group));
    for (const { step, outcome, clause } of steps) seen.add(`${step} ${outcome} ${clause}`);
  });
  fc.assert(property, { seed: SEED, numRuns: 3000 });
  // Each filter, sort key and state of the rules above has come up.
  expect(seen.size).toBe(19);
});

test('the longest prefix is found, and a call waits just while a longer one could match', () => {
  const digits = (minLength, maxLength) => fc.string({ unit: fc.constantFrom('0', '1', '9'), minLength, maxLength });
  const groups = ['home', 'out'].map((name, index) => withGroupDefaults({ name, pointCode: 2 + index }, '43'));
  const treatment = { choices: [{ group: 'out' }] };
  const property = fc.property(
    fc.array(fc.oneof(digits(0, 5), digits(0, 12)), { maxLength: 200, size: 'max' }),
    fc.tuple(fc.nat(), fc.nat(12), digits(0, 3), fc.constantFrom('', '', 'B1')),
    fc.boolean(),
    (prefixes, [which, length, more, odd], complete) => {
      const called = `${prefixes[which % prefixes.length]?.slice(0, length) ?? ''}${more}${odd}` || '1';
      const routes = prefixes.map((prefix) => ({ prefix, treatment }));
      const plan = { node: NODE, routing: ROUTING_DEFAULTS, groups, routes, carriers: [] };
      const decision = new Router(plan).route(factsOf(plan, { called, complete }), ALL_IDLE);
      const waits = !complete && prefixes.some((prefix) => prefix !== called && prefix.startsWith(called));
      const longest = prefixes
        .filter((prefix) => called.startsWith(prefix))
        .sort()
        .at(-1);
      expect(decision.kind).toBe(waits ? 'wait' : longest === undefined ? 'release' : 'route');
      if (!waits) expect(decision.destination).toBe(longest);
    },
  );
  fc.assert(property, { seed: SEED, numRuns: 500 });
});

test('any share gives each member exactly its weight in a round', () => {
  const property = fc.property(fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1, maxLength: 5 }), (weights) => {
    const share = weights.map((weight, index) => ({ group: `g${index}`, weight }));
    const names = ['home', ...share.map((member) => member.group)];
    const groups = names.map((name, index) => withGroupDefaults({ name, pointCode: 2 + index }, '43'));
    const routes = [{ prefix: '44', treatment: { choices: [{ share }] } }];
    const plan = { node: NODE, routing: ROUTING_DEFAULTS, groups, routes, carriers: [] };
    const router = new Router(plan);
    const leads = weights.flatMap((weight) =>
      Array.from({ length: weight }, () => namesOf(router.route(factsOf(plan), ALL_IDLE))[0]),
    );
    expect(share.map((member) => leads.filter((lead) => lead === member.group).length)).toEqual(weights);
  });
  fc.assert(property, { seed: SEED, numRuns: 100 });
});
