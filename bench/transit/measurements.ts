import { execFileSync } from 'node:child_process';
import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { megabytes, type Started, scratch, start } from './processes.js';
import {
  closedLoop,
  measure,
  openLoop,
  percentile,
  rounded,
  type Schedule,
  selfDriven,
  WARM_UP,
  WINDOW,
} from './rounds.js';
import { here, type NodeSubject, startNode, startRelay } from './subjects.js';

/** The three ratios, and the rates behind them. */
export async function ratios(schedule: Schedule) {
  const program = join(scratch(), 'libss7');
  execFileSync('gcc', ['-O2', '-o', program, here('libss7.c'), '-lss7'], { stdio: ['ignore', 'ignore', 'inherit'] });
  const [libss7, core, relay, node, nodeWithRedis] = await Promise.all([
    start(program, []),
    start(process.execPath, ['--import', 'tsx', here('core.ts')]),
    startRelay(),
    startNode({}),
    startNode({ stored: true }),
  ]);
  const rates = await measure(
    {
      nodeWithRedis: closedLoop(nodeWithRedis),
      relay: closedLoop(relay),
      node: closedLoop(node),
      libss7: selfDriven(libss7),
      core: selfDriven(core),
    },
    schedule,
  );
  await expectRecords(nodeWithRedis);
  await Promise.all([libss7.stop(), core.stop('SIGTERM'), relay.stop(), node.stop(), nodeWithRedis.stop()]);
  const ratio = (a: keyof typeof rates, b: keyof typeof rates) =>
    rounded(rates[a].perCpuSecond / rates[b].perCpuSecond);
  return {
    ratios: {
      relay: ratio('node', 'relay'),
      relayWithRedis: ratio('nodeWithRedis', 'relay'),
      libss7: ratio('core', 'libss7'),
    },
    rates,
  };
}

/** What a call costs over M2PA and MTP3, against the same call over M3UA. */
export async function m2pa(schedule: Schedule) {
  const nodes = await Promise.all([startNode({}), startNode({ protocol: 'm2pa' })]);
  const rates = await measure({ m3ua: closedLoop(nodes[0]), m2pa: closedLoop(nodes[1]) }, schedule);
  await Promise.all(nodes.map((node) => node.stop()));
  return { m2pa: { costOfM3ua: rounded(rates.m3ua.perCpuSecond / rates.m2pa.perCpuSecond), rates } };
}

/** What a call costs where the same circuits are in 200 groups, against 8. */
export async function groups(schedule: Schedule) {
  const nodes = await Promise.all([startNode({}), startNode({ shape: { peers: 100, cics: 40 } })]);
  const rates = await measure({ few: closedLoop(nodes[0]), many: closedLoop(nodes[1]) }, schedule);
  await Promise.all(nodes.map((node) => node.stop()));
  return { groups: { costOfFew: rounded(rates.few.perCpuSecond / rates.many.perCpuSecond), rates } };
}

/** From IAM sent to IAM received, so with both of the transport's crossings: with Redis and records, and in memory. */
export async function latency({ rounds, milliseconds }: Schedule) {
  const perSecond = 8000;
  const nodes = [await startNode({ stored: true }), await startNode({})];
  const samples = nodes.map(() => ({ p50: [] as number[], p99: [] as number[] }));
  for (const node of nodes) await closedLoop(node).run(WARM_UP);
  for (let round = -1; round < rounds; round++) {
    for (const [index, node] of nodes.entries()) {
      const latencies: number[] = [];
      node.driver.latencies = latencies;
      await openLoop(node, perSecond, milliseconds / 1000);
      // So that the last records are not written in the other's time.
      await pause(600);
      if (round < 0) continue;
      samples[index].p50.push(percentile(latencies, 0.5));
      samples[index].p99.push(percentile(latencies, 0.99));
    }
  }
  await expectRecords(nodes[0]);
  for (const node of nodes) await node.stop();
  const [withRedis, inMemory] = samples.map(({ p50, p99 }) => ({
    p50: rounded(percentile(p50, 0.5)),
    p99: rounded(percentile(p99, 0.5)),
  }));
  const ratios = { p50: rounded(withRedis.p50 / inMemory.p50), p99: rounded(withRedis.p99 / inMemory.p99) };
  const failed = nodes[0].driver.failed + nodes[1].driver.failed;
  return { latency: { perSecond, failed, milliseconds: { withRedis, inMemory }, ratios } };
}

/** With room enough that no route finds its groups full. */
const shapeFor = (calls: number) => ({ peers: Math.round((1.04 * calls) / 4000), cics: 4000 });

/** Kills a node that holds calls, with a standby and then without. */
async function recover(node: NodeSubject, standby: Started) {
  const peak = () => megabytes(node.pids[0] as number, 'VmHWM');
  const crash = async (successor?: Started) => {
    const { seconds, calls } = await node.crash(successor);
    // Any reset or release of the held calls would now count as a failure.
    await pause(1000);
    await closedLoop(node).run(1000);
    return { seconds: rounded(seconds), calls, peakMegabytes: peak() };
  };
  const held = { held: node.driver.held.size, peakMegabytes: peak() };
  const redisMegabytes = megabytes(node.pids[1] as number, 'VmHWM');
  const result = { ...held, redisMegabytes, takeover: await crash(standby), restart: await crash() };
  await node.stop();
  return result;
}

/** A node that holds 100,000 calls, beside an empty one with the same circuits. */
export async function capacity(schedule: Schedule) {
  const shape = shapeFor(100_000);
  const [full, empty] = [await startNode({ stored: true, shape }), await startNode({ stored: true, shape })];
  await full.driver.hold(100_000, WINDOW);
  const rates = await measure({ full: closedLoop(full), empty: closedLoop(empty) }, schedule);
  await empty.stop();
  const ofEmptyRate = rounded(rates.full.perCpuSecond / rates.empty.perCpuSecond);
  return { capacity: { ofEmptyRate, ...(await recover(full, await full.addStandby())) } };
}

export async function million() {
  const node = await startNode({ stored: true, shape: shapeFor(1_000_000) });
  await node.driver.calm(WINDOW);
  await node.driver.hold(1_000_000, WINDOW);
  return { million: await recover(node, await node.addStandby()) };
}

export async function soak() {
  const [perSecond, minutes] = [5000, 10];
  const node = await startNode({ stored: true });
  const memory = { node: [] as number[], redis: [] as number[] };
  for (let minute = 0; minute < minutes; minute++) {
    await openLoop(node, perSecond, 60);
    memory.node.push(megabytes(node.pids[0] as number));
    memory.redis.push(megabytes(node.pids[1] as number));
  }
  await expectRecords(node);
  await node.stop();
  const { completed, failed } = node.driver;
  return { soak: { minutes, perSecond, completed, failed, megabytesEachMinute: memory } };
}

/** A rate with call records counts only if they were written. */
async function expectRecords(node: NodeSubject): Promise<void> {
  const expected = node.driver.completed + node.driver.failed - node.driver.unsent;
  let records = 0;
  for (let attempt = 0; attempt < 3 && records !== expected; attempt++) {
    await pause(attempt * 1000);
    records = 0;
    for (const file of node.recordFiles()) {
      for await (const chunk of createReadStream(file) as AsyncIterable<Buffer>) {
        for (let at = chunk.indexOf(10); at >= 0; at = chunk.indexOf(10, at + 1)) records++;
      }
    }
  }
  if (records !== expected) throw new Error(`${expected} calls left ${records} records`);
}
