/** The network as a picture: centres on a ring, a line for each group between them, and other neighbours outside. */

import type { CircuitGroupSettings } from '../../callcontrol/index.js';
import { type Html, html } from '../../util/html.js';
import { printable } from '../../util/printable.js';
import { networksOf } from '../../variant/index.js';
import type { Finding } from '../audit/findings.js';
import type { Centre, Network } from '../network.js';

const COLOURS = { ink: '#1c2430', soft: '#5b6675', cable: '#0072b2', satellite: '#009e73', fault: '#d55e00' };
const BOX = { height: 40, character: 7.6, padding: 22 };
/** Past this many lines, their labels would hide them. */
const MOST_LABELLED = 30;
const MOST_NEIGHBOURS = 3;

type Point = readonly [x: number, y: number];

interface Line {
  readonly from: Centre;
  readonly to: Centre;
  readonly group: CircuitGroupSettings;
  readonly faulty: boolean;
}

const short = (name: string) => printable(name.length > 22 ? `${name.slice(0, 21)}…` : name);
const widthOf = ({ name }: Centre) => Math.max(7, short(name).length) * BOX.character + BOX.padding;
const at = ([x, y]: Point) => `${x.toFixed(1)} ${y.toFixed(1)}`;

/** Depth first, so that neighbours tend to stand side by side. */
function ringOrder(network: Network): Centre[] {
  const placed = new Set<Centre>();
  const place = (centre: Centre | undefined) => {
    if (!centre || placed.has(centre)) return;
    placed.add(centre);
    for (const group of centre.config.groups) place(network.farEnd(group)?.centre);
  };
  for (const centre of network.centres) place(centre);
  return [...placed];
}

function linesOf(network: Network, findings: readonly Finding[]): Line[] {
  const errors = findings.filter(({ severity }) => severity === 'error').flatMap(({ path }) => path);
  const marked = new Set(errors.map(({ node, group }) => `${node}\n${group}`));
  return network.centres.flatMap((from) =>
    from.config.groups.flatMap((group) => {
      const far = network.farEnd(group);
      if (!far || (far.groups.length > 0 && far.centre.index < from.index)) return [];
      const ends = [`${from.name}\n${group.name}`, ...far.groups.map(({ name }) => `${far.centre.name}\n${name}`)];
      return [{ from, to: far.centre, group, faulty: ends.some((end) => marked.has(end)) }];
    }),
  );
}

function stroke(satellite: boolean, faulty: boolean, width: number): Html {
  const colour = faulty ? COLOURS.fault : satellite ? COLOURS.satellite : COLOURS.cable;
  return html`fill="none" stroke="${colour}" stroke-width="${width.toFixed(1)}"${satellite && html` stroke-dasharray="8 5"`}`;
}

/** Groups between the same two centres fan out; `lane` is 0 for a straight line. */
function drawLine({ from, to, group, faulty }: Line, [a, b]: readonly [Point, Point], lane: number, labelled: boolean) {
  const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
  const bend = ((from.index < to.index ? 76 : -76) * lane) / Math.hypot(dx, dy);
  const along = (part: number): Point => [a[0] + dx / 2 - dy * part, a[1] + dy / 2 + dx * part];
  // All the lines across the ring meet in its middle, so their labels stand aside.
  const aside = lane === 0 && Math.hypot(a[0] + b[0], a[1] + b[1]) < 1 ? 0.12 : 0;
  const [midX, midY] = along(bend / 2);
  const [x, y] = [midX + aside * dx, midY + aside * dy];
  const width = labelled ? 1 + Math.sqrt(group.cics.length) / 5 : faulty ? 2 : 0.8;
  const heading = (Math.atan2(dy, dx) * 180) / Math.PI + (group.direction === 'in' ? 180 : 0);
  const title = printable(`${from.name}: ${group.name}, ${group.cics.length} circuits`);
  const opacity = labelled || faulty ? 1 : 0.45;
  return {
    line: html`<path d="M${at(a)}Q${at(along(bend))} ${at(b)}" ${stroke(group.satellite, faulty, Math.min(width, 7))} opacity="${opacity}"><title>${title}</title></path>`,
    label:
      labelled &&
      html`<g transform="translate(${at([x, y])})">${group.direction !== 'both' && html`<path d="M19 -7L33 0L19 7Z" transform="rotate(${heading.toFixed(1)})" fill="${COLOURS.ink}"/>`}<rect x="-17" y="-9" width="34" height="18" rx="9" fill="#fff" stroke="#d9dee5"/><text y="4" font-size="11" fill="${COLOURS.ink}">${group.cics.length}</text></g>`,
  };
}

