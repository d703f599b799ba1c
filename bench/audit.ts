/**
 * How long `tandem check` takes over fifty nodes with 1,000 prefixes each, in CPU seconds, from the files on.
 * Run: npx tsx bench/audit.ts [--quick]
 */

import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadConfig } from '../dist/config/index.js';
import { audit, Network } from '../dist/planning/index.js';
import { seededRandom } from '../dist/util/random.js';
import { table } from '../dist/util/table.js';

const [NODES, PREFIXES] = process.argv.includes('--quick') ? [5, 100] : [50, 1000];
const nodes = Array.from({ length: NODES }, (_, node) => node);

interface Shape {
  readonly name: string;
  /** Each prefix has alternatives of its own, so no two destinations can be followed as one. */
  readonly distinct: boolean;
  /** Satellite and TUP groups, and routes by time: more kinds of call, and more periods. */
  readonly mixed: boolean;
}

/** A full mesh. Each country has twenty prefixes, reached directly or else through one of two transit centres. */
function configOf(node: number, { distinct, mixed }: Shape): string {
  const random = seededRandom(node);
  const others = nodes.filter((other) => other !== node);
  const groups = others.map((other) => {
    const medium = mixed && (node + other) % 11 === 0 ? ', satellite: true, delay: 270ms' : ', delay: 20ms';
    const signalling = mixed && (node + other) % 7 === 0 ? ', signalling: tup' : '';
    return `  - { name: to-${other}, pointCode: ${other + 1}, cics: 1-60${medium}${signalling} }`;
  });
  const routes = Array.from({ length: PREFIXES }, (_, index) => {
    const far = index % NODES;
    const prefix = `prefix: "${200 + far}${10 + Math.floor(index / NODES)}"`;
    if (far === node) return `  - { ${prefix}, choices: [national] }`;
    const transits = others.filter((other) => other !== far);
    const first = distinct ? Math.floor(random() * transits.length) : far;
    const indirect = [first, first + 1].map((place) => {
      const transit = transits[place % transits.length] ?? 0;
      const beyond = mixed && (transit + far) % 11 === 0 ? ', satelliteBeyond: true' : '';
      return `{ group: to-${transit}, circuits: 2, originatingOnly: true${beyond} }`;
    });
    const route = (when: string) => `  - { ${prefix},${when} choices: [to-${far}, ${indirect.join(', ')}] }`;
    if (!mixed || node % 10 !== 0 || index % 10 !== 1) return route('');
    const byDay = route(' when: { hours: "08:00-18:00" },');
    indirect.reverse();
    return `${byDay}\n${route('')}`;
  });
  return `node: { name: node-${node}, pointCode: ${node + 1}, countryCode: "${200 + node}" }
groups:
  - { name: national, pointCode: ${1000 + node}, cics: 1-600, network: national }
${groups.join('\n')}
routes:
${routes.join('\n')}
`;
}

function timed<T>(work: () => T): [T, number] {
  const before = process.cpuUsage();
  const result = work();
  const { user, system } = process.cpuUsage(before);
  return [result, Math.round((user + system) / 1e4) / 100];
}

const SHAPES: readonly Shape[] = [
  { name: 'routes by country', distinct: false, mixed: false },
  { name: 'every prefix different', distinct: true, mixed: false },
  { name: 'the same, with satellite, TUP and hours', distinct: true, mixed: true },
];

const directory = mkdtempSync(join(tmpdir(), 'tandem-audit-'));
try {
  const rows = SHAPES.map((shape) => {
    const fileOf = (node: number) => join(directory, `${node}.yaml`);
    for (const node of nodes) writeFileSync(fileOf(node), configOf(node, shape));
    const [network, loading] = timed(() => new Network(nodes.map((node) => loadConfig(fileOf(node)).config)));
    const [{ calls, findings }, auditing] = timed(() => audit(network));
    return [shape.name, calls, findings.length, loading, auditing];
  });
  console.log(table(rows, ['plan', 'calls followed', 'findings', 'load (s)', 'audit (s)']));
} finally {
  rmSync(directory, { recursive: true });
}
