import { describe, expect, test } from 'vitest';
import { loadConfig } from '../../src/config/index.js';
import { ALL_IDLE, LocalTime, Router } from '../../src/routing/index.js';
import { CASES, explain, factsOf, groupOf, outcome, PLAN_FILE, planOf, planOver, routed, tally } from './support.js';

describe('the labelled cases', () => {
  const { config } = loadConfig(PLAN_FILE);
  test.each(CASES)('$name', ({ name: _, expect: expected, ...call }) => {
    const { groups, cause, steps } = explain(config, call);
    expect({ groups, cause }).toEqual(expected);
    expect(steps.length).toBeGreaterThan(0);
  });
});

describe('number analysis', () => {
  const plan = planOf({ a: {}, b: {}, c: {}, uk: { countryCode: '44', called: { strip: 1 } } }, [
    { prefix: '3', choices: ['a'] },
    { prefix: '331', choices: ['b'], minDigits: 6, maxDigits: 8 },
    { prefix: '3319', barred: true },
    { prefix: '35', when: { from: ['c'] }, choices: ['b'] },
    { prefix: '4', choices: ['uk'] },
  ]);

  test.each([
    ['+3', ['a']],
    ['+33', ['a']],
    ['+332000', ['a']],
    ['+33100', 28],
    ['+331000', ['b']],
    ['+33100000', ['b']],
    ['+331000000', 28],
    ['+3319', 21],
    ['+35000', ['a']],
    ['+5', 3],
  ])('complete %s gives %j', (called, expected) => {
    expect(outcome(plan, { called })).toEqual(expected);
  });

  test.each([
    ['+3', 'wait'],
    ['+33', 'wait'],
    ['+332', ['a']],
    ['+331', 'wait'],
    ['+33100', 'wait'],
    ['+331000', ['b']],
    ['+3319', 21],
    ['+5', 3],
    ['+4', 'wait'],
    ['+45', ['uk']],
    ['+442', 'wait'],
    ['+4420', ['uk']],
  ])('in overlap %s gives %j', (called, expected) => {
    expect(outcome(plan, { called, overlap: true })).toEqual(expected);
  });

  test('toward a mobile network, overlap waits until a roaming number can be told', () => {
    const mobile = planOver({ a: { network: 'plmn' } }, {}, { routing: { roamingNumbers: ['44779'] } });
    const outcomes = ['+4477', '+44779', '+4478'].map((called) => outcome(mobile, { called, overlap: true }));
    expect(outcomes).toEqual(['wait', ['a'], ['a']]);
  });

  test('so it does from a mobile network, but not between two fixed ones, nor once the number is whole', () => {
    const mixed = planOver(
      { a: {}, mobile: { network: 'plmn' } },
      { choices: ['a'] },
      { routing: { roamingNumbers: ['44779'] } },
    );
    const calls = [{ from: 'mobile', overlap: true }, { overlap: true }, { from: 'mobile' }];
    expect(calls.map((call) => outcome(mixed, { called: '+4477', ...call }))).toEqual(['wait', ['a'], ['a']]);
  });

  test('a choice that would make the call fall back is moved for that reason, and no other is', () => {
    const reasonOf = (first, call) =>
      explain(planOver({ first, second: { bearers: ['speech', '64k', '64k-preferred'] } }), call).steps.find(
        ({ outcome }) => outcome === 'moved',
      ).reason;
    expect(reasonOf({ bearers: ['speech'] }, { tmr: '64k-preferred' })).toMatch(/fall back to speech/);
    expect(reasonOf({ dcme: true }, { delay: 100 })).not.toMatch(/fall back/);
  });

  test('a share lists each of its groups once', () => {
    const shared = planOver({ a: {}, b: {} }, { choices: [{ share: { a: 1, b: 1 } }] });
    const kept = explain(shared).steps.filter(({ group }) => group !== undefined);
    expect(kept.filter(({ outcome }) => outcome !== 'moved' && outcome !== 'found').map(({ group }) => group)).toEqual([
      'a',
      'b',
    ]);
  });

  test('a route can be for some incoming groups only', () => {
    expect(outcome(plan, { from: 'c', called: '+35000' })).toEqual(['b']);
  });

  test('a signal that is no digit ends the prefix', () => {
    expect(routed(new Router(plan), { called: '33B1000' })).toEqual(['a']);
  });

  test.each([
    [0, 25],
    [1, 25],
    [2, ['a']],
  ])('a hop counter of %i gives %j', (hopCounter, expected) => {
    expect(outcome(plan, { called: '+30', hopCounter })).toEqual(expected);
  });
});

