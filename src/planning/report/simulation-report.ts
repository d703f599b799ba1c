import { barChart } from '../../util/chart.js';
import { htmlPage } from '../../util/html.js';
import type { Checked, Comparison, Measured, Simulation } from '../simulate/results.js';
import { clock, givenPercent, percent, type Section, sectionHtml, sectionText, whole } from './sections.js';

const MOST_BARS = 20;

const withMargin = ({ calls, loss, margin }: Measured) =>
  calls > 0 ? `${percent(loss)} ± ${(100 * margin).toFixed(2)}` : '-';
const during = (hours: readonly number[]) =>
  hours.length > 4 ? `${hours.length} hours` : `${hours.map(clock).join(', ')} UTC`;

function simulationSection({ hours, pairs, total, tolerance }: Simulation): Section {
  const cells = (each: Checked) => [
    ...[whole(each.calls), whole(each.lost), withMargin(each)],
    ...[percent(each.predicted), each.agrees ? 'yes' : 'NO'],
  ];
  return {
    title: `Simulated and predicted loss (${during(hours)})`,
    note: `± is the 95% interval. They agree if they are within that, plus ${100 * tolerance.absolute} points, plus ${givenPercent(tolerance.relative)} of the larger.`,
    head: ['from', 'to', 'calls', 'lost', 'simulated', 'predicted', 'agree'],
    words: 2,
    rows: [...pairs.map((pair) => [pair.from, pair.to, ...cells(pair)]), ['all', '', ...cells(total)]],
  };
}

const PARTS = [
  ['overloaded', 'overloaded pairs'],
  ['others', 'other pairs'],
  ['total', 'all'],
] as const;

function comparisonSection({ hours, schemes }: Comparison): Section {
  const pairs = (schemes[0]?.pairs ?? []).map(({ from, to, overloaded, calls }, index) => [
    ...[from, overloaded ? `${to} *` : to, whole(calls)],
    ...schemes.flatMap((scheme) => scheme.pairs.slice(index, index + 1).map(withMargin)),
  ]);
  const sums = PARTS.map(([part, label]) => [
    ...[label, '', whole(schemes[0]?.[part].calls ?? 0)],
    ...schemes.map((scheme) => withMargin(scheme[part])),
  ]);
  return {
    title: `Loss under a focused overload (${during(hours)})`,
    note: '* marks the overloaded pairs, and ± is the 95% interval. Each scheme was offered the same calls.',
    head: ['from', 'to', 'calls', ...schemes.map(({ scheme }) => scheme)],
    words: 2,
    rows: [...pairs, ...sums],
  };
}

export const simulationText = (result: Simulation): string => sectionText(simulationSection(result));
export const comparisonText = (result: Comparison): string => sectionText(comparisonSection(result));

export function simulationHtml(result: Simulation): string {
  const bars = result.pairs
    .toSorted((a, b) => b.loss - a.loss)
    .slice(0, MOST_BARS)
    .map(({ from, to, loss, predicted }) => ({ label: `${from} to ${to}`, values: [loss, predicted] }));
  const chart = barChart(bars, { series: ['simulated', 'predicted'], format: percent });
  return htmlPage('Network simulation', sectionHtml(simulationSection(result), chart));
}

export function comparisonHtml(result: Comparison): string {
  const { schemes } = result;
  const bars = PARTS.map(([part, label]) => ({ label, values: schemes.map((scheme) => scheme[part].loss) }));
  const chart = barChart(bars, { series: schemes.map(({ scheme }) => scheme), format: percent });
  return htmlPage('Routing schemes compared', sectionHtml(comparisonSection(result), chart));
}