function drawCentre(network: Network, centre: Centre, [x, y]: Point, labelled: boolean): Html {
  const { node, groups } = centre.config;
  const width = widthOf(centre);
  // Captions go where the lines are not: away from the middle of the ring.
  const outward = y > -1 ? 1 : -1;
  const side = Math.abs(x) < 1 ? 0 : Math.sign(x);
  const outside = groups.filter((group) => !network.farEnd(group)).map(({ name }) => short(name));
  const listed =
    outside.length > MOST_NEIGHBOURS
      ? [...outside.slice(0, MOST_NEIGHBOURS - 1), `and ${outside.length - MOST_NEIGHBOURS + 1} more`]
      : outside;
  const caption = (name: string, index: number) =>
    html`<text x="${18 * side}" y="${outward * (BOX.height / 2 + 13 + 14 * index) + 4}" font-size="11" fill="${COLOURS.soft}" stroke="#fff" stroke-width="4" paint-order="stroke">${name}</text>`;
  return html`<g transform="translate(${at([x, y])})"><title>${printable(centre.name)}</title><rect x="${-width / 2}" y="${-BOX.height / 2}" width="${width}" height="${BOX.height}" rx="8" fill="#f4f6f9" stroke="${COLOURS.ink}"/><text y="-2" font-size="13" font-weight="600" fill="${COLOURS.ink}">${short(centre.name)}</text><text y="13" font-size="11" fill="${COLOURS.soft}">${networksOf(centre.config).format(node.pointCode)}</text>${labelled && listed.map(caption)}</g>`;
}

function legend(left: number, y: number, faults: boolean, labelled: boolean): Html {
  const keys = [
    { name: 'terrestrial', style: stroke(false, false, 3) },
    { name: 'satellite', style: stroke(true, false, 3) },
    ...(faults ? [{ name: 'on a faulty path', style: stroke(false, true, 3) }] : []),
  ];
  return html`<g transform="translate(${at([left, y])})" text-anchor="start" font-size="12" fill="${COLOURS.soft}">${keys.map(
    ({ name, style }, index) =>
      html`<path d="M${index * 120} 0h34" ${style}/><text x="${index * 120 + 40}" y="4">${name}</text>`,
  )}${labelled && html`<text y="24">Figures are circuits. Beside a centre: its groups to exchanges outside.</text>`}</g>`;
}

/** Groups on the path of an error among the findings are marked. */
export function networkSvg(network: Network, findings: readonly Finding[] = []): Html {
  const ring = ringOrder(network);
  const lines = linesOf(network, findings);
  const labelled = lines.length <= MOST_LABELLED;
  const widest = Math.max(...ring.map(widthOf));
  const radius = Math.max(210, (ring.length * (widest + 14)) / (2 * Math.PI));
  const angleOf = (centre: Centre) =>
    (2 * Math.PI * ring.indexOf(centre)) / ring.length - (ring.length > 2 ? Math.PI / 2 : Math.PI);
  const pointOf = (centre: Centre): Point =>
    ring.length === 1 ? [0, 0] : [radius * Math.cos(angleOf(centre)), radius * Math.sin(angleOf(centre))];
  const ys = ring.map((centre) => pointOf(centre)[1]);
  const [left, top] = [-radius - Math.max(widest / 2, 70) - 16, Math.min(...ys) - 80];
  const [width, height] = [-2 * left, Math.max(...ys) + 130 - top];

  const bundles = new Map<string, Line[]>();
  for (const line of lines) {
    const key = [line.from.index, line.to.index].sort().join();
    bundles.set(key, [...(bundles.get(key) ?? []), line]);
  }
  const drawn = [...bundles.values()].flatMap((bundle) =>
    bundle.map((line, lane) =>
      drawLine(line, [pointOf(line.from), pointOf(line.to)], lane - (bundle.length - 1) / 2, labelled),
    ),
  );
  const faults = lines.some(({ faulty }) => faulty);
  return html`<svg xmlns="http://www.w3.org/2000/svg" viewBox="${at([left, top])} ${at([width, height])}" font-family="system-ui, sans-serif" text-anchor="middle" role="img" aria-label="The network">
<rect x="${left.toFixed(1)}" y="${top.toFixed(1)}" width="100%" height="100%" rx="6" fill="#fff"/>
${drawn.map(({ line }) => line)}
${drawn.map(({ label }) => label)}
${ring.map((centre) => drawCentre(network, centre, pointOf(centre), labelled))}
${legend(left + 16, top + height - 40, faults, labelled)}
</svg>`;
}
