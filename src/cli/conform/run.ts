import type { TesterConfig } from '../../conformance/configuration.js';
import { EXCHANGE_KINDS, type ExchangeKind, firstTesterConfig } from '../../conformance/first-config.js';
import { Recording } from '../../conformance/recording.js';
import { runAll } from '../../conformance/run-all.js';
import { loadScenarios, select } from '../../conformance/selection.js';
import type { Target } from '../../conformance/target.js';
import { InputError } from '../../errors.js';
import { silentLog } from '../../log.js';
import {
  htmlReport,
  jsonReport,
  junitReport,
  type Profile,
  Q784,
  Q784_END,
  type Report,
  type Result,
  resultText,
  type Scenario,
  summaryText,
} from '../../tester/index.js';
import { rolesOf, unstarted } from '../../tester/scenario/run.js';
import type { EngineName, TransportKind } from '../../transport/index.js';
import { printable } from '../../util/printable.js';
import { EXIT } from '../exit.js';
import { refuseFlags } from '../flag-values.js';
import { checkOutputs, writeConfiguration, writeOutput } from '../output-files.js';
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
  init?: boolean;
  kind?: ExchangeKind;
  force?: boolean;
}

const DEFAULT_JOBS = 8;
const MAX_JOBS = 64;
/** The part of the capture in which the links come up. */
const BEFORE_TESTS = -1;

const print = (text: string) => void process.stdout.write(`${text}\n`);

export async function runConform(words: readonly string[], flags: ConformFlags): Promise<void> {
  if (flags.init) return init(words, flags);
  refuseFlags(flags, ['kind', 'force'], 'is for --init');
  const own = flags.scenario && (await loadScenarios(flags.scenario));
  const isSelector = (word: string) => /^\d[\d.,-]*$/.test(word) || own?.some(({ id }) => id === word);
  const [configPath, another] = words.filter((word) => !isSelector(word));
  if (another) throw new InputError(`give one configuration, not both ${configPath} and ${another}`);
  const { pcap, junit, html } = flags;
  if (!flags.list) checkOutputs({ pcap, junit, html }, [configPath, ...(flags.scenario ?? [])]);
  const config = configPath === undefined ? undefined : await configurationOf(configPath, flags);
  const all = own ?? (config?.profile.end ? Q784_END : Q784);
  const scenarios = select(all, [...words.filter(isSelector), ...(flags.only ?? [])], flags.skip ?? []);
  if (flags.list) return list(scenarios, config?.profile, flags);

  const interrupt = new AbortController();
  const { signal } = interrupt;
  const recording = pcap ? new Recording() : undefined;
  const startedAt = Date.now();
  const target = await openTarget(config, flags, recording, signal);
  if (!flags.json) print(`Testing ${printable(target.description)}\n`);
  const show = (result: Result) => flags.json || print(resultText(result, flags.ladders));
  async function checkAndRun() {
    const setup = await target.checkSetup?.([...new Set(scenarios.flatMap((each) => rolesOf(each, config?.profile)))]);
    if (setup?.faults.length) {
      for (const fault of setup.faults) console.error(printable(`tandem: ${configPath}: ${fault}`));
      return { setup, results: scenarios.map((each) => unstarted(each, 'not-run', 'the set-up is wrong')) };
    }
    if (setup && !flags.json) print(`${['The set-up is as configured.', ...setup.remarks].join('\n')}\n`);
    return { setup, results: await runAll(scenarios, target, recording, signal, show) };
  }
  const running = checkAndRun().finally(() => target.close());
  // On a signal the test that is running takes back its orders to the exchange, and the reports are still written.
  const ended = running.then(() => {});
  await untilStopped(silentLog, ended, async () => interrupt.abort());
  const { setup, results } = await running;

  const capture = recording?.finish();
  const report: Report = {
    target: target.description,
    ownScenarios: own !== undefined,
    setup,
    startedAt,
    duration: Date.now() - startedAt,
    results: results.map((result, index) => ({ ...result, frames: capture?.frames.get(index) })),
  };
  print(flags.json ? JSON.stringify(jsonReport(report, flags.ladders)) : `\n${summaryText(report)}`);
  const ignoresUnknown = results.some(({ id, verdict }) => id === '1.7.1.7' && verdict === 'fail');
  if (config?.profile.end && ignoresUnknown && !flags.json) {
    print('An exchange that speaks Q.767 need not pass 1.7; for one, set exchange.version to 1.');
  }
  if (pcap && capture) writeOutput(pcap, capture.bytes);
  if (junit) writeOutput(junit, junitReport(report));
  if (html) writeOutput(html, htmlReport(report));
  const wrong = results.some(({ verdict }) => verdict === 'fail' || verdict === 'error');
  if (wrong || signal.aborted || results.every(({ verdict }) => verdict === 'not-run')) process.exitCode = EXIT.failed;
  if (setup?.faults.length) process.exitCode = EXIT.usage;
}

