import { barChart, lineChart } from '../../util/chart.js';
import { html, htmlPage, tiles } from '../../util/html.js';
import type { Cost } from '../dimension/facilities.js';
import type { Study } from '../dimension/study.js';
import type { Network } from '../network.js';
import { HOURS } from '../traffic/forecast.js';
import { networkSvg } from './network-svg.js';
import { clock, counted, givenPercent, percent, type Section, sectionHtml, sectionText, whole } from './sections.js';

const COST_HEAD = ['capital', 'extension', 'maintenance', 'space segment', 'total'];
/** More lines than this can't be told apart by colour. */
const MOST_SERIES = 7;
const MOST_BARS = 30;

const costCells = (cost: Cost) =>
  [cost.capital, cost.extension, cost.maintenance, cost.spaceSegment, cost.total].map(whole);

function sectionsOf(study: Study) {
  const money = `Present values${study.currency ? ` in ${study.currency}` : ''}, over ${counted(study.years, 'year')} at ${givenPercent(study.costOfCapital)}.`;
  return {
    groups: {
      title: 'Circuit groups',
      note: "Erlangs, peakedness and blocking are of each group's own busy hour (UTC).",
      head: [
        'node',
        'group',
        'to',
        'role',
        'now',
        'planned',
        'systems',
        'busy hour',
        'erlangs',
        'peakedness',
        'blocking',
      ],
      words: 4,
      rows: study.groups.map((each) => [
        ...[each.node, each.group, each.far, each.role],
        ...[each.configured, each.circuits, each.systems].map(whole),
        ...[clock(each.busyHour), each.erlangs.toFixed(1), each.peakedness.toFixed(2), percent(each.blocking)],
      ]),
    },
    pairs: {
      title: 'Loss for each pair',
      note: "Losses are of each pair's worst hour.",
      head: ['from', 'to', 'busy hour', 'erlangs', 'loss now', 'loss planned'],
      words: 2,
      rows: study.pairs.map((each) => [
        ...[each.from, each.to, clock(each.busyHour), each.erlangs.toFixed(1)],
        ...[each.lossAsConfigured, each.loss].map((loss) => percent(loss)),
      ]),
    },
    facilities: {
      title: 'Facilities',
      note: money,
      head: ['facility', 'between', 'systems', ...COST_HEAD],
      words: 2,
      rows: study.facilities.map((each) => [
        each.name,
        each.between.join(' - '),
        whole(each.systems),
        ...costCells(each),
      ]),
    },
    shares: {
      title: 'Cost shares',
      note: "Each facility's cost is shared by the erlang-hours of each administration's calls on it.",
      head: ['administration', ...COST_HEAD, 'share'],
      words: 1,
      rows: study.administrations.map((each) => [each.administration, ...costCells(each), percent(each.share, 1)]),
    },
  } satisfies Record<string, Section>;
}

function verdict({ met, loss, stable, rounds }: Study): string {
  const search = stable
    ? `The plan was stable after ${counted(rounds.length - 1, 'round')}.`
    : 'The search for cheaper high-usage sizes stopped at its limit.';
  return met
    ? `Every pair loses at most ${givenPercent(loss)} in every hour. ${search}`
    : `Some pairs lose more than ${givenPercent(loss)}: the facilities on offer are too few, or a route is missing.`;
}

const totalOf = (study: Study) => `${whole(study.presentValue)} ${study.currency ?? ''}`.trim();

export function studyText(study: Study): string {
  const summary = `Present value: ${totalOf(study)}. ${verdict(study)}`;
  return [...Object.values(sectionsOf(study)).map(sectionText), summary].join('\n\n');
}

function byHour(curves: readonly { name: string; hourly: readonly number[] }[]) {
  const largest = curves.toSorted((a, b) => Math.max(...b.hourly) - Math.max(...a.hourly)).slice(0, MOST_SERIES);
  const series = largest.map(({ name, hourly }) => ({ name, points: hourly.map((y, x) => [x, y] as const) }));
  return lineChart(series, { x: 'hour (UTC)', y: 'erlangs' });
}

export function studyHtml(study: Study, network: Network): string {
  const sections = sectionsOf(study);
  const peak = Math.max(
    ...HOURS.map((hour) => study.traffic.reduce((sum, { hourly }) => sum + (hourly[hour] ?? 0), 0)),
  );
  const named = study.groups.map((each) => ({ ...each, name: `${each.node}: ${each.group}` }));
  const sizes = named
    .toSorted((a, b) => b.circuits - a.circuits)
    .slice(0, MOST_BARS)
    .map(({ name, configured, circuits }) => ({ label: name, values: [configured, circuits] }));
  const shares = study.administrations.map(({ administration, total }) => ({ label: administration, values: [total] }));
  return htmlPage(
    'Network plan',
    html`<p class="${study.met ? 'good' : 'bad'}">${verdict(study)}</p>
${tiles([
  [`Present value${study.currency ? ` (${study.currency})` : ''}`, whole(study.presentValue)],
  ['2 Mbit/s systems', whole(study.facilities.reduce((sum, { systems }) => sum + systems, 0))],
  ['Worst loss', percent(Math.max(...study.pairs.map(({ loss }) => loss)))],
  ['Busiest hour', `${whole(peak)} E`],
  ["Sum of pairs' peaks", `${whole(study.pairs.reduce((sum, { erlangs }) => sum + erlangs, 0))} E`],
])}
<div class="columns">
<section><h2>The network now</h2>${networkSvg(network)}</section>
<section><h2>Circuits</h2>${barChart(sizes, { series: ['now', 'planned'] })}</section>
<section><h2>Traffic by origin</h2>${byHour(study.traffic.map(({ node, hourly }) => ({ name: node, hourly })))}</section>
<section><h2>Traffic offered to the busiest groups</h2>${byHour(named)}</section>
</div>
${sectionHtml(sections.groups)}
${sectionHtml(sections.facilities)}
${sectionHtml(sections.shares, html`<div class="columns">${barChart(shares)}<div></div></div>`)}
${sectionHtml(sections.pairs)}`,
  );
}