describe('time of day', () => {
  const plan = planOf({ night: {}, day: {} }, [
    { prefix: '44', when: { days: ['fri'], hours: '22:00-06:00' }, choices: ['night'] },
    { prefix: '44', choices: ['day'] },
  ]);

  test.each([
    ['2026-07-10T21:59:59', 'day'],
    ['2026-07-10T22:00', 'night'],
    ['2026-07-10T20:00Z', 'night'],
    ['2026-07-10T05:59', 'night'],
    ['2026-07-10T06:00', 'day'],
    ['2026-07-09T22:30Z', 'night'],
    ['2026-07-11T01:00', 'day'],
  ])('%s is %s', (at, group) => {
    expect(outcome(plan, { at })).toEqual([group]);
  });

  test.each(['Europe/Vienna', 'America/St_Johns', 'Australia/Lord_Howe', 'Asia/Kathmandu', 'UTC'])(
    'agrees with Intl all year in %s',
    (timeZone) => {
      const time = new LocalTime(timeZone);
      const format = new Intl.DateTimeFormat('en-GB', {
        timeZone,
        weekday: 'short',
        hour: 'numeric',
        minute: 'numeric',
      });
      const changes = ['2026-03-08T03:00Z', '2026-03-28T22:00Z', '2026-04-04T13:00Z', '2026-10-24T22:00Z'];
      for (const start of changes.map(Date.parse)) {
        for (let at = start; at < start + 6 * 3_600_000; at += 7 * 60_000) {
          const [day, hour, minute] = format.format(at).split(/[ ,:]+/);
          const expected = ('MonTueWedThuFriSatSun'.indexOf(day) / 3) * 1440 + 60 * Number(hour) + Number(minute);
          expect(time.minuteOfWeek(at)).toBe(expected);
        }
      }
    },
  );
});

describe('load sharing', () => {
  const shared = (choices) =>
    new Router(
      planOf(
        { a: {}, b: {}, c: {}, d: {} },
        ['44', '45'].map((prefix) => ({ prefix, choices })),
      ),
    );

  test('every ten calls have the exact ratio, and the other member takes the overflow', () => {
    const router = shared([{ share: { a: 70, b: 30 } }]);
    for (let round = 0; round < 5; round++) expect(tally(10, () => routed(router))).toEqual({ a: 7, b: 3 });
    expect(tally(10, () => outcome(router, { busy: ['a'] }))).toEqual({ b: 10 });
  });

  test('the ratio holds for each of two prefixes whose calls alternate', () => {
    const router = shared([{ share: { a: 1, b: 1 } }]);
    const counts = tally(40, (call) => `${call % 2}${routed(router, { called: `4${4 + (call % 2)}20` })[0]}`);
    expect(counts).toEqual({ '0a': 10, '0b': 10, '1a': 10, '1b': 10 });
  });

  test('a share of overflow turns only for the calls that reach it', () => {
    const router = shared(['c', { share: { a: 1, b: 1 } }]);
    expect(tally(40, (call) => outcome(router, { busy: call % 2 ? ['c'] : [] }))).toEqual({ c: 20, a: 10, b: 10 });
  });

  test('queries and reroutings leave the turn alone', () => {
    const router = shared([{ share: { a: 1, b: 1 } }]);
    for (const rerouting of [{ refused: [11] }, { refused: [], repeatOn: groupOf(router.plan, 'a') }]) {
      const counts = tally(20, () => {
        routed(router, {}, rerouting);
        return routed(router);
      });
      expect(counts).toEqual({ a: 10, b: 10 });
    }
    const asked = router.query(factsOf(router.plan), ALL_IDLE);
    expect(router.query(factsOf(router.plan), ALL_IDLE)).toEqual(asked);
    expect(router.route(factsOf(router.plan), ALL_IDLE)).toEqual(asked);
  });
});

test('least-busy takes the most idle circuits among equals in signalling', () => {
  const plan = planOver({ a: {}, b: {}, c: {}, r2: { signalling: 'r2' } }, { select: 'least-busy' });
  expect(outcome(plan, { idle: { a: 3, b: 9, c: 3, r2: 30 } })).toEqual(['b', 'a', 'c', 'r2']);
});

