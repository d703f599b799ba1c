import { accessSync, constants, existsSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { Recording } from '../../conformance/recording.js';
import { runAll } from '../../conformance/run-all.js';
import { loadScenarios, select } from '../../conformance/selection.js';
import type { Target } from '../../conformance/target.js';
import { InputError, messageOf } from '../../errors.js';
import { silentLog } from '../../log.js';
import {
  htmlReport,
  jsonReport,
  junitReport,
  Q784,
  type Report,
  type Result,
  resultText,
  type Scenario,
  summaryText,
} from '../../tester/index.js';
import type { EngineName, TransportKind } from '../../transport/index.js';
import { printable } from '../../util/printable.js';
import { EXIT } from '../exit.js';
import { untilStopped } from '../until-stopped.js';

export interface ConformFlags {
  only?: string[];
  skip?: string[];
  scenario?: string[];
  list?: boolean;
  ladders?: boolean;
  pcap?: string;
  junit?: string;
  html?: string;
  json?: boolean;
  prompt?: boolean;
  transport?: TransportKind;
  engine?: EngineName;
  jobs?: string;
}

const DEFAULT_JOBS = 8;
const MAX_JOBS = 64;
/** The part of the capture in which the links come up. */
const BEFORE_TESTS = -1;

const print = (text: string) => void process.stdout.write(`${text}\n`);

export async function runConform(words: readonly string[], flags: ConformFlags): Promise<void> {
  const all = flags.scenario ? await loadScenarios(flags.scenario) : Q784;
  const isSelector = (word: string) => /^\d[\d.,-]*$/.test(word) || all.some(({ id }) => id === word);
  const [configPath, another] = words.filter((word) => !isSelector(word));
  if (another) throw new InputError(`give one configuration, not both ${configPath} and ${another}`);
  const scenarios = select(all, [...words.filter(isSelector), ...(flags.only ?? [])], flags.skip ?? []);
  if (flags.list) return list(scenarios, flags);
  checkOutputs(flags, [configPath, ...(flags.scenario ?? [])]);

  const interrupt = new AbortController();
  const { signal } = interrupt;
  const recording = flags.pcap ? new Recording() : undefined;
  const startedAt = Date.now();
  const target = await openTarget(configPath, flags, recording, signal);
  if (!flags.json) print(`Testing ${printable(target.description)}\n`);
  const show = (result: Result) => flags.json || print(resultText(result, flags.ladders));
  const running = runAll(scenarios, target, recording, signal, show).finally(() => target.close());
  // On a signal the test that is running takes back its orders to the exchange, and the reports are still written.
  const ended = running.then(() => {});
  await untilStopped(silentLog, ended, async () => interrupt.abort());
  const results = await running;

  const capture = recording?.finish();
  const report: Report = {
    target: target.description,
    startedAt,
    duration: Date.now() - startedAt,
    results: results.map((result, index) => ({ ...result, frames: capture?.frames.get(index) })),
  };
  print(flags.json ? JSON.stringify(jsonReport(report, flags.ladders)) : `\n${summaryText(report)}`);
  if (flags.pcap && capture) write(flags.pcap, capture.bytes);
  if (flags.junit) write(flags.junit, junitReport(report));
  if (flags.html) write(flags.html, htmlReport(report));
  const wrong = results.some(({ verdict }) => verdict === 'fail' || verdict === 'error');
  if (wrong || signal.aborted || results.every(({ verdict }) => verdict === 'not-run')) process.exitCode = EXIT.failed;
}

function list(scenarios: readonly Scenario[], { json }: ConformFlags): void {
  const entries = scenarios.map(({ id, title, clause = null, groups = [], operator = [], timers = [] }) => ({
    ...{ id, title, clause },
    ...{ groups, operator, timers },
  }));
  const line = ({ id, title, groups, operator, timers }: (typeof entries)[number]) => {
    const needs = [...groups, ...operator, ...timers];
    return printable(`${id.padEnd(9)} ${title}${needs.length > 0 ? `  [${needs.join(', ')}]` : ''}`);
  };
  print(json ? JSON.stringify(entries) : entries.map(line).join('\n'));
}

async function openTarget(
  configPath: string | undefined,
  flags: ConformFlags,
  recording: Recording | undefined,
  signal: AbortSignal,
): Promise<Target> {
  if (configPath !== undefined) {
    const misplaced = (['transport', 'engine', 'jobs'] as const).find((name) => flags[name] !== undefined);
    if (misplaced) throw new InputError(`--${misplaced} is for the built-in node; leave it out with a configuration`);
    const { loadTesterConfig } = await import('../../conformance/configuration.js');
    const { foreignTarget } = await import('../../conformance/foreign.js');
    return foreignTarget(loadTesterConfig(configPath), flags.prompt ?? false, recording?.part(BEFORE_TESTS), signal);
  }
  if (flags.prompt) throw new InputError('--prompt is for another exchange; give its configuration');
  const { transport = flags.engine === 'kernel' ? 'sctp' : 'sctp-udp', engine, jobs = String(DEFAULT_JOBS) } = flags;
  if (!/^[1-9]\d*$/.test(jobs) || Number(jobs) > MAX_JOBS) {
    throw new InputError(`--jobs must be a whole number from 1 to ${MAX_JOBS}, not ${jobs}`);
  }
  const { builtInTarget } = await import('../../conformance/built-in.js');
  return builtInTarget({ transport, engine }, Number(jobs));
}

/** A run can take hours, so a file that could not be written is refused before it. */
function checkOutputs(flags: ConformFlags, inputs: readonly (string | undefined)[]): void {
  const taken = inputs.flatMap((file) => (file ? resolve(file) : []));
  for (const name of ['pcap', 'junit', 'html'] as const) {
    const file = flags[name];
    if (file === undefined) continue;
    const path = resolve(file);
    if (taken.includes(path)) throw new InputError(`--${name} ${file}: the command names this file twice`);
    taken.push(path);
    try {
      mkdirSync(dirname(path), { recursive: true });
      if (existsSync(path) && statSync(path).isDirectory()) throw new Error('it is a directory');
      accessSync(existsSync(path) ? path : dirname(path), constants.W_OK);
    } catch (error) {
      throw new InputError(`--${name} ${file} cannot be written: ${messageOf(error)}`);
    }
  }
}

function write(file: string, contents: string | Buffer): void {
  try {
    writeFileSync(file, contents);
  } catch (error) {
    throw new InputError(`${file} cannot be written: ${messageOf(error)}`);
  }
}
