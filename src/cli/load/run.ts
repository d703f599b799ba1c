import { type FileHandle, open } from 'node:fs/promises';
import { InputError, messageOf } from '../../errors.js';
import { Cause } from '../../isup/index.js';
import type { ForkedNode } from '../../lab/fork-node.js';
import {
  type Caller,
  runTrial,
  SimulatedNode,
  searchRate,
  type Treatment,
  type Trial,
} from '../../tester/load/index.js';
import { sinkFor } from '../../transport/capture-sink.js';
import { formatEndpoint, type LinkStatus } from '../../transport/index.js';
import { FileCapture } from '../../transport/pcap/index.js';
import { pause, pauseUntil } from '../../util/pause.js';
import { printable } from '../../util/printable.js';
import { EXIT } from '../exit.js';
import { readFlag } from '../flag-values.js';
import { interruption } from '../interruption.js';
import type { LoadFlags } from './flags.js';
import { parsePositiveDuration } from './notation.js';
import { reportPage } from './page.js';
import { booksOf, count, type LoadReport, searchReportOf } from './report.js';
import { targetOf } from './target.js';
import { headingText, progressText, reportText, stepText } from './text.js';
import { type Traffic, trafficOf } from './traffic.js';

const REFUSE: Treatment = { kind: 'reject', cause: Cause.callRejected };
const DEFAULT_WAIT = 30_000;
/** For the peer to take in our acknowledgements of its own resets, and to recover between the steps of a search. */
const SETTLING = 200;
/** For the last releases to cross a transit. */
const CLEARING = 2000;
const MAX_TROUBLES = 6;

interface Run {
  readonly traffic: Traffic;
  readonly simulators: readonly SimulatedNode[];
  readonly callers: readonly Caller[];
  readonly signal: AbortSignal;
  /** Prints a line, which stays out of the way of --json. */
  say(text: string): void;
}

