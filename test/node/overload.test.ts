import { expect, test } from 'vitest';
import { CALLER } from '../../rigs/node.js';
import { until } from '../../rigs/redis.js';
import { Category, decode, get } from '../../src/isup/index.js';
import { AdmissionControl } from '../../src/node/admission.js';
import { LoadControl } from '../../src/node/load-control.js';
import { MAX_RECORD_BACKLOG } from '../../src/state/index.js';
import { keptLog, outcomeOf, passingNodeFor, rigFor } from './support.js';

const SETTINGS = { enabled: true, delay: 300, queue: 10_000 };
const CAPACITY = 10_000;
const STEP = 0.05;
/** What a turn of the event loop costs, in seconds, beside its calls. */
const TURN = 0.0001;

/**
 * A processor with a queue before it, whose spare time all goes into more turns, as with Redis. Refusing a call takes
 * `refusal` of the time that carrying it would.
 */
function processor(refusal: number, priority = 0, circuits = Number.POSITIVE_INFINITY) {
  const control = new LoadControl();
  let queue = 0;
  return (load: number, seconds: number) => {
    const sum = { carried: 0, refused: 0, priorityRefused: false };
    for (let step = 0; step < seconds / STEP; step++) {
      queue = Math.min(circuits, queue + load * CAPACITY * STEP);
      const share = control.refuse * (1 - priority) + (control.refusePriority ? priority : 0);
      const most = (CAPACITY * STEP) / (1 - share + share * refusal);
      const offered = Math.min(queue, most);
      queue -= offered;
      sum.carried += (offered * (1 - share)) / (CAPACITY * seconds);
      sum.refused += offered * share;
      sum.priorityRefused ||= control.refusePriority;
      control.sample(
        {
          elapsed: STEP * 1000,
          utilization: 1,
          turns: 1 + (STEP / TURN) * (1 - offered / most),
          waiting: 0,
          offered,
          refused: offered * share,
          circuits,
          received: offered * (5 - 3 * share),
        },
        SETTINGS,
      );
    }
    return { ...sum, delay: queue / (load * CAPACITY), level: control.level };
  };
}

test.for([
  [1.2, 0.2],
  [3, 0.05],
  [3, 0.2],
  [10, 0.03],
])(
  'at %d times its capacity, with refusals that cost %d, and no bound on the queue, it keeps that short',
  ([load, refusal]) => {
    const run = processor(refusal, 0.01);
    expect(run(0.95, 5).refused).toBe(0);
    run(load, 10);
    const { carried, delay, priorityRefused, level } = run(load, 20);
    expect(carried).toBeGreaterThan((0.85 - load * refusal) / (1 - refusal));
    expect(delay).toBeLessThan(0.1);
    expect(priorityRefused).toBe(false);
    expect(level).toBe(load > 2 ? 2 : 1);
    run(0.5, 0.3);
    expect(run(0.5, 5)).toMatchObject({ refused: 0, level: 0 });
  },
);

test('it lets calls wait, and so carries 85% at three times its capacity, unless they could wait too long', () => {
  const run = processor(0.33, 0.01, 8000);
  run(3, 10);
  const overloaded = run(3, 20);
  expect(overloaded.carried).toBeGreaterThan(0.85);
  expect(overloaded).toMatchObject({ level: 2, priorityRefused: false });
  run(0.5, 1.5);
  expect(run(0.5, 5)).toMatchObject({ refused: 0, level: 0 });

  const huge = processor(0.2, 0.01, 20 * CAPACITY);
  huge(3, 10);
  expect(huge(3, 20).delay).toBeLessThan(0.1);
});

test('priority calls are refused only when they alone are too many', () => {
  const run = processor(0.05, 0.9);
  expect(run(3, 20)).toMatchObject({ priorityRefused: true });
  expect(run(3, 20).delay).toBeLessThan(1);
});

test('one long pause, or a busy processor at a few calls a second, is no overload; a slow store is', () => {
  const control = new LoadControl();
  const sample = (more) =>
    control.sample(
      {
        elapsed: 50,
        utilization: 1,
        turns: 1,
        received: 5 * (more.offered ?? 0),
        waiting: 0,
        offered: 0,
        refused: 0,
        ...more,
      },
      SETTINGS,
    );
  sample({ elapsed: 3000, offered: 9000 });
  expect(control.refuse).toBe(0);
  sample({ utilization: 0.2 });
  for (let count = 0; count < 100; count++) sample({ offered: 2 });
  expect(control.refuse).toBe(0);
  sample({ utilization: 0.2 });
  for (let count = 0; count < 10; count++) sample({ utilization: 0.2, waiting: 20_000, offered: 200 });
  expect(control.refuse).toBeGreaterThan(0);
});

test('records that nobody writes stop new calls at their bound', () => {
  const admissions = [];
  const exchange = { setAdmission: (admission) => admissions.push(admission) };
  const store = { health: { available: true, recordBacklog: MAX_RECORD_BACKLOG + 1 } };
  const control = new AdmissionControl(exchange, store, { setCongested() {} }, keptLog());
  control.apply();
  expect(control.state.reason).toBe('records');
  store.health.recordBacklog = 0;
  control.apply();
  expect(admissions.map(({ refuse }) => refuse)).toEqual([1, 0]);
});

test('MTP is told of congestion at level 2 alone, and of its end', () => {
  const told = [];
  const signalling = { setCongested: (congested) => told.push(congested) };
  const control = new AdmissionControl({ setAdmission() {} }, { health: { available: true } }, signalling, keptLog());
  for (const level of [1, 2, undefined]) {
    control.pinned = level && { level, refuse: 0, refusePriority: false };
    control.apply();
  }
  expect(told).toEqual([false, true, false]);
});

test('a congested node refuses ordinary calls with its level, takes priority calls, and serves releases', async () => {
  const rig = await rigFor();
  const node = await passingNodeFor(rig);
  const held = await rig.answered();
  node.pinCongestion(2, 1);
  expect(await outcomeOf(rig.call())).toBe(42);
  expect(get(decode(rig.received.get(CALLER).at(-1)), 'automaticCongestionLevel')).toBe(2);
  expect(await outcomeOf(rig.call(undefined, 0, { callingPartysCategory: Category.priority }))).toBe('answered');
  rig.caller.exchange.release(held);
  await rig.whenIdle();
  node.pinCongestion(undefined);
  expect(await outcomeOf(rig.call())).toBe('answered');
});

test.each([undefined, 1])(
  'a node whose event loop has no pause refuses calls, says so once, and takes them again (level pinned: %s)',
  async (level) => {
    const rig = await rigFor({ overload: { delay: '100ms' } }, {}, 2000);
    const node = await passingNodeFor(rig);
    node.pinCongestion(level);
    const calls = [];
    let turn: NodeJS.Immediate;
    const keepBusy = () => {
      while (rig.caller.exchange.busy < 1500) calls.push(rig.call(undefined, 0));
      turn = setImmediate(keepBusy);
    };
    keepBusy();
    await until('a refusal', () => calls.some(({ cause }) => cause === 42)).finally(() => clearImmediate(turn));
    await rig.whenIdle();
    await until('the end of it', () => node.overload.refuse === 0);
    expect(await outcomeOf(rig.call())).toBe('answered');
    expect(node.said('overload: new calls are refused')).toHaveLength(1);
  },
);
