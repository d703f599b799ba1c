import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { iamOf, parseImaginaryCall } from '../../src/callcontrol/explain/index.js';
import { receiveIam, sendIam } from '../../src/callcontrol/transit/index.js';
import { entering, passedOn } from '../../src/planning/calls.js';
import { audit, transitList } from '../../src/planning/index.js';
import { ALL_IDLE } from '../../src/routing/index.js';
import { countryOf, exampleNetwork, networkOf } from './support.js';

const Z = countryOf('z');
const SATELLITE = { satellite: true, delay: '100ms' };
const findings = (...plan) => audit(networkOf(...plan)).findings;
const brief = (...plan) =>
  findings(...plan).map(({ severity, kind, path }) => `${severity} ${kind} ${path.map(({ node }) => node).join('')}`);

/** Each node sends z's calls to the next. */
function chain(names, special = {}) {
  const pairs = [...names.slice(0, -1)].map((name, index) => name + names[index + 1]);
  const groupsBetween = Object.fromEntries(pairs.map((pair) => [pair, special[pair] ?? {}]));
  return [groupsBetween, Object.fromEntries(pairs.map(([from, to]) => [from, [to]]))];
}

test('the example is clean', () => {
  expect(audit(exampleNetwork())).toMatchObject({ findings: [], destinations: 5 });
});

describe('circular routing', () => {
  const mesh = { ab: {}, bc: {}, ca: {}, az: {}, bz: {}, cz: {} };
  const circle = (last) => ({ a: ['z', 'b'], b: ['z', 'c'], c: last });
  const atC = (when) => [
    { prefix: Z, when, choices: ['z', 'a'] },
    { prefix: Z, choices: ['z'] },
  ];

  test('that only overflow takes is found once, with its path and clause', () => {
    expect(findings(mesh, circle(['z', 'a']))).toMatchObject([
      { severity: 'error', kind: 'circular-routing', clause: 'E.171 2.3 f', destinations: [`+${Z}`] },
    ]);
    expect(brief(mesh, circle(['z', 'a']))).toEqual(['error circular-routing abcab']);
  });

  test('is no fault where originatingOnly, or the ban on the way back, breaks it', () => {
    const own = (group) => ['z', { group, originatingOnly: true }];
    expect(brief(mesh, { a: own('b'), b: own('c'), c: own('a') })).toEqual([]);
    expect(brief(mesh, { a: ['z', 'b'], b: ['z', 'a'] })).toEqual([]);
  });

  test('is found where the call passes a node twice and then leaves', () => {
    const a = ['z', { group: 'b', originatingOnly: true }];
    expect(brief(mesh, { ...circle(['z', 'a']), a })).toEqual(['error circular-routing abca']);
  });

  test('of two nodes that send a call to each other', () => {
    expect(brief({ ab: {} }, { a: ['b'], b: ['a'] })).toEqual([
      'error circular-routing ab',
      'error circular-routing ba',
    ]);
    expect(brief({ ab: { allowReturn: true } }, { a: ['b'], b: ['a'] })).toEqual(['error circular-routing abab']);
  });

  test('of one kind of call', () => {
    expect(findings(mesh, circle(atC({ traffic: 'pstn' })))).toMatchObject([{ example: { ipi: 'not-required' } }]);
  });

  test('of one longer prefix', () => {
    const c = [{ prefix: `${Z}7`, choices: ['a'] }, atC()[1]];
    expect(findings(mesh, circle(c))).toMatchObject([{ kind: 'circular-routing', destinations: [`+${Z}7`] }]);
  });

  test('where periods in two zones meet, and only in the weeks when one of them has summer time', () => {
    const plan = (hours) => {
      const a = [{ prefix: Z, when: { days: ['sun'], hours: '13:00-14:00' }, choices: ['z', 'b'] }, atC()[1]];
      const zones = { a: { node: { timeZone: 'Europe/London' } }, c: { node: { timeZone: 'America/New_York' } } };
      return [mesh, { ...circle(atC({ hours })), a }, zones];
    };
    expect(findings(...plan('09:00-10:00'))).toMatchObject([{ example: { at: '2026-03-15T13:00:00.000Z' } }]);
    expect(findings(...plan('10:00-11:00'))).toEqual([]);
  });
});

