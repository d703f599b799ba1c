import { type FileHandle, open } from 'node:fs/promises';
import { InputError, messageOf } from '../../errors.js';
import { Cause } from '../../isup/index.js';
import { runTrial, searchRate, type Treatment, type Trial } from '../../tester/load/index.js';
import type { LinkStatus } from '../../transport/index.js';
import { pause } from '../../util/pause.js';
import { EXIT } from '../exit.js';
import { interruption } from '../interruption.js';
import { status } from '../status-line.js';
import type { LoadFlags } from './flags.js';
import { reportPage } from './page.js';
import { booksOf, count, type LoadReport, searchReportOf } from './report.js';
import { SETTLING, Simulators } from './simulators.js';
import { targetOf } from './target.js';
import { headingText, progressText, reportText, stepText } from './text.js';
import { type Traffic, trafficOf } from './traffic.js';

const REFUSE: Treatment = { kind: 'reject', cause: Cause.callRejected };

interface Run {
  readonly traffic: Traffic;
  readonly simulators: Simulators;
  readonly signal: AbortSignal;
  /** Prints a line, which stays out of the way of --json. */
  say(text: string): void;
}

export async function runLoad(flags: LoadFlags): Promise<void> {
  const traffic = await trafficOf(flags);
  const target = targetOf(flags, traffic.erlangs);
  const page = flags.html === undefined ? undefined : await openPage(flags.html);
  const signal = interruption();
  const simulators = await Simulators.of(target, flags, signal, ({ callsOn }) => ({
    treat: flags.mode === 'call' && callsOn.length > 0 ? () => REFUSE : traffic.treat,
    timers: { setup: traffic.timeout, answer: traffic.timeout },
  }));
  const say = (text: string) => {
    status('');
    (flags.json ? console.error : console.log)(text);
  };
  const run: Run = { traffic, simulators, signal, say };
  const linkFailures = watchLinks(run);
  try {
    await simulators.start();
    const links = simulators.links();
    const transport = [...new Set(links.map((link) => `${link.transport} (${link.engine})`))].join(', ');
    const heading = { target: target.description, transport, traffic: traffic.description };
    say(headingText(heading));
    for (const line of simulators.listening()) say(line);
    if (!(await simulators.ready())) {
      process.exitCode = EXIT.failed;
      return;
    }
    const outcome = flags.mode === 'answer' ? await answer(run) : await call(run, flags.search ?? false);
    await simulators.clear(flags.mode === 'answer');
    const exchanges = booksOf(simulators.all, linkFailures.stop());
    const report: LoadReport = { ...heading, ...outcome, exchanges, interrupted: run.signal.aborted };
    status('');
    const { calls, ...rest } = report;
    console.log(flags.json ? JSON.stringify({ ...calls, ...rest }, null, 2) : reportText(report));
    await page?.truncate();
    await page?.writeFile(reportPage(report));
    if (!report.passed) process.exitCode = EXIT.failed;
  } finally {
    linkFailures.stop();
    await Promise.all([simulators.stop(), page?.close()]);
  }
}

/** Opened before the run, so that a bad path costs no run; an earlier report stays until the new one is there. */
async function openPage(path: string): Promise<FileHandle> {
  try {
    return await open(path, 'a');
  } catch (error) {
    throw new InputError(`--html: can't write ${path}: ${messageOf(error)}`);
  }
}

/** Tells of links that fail and come back. `stop` gives the number of failures. */
function watchLinks({ simulators, say }: Run): { stop(): number } {
  let failures = 0;
  const states = new Map<string, 'up' | 'failed'>();
  const watch = ({ name, state, reason }: LinkStatus) => {
    if (state === 'active') {
      if (states.get(name) === 'failed') say(`Link ${name} is up again.`);
      states.set(name, 'up');
    } else if (states.get(name) === 'up') {
      say(`Link ${name} went down${reason ? `: ${reason}` : ''}.`);
      states.set(name, 'failed');
      failures++;
    }
  };
  const stops = simulators.all.map(({ signalling }) => signalling.onLinkChange(watch));
  return {
    stop() {
      for (const stop of stops) stop();
      return failures;
    },
  };
}

type Outcome = Pick<LoadReport, 'calls' | 'search' | 'passed'>;

async function answer({ simulators, traffic, signal }: Run): Promise<Outcome> {
  const end = performance.now() + (traffic.duration ?? Infinity);
  while (!signal.aborted && performance.now() < end) {
    const { received, receivedAnswered, leftBusy } = booksOf(simulators.all, 0);
    status(`${count(received)} received  ${count(receivedAnswered)} answered  ${count(leftBusy)} circuits busy`);
    await pause(Math.min(250, end - performance.now()), signal);
  }
  return { calls: undefined, search: undefined, passed: true };
}

async function call(run: Run, searching: boolean): Promise<Outcome> {
  const { traffic, simulators, signal, say } = run;
  const { callers } = simulators;
  const options = { thresholds: traffic.thresholds, signal, progress: (trial: Trial) => status(progressText(trial)) };
  if (!searching) {
    const calls = await runTrial(traffic.plan(traffic.rate), callers, options);
    return { calls, search: undefined, passed: calls.passed };
  }
  say('');
  const attempt = async (rate: number) => {
    const result = await runTrial(traffic.plan(rate), callers, options);
    await simulators.clear(false);
    await pause(SETTLING, signal);
    return signal.aborted ? undefined : result;
  };
  const search = await searchRate(traffic.rate, traffic.maxRate, attempt, ({ rate, result, met }) =>
    say(stepText(rate, result, met)),
  );
  const calls = (search.best ?? search.steps.at(-1))?.result;
  return { calls, search: searchReportOf(search), passed: search.best !== undefined };
}
