import { expect, test } from 'vitest';
import { CurrentAdvice, Router, rankPaths } from '../../src/routing/index.js';
import { explain, NOW, outcome, planOf } from './support.js';

// We are 1. The destination is 11, and 12, 13 and 14 offer transit to it.
const plan = planOf({ direct: {}, b: {}, c: {}, d: {} }, [
  { prefix: '44', select: 'state-dependent', choices: ['direct', 'b', 'c', 'd'] },
  { prefix: '45', choices: ['direct', 'b', 'c', 'd'] },
  { prefix: '46', select: 'state-dependent', choices: ['b', 'c'].map((group) => ({ group, via: [11] })) },
]);

const report = (pointCode, idle, overloaded = false) => ({
  pointCode,
  overloaded,
  groups: Object.entries(idle).map(([to, count]) => ({ pointCode: Number(to), idle: count })),
});
const US = report(1, { 11: 1, 12: 20, 13: 8, 14: 30 });

function advised(...reports) {
  const advice = new CurrentAdvice();
  advice.update(rankPaths([US, ...reports])[0], NOW + 30_000);
  return new Router(plan, { advice });
}

test('no path leads through an exchange that is overloaded', () => {
  const others = [13, 14, 11].map((pointCode) => report(pointCode, pointCode === 13 ? { 11: 5 } : {}));
  const vias = (overloaded) =>
    JSON.stringify(rankPaths([US, report(12, { 11: 30 }, overloaded), ...others])[0]).match(/"via":\d+/g);
  expect(vias(false)).toEqual(['"via":12', '"via":13']);
  expect(vias(true)).toEqual(['"via":13']);
});

test('a path is as good as its fuller link, over all the groups of that link', () => {
  const twoGroups = { ...report(14, {}), groups: [2, 4].map((idle) => ({ pointCode: 11, idle })) };
  const [advice] = rankPaths([US, report(12, { 1: 9, 11: 3 }), report(13, { 11: 30 }), twoGroups]);
  const paths = [
    { via: 13, idle: 8 },
    { via: 14, idle: 6 },
    { via: 12, idle: 3 },
  ];
  expect(advice).toEqual({
    pointCode: 1,
    overloaded: [],
    generalOverload: false,
    destinations: [{ pointCode: 11, paths }],
  });
});

test('routes that opt in follow the advice after their direct choice, until it is stale', () => {
  const router = advised(report(12, { 11: 3 }), report(13, { 11: 30 }), report(14, { 11: 5 }));
  expect(outcome(router)).toEqual(['direct', 'c', 'd', 'b']);
  expect(outcome(router, { called: '+451' })).toEqual(['direct', 'b', 'c', 'd']);
  expect(outcome(router, { called: '+461' })).toEqual(['c', 'b']);
  const stale = explain(router, {}, { now: NOW + 30_000 });
  expect(stale.groups).toEqual(['direct', 'b', 'c', 'd']);
  expect(stale.steps[1].reason).toBe('there is no fresh advice, so the configured order holds');
});

test('an exchange that does not report comes between idle paths and full ones', () => {
  expect(outcome(advised(report(12, { 11: 0 }), report(14, { 11: 1 })))).toEqual(['direct', 'd', 'c', 'b']);
});

test('an overloaded exchange gets its own traffic and priority calls, but no transit', () => {
  const router = advised(
    report(11, {}, true),
    report(12, { 11: 30 }, true),
    report(13, { 11: 2 }),
    report(14, { 11: 1 }),
  );
  expect(outcome(router)).toEqual(['direct', 'c', 'd']);
  expect(outcome(router, { priority: true })).toContain('b');
});

test.each([
  ['most exchanges are overloaded', [report(11, {}, true), report(12, {}, true), report(13, {}), report(14, {}, true)]],
  ['most links are full', [report(11, { 1: 0, 12: 0, 13: 0 }), report(12, { 1: 0, 11: 0 }), report(13, { 11: 2 })]],
])('where %s, calls keep to a direct route if they have one', (_, reports) => {
  const router = advised(...reports);
  expect(outcome(router)).toEqual(['direct']);
  expect(outcome(router, { busy: ['direct'] })).toBe(34);
  expect(outcome(router, { called: '+461' })).toContain('c');
});
