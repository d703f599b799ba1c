import type { TimelinePoint, TrialResult } from '../../tester/load/index.js';
import { barChart, lineChart } from '../../util/chart.js';
import { type Content, html, htmlPage, htmlTable, tiles } from '../../util/html.js';
import {
  checkText,
  count,
  type LoadReport,
  milliseconds,
  outcomeRows,
  percent,
  percentileRows,
  type SearchReport,
  searchVerdict,
  warningsOf,
} from './report.js';

const section = (title: string, content: Content) => html`<section><h2>${title}</h2>${content}</section>`;
const verdict = (good: boolean, word: string) => html`<b class="${good ? 'good' : 'bad'}">${word}</b>`;

function callCharts(calls: TrialResult): Content {
  const { timeline, setupDelay, offered } = calls;
  const series = (name: string, key: keyof TimelinePoint) => ({
    name,
    points: timeline.map((point) => [point.time, point[key] ?? undefined] as const),
  });
  const outcomes = outcomeRows(calls).map(([name, times]) => [name, count(times), percent(times / (offered || 1))]);
  const delays = setupDelay ? percentileRows(setupDelay).map(([label, time]) => ({ label, values: [time] })) : [];
  return html`<div class="columns">${[
    section(
      'Call rate',
      lineChart([series('offered', 'offered'), series('answered', 'answered'), series('lost', 'lost')], {
        x: 'seconds',
        y: 'calls/s',
      }),
    ),
    section(
      'Set-up delay',
      lineChart([series('median', 'p50'), series('99th percentile', 'p99')], { x: 'seconds', y: 'ms' }),
    ),
    section('Calls in progress', lineChart([series('calls', 'active')], { x: 'seconds', y: 'calls' })),
    setupDelay && section('Set-up delay percentiles', barChart(delays, { format: milliseconds })),
    section('Outcomes', htmlTable(['outcome', 'calls', 'share'], outcomes, 'lrr')),
  ]}</div>`;
}

function searchCharts({ steps }: SearchReport): Content {
  const points = steps.toSorted((a, b) => a.rate - b.rate).map(({ rate, p99 }) => [rate, p99 ?? undefined] as const);
  const rows = steps.map(({ rate, loss, p99, met, bottleneck }) => [
    count(rate),
    percent(loss),
    milliseconds(p99),
    [verdict(met, met ? 'met' : 'missed'), bottleneck !== null && ' (generator at its limit)'],
  ]);
  return html`<div class="columns">${[
    section('Steps of the search', htmlTable(['calls/s', 'loss', '99% within', 'target'], rows, 'rrrl')),
    section(
      'Delay by rate',
      lineChart([{ name: '99th percentile', points }], { x: 'calls/s', y: '99th percentile, ms' }),
    ),
  ]}</div>`;
}

export function reportPage(report: LoadReport): string {
  const { target, transport, traffic, calls, search, exchanges } = report;
  const figures: [string, Content][] = calls
    ? [
        ['Calls a second', count(calls.rate)],
        ['Calls offered', count(calls.offered)],
        ['Answered', percent(calls.answerRatio)],
        ['Lost', percent(calls.loss)],
        ['Median set-up', milliseconds(calls.setupDelay?.p50)],
        ['99% set up within', milliseconds(calls.setupDelay?.p99)],
      ]
    : [
        ['Calls received', count(exchanges.received)],
        ['Calls answered', count(exchanges.receivedAnswered)],
      ];
  return htmlPage('Tandem load report', [
    html`<p class="soft">Target: ${target}. Transport: ${transport}.<br>Traffic: ${traffic}.</p>`,
    search && html`<p><b>${searchVerdict(search)}</b></p>`,
    tiles(figures),
    calls?.checks.map(
      (check) => html`<div>${verdict(check.passed, check.passed ? 'Passed' : 'Failed')}: ${checkText(check)}</div>`,
    ),
    warningsOf(report).map((warning) => html`<div class="warn">${warning}</div>`),
    search && searchCharts(search),
    calls && callCharts(calls),
  ]);
}
