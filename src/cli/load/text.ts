import type { Trial, TrialResult } from '../../tester/load/index.js';
import { printable } from '../../util/printable.js';
import {
  checkText,
  count,
  type LoadReport,
  milliseconds,
  outcomeRows,
  percent,
  percentileRows,
  searchVerdict,
  warningsOf,
} from './report.js';

const labelled = (label: string, text: string) => `${label.padEnd(14)}${text}`;

export function headingText({
  target,
  transport,
  traffic,
}: Pick<LoadReport, 'target' | 'transport' | 'traffic'>): string {
  return [labelled('Target', target), labelled('Transport', transport), labelled('Traffic', traffic)]
    .map(printable)
    .join('\n');
}

export function progressText({ statistics, elapsed, phase }: Trial): string {
  const { offered, ended, outcomes, lost, timeline } = statistics;
  const recent = timeline.at(-1);
  const pace = phase === 'offering' ? `${count(recent?.offered ?? 0)} calls/s` : phase;
  const calls = `${count(outcomes.answered)} answered  ${count(lost)} lost  ${count(offered - ended)} up`;
  return `${(elapsed / 1000).toFixed(0).padStart(3)} s  ${pace}  ${calls}${recent?.p99 == null ? '' : `  99% in ${milliseconds(recent.p99)}`}`;
}

export function stepText(rate: number, { loss, setupDelay, generator }: TrialResult, met: boolean): string {
  const figures = `loss ${percent(loss).padEnd(8)} 99% in ${milliseconds(setupDelay?.p99).padEnd(10)}`;
  return `${count(rate).padStart(9)} calls/s  ${figures} ${met ? 'met' : 'missed'}${generator.bottleneck ? ' (generator at its limit)' : ''}`;
}

function callLines(calls: TrialResult): string[] {
  const { offered, duration, rate, answered, answerRatio, lost, loss, setupDelay, generator } = calls;
  const delays = setupDelay && percentileRows(setupDelay).map(([name, time]) => `${name} ${milliseconds(time)}`);
  const width = count(offered).length;
  return [
    labelled('Offered', `${count(offered)} calls in ${duration.toFixed(1)} s: ${count(rate)} calls/s`),
    labelled('Answered', `${count(answered)} (${percent(answerRatio)})`),
    labelled('Lost', `${count(lost)} (${percent(loss)})`),
    labelled('Set-up delay', delays?.join('   ') ?? 'no call was set up'),
    ...outcomeRows(calls).map(([name, times], row) =>
      labelled(row === 0 ? 'Outcomes' : '', `${count(times).padStart(width)}  ${name}`),
    ),
    labelled(
      'Generator',
      `busy ${Math.round(100 * generator.utilization)}% of the time; 99% of calls left within ${milliseconds(generator.lateness?.p99)} of their time`,
    ),
  ];
}

/** All but the heading, which is printed at the start. */
export function reportText(report: LoadReport): string {
  const { calls, search, exchanges } = report;
  const received = labelled(
    'Received',
    `${count(exchanges.received)} calls${search ? ' in all steps' : ''}, ${count(exchanges.receivedAnswered)} answered`,
  );
  const paragraphs = [
    search ? [searchVerdict(search)] : [],
    [...(calls ? callLines(calls) : []), ...(exchanges.received > 0 || !calls ? [received] : [])],
    warningsOf(report),
    (calls?.checks ?? []).map((check) => `${check.passed ? 'passed' : 'FAILED'}  ${checkText(check)}`),
  ];
  return paragraphs.flatMap((lines) => (lines.length > 0 ? ['', ...lines] : [])).join('\n');
}