export async function runLoad(flags: LoadFlags): Promise<void> {
  const traffic = await trafficOf(flags);
  const target = targetOf(flags, traffic.erlangs);
  const wait = readFlag(flags, 'wait', parsePositiveDuration) ?? (flags.mode === 'answer' ? undefined : DEFAULT_WAIT);
  const page = flags.html === undefined ? undefined : await openPage(flags.html);
  const capture = flags.pcap === undefined ? undefined : await FileCapture.open({ file: flags.pcap });
  const timers = { setup: traffic.timeout, answer: traffic.timeout };
  const sides = target.sides.map(({ options, callsOn }) => {
    const treat = flags.mode === 'call' && callsOn.length > 0 ? () => REFUSE : traffic.treat;
    return {
      simulator: new SimulatedNode({
        ...options,
        treat,
        timers,
        resetAtStart: flags.reset,
        capture: capture && sinkFor(capture),
      }),
      callsOn,
    };
  });
  const simulators = sides.map(({ simulator }) => simulator);
  const callers = sides.flatMap(({ simulator, callsOn }) =>
    callsOn.map((group) => ({ exchange: simulator.exchange, group })),
  );
  const say = (text: string) => {
    status('');
    (flags.json ? console.error : console.log)(text);
  };
  const run: Run = { traffic, simulators, callers, signal: interruption(), say };
  const linkFailures = watchLinks(run);
  let node: ForkedNode | undefined;
  try {
    for (const simulator of simulators) await simulator.start();
    const links = simulators.flatMap((simulator) => simulator.links());
    node = await target.startNode?.(links);
    const transport = [...new Set(links.map((link) => `${link.transport} (${link.engine})`))].join(', ');
    const heading = { target: target.description, transport, traffic: traffic.description };
    say(headingText(heading));
    const settings = node ? [] : target.sides.flatMap(({ options }) => options.links);
    for (const { name, local } of links) {
      if (local && settings.some((link) => link.name === name && link.listen))
        say(`Listening     on ${formatEndpoint(local)} (${name})`);
    }
    if (wait !== undefined && !(await awaitLinks(run, wait))) {
      process.exitCode = EXIT.failed;
      return;
    }
    const outcome = flags.mode === 'answer' ? await answer(run) : await call(run, flags.search ?? false);
    await clear(run, flags.mode === 'answer');
    const exchanges = booksOf(simulators, linkFailures.stop());
    const report: LoadReport = { ...heading, ...outcome, exchanges, interrupted: run.signal.aborted };
    status('');
    const { calls, ...rest } = report;
    console.log(flags.json ? JSON.stringify({ ...calls, ...rest }, null, 2) : reportText(report));
    await page?.truncate();
    await page?.writeFile(reportPage(report));
    if (!report.passed) process.exitCode = EXIT.failed;
  } finally {
    linkFailures.stop();
    await Promise.all(simulators.map((simulator) => simulator.stop()));
    await Promise.all([node?.stop(), capture?.close(), page?.close()]);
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

/** The live line at the bottom of a terminal. */
function status(text: string): void {
  if (process.stderr.isTTY) process.stderr.write(`\r${text.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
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
  const stops = simulators.map(({ signalling }) => signalling.onLinkChange(watch));
  return {
    stop() {
      for (const stop of stops) stop();
      return failures;
    },
  };
}

async function awaitLinks({ simulators, signal, say }: Run, wait: number): Promise<boolean> {
  const end = performance.now() + wait;
  status('waiting for the links');
  const ready = await pauseUntil(() => simulators.every(({ exchange }) => exchange.ready), wait, signal);
  // The peer resets its circuits too, and may pace that: a call placed before it has finished would be cut off.
  const resets = () => simulators.reduce((sum, { exchange }) => sum + exchange.account.resets, 0);
  for (let seen = -1; ready && seen !== resets() && performance.now() < end; await pause(SETTLING, signal))
    seen = resets();
  status('');
  if (ready) return true;
  if (signal.aborted) say('The run was stopped before the links were ready.');
  const troubles = simulators
    .filter(({ exchange }) => !exchange.ready)
    .flatMap((simulator) =>
      simulator.links().map((link) => `link ${link.name} is not ready: ${troubleOf(link, simulator)}`),
    );
  for (const trouble of troubles.slice(0, MAX_TROUBLES)) console.error(`tandem: ${printable(trouble)}`);
  if (troubles.length > MAX_TROUBLES) console.error(`tandem: nor are ${troubles.length - MAX_TROUBLES} more`);
  return false;
}

function troubleOf({ state, reason }: LinkStatus, { exchange }: SimulatedNode): string {
  if (state === 'down') return `${reason ?? 'there is no association'}; check the address and the transport`;
  if (state !== 'active') return `${reason ?? 'M3UA is not active'}; check the role and the routing context`;
  if (exchange.busy === 0) return 'the peer says that the destination is unavailable; check the point codes';
  return `the reset of ${count(exchange.busy)} circuits got no answer; check the point codes, the network indicator and the CICs`;
}

type Outcome = Pick<LoadReport, 'calls' | 'search' | 'passed'>;

async function answer({ simulators, traffic, signal }: Run): Promise<Outcome> {
  const end = performance.now() + (traffic.duration ?? Infinity);
  while (!signal.aborted && performance.now() < end) {
    const { received, receivedAnswered, leftBusy } = booksOf(simulators, 0);
    status(`${count(received)} received  ${count(receivedAnswered)} answered  ${count(leftBusy)} circuits busy`);
    await pause(Math.min(250, end - performance.now()), signal);
  }
  return { calls: undefined, search: undefined, passed: true };
}

async function call(run: Run, searching: boolean): Promise<Outcome> {
  const { traffic, callers, signal, say } = run;
  const options = { thresholds: traffic.thresholds, signal, progress: (trial: Trial) => status(progressText(trial)) };
  if (!searching) {
    const calls = await runTrial(traffic.plan(traffic.rate), callers, options);
    return { calls, search: undefined, passed: calls.passed };
  }
  say('');
  const attempt = async (rate: number) => {
    const result = await runTrial(traffic.plan(rate), callers, options);
    await clear(run, false);
    await pause(SETTLING, signal);
    return signal.aborted ? undefined : result;
  };
  const search = await searchRate(traffic.rate, traffic.maxRate, attempt, ({ rate, result, met }) =>
    say(stepText(rate, result, met)),
  );
  const calls = (search.best ?? search.steps.at(-1))?.result;
  return { calls, search: searchReportOf(search), passed: search.best !== undefined };
}

/** Calls that came in are released here only where nobody else will: the peer's releases are part of the test. */
async function clear({ simulators }: Run, release: boolean): Promise<void> {
  if (release) for (const { exchange } of simulators) exchange.releaseAll();
  await pauseUntil(() => simulators.every(({ exchange }) => exchange.busy === 0), CLEARING);
}
