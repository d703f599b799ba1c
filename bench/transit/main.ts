/** The transit benchmark. docs/performance.md has its method and its figures. */

import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { Command, Option } from 'commander';
import { dump } from 'js-yaml';
import { capacity, groups, latency, m2pa, million, ratios, soak } from './measurements.js';
import { here } from './subjects.js';

function stp() {
  const emulated = !existsSync('/proc/net/sctp');
  const command = [process.execPath, '--import', 'tsx', here('beside-stp.ts')];
  const [program = '', ...args] = emulated ? [here('../../scripts/sctp-guest'), ...command] : command;
  const output = execFileSync(program, args, { encoding: 'utf8', timeout: 600_000 });
  return { besideOsmoStp: { emulated, ...JSON.parse(output.trim().split('\n').at(-1) ?? '') } };
}

const PARTS = { ratios, m2pa, groups, latency, capacity, million, soak, stp };

const options = new Command('npm run bench --')
  .description('Measures whole transit calls against baselines in the same run')
  .addOption(new Option('--only <parts...>', 'what to measure').choices(Object.keys(PARTS)))
  .option('--quick', 'the three ratios alone, in short rounds')
  .option('--json', 'print JSON')
  .exitOverride((error) => process.exit(error.exitCode === 0 ? 0 : 2))
  .parse()
  .opts<{ only?: (keyof typeof PARTS)[]; quick?: boolean; json?: boolean }>();

const schedule = options.quick ? { rounds: 3, milliseconds: 750 } : { rounds: 7, milliseconds: 3000 };
const parts =
  options.only ?? (options.quick ? (['ratios'] as const) : (['ratios', 'm2pa', 'latency', 'capacity'] as const));
const result = {};
for (const part of parts) Object.assign(result, await PARTS[part](schedule));
const machine = { processor: cpus()[0]?.model, cores: availableParallelism(), node: process.version };
console.log(options.json ? JSON.stringify({ ...result, machine }) : dump({ ...result, machine }).trimEnd());