/** The kind may be given as a word too. */
function init(words: readonly string[], flags: ConformFlags): void {
  const kind = flags.kind ?? EXCHANGE_KINDS.find((each) => words.includes(each)) ?? 'end';
  const [file = 'tester.yaml', another] = words.filter((word) => word !== kind);
  if (another) throw new InputError(`--init writes one file, not both ${file} and ${another}`);
  if (!writeConfiguration(file, firstTesterConfig(kind), flags.force)) return;
  const other = kind === 'end' ? 'an end exchange (--kind transit for the other kind)' : 'a transit exchange';
  print(`Wrote ${file}, for ${other}. Enter its link, point codes, CICs and numbers, then:\n  tandem conform ${file}`);
}

function list(scenarios: readonly Scenario[], profile: Profile | undefined, { json }: ConformFlags): void {
  const entries = scenarios.map(
    ({ id, title, clause = null, groups = [], operator = [], timers = [], numbers, obstacle }) => ({
      ...{ id, title, clause },
      ...{ groups, operator, timers, numbers, notRun: profile && obstacle?.(profile) },
    }),
  );
  const line = ({ id, title, groups, operator, timers, numbers = [], notRun }: (typeof entries)[number]) => {
    const needs = notRun ? [notRun] : [...groups, ...operator, ...timers, ...numbers];
    return printable(`${id.padEnd(9)} ${title}${needs.length > 0 ? `  [${needs.join(', ')}]` : ''}`);
  };
  print(json ? JSON.stringify(entries) : entries.map(line).join('\n'));
}

async function configurationOf(path: string, flags: ConformFlags): Promise<TesterConfig> {
  refuseFlags(flags, ['transport', 'engine', 'jobs'], 'is for the built-in node; leave it out with a configuration');
  const { loadTesterConfig } = await import('../../conformance/configuration.js');
  return loadTesterConfig(path);
}

async function openTarget(
  config: TesterConfig | undefined,
  flags: ConformFlags,
  recording: Recording | undefined,
  signal: AbortSignal,
): Promise<Target> {
  if (config) {
    const { foreignTarget } = await import('../../conformance/foreign.js');
    return foreignTarget(config, flags.prompt ?? false, recording?.part(BEFORE_TESTS), signal);
  }
  if (flags.prompt) throw new InputError('--prompt is for another exchange; give its configuration');
  const { transport = flags.engine === 'kernel' ? 'sctp' : 'sctp-udp', engine, jobs = String(DEFAULT_JOBS) } = flags;
  if (!/^[1-9]\d*$/.test(jobs) || Number(jobs) > MAX_JOBS) {
    throw new InputError(`--jobs must be a whole number from 1 to ${MAX_JOBS}, not ${jobs}`);
  }
  const { builtInTarget } = await import('../../conformance/built-in.js');
  return builtInTarget({ transport, engine }, Number(jobs));
}
