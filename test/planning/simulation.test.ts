import { expect, test } from 'vitest';
import {
  compareSchemes,
  erlangB,
  readForecast,
  scaled,
  simulate,
  TrafficModel,
  USUAL_DAY,
} from '../../src/planning/index.js';
import { countryOf, exampleNetwork, modelOf, networkOf, TRAFFIC } from './support.js';

function example(hour, factorOf) {
  const network = exampleNetwork();
  return new TrafficModel(network, scaled(readForecast(TRAFFIC, network).demands, factorOf), USUAL_DAY, [hour]);
}

test("one group of real circuits loses what Erlang's formula says, and a seed repeats itself", () => {
  const model = modelOf(networkOf({ az: { cics: '1-10' } }, { a: ['z'] }), 'a,z,8,8');
  const { total } = simulate(model, { calls: 10_000, seed: 1 });
  expect(Math.abs(total.loss - erlangB(8, 10))).toBeLessThan(total.margin);
  expect(total.margin).toBeLessThan(0.02);
  const lost = (seed) => simulate(model, { calls: 500, seed }).total.lost;
  const [first, again, other] = [2, 2, 3].map(lost);
  expect(again).toBe(first);
  expect(other).not.toBe(first);
});

const small = { cics: '1-10' };
const square = { ab: small, ac: small, bz: small, cz: small };
const transit = { b: ['z'], c: ['z'] };
const hours = [
  { prefix: countryOf('z'), when: { hours: '08:00-09:00' }, choices: ['c'] },
  { prefix: countryOf('z'), choices: ['b'] },
];

test.for([
  ['crankback', [square, { ...transit, a: ['b', 'c'] }]],
  ['no crankback', [square, { ...transit, a: ['b', 'c'] }, { a: { routing: { maxReroutes: 0 } } }]],
  ['a share', [square, { ...transit, a: [{ share: { b: 1, c: 3 } }] }, { a: { routing: { maxReroutes: 0 } } }]],
  [
    'reservation',
    [
      { az: { cics: '1-5' }, ab: { ...small, reserve: 7 }, bz: { cics: '1-20' } },
      { a: ['z', 'b'], b: ['z'] },
    ],
  ],
  ['a route by the hour', [square, { ...transit, a: hours }]],
])('prediction and simulation agree with %s', ([, plan]) => {
  const { pairs } = simulate(modelOf(networkOf(...plan), 'a,z,8,11', 'b,z,8,7'), { calls: 8000, seed: 1 });
  expect(pairs.filter(({ agrees }) => !agrees)).toEqual([]);
  expect(pairs[0].loss).toBeGreaterThan(0.02);
});

test('a wrong prediction does not agree', () => {
  const model = modelOf(networkOf({ az: small }, { a: ['z'] }), 'a,z,8,8');
  model.solve = () => {
    model.hours[0].streams[0].loss = erlangB(8, 10) / 2;
  };
  expect(simulate(model, { calls: 4000, seed: 1 }).total.agrees).toBe(false);
});

test('they agree on the example, in its busiest hour with 30% more traffic', () => {
  const { pairs, total } = simulate(
    example(15, () => 1.3),
    { calls: 25_000, seed: 1 },
  );
  expect([...pairs, total].filter(({ agrees }) => !agrees)).toEqual([]);
  expect(pairs.filter(({ loss }) => loss > 0.02).length).toBeGreaterThan(3);
});

test('under a focused overload, crankback saves calls, and state-dependent routing spares the other pairs', () => {
  const focus = ({ from, to }) => from.name === 'sydney' && to === 'nairobi';
  const model = example(9, (demand) => (focus(demand) ? 8 : 1));
  const [fixed, crankback, advised] = compareSchemes(model, focus, { calls: 10_000, seed: 1 }).schemes;
  expect([crankback.total.calls, advised.total.calls]).toEqual([fixed.total.calls, fixed.total.calls]);
  expect(crankback.overloaded.loss).toBeLessThan(fixed.overloaded.loss / 4);
  expect(advised.others.loss).toBeLessThan(crankback.others.loss / 1.5);
});