describe('trunk reservation', () => {
  const plan = planOver({ a: { reserve: 5 }, b: { reserve: 2 } });
  test.each([
    ['spares the first choice', { idle: { a: 1, b: 2 } }, ['a']],
    ['keeps overflow off the last circuits', { idle: { a: 0, b: 2 } }, 34],
    ['admits overflow above them', { idle: { a: 0, b: 3 } }, ['b']],
    ['exempts priority calls', { idle: { a: 0, b: 1 }, priority: true }, ['b']],
    ['treats a call that was cranked back as overflow', { idle: { b: 2 }, refused: ['a'] }, 34],
  ])('%s', (_, call, expected) => {
    expect(outcome(plan, call)).toEqual(expected);
  });
});

describe('the path', () => {
  test('five circuits need a domestic transit on either side', () => {
    const groups = { far: { priorCircuits: 4 }, twin: { priorCircuits: 4, domesticTransit: true }, a: {} };
    const plan = planOf({ ...groups, d: { domesticTransit: true } }, [
      { prefix: '44', choices: ['a', 'd'] },
      { prefix: '45', choices: [{ group: 'd', circuits: 2 }] },
    ]);
    expect(outcome(plan, { from: 'far' })).toEqual(['d']);
    expect(outcome(plan, { from: 'twin' })).toEqual(['a', 'd']);
    expect(outcome(plan, { from: 'twin', called: '+451' })).toBe(3);
  });

  test('a call goes back only where its group allows it, and never out of an incoming group', () => {
    const plan = planOver({
      a: {},
      back: { pointCode: 11, cics: '33-63', allowReturn: true },
      in: { direction: 'in' },
    });
    expect(outcome(plan, { from: 'a' })).toBe(3);
    expect(outcome(plan, { from: 'back' })).toEqual(['a', 'back']);
  });

  test('the filter that removes the last choice gives the cause', () => {
    const plan = planOver({ tup: { signalling: 'tup' }, no5: { signalling: 'no5' }, in: { direction: 'in' } });
    expect(outcome(plan, { tmr: '64k', ipi: 'required' })).toBe(63);
    expect(outcome(plan, { tmr: '64k', from: 'tup' })).toBe(65);
    expect(outcome(plan, { tmr: '64k', delay: 401 })).toBe(3);
    expect(outcome(plan, { tmr: '384k' })).toBe(65);
    expect(routed(new Router(plan), { tmr: undefined })).toBe(65);
  });
});

describe('crankback', () => {
  const plan = planOf({ a: {}, a2: { pointCode: 11, cics: '33-63' }, b: {}, c: {}, tup: { signalling: 'tup' } }, [
    { prefix: '44', choices: ['a', 'a2', { group: 'b', via: [11] }, 'c', 'tup'], crankbackCauses: [1] },
    { prefix: '45', choices: ['a'] },
  ]);
  const router = new Router(plan);

  test('leaves out every way to and through the exchange that refused', () => {
    expect(routed(router, {}, { refused: [11] })).toEqual(['c', 'tup']);
  });

  test('does not put a digital call on TUP once the ISUP routes have refused', () => {
    expect(routed(router, { tmr: '64k' }, { refused: [11, 14] })).toBe(34);
  });

  test('a repeat attempt starts with its group, and goes on where that is full', () => {
    const rerouting = { refused: [], repeatOn: groupOf(plan, 'c') };
    expect(routed(router, {}, rerouting)).toEqual(['c', 'a', 'a2', 'b', 'tup']);
    expect(routed(router, {}, rerouting, { ...ALL_IDLE, canSeize: ({ name }) => name !== 'c' })[0]).toBe('a');
  });

  test("a decision has the route's causes, its destination, and whether it overflowed", () => {
    expect(router.route(factsOf(plan), ALL_IDLE)).toMatchObject({ crankbackCauses: [1], overflowed: false });
    expect(router.route(factsOf(plan), ALL_IDLE, { refused: [11] })).toMatchObject({ overflowed: true });
    expect(router.route(factsOf(plan, { called: '4512' }), ALL_IDLE)).toMatchObject({
      crankbackCauses: [34, 38, 41, 42],
      destination: '45',
    });
  });
});

test('a plan that is refused leaves the old one in force', () => {
  const plan = planOver({ a: {} });
  const router = new Router(plan);
  const broken = { ...plan, routes: [{ prefix: '44', treatment: { choices: [{ group: 'gone' }] } }] };
  expect(() => router.load(broken)).toThrow('route 44 names the group "gone"');
  expect(router.route(factsOf(plan), ALL_IDLE).choices[0].group).toBe(groupOf(plan, 'a'));
  expect(router.treatmentFor(factsOf(plan))).toBe(plan.routes[0].treatment);
  router.load(planOver({ b: {} }));
  expect(routed(router)).toEqual(['b']);
});