describe('circuits in tandem', () => {
  test('four are allowed, and five are not', () => {
    expect(brief(...chain('abcdz'))).toEqual([]);
    expect(brief(...chain('abcdez'))).toEqual(['error too-many-circuits abcdez0-15-6']);
  });

  test('through a domestic transit five are allowed, and six are not', () => {
    const domestic = { cd: { domesticTransit: true } };
    expect(brief(...chain('abcdez', domestic))).toEqual([]);
    expect(findings(...chain('abcdefz', domestic))).toMatchObject([
      { kind: 'too-many-circuits', clause: 'E.171 3.3.2' },
    ]);
  });

  test('those before and beyond the network count', () => {
    const outside = { name: 'far', pointCode: 900, cics: 1 };
    const routes = (circuits) => ({ a: ['b'], b: ['c'], c: [{ group: 'far', circuits }] });
    const plan = (circuits, extras) => [{ ab: {}, bc: {} }, routes(circuits), { c: { groups: [outside] }, ...extras }];
    expect(brief(...plan(2))).toEqual([]);
    expect(brief(...plan(3))).toEqual(['error too-many-circuits abc0-112-4']);
    expect(findings(...plan(2, { a: { groups: [outside] } }))[0].message).toContain('5 international circuits');
  });
});

describe('two satellite hops', () => {
  const groupsBetween = { ab: SATELLITE, bz: SATELLITE };

  test('where a route permits them, and where the second node would have to release the call', () => {
    const permitted = findings(groupsBetween, { a: ['b'], b: [{ group: 'z', secondSatellite: true }] });
    expect(permitted).toMatchObject([{ kind: 'two-satellites', message: expect.stringContaining('2 satellite hops') }]);
    expect(brief(groupsBetween, { a: ['b'], b: ['z'] })).toEqual(['error two-satellites ab']);
  });

  test('are no fault where a cable takes such calls', () => {
    expect(brief({ ...groupsBetween, bz2: { cics: '31-60' } }, { a: ['b'], b: ['z', 'z2'] })).toEqual([]);
  });
});

describe('dead ends', () => {
  test('a transit node without the route', () => {
    expect(findings({ ab: {}, az: {} }, { a: ['z', 'b'] })).toMatchObject([
      { severity: 'error', kind: 'dead-end', message: expect.stringContaining('b releases the call with cause 3') },
    ]);
  });

  test('for digital calls only; in the country called, that is a warning', () => {
    const found = findings(...chain('abz', { bz: { dcme: true } }));
    expect(found).toMatchObject([{ severity: 'error', kind: 'dead-end', example: { tmr: '64k' } }]);
    const groups = [{ name: 'old', pointCode: 900, cics: 1, network: 'national', dcme: true }];
    expect(brief({ az: {} }, { a: ['z'], z: ['old'] }, { z: { groups } })).toContain('warning dead-end az');
  });

  test('where the delay of the whole path is over the limit, though no two groups of it are', () => {
    const slow = (delay) => chain('abcz', { ab: { delay }, bc: { delay }, cz: { delay } });
    expect(brief(...slow('133ms'))).toEqual([]);
    expect(brief(...slow('134ms'))).toEqual(['error dead-end abc']);
  });

  test('lengths of number are a fault only where none gets through', () => {
    const to = (group, minDigits, maxDigits) => [{ prefix: Z, minDigits, maxDigits, choices: [group] }];
    expect(brief({ ab: {}, bz: {} }, { a: to('b', 8, 13), b: to('z', 13, 14) })).toEqual([]);
    expect(brief({ ab: {}, bz: {} }, { a: to('b', 8, 12), b: to('z', 13, 14) })).toEqual(['error dead-end ab']);
  });

  test('a digit edit that the next node does not expect', () => {
    expect(brief(...chain('abz'), { a: { ends: { b: { called: { prepend: '9' } } } } })).toEqual(['error dead-end ab']);
  });

  test('a carrier that the next node does not know', () => {
    const carriers = [{ code: '1002', choices: ['b'] }];
    const found = findings({ ab: { network: 'national' } }, {}, { a: { carriers } });
    expect(found.filter(({ kind }) => kind === 'dead-end')).toMatchObject([{ destinations: ['carrier 1002'] }]);
  });
});

