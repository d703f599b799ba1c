/** Finds a node's capacity, offers it three times as much, and then half. */
import { setTimeout as pause } from 'node:timers/promises';
import { Rig } from '../../rigs/node.js';
import { startRedis } from '../../rigs/redis.js';
import { probed, usageOf } from '../../rigs/usage.js';
import { Category, encode } from '../../src/isup/index.js';
import { iamFor, type PlacedCall } from '../../src/tester/load/index.js';

const ORDINARY = encode(iamFor('+442079460000', '+4315550100'));
const PRIORITY = encode(iamFor('+442079460000', '+4315550100', { callingPartysCategory: Category.priority }));
/** Calls in progress while the capacity is measured: enough to keep the node busy, in batches as large as help. */
const WINDOW = 1000;

export interface OverloadPlan {
  /** How many times slower the node's processor is made, so that one machine can offer it three times its capacity. */
  readonly slow: number;
  readonly seconds: number;
  /** The machine's speed drifts, so capacity and overload take turns. The round with the median share is reported. */
  readonly rounds: number;
  readonly redis: boolean;
}

const round = (value: number) => Math.round(value * 100) / 100;

export async function runOverload({ slow, seconds, rounds, redis: withRedis }: OverloadPlan) {
  const redis = withRedis ? await startRedis() : undefined;
  const rig = new Rig(4095, false);
  let closedLoop = false;
  let settled: PlacedCall[] = [];
  const place = (iam = ORDINARY) => void rig.caller.exchange.place({ iam, hold: 0 });
  const caller = { settled: (call) => settled.push(call), ended: () => closedLoop && place() };

  /** The calls that got their outcome in the given time. */
  const watch = async (time: number) => {
    settled = [];
    const start = performance.now();
    await pause(time * 1000);
    const [calls, elapsed] = [settled, (performance.now() - start) / 1000];
    const answered = calls.filter(({ outcome }) => outcome === 'answered');
    const delays = answered.map(({ answeredAt, offeredAt }) => answeredAt - offeredAt).sort((a, b) => a - b);
    const refused = calls.filter(({ cause }) => cause === 42);
    return {
      offered: Math.round(calls.length / elapsed),
      answered: Math.round(answered.length / elapsed),
      refused: Math.round(refused.length / elapsed),
      otherCauses: Math.round(
        calls.filter(({ outcome, cause }) => outcome === 'rejected' && cause !== 42).length / elapsed,
      ),
      priorityRefused: refused.filter(({ request }) => request.iam === PRIORITY).length,
      /** The caller had no free circuit: the node was so far behind that it never saw these. */
      notSent: Math.round(calls.filter(({ outcome }) => outcome === 'no-circuit').length / elapsed),
      medianSetupMs: Math.round(delays[delays.length >> 1] ?? 0),
    };
  };
  let timer: NodeJS.Timeout | undefined;
  const offer = (rate: number) => {
    clearInterval(timer);
    const start = performance.now();
    let placed = 0;
    timer = setInterval(() => {
      while (placed < ((performance.now() - start) * rate) / 1000) place(++placed % 100 ? ORDINARY : PRIORITY);
    }, 5);
  };

  try {
    await rig.start({ redis: redis?.url }, { caller });
    const node = await rig.run([], probed(`?slow=${slow}`));
    let reloads = 0;
    const reload = async (overload: object) => {
      rig.write({ overload });
      node.child.kill('SIGHUP');
      await node.logged('reloaded', ++reloads);
    };
    const inClosedLoop = async (time: number) => {
      closedLoop = true;
      for (let count = 0; count < WINDOW; count++) place();
      await pause(1000);
      const { answered } = await watch(time);
      closedLoop = false;
      await rig.whenIdle();
      return answered;
    };
    await inClosedLoop(4);
    await usageOf(node);

    const turns = [];
    for (let turn = 1; turn <= rounds; turn++) {
      await reload({ enabled: false });
      const capacity = await inClosedLoop(seconds);
      // Its pauses, such as those for garbage collection, are slower too.
      await reload({ delay: `${Math.min(300 * slow, 10_000)}ms` });
      offer(3 * capacity);
      await pause(750 * slow);
      const overloaded = await watch(seconds);
      turns.push({ capacity, overloaded, share: round(overloaded.answered / capacity) });
      if (turn === rounds) break;
      clearInterval(timer);
      await rig.whenIdle();
    }
    const { capacity, share, overloaded } = turns.toSorted((a, b) => a.share - b.share)[(rounds - 1) >> 1];

    offer(capacity / 2);
    const easedAt = performance.now();
    // One second of the slow processor's time.
    await watch(slow);
    const lastRefused = settled.findLast(({ cause }) => cause === 42)?.offeredAt ?? easedAt;
    const recoverySeconds = round(Math.max(0, lastRefused - easedAt) / 1000);
    const afterwards = await watch(seconds);
    clearInterval(timer);
    await rig.whenIdle();
    const passed =
      share >= 0.85 && afterwards.refused === 0 && turns.every((turn) => turn.overloaded.priorityRefused === 0);
    const shares = turns.map((turn) => turn.share);
    return { passed, capacity, share, shares, overloaded, recoverySeconds, afterwards, logLines: node.lines.length };
  } finally {
    clearInterval(timer);
    await Promise.all([rig.stop(), redis?.stop()]);
  }
}
