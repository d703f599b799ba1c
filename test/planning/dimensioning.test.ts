import { describe, expect, test } from 'vitest';
import { sourceFrom } from '../../src/config/index.js';
import { circuitsFor, costsFrom, erlangB, readForecast, study, trafficFor } from '../../src/planning/index.js';
import { fileWith, problemsOf } from '../config/support.js';
import { modelOf, networkOf } from './support.js';

describe('Erlang B', () => {
  /** The formula as it is written, in whole numbers of any size. */
  function exact(traffic, circuits) {
    let [power, total] = [1n, 1n];
    for (let n = 1n; n <= circuits; n++) {
      power *= BigInt(traffic);
      total = total * n + power;
    }
    return Number((power * 10n ** 18n) / total) / 1e18;
  }

  test.for([
    [1, 5],
    [10, 18],
    [100, 117],
    [1000, 1029],
    [5000, 5010],
  ])('%d E at 1%% take %d circuits', ([traffic, circuits]) => {
    expect(circuitsFor(traffic, 0.01)).toBe(circuits);
    expect(erlangB(traffic, circuits)).toBeCloseTo(exact(traffic, circuits), 12);
    expect([exact(traffic, circuits) <= 0.01, exact(traffic, circuits - 1) <= 0.01]).toEqual([true, false]);
  });

  test('the other way round, and at the edges', () => {
    expect(trafficFor(30, 0.01)).toBeCloseTo(20.34, 2);
    expect([circuitsFor(0, 0.01), erlangB(5, 0)]).toEqual([0, 1]);
  });
});

describe('the forecast', () => {
  const read = (text) =>
    readForecast(fileWith('traffic.csv', text), networkOf({ az: {} }, {})).demands.map(({ from, to, erlangs }) => [
      from.name,
      to,
      { ...Object.fromEntries([...erlangs.entries()].filter(([, each]) => each > 0)) },
    ]);

  test.for([
    'from,to,hour,erlangs\na,z,8,12.5\na,z,20,1234\nz,+44,0,0.75',
    'Forecast\n\nOrigin;Destination;Hour (UTC);Traffic [E]\nA;Z;08:00;12,5\nA;Z;8:00 PM;1.234\nZ;0044;12 am;0,75\n',
    'from,to,hour,erlangs\na,z,08:00-09:00,12.5\na,z,20.0,"1,234"\nz,44,0,7.5E-01',
    'from\tto\t00:00\t08:00\t20:00\na\tz\t\t12,5\t1 234,0\nz\t44\t0,75',
  ])('form %#', (text) => {
    expect(read(text)).toEqual([
      ['a', 'z', { 8: 12.5, 20: 1234 }],
      ['z', '+44', { 0: 0.75 }],
    ]);
  });

  test.for([
    ['a;z;8;1.234', /^2: "1.234" can be read two ways/],
    ['a;z;24;1', /^2: "24" is no hour/],
    ['a;z;8;-1', /^2: "-1" will not do as traffic/],
    ['a;y;8;1', /^2: there is no node "y"/],
    ['a;z;8;1\na;z;8:00;2', /^3: row 2 has this pair and hour/],
    ['a;z;8;0', /no traffic in it/],
  ])('%s is refused', ([rows, expected]) => {
    expect(problemsOf(() => read(`from;to;hour;erlangs\n${rows}`))).toEqual([expect.stringMatching(expected)]);
  });

  test('traffic that has no route, or can circle, is refused', () => {
    expect(() => modelOf(networkOf({ az: {} }, {}), 'a,z,8,1')).toThrow('a releases calls to z in hour 8 with cause 3');
    const ring = networkOf({ ab: {}, bc: {}, ca: {}, az: {} }, { a: ['z', 'b'], b: ['c'], c: ['a'] });
    expect(() => modelOf(ring, 'a,z,8,1')).toThrow('can circle');
  });
});

describe('prediction', () => {
  const lossOf = (model) => {
    model.solve();
    return model.hours[0].streams.map(({ loss }) => loss);
  };

  test("on one group it is Erlang's formula, for the traffic of both directions", () => {
    const network = networkOf({ az: {} }, { a: ['z'], z: [{ prefix: '11', choices: ['a'] }] });
    for (const loss of lossOf(modelOf(network, 'a,z,8,15', 'z,a,8,10'))) expect(loss).toBeCloseTo(erlangB(25, 30), 9);
  });

  test('a group and its overflow group lose what one of their joint size does, which random traffic would not', () => {
    const network = networkOf({ az: {}, az2: { cics: '31-60' } }, { a: ['z', 'z2'] });
    const [loss] = lossOf(modelOf(network, 'a,z,8,50'));
    expect(loss / erlangB(50, 60)).toBeCloseTo(1, 1);
    const overflow = erlangB(50, 30);
    expect(overflow * erlangB(50 * overflow, 30)).toBeLessThan(loss / 2);
  });

  test('two like groups in series, with no other traffic, lose what one does', () => {
    const network = networkOf({ ab: {}, bz: {} }, { a: ['b'], b: ['z'] });
    expect(lossOf(modelOf(network, 'a,z,8,25'))[0]).toBeCloseTo(erlangB(25, 30), 4);
  });

  test('it holds for thousands of erlangs', () => {
    const network = networkOf({ az: { cics: '1-3000' }, az2: { cics: '3001-4000' } }, { a: ['z', 'z2'] });
    expect(lossOf(modelOf(network, 'a,z,8,4000'))[0] / erlangB(4000, 4000)).toBeCloseTo(1, 1);
  });
});