test.for([
  [{ cics: '1-28' }, 'error', "b's a has CICs 29-30, which a has in no group to b"],
  [{ direction: 'out' }, 'error', "a's b has direction: out, and b's a has direction: both"],
  [{ pointCode: 900 }, 'error', "b's a has CICs 1-30, which a has in no group to b"],
  [{ satellite: true }, 'warning', "a's b has satellite: true, and b's a has satellite: false"],
])('ends that disagree: %o', ([b, severity, message]) => {
  expect(findings({ ab: {}, ac: {} }, {}, { a: { ends: { b } } })).toMatchObject([
    { kind: 'groups-disagree', severity, message },
  ]);
});

test('a one-way group, and one that the far end has in two parts, agree', () => {
  const a = { ends: { b: { direction: 'out' } } };
  const b = {
    ends: { a: { direction: 'in', cics: '1-15' } },
    groups: [{ name: 'rest', pointCode: 1, direction: 'in', cics: '16-30' }],
  };
  expect(brief({ ab: {}, ac: {} }, {}, { a, b })).toEqual([]);
});

describe('warnings', () => {
  const to = (when, prefix = Z) => ({ prefix, when, choices: ['z'] });
  test.for([
    ['a route after one without `when`', [to(), to({ traffic: 'isdn' })], /earlier route/],
    ['the same route twice', [to(), to()], /earlier route/],
    [
      'a period inside two others',
      [to({ hours: '06:00-12:00' }), to({ hours: '12:00-18:00' }), to({ hours: '11:00-13:00' })],
      /earlier route/,
    ],
    ['ten longer prefixes', [to(), ...[...'0123456789'].map((digit) => to(undefined, Z + digit))], /longer prefixes/],
    ['a choice with too many circuits', [{ group: 'z', circuits: 5 }], /choice z is never taken: .* more than 4/],
  ])('never chosen: %s', ([, a, message]) => {
    const expected = { severity: 'warning', kind: 'never-chosen', message: expect.stringMatching(message) };
    expect(findings({ az: {} }, { a })).toMatchObject([{ ...expected, destinations: [`+${Z}`] }]);
  });

  test('an indirect route ahead of the direct one', () => {
    const groupsBetween = { ab: {}, bz: {}, az: {} };
    expect(brief(groupsBetween, { a: ['b', 'z'], b: ['z'] })).toEqual(['warning indirect-first ab']);
    expect(brief(groupsBetween, { a: [{ share: { b: 1, z: 1 } }], b: ['z'] })).toEqual([]);
  });
});

test('the structure is hierarchical only while each group always overflows alike', () => {
  const structure = (...choices) =>
    audit(
      networkOf({ ab: {}, ac: {}, ad: {} }, { a: choices.map((each, n) => ({ prefix: `${n + 5}`, choices: each })) }),
    );
  expect(structure(['b', 'd'], ['c', 'd'], ['d']).hierarchical).toBe(true);
  expect(structure(['b', 'c'], ['c', 'b']).hierarchical).toBe(false);
  expect(structure(['b', 'c'], ['b']).reason).toBe('at a, b overflows to c for +5, but is final for +6');
  expect(structure([{ share: { b: 1, c: 1 } }]).hierarchical).toBe(false);
});

test('two nodes with one point code are refused', () => {
  expect(() => networkOf({ ac: {}, bc: {} }, {}, { b: { node: { pointCode: 1 } } })).toThrow('a and b both have');
});

test('the facts that the audit passes on are those that the next node reads from the real IAM', () => {
  const groupKeys = fc.record({
    signalling: fc.constantFrom('isup-v2', 'isup-v1', 'tup-plus', 'tup', 'r2'),
    network: fc.constantFrom('international', 'national'),
    satellite: fc.boolean(),
    delay: fc.constantFrom('0ms', '90ms'),
    countryCode: fc.constantFrom(undefined, Z, '12'),
    called: fc.constantFrom(undefined, { strip: 1, prepend: '77' }),
  });
  const kind = fc.record({
    tmr: fc.constantFrom('speech', '3.1khz', '64k', '64k-preferred'),
    ipi: fc.constantFrom('preferred', 'required', 'not-required'),
  });
  let compared = 0;
  fc.assert(
    fc.property(groupKeys, kind, fc.constantFrom(undefined, '1', '2'), (ab, { tmr, ipi }, tns) => {
      const extras = { a: { node: { carrierCode: '1' }, carriers: [{ code: '2', choices: ['b'] }] } };
      const [a, b] = networkOf({ ab }, { a: ['b'] }, extras).centres;
      const iam = iamOf(parseImaginaryCall({ from: 'home', called: `+${Z}55501234`, tmr, ipi, tns }), a.config);
      const received = receiveIam(iam, a.home, a.config, 0);
      const call = entering(a.home, { called: `${Z}55501234`, tns }, { tmr, ipi }, 0);
      const [choice] = a.router.query(call, ALL_IDLE).choices ?? [];
      if (!choice) return;
      const from = b.config.groups[1];
      const { facts } = receiveIam(sendIam(received, choice, a.config, 1).iam, from, b.config, 0);
      const ours = passedOn(call, a, choice, b, from);
      for (const key of ['called', 'tmr', 'ipi', 'satellites', 'delay', 'tns']) expect(ours[key], key).toBe(facts[key]);
      compared++;
    }),
    { seed: 2, numRuns: 300 },
  );
  expect(compared).toBeGreaterThan(150);
});

