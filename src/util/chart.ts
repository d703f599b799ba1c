/** SVG charts for the pages of html.ts. */

import { type Html, html } from './html.js';

/** The Okabe-Ito colours, which stay apart for colour-blind readers. */
const COLOURS = ['#0072b2', '#009e73', '#d55e00', '#cc79a7', '#e69f00', '#56b4e9', '#8c8c8c'];
const WIDTH = 520;

export interface Series {
  readonly name: string;
  /** A y that is undefined leaves a gap. */
  readonly points: readonly (readonly [x: number, y: number | undefined])[];
}

const colourOf = (index: number) => COLOURS[index % COLOURS.length];
const round = (coordinate: number) => Math.round(coordinate * 10) / 10;
const short = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 4 });

function legend(names: readonly string[]): Html {
  return html`<figcaption>${names.map((name, index) => html`<span><i style="background:${colourOf(index)}"></i>${name}</span>`)}</figcaption>`;
}

/** Round values from 0 to at least the largest, about five of them. */
function ticks(values: readonly number[]): number[] {
  const max = values.reduce((largest, value) => (Number.isFinite(value) ? Math.max(largest, value) : largest), 0) || 1;
  const magnitude = 10 ** Math.floor(Math.log10(max / 5));
  const step = magnitude * ([1, 2, 5].find((factor) => factor * magnitude * 6 >= max) ?? 10);
  return Array.from({ length: Math.ceil(max / step - 1e-9) + 1 }, (_, index) => index * step);
}

/** Both axes start at 0. */
export function lineChart(series: readonly Series[], axes: { readonly x: string; readonly y: string }): Html {
  const [left, right, top, bottom] = [46, WIDTH - 14, 26, 212];
  const points = series.flatMap((one) => one.points);
  const xTicks = ticks(points.map(([x]) => x));
  const yTicks = ticks(points.map(([, y]) => y ?? 0));
  const toX = (x: number) => round(left + (x / (xTicks.at(-1) ?? 1)) * (right - left));
  const toY = (y: number) => round(bottom - (y / (yTicks.at(-1) ?? 1)) * (bottom - top));
  // With round caps, "h0" shows a point that has no neighbour.
  const path = ({ points }: Series) =>
    points
      .map(([x, y], index) =>
        y === undefined ? '' : `${points[index - 1]?.[1] === undefined ? 'M' : 'L'}${toX(x)} ${toY(y)}h0`,
      )
      .join('');
  return html`<figure><svg viewBox="0 0 ${WIDTH} 250" role="img" aria-label="${axes.y} by ${axes.x}">
<text x="0" y="12">${axes.y}</text><text x="${right}" y="246" text-anchor="end">${axes.x}</text>
${yTicks.map((y) => html`<path class="grid" d="M${left} ${toY(y)}H${right}"/><text x="${left - 6}" y="${toY(y) + 4}" text-anchor="end">${short.format(y)}</text>`)}
${xTicks.map((x) => html`<text x="${toX(x)}" y="${bottom + 17}" text-anchor="middle">${short.format(x)}</text>`)}
${series.map((one, index) => html`<path d="${path(one)}" fill="none" stroke="${colourOf(index)}" stroke-width="2" stroke-linecap="round" stroke-linejoin="round"/>`)}
</svg>${series.length > 1 && legend(series.map(({ name }) => name))}</figure>`;
}

export interface BarRow {
  readonly label: string;
  /** One for each series. */
  readonly values: readonly number[];
}

/** Horizontal bars, side by side where there are several series. */
export function barChart(
  rows: readonly BarRow[],
  {
    series = [],
    format = short.format,
  }: { readonly series?: readonly string[]; readonly format?: (value: number) => string } = {},
): Html {
  const characterWidth = 7;
  const labels = rows.map(({ label }) => (label.length > 38 ? `${label.slice(0, 37)}…` : label));
  const values = rows.flatMap((row) => row.values);
  const left = 16 + characterWidth * Math.max(0, ...labels.map((label) => label.length));
  const room = WIDTH - left - 10 - characterWidth * Math.max(0, ...values.map((value) => format(value).length));
  const max = Math.max(0, ...values) || 1;
  const rowHeight = 16 * Math.max(1, series.length) + 8;
  const bars = rows.map((row, index) => {
    const y = index * rowHeight + 4;
    return html`<g><title>${row.label}</title><text x="${round(left - 8)}" y="${y + rowHeight / 2 - 1}" text-anchor="end">${labels[index]}</text>${row.values.map(
      (value, column) => {
        const width = round((Math.max(0, value) / max) * room);
        return html`<rect x="${round(left)}" y="${y + 16 * column}" width="${width}" height="14" rx="2" fill="${colourOf(column)}"/><text x="${round(left + width + 5)}" y="${y + 16 * column + 11}">${format(value)}</text>`;
      },
    )}</g>`;
  });
  return html`<figure><svg viewBox="0 0 ${WIDTH} ${rows.length * rowHeight}" role="img">${bars}</svg>${series.length > 1 && legend(series)}</figure>`;
}