describe('a study', () => {
  const run = (model, costs) => study(model, costsFrom(sourceFrom(costs), model.network));
  const sizes = (result) => Object.fromEntries(result.groups.map((each) => [each.node + each.group, each.circuits]));
  const anywhere = { facilities: [{ name: 'cable', extension: 100 }] };
  const line = () => networkOf({ ab: {}, bz: {} }, { a: ['b'], b: ['z'] });

  test('sizes a final group in whole systems, for its worst hour; busy hours that differ share circuits', () => {
    const together = run(modelOf(line(), 'a,z,8,40', 'b,z,8,40'), anywhere);
    expect(sizes(together)).toEqual({ ab: 60, bz: 120 });
    expect(together.groups.map(({ role }) => role)).toEqual(['final', 'final']);
    expect(sizes(run(modelOf(line(), 'a,z,8,40', 'b,z,20,40'), anywhere))).toEqual({ ab: 60, bz: 60 });
  });

  test('adds circuits where two groups of under 1% each lose more than that together', () => {
    const routes = {
      a: [
        { prefix: '12', choices: ['b'] },
        { prefix: '36', choices: ['b'] },
      ],
      b: ['z'],
    };
    expect(erlangB(20, 30)).toBeLessThan(0.01);
    const result = run(modelOf(networkOf({ ab: {}, bz: {} }, routes), 'a,z,8,1', 'a,b,8,19', 'b,z,8,19'), anywhere);
    expect(Object.values(sizes(result)).sort()).toEqual([30, 60]);
    expect(result.pairs[0].loss).toBeLessThan(0.01);
  });

  test.for([50, 150, 190, 400])('with a direct system at %d, no sizes that keep the loss are cheaper', (price) => {
    const network = networkOf({ ab: {}, bz: {}, az: {} }, { a: ['z', 'b'], b: ['z'] });
    const model = modelOf(network, 'a,z,8,75', 'b,z,8,35', 'a,z,9,30', 'b,z,9,60');
    const result = run(model, {
      facilities: [...anywhere.facilities, { name: 'direct', between: ['z', 'a'], extension: price }],
    });
    expect(result).toMatchObject({ met: true, stable: true });
    expect(result.groups.find(({ node, far }) => node + far === 'az').role).toBe('high-usage');

    let cheapest = Number.POSITIVE_INFINITY;
    for (let code = 0; code < 6 ** 3; code++) {
      const [ab, az, bz] = [code % 6, Math.floor(code / 6) % 6, Math.floor(code / 36)];
      for (const studied of model.studiedGroups)
        studied.circuits = 30 * { ab, az, bz }[studied.centre.name + studied.far];
      model.solve();
      const streams = model.hours.flatMap((hour) => hour.streams);
      const finals = model.studiedGroups
        .filter((studied) => studied.centre.name + studied.far !== 'az')
        .flatMap((studied) => model.loadsOf(studied));
      if (streams.some(({ loss }) => loss > 0.01) || finals.some(({ lost, offered }) => lost > 0.01 * offered + 1e-6))
        continue;
      cheapest = Math.min(cheapest, 100 * (ab + bz) + price * az);
    }
    expect(result.presentValue).toBe(cheapest);
  });

  test('picks the cheapest mix of facilities, and builds a new one only where that pays', () => {
    const facilities = [
      { name: 'old', systems: 2, extension: 10 },
      { name: 'leased', extension: 100 },
      { name: 'new', capital: 250, extension: 20 },
    ];
    const picked = (erlangs) =>
      run(modelOf(networkOf({ az: {} }, { a: ['z'] }), `a,z,8,${erlangs}`), { facilities }).facilities.map(
        ({ name, systems }) => `${systems} ${name}`,
      );
    expect(picked(100)).toEqual(['2 old', '2 leased']);
    expect(picked(150)).toEqual(['2 old', '4 new']);
  });

  test('discounts yearly costs, and shares them by use', () => {
    const facilities = [{ name: 'cable', capital: 1000, extension: 100, maintenance: 121, spaceSegment: 12.1 }];
    const costs = { years: 2, costOfCapital: '10%', administrations: { Alpha: ['a'] }, facilities };
    const result = run(modelOf(line(), 'a,z,8,3', 'b,z,9,1'), costs);
    // One system on each span: 1000 + 100 + (110 + 100) + (11 + 10).
    expect(result.facilities.map(({ total }) => Math.round(total))).toEqual([1331, 1331]);
    expect(result.administrations.map(({ administration, total }) => [administration, total.toFixed(2)])).toEqual([
      ['Alpha', (1331 * 1.75).toFixed(2)],
      ['+12', (1331 * 0.25).toFixed(2)],
      ['+36', '0.00'],
    ]);
  });

  test('says so where the facilities are too few, and keeps a group that has none on offer', () => {
    const result = run(modelOf(line(), 'a,z,8,100'), {
      facilities: [{ name: 'thin', between: ['a', 'b'], systems: 1 }],
    });
    expect(result).toMatchObject({ met: false, groups: [{ circuits: 30 }, { role: 'fixed', circuits: 30 }] });
  });

  test('a slip in the costs is refused', () => {
    const costs = { facilities: [{ name: 'x', between: ['a', 'y'] }] };
    expect(() => costsFrom(sourceFrom(costs), line())).toThrow('facilities[0].between[1]: there is no node "y"');
    expect(() => costsFrom(sourceFrom({ ...anywhere, loss: 1 }), line())).toThrow('such as 0.01, or 1%');
  });
});
