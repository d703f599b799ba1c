import { describe, expect, test } from 'vitest';
import { ALL_IDLE, Controls, Router } from '../../src/routing/index.js';
import { explain, factsOf, groupOf, NOW, outcome, planOf, routed, tally } from './support.js';

const plan = planOf({ a: {}, b: {}, c: {}, spare: {}, sky: { satellite: true }, in: { direction: 'in' } }, [
  { prefix: '44', choices: ['a', 'b', 'c'] },
  { prefix: '33', choices: ['b', 'c'] },
]);

function under(...specs) {
  const clock = { now: NOW };
  const controls = new Controls(() => clock.now);
  for (const spec of specs) controls.add(spec, plan.groups);
  return { clock, controls, router: new Router(plan, { controls }) };
}

describe('code blocking', () => {
  test.each([1, 25, 33, 99, 100])('stops exactly %i of each hundred calls', (percent) => {
    const { router, controls } = under({ kind: 'code-block', prefix: '+4420', percent });
    for (let round = 0; round < 3; round++) expect(tally(100, () => routed(router))[34]).toBe(percent);
    expect(controls.counts('1')).toEqual({ offered: 300, affected: 3 * percent });
  });

  test('spares other numbers and priority calls, and names itself', () => {
    const { router } = under({ kind: 'code-block', prefix: '4420', cause: 42 });
    expect(outcome(router, { called: '+4421' })).toEqual(['a', 'b', 'c']);
    expect(outcome(router, { priority: true })).toEqual(['a', 'b', 'c']);
    expect(explain(router)).toMatchObject({ cause: 42 });
    expect(explain(router).steps.at(-1).reason).toBe('control 1 (code-block for +4420, 100%) stops this call');
  });

  test('a call in overlap cannot slip past it', () => {
    const { router } = under({ kind: 'code-block', prefix: '4420' });
    expect(outcome(router, { called: '+442', overlap: true })).toBe('wait');
    expect(outcome(router, { called: '+443', overlap: true })).toEqual(['a', 'b', 'c']);
  });
});

describe('call gapping', () => {
  test('admits one call in each interval', () => {
    const { router } = under({ kind: 'call-gap', prefix: '44', interval: 1000 });
    expect(tally(100, (call) => routed(router, { at: NOW + 100 * call }))).toEqual({ a: 10, 34: 90 });
  });

  test('leaves alone the calls outside its percentage', () => {
    const { router } = under({ kind: 'call-gap', prefix: '44', interval: 1000, percent: 50 });
    expect(tally(100, () => routed(router))).toEqual({ a: 51, 34: 49 });
  });

  test('is not used up by a query, nor met again at rerouting, nor held shut by a clock set back', () => {
    const { router } = under({ kind: 'call-gap', prefix: '44', interval: 1000 });
    router.query(factsOf(plan), ALL_IDLE);
    expect(routed(router)).toEqual(['a', 'b', 'c']);
    expect(routed(router, {}, { refused: [11] })).toEqual(['b', 'c']);
    expect(routed(router)).toBe(34);
    expect(routed(router, { at: NOW - 3_600_000 })).toEqual(['a', 'b', 'c']);
  });
});

