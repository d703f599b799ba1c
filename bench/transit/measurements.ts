import { execFileSync } from 'node:child_process';
import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { megabytes, scratch, start } from './processes.js';
import { closedLoop, measure, openLoop, percentile, rounded, type Schedule, selfDriven, WINDOW } from './rounds.js';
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

/** From IAM sent to IAM received, so with both of the transport's crossings, at shares of the node's peak rate. */
export async function latency(schedule: Schedule) {
  const node = await startNode({ stored: true });
  const { peak } = await measure({ peak: closedLoop(node) }, { ...schedule, rounds: 3 });
  const loads = [];
  for (const ofPeak of [0.5, 0.25, 0.1]) {
    const perSecond = Math.round(peak.perSecond * ofPeak);
    await openLoop(node, perSecond, 2);
    const latencies: number[] = [];
    node.driver.latencies = latencies;
    await openLoop(node, perSecond, 15);
    node.driver.latencies = undefined;
    const at = (share: number) => rounded(percentile(latencies, share), 1);
    loads.push({ ofPeak, perSecond, milliseconds: { p50: at(0.5), p99: at(0.99), max: at(1) } });
  }
  await node.stop();
  return { latency: { failed: node.driver.failed, loads } };
}

/** A node that holds 100,000 calls, beside an empty one with the same circuits. */
export async function capacity(schedule: Schedule) {
  const shape = { peers: 26, cics: 4000 };
  const [full, empty] = [await startNode({ stored: true, shape }), await startNode({ stored: true, shape })];
  await full.driver.hold(100_000, WINDOW);
  const rates = await measure({ full: closedLoop(full), empty: closedLoop(empty) }, schedule);
  await empty.stop();
  const peakMegabytes = megabytes(full.pids[0] as number, 'VmHWM');
  const { seconds, calls } = await full.crash();
  // Any reset or release of the held calls would now count as a failure.
  await pause(1000);
  await closedLoop(full).run(1000);
  const recovered = { seconds: rounded(seconds), calls, peakMegabytes: megabytes(full.pids[0] as number, 'VmHWM') };
  await full.stop();
  const ofEmptyRate = rounded(rates.full.perCpuSecond / rates.empty.perCpuSecond);
  return { capacity: { held: full.driver.held, peakMegabytes, ofEmptyRate, recovered } };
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
  const expected = node.driver.completed + node.driver.failed;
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