test('on random plans the audit finds a fault just where a walk down every path does', () => {
  const names = [...'abcdefz'];
  const pairs = names.flatMap((a, index) => names.slice(index + 1).map((b) => a + b));
  const groupKeys = fc.constantFrom({}, {}, {}, { delay: '150ms' }, SATELLITE);
  const choice = (others) => fc.record({ group: fc.constantFrom(...others), originatingOnly: fc.boolean() });
  const routes = Object.fromEntries(
    names.slice(0, -1).map((name) => {
      const others = names.filter((other) => other !== name && other !== 'z');
      return [name, fc.array(choice(others), { maxLength: 2 }).map((more) => ['z', ...more])];
    }),
  );
  const verdicts = { true: 0, false: 0 };
  fc.assert(
    fc.property(
      fc.record(Object.fromEntries(pairs.map((pair) => [pair, groupKeys]))),
      fc.record(routes),
      (groupsBetween, plan) => {
        const network = networkOf(groupsBetween, plan);
        const faulty = (centre, call, behind) => {
          const { choices } = centre.router.query(call, ALL_IDLE);
          if (behind.includes(centre) || behind.length > 4) return true;
          if (!choices) return behind.length > 0;
          return choices.some((each) => {
            const far = network.farEnd(each.group);
            return (
              far && faulty(far.centre, passedOn(call, centre, each, far.centre, far.groups[0]), [...behind, centre])
            );
          });
        };
        const speech = { tmr: 'speech', ipi: 'preferred' };
        const expected = network.centres.some((each) =>
          faulty(each, entering(each.home, { called: `${Z}1` }, speech, 0), []),
        );
        expect(audit(network).findings.some(({ severity }) => severity === 'error')).toBe(expected);
        verdicts[expected]++;
      },
    ),
    { seed: 3, numRuns: 150 },
  );
  expect(Math.min(verdicts.true, verdicts.false)).toBeGreaterThan(20);
});

describe('the transit list', () => {
  const listOf = (network) =>
    transitList(network, [network.named('a')]).map(
      (row) =>
        `${row.destination} ${row.terminatingIsc} ${row.routes.map(({ type, via }) => type + (via ?? ''))} ${row.terrestrialPossible} ${row.restrictions}`,
    );

  test('gives route type, terrestrial possible and restrictions, and leaves out what ends here or nowhere', () => {
    const to = (name, ...choices) => ({ prefix: countryOf(name), choices });
    const a = [
      to('b', 'b'),
      to('c', 'c', 'b'),
      to('d', 'b', 'c'),
      to('e', 'e', { group: 'b', originatingOnly: true }),
      to('f', 'b'),
      { prefix: `${countryOf('b')}5`, choices: ['b'] },
    ];
    const groupsBetween = { ab: {}, ac: SATELLITE, bc: {}, bd: SATELLITE, cd: {}, ae: {}, be: {} };
    const network = networkOf(groupsBetween, { a, b: [to('c', 'c'), to('d', 'd'), to('e', 'e')], c: [to('d', 'd')] });
    expect(listOf(network)).toEqual([
      '+12 b DIR true false',
      '+13 c DIR,ALTb true false',
      '+14 d INDb,ALTc false false',
      '+15 e DIR true true',
    ]);
  });

  test('goes by what a route states where the path leaves the network', () => {
    const groups = [{ name: 'far', pointCode: '2-68-1', cics: 1 }];
    const a = [{ group: 'far', circuits: 2, via: ['5-10-1'], satelliteBeyond: true }];
    expect(listOf(networkOf({ ab: {} }, { a }, { a: { groups } }))).toEqual([`+${Z} 5-10-1 IND2-68-1 false false`]);
  });
});