describe('controls on a group', () => {
  test.each([
    [{ kind: 'skip', group: 'a' }, {}, ['b', 'c']],
    [{ kind: 'skip', group: 'a', prefix: '33' }, {}, ['a', 'b', 'c']],
    [{ kind: 'skip', group: 'b', traffic: 'overflow' }, {}, ['a', 'c']],
    [{ kind: 'skip', group: 'b', traffic: 'overflow' }, { called: '+331' }, ['b', 'c']],
    [{ kind: 'skip', group: 'b', traffic: 'direct' }, { called: '+331' }, ['c']],
    [{ kind: 'cancel-to', group: 'a' }, {}, 34],
    [{ kind: 'cancel-to', group: 'a' }, { priority: true }, ['a', 'b', 'c']],
    [{ kind: 'cancel-to', group: 'b' }, {}, ['a']],
    [{ kind: 'cancel-to', group: 'b', cause: 47 }, { busy: ['a'] }, 47],
    [{ kind: 'cancel-from', group: 'a' }, {}, ['a', 'b', 'c']],
    [{ kind: 'cancel-from', group: 'a' }, { busy: ['a'] }, 34],
    [{ kind: 'cancel-from', group: 'a' }, { refused: ['a'] }, 34],
    [{ kind: 'cancel-from', group: 'b' }, { busy: ['a'] }, ['b', 'c']],
    [{ kind: 'temporary-route', prefix: '44', group: 'spare' }, {}, ['a', 'b', 'c', 'spare']],
    [{ kind: 'temporary-route', prefix: '44', group: 'spare', position: 'first' }, {}, ['spare', 'a', 'b', 'c']],
    [{ kind: 'temporary-route', prefix: '44', group: 'c', position: 'first' }, {}, ['c', 'a', 'b']],
    [{ kind: 'temporary-route', prefix: '44', group: 'sky' }, { satellites: 1 }, ['a', 'b', 'c']],
  ])('%j with %j gives %j', (spec, call, expected) => {
    expect(outcome(under(spec).router, call)).toEqual(expected);
  });

  test('a percentage is of the calls that reach the group', () => {
    const { router } = under({ kind: 'skip', group: 'b', percent: 50 });
    expect(tally(200, (call) => outcome(router, { busy: call % 2 ? ['a'] : [] }))).toEqual({ a: 100, b: 50, c: 50 });
  });

  test('a temporary route takes its percentage, and keeps a repeat attempt', () => {
    const { router } = under({ kind: 'temporary-route', prefix: '44', group: 'spare', position: 'first', percent: 20 });
    const repeat = { refused: [], repeatOn: groupOf(plan, 'spare') };
    expect(tally(10, () => routed(router, {}, repeat))).toEqual({ spare: 10 });
    expect(tally(100, () => routed(router))).toEqual({ spare: 20, a: 80 });
  });

  test('a repeat attempt is not counted by the controls that its call has passed', () => {
    const { router } = under({ kind: 'cancel-from', group: 'a', percent: 50 }, { kind: 'skip', group: 'a' });
    const repeat = { refused: [], repeatOn: groupOf(plan, 'b') };
    expect(tally(10, () => routed(router, {}, repeat))).toEqual({ b: 10 });
  });
});

describe('the list', () => {
  test('a control ends on time, and its listener hears of every change', () => {
    const { router, controls, clock } = under();
    const heard = [];
    const stop = controls.onChange((list) => heard.push(list.map(({ id }) => id).join()));
    controls.add({ kind: 'skip', group: 'a', expiresAt: NOW + 1000 });
    controls.add({ kind: 'skip', group: 'b' });
    expect(routed(router, { at: NOW + 999 })).toEqual(['c']);
    expect(routed(router, { at: NOW + 1000 })).toEqual(['a', 'c']);
    clock.now += 1000;
    expect(controls.list()).toMatchObject([{ id: '2' }]);
    controls.expire();
    expect([controls.remove('1'), controls.remove('2')]).toEqual([false, true]);
    stop();
    controls.add({ kind: 'skip', group: 'b' });
    expect(heard).toEqual(['1', '1,2', '2', '']);
  });

  test('comes back from JSON, less what is damaged', () => {
    const old = under({ kind: 'skip', group: 'a', note: 'cable cut' }, { kind: 'call-gap', prefix: '33', interval: 5 });
    const { router, controls } = under();
    const faults = controls.restore([...JSON.parse(JSON.stringify(old.controls.list())), { id: '7' }, null]);
    expect(faults).toHaveLength(2);
    expect(controls.list()).toEqual(old.controls.list());
    expect(routed(router)).toEqual(['b', 'c']);
    expect(controls.add({ kind: 'skip', group: 'b' }).id).toBe('3');
  });

  test.each([
    [{ kind: 'block' }, /kind/],
    [{ kind: 'code-block' }, /prefix: is missing/],
    [{ kind: 'code-block', prefix: '44x' }, /prefix: must be digits/],
    [{ kind: 'code-block', prefix: '44', percent: 101 }, /percent/],
    [{ kind: 'code-block', prefix: '44', group: 'a' }, /"group"/],
    [{ kind: 'code-block', prefix: '44', expiresAt: NOW }, /would have expired at 2026-07-06T12/],
    [{ kind: 'call-gap', prefix: '44' }, /interval: is missing/],
    [{ kind: 'skip', group: 'z' }, /no group "z"/],
    [{ kind: 'skip', group: 'in' }, /incoming only/],
    ['skip', /not a valid control/],
  ])('refuses %j', (spec, message) => {
    const { controls } = under();
    expect(() => controls.add(spec, plan.groups)).toThrow(message);
    expect(controls.list()).toEqual([]);
  });
});
