/**
 * What a big plan costs: `npx tsx bench/plan-size.ts [--json] [--quick]`, after `npm run build`.
 * A fresh process loads 500,000 prefixes from CSV. Then decisions on that plan and on one of 500 are timed in turns, in
 * CPU time, with numbers spread evenly over all of each plan's prefixes: the worst case for the processor's caches.
 */

import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { iamOf, parseImaginaryCall } from '../dist/callcontrol/explain/imaginary-call.js';
import { receiveIam } from '../dist/callcontrol/transit/index.js';
import { loadConfig } from '../dist/config/index.js';
import { ALL_IDLE, Router } from '../dist/routing/index.js';

const SMALL = 500;
const [LARGE, CALLS] = process.argv.includes('--quick') ? [5000, 10_000] : [500_000, 300_000];
const ROUNDS = 11;
const GROUPS = 40;
const TARGETS = { loadSeconds: 5, peakMegabytes: 300, ratio: 1.5 };

let seed = 172;
function below(limit: number): number {
  seed = (seed * 48_271) % 0x7fffffff;
  return seed % limit;
}
const digits = (count: number) => Array.from({ length: count }, () => below(10)).join('');

/** Both plans have 200 country codes, prefixes of 7 to 10 digits, and the same 400 treatments, a tenth of them shares. */
function writePlan(directory: string, size: number): string {
  const prefixes = new Set<string>();
  while (prefixes.size < size) prefixes.add(`${200 + 4 * below(200)}${digits(4 + below(4))}`);
  const rows = [...prefixes].map((prefix, row) => {
    const [first, second, third] = [0, 1 + (Math.floor(row / GROUPS) % 10), 20].map(
      (step) => `g${(row + step) % GROUPS}`,
    );
    return `+${prefix};${row % 10 === 0 ? `${first}:70+${second}:30` : `${first} ${second}`} ${third};10;15`;
  });
  writeFileSync(join(directory, `${size}.csv`), `Prefix;Choices;Min digits;Max digits\r\n${rows.join('\r\n')}\r\n`);
  const groups = Array.from({ length: GROUPS + 1 }, (_, index) => ({
    name: `g${index}`,
    pointCode: 10 + index,
    cics: '1-31',
  }));
  const path = join(directory, `${size}.json`);
  const node = { name: 'bench', pointCode: 1, countryCode: '43' };
  writeFileSync(path, JSON.stringify({ node, groups, routeFiles: [`${size}.csv`] }));
  return path;
}

/** Of the whole process, from its start until it can route. */
function loadCost(path: string): { seconds: number; cpuSeconds: number; megabytes: number } {
  const script = `
    const { loadConfig } = await import(${JSON.stringify(new URL('../dist/config/index.js', import.meta.url))});
    const { Router } = await import(${JSON.stringify(new URL('../dist/routing/index.js', import.meta.url))});
    new Router(loadConfig(process.argv[1]).config);
    const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
    const cpuSeconds = (userCPUTime + systemCPUTime) / 1e6;
    console.log(JSON.stringify({ seconds: process.uptime(), cpuSeconds, megabytes: maxRSS * 1024 / 1e6 }));`;
  return JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', script, path], { encoding: 'utf8' }));
}

/**
 * Gives a function that routes calls to so many of the plan's prefixes, and returns the nanoseconds of CPU that one
 * decision took.
 */
function trial(router: Router, destinations: number): () => number {
  const { plan } = router;
  // Flat strings that lie one after another, as those of arriving IAMs do.
  const numbers = Array.from({ length: CALLS }, () => {
    const { prefix } = plan.routes[below(destinations)];
    return prefix + digits(12 - prefix.length);
  }).map((number) => Buffer.from(number).toString('latin1'));
  const { facts } = receiveIam(
    iamOf(parseImaginaryCall({ from: 'any', called: '+1' }), 1),
    plan.groups[GROUPS],
    plan,
    0,
  );
  return () => {
    const before = process.cpuUsage();
    for (const number of numbers) {
      facts.called = number;
      if (router.route(facts, ALL_IDLE).kind !== 'route') throw new Error(`+${number} was not routed`);
    }
    const { user, system } = process.cpuUsage(before);
    return (1000 * (user + system)) / CALLS;
  };
}

const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];

const directory = mkdtempSync(join(tmpdir(), 'tandem-plan-'));
try {
  const paths = [SMALL, LARGE].map((size) => writePlan(directory, size));
  const load = loadCost(paths[1]);
  const [smallPlan, largePlan] = paths.map((path) => new Router(loadConfig(path).config));
  const trials = [trial(smallPlan, SMALL), trial(largePlan, LARGE), trial(largePlan, SMALL)];
  const rounds = Array.from({ length: ROUNDS + 1 }, () => trials.map((run) => run())).slice(1);
  const [small, large] = [0, 1].map((plan) => median(rounds.map((round) => round[plan])));
  const ratio = median(rounds.map(([a, b]) => b / a));
  const ratioToFew = median(rounds.map(([a, , c]) => c / a));
  const met = load.seconds < TARGETS.loadSeconds && load.megabytes < TARGETS.peakMegabytes && ratio <= TARGETS.ratio;
  if (process.argv.includes('--json')) {
    console.log(JSON.stringify({ load, nanoseconds: { small, large }, ratio, ratioToFew, targets: TARGETS, met }));
  } else {
    const time = `${load.seconds.toFixed(1)} s (${load.cpuSeconds.toFixed(1)} s of CPU)`;
    console.log(`Loading ${LARGE} prefixes: ${time} and ${load.megabytes.toFixed(0)} MB at the peak`);
    console.log(`A decision: ${small.toFixed(0)} ns among ${SMALL} prefixes, ${large.toFixed(0)} ns among ${LARGE}`);
    console.log(`Ratio: ${ratio.toFixed(2)}; ${ratioToFew.toFixed(2)} where the calls go to ${SMALL} of the prefixes`);
    console.log(
      `Targets (${TARGETS.loadSeconds} s, ${TARGETS.peakMegabytes} MB, ${TARGETS.ratio}): ${met ? 'met' : 'MISSED'}`,
    );
  }
  process.exitCode = met ? 0 : 1;
} finally {
  rmSync(directory, { recursive: true, force: true });
}
