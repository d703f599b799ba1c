/** Fills a node with answered calls, kills it, and times its successor. */

import { Rig } from '../../rigs/node.js';
import { startRedis, until } from '../../rigs/redis.js';
import { storedCircuits } from '../../rigs/stored.js';
import { MEGABYTE, probed, usageOf } from '../../rigs/usage.js';
import { encode } from '../../src/isup/index.js';
import { iamFor } from '../../src/tester/load/index.js';

const CIRCUITS = 4000;
const WINDOW = 500;

export async function runRecovery(calls: number) {
  const redis = await startRedis();
  const rig = new Rig(CIRCUITS, false);
  try {
    await rig.start({ redis: redis.url });
    const { links, groups, routes } = rig.config;
    const callers = [];
    for (let pair = 0; pair < calls / CIRCUITS; pair++) {
      for (const [name, pointCode] of [
        [`from-${pair}`, 200 + pair],
        [`to-${pair}`, 1200 + pair],
      ] as const) {
        links.push(rig.linkTo(name, await rig.addStation(pointCode), pointCode));
        groups.push(rig.groupTo(name, pointCode));
      }
      routes.push({ prefix: `1${200 + pair}`, choices: [`to-${pair}`] });
      callers.push({ station: rig.stations.at(-2), iam: encode(iamFor(`+1${200 + pair}5550100`, '+4315550100')) });
    }
    rig.write({});
    const first = await rig.run([], probed());
    const idle = async () => Object.keys(await storedCircuits(redis)).length;
    await until('the resets', async () => (await idle()) === CIRCUITS * groups.length, 120_000);
    let left = calls;
    for (const { station, iam } of callers) {
      const { account } = station.exchange;
      for (; left > 0 && account.placed < CIRCUITS; left--) {
        station.exchange.place({ iam, hold: Number.POSITIVE_INFINITY });
        if (account.placed % WINDOW === 0 || left === 1) await station.until(() => account.answered === account.placed);
      }
    }
    const held = await usageOf(first);
    const redisBytes = Number(/used_memory:(\d+)/.exec(`${await redis.call('INFO', 'memory')}`)?.[1]);

    await first.kill();
    const killedAt = performance.now();
    const second = rig.spawn('run', [], probed());
    const { calls: recovered } = await second.logged('ready');
    const readySeconds = Math.round(performance.now() - killedAt) / 1000;
    const ready = await usageOf(second);

    await redis.call('FLUSHALL');
    await second.logged('Redis is back');
    const rewritten = await usageOf(second);
    return {
      passed: recovered === calls && readySeconds < 5 && Math.max(held.peak, ready.peak) < 400 * MEGABYTE,
      recovered,
      readySeconds,
      readyCpuSeconds: Math.round(ready.cpu) / 1000,
      rewriteCpuSeconds: Math.round(rewritten.cpu - ready.cpu) / 1000,
      peakMegabytes: Object.fromEntries(
        Object.entries({ held, ready, rewritten }).map(([name, { peak }]) => [name, Math.round(peak / MEGABYTE)]),
      ),
      redisMegabytes: Math.round(redisBytes / MEGABYTE),
    };
  } finally {
    await Promise.all([rig.stop(), redis.stop()]);
  }
}
