import { quote, suggest } from '../../config/index.js';
import { InputError } from '../../errors.js';
import { type Centre, type Network, type TransitCapability, transitList } from '../../planning/index.js';
import { csvRows } from '../../util/csv.js';
import { printable } from '../../util/printable.js';
import { table } from '../../util/table.js';
import { readFlag } from '../flag-values.js';
import { loadNetwork, print, warn } from './files.js';

interface TransitListFlags {
  readonly node?: readonly string[];
  readonly administration?: string;
  readonly contact?: string;
  readonly csv?: boolean;
  readonly json?: boolean;
}

const HEAD = ['destination', 'terminating ISC', 'transit ISC', 'route type', 'terrestrial possible', 'restrictions'];

const yesOrNo = (value: boolean) => (value ? 'YES' : 'NO');

function cellsOf(row: TransitCapability): string[] {
  const routes = row.routes.map(({ type, via }) => (via === undefined ? type : `${type} via ${via}`)).join(', ');
  const answers = [row.terrestrialPossible, row.restrictions].map(yesOrNo);
  return [row.destination, row.terminatingIsc ?? '', row.transitIsc, routes, ...answers];
}

function centreNamed(network: Network, name: string): Centre {
  const centre = network.named(name);
  if (centre) return centre;
  const names = network.centres.map((each) => each.name);
  throw new InputError(`there is no node ${quote(name)}; ${suggest(name, names)}`);
}

export function runTransitList(paths: readonly string[], flags: TransitListFlags): void {
  const { network, warnings } = loadNetwork(paths);
  const centres = readFlag(flags, 'node', (names) => [...new Set(names)].map((name) => centreNamed(network, name)));
  const rows = transitList(network, centres);
  const { administration, contact } = flags;
  const date = new Date().toISOString().slice(0, 10);
  warn(warnings);
  if (flags.json) print({ administration, date, contact, rows });
  else if (flags.csv) {
    // Without its +, a prefix is no formula to a spreadsheet.
    const cells = rows.map((row) => cellsOf({ ...row, destination: row.destination.slice(1) }));
    const records = cells.map((row) => Object.fromEntries(HEAD.map((heading, index) => [heading, row[index]])));
    process.stdout.write(`${HEAD.join(',')}\n${csvRows(records, HEAD)}`);
  } else {
    const items = [
      'List of international transit capabilities (E.171 annex C)',
      administration && `Administration: ${administration}`,
      `Date of information: ${date}`,
      contact && `Address for inquiries: ${contact}`,
    ];
    print(`${items.flatMap((item) => (item ? printable(item) : [])).join('\n')}\n\n${table(rows.map(cellsOf), HEAD)}`);
  }
}
