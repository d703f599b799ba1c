/** A traffic forecast by hour (E.175 step II), from a CSV file. */

import { ConfigError, type Problem, parsePrefixes, quote, readTable, suggest } from '../../config/index.js';
import { InputError } from '../../errors.js';
import { numberUnder } from '../calls.js';
import type { Centre, Network } from '../network.js';

export const HOURS = Array.from({ length: 24 }, (_, hour) => hour);
/** More than the 4,096 circuits that one signalling relation can have would ever carry. */
const MOST_ERLANGS = 10_000;

/** The speech calls from one centre's own country to one destination. */
export interface Demand {
  readonly from: Centre;
  /** A centre's name, or a prefix with +. */
  readonly to: string;
  readonly called: string;
  /** Offered in each hour of the day, in UTC. */
  readonly erlangs: readonly number[];
}

const COLUMNS = {
  from: /^(from|origin|source)$/,
  to: /^(to|destination)$/,
  hour: /^(hour|time)(utc)?$/,
  erlangs: /^(erlangs?|erl|traffic)$/,
  '0 to 23': /^h?\p{N}/u,
};

function parseHour(cell: string): number {
  const [, digits, half] =
    /^h?(\d\d?)(?:[:.,]00?(?::00)?)?\s*(?:h|([ap])m)?(?:\s*[-–]\s*\d\d?(?::\d\d)?)?$/i.exec(cell) ?? [];
  const hour = half ? (Number(digits) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(digits);
  if (hour < 24) return hour;
  throw new InputError(`${quote(cell)} is no hour; write 0 to 23, or 08:00`);
}

/** `1,234` and `1.234` are each a thousand in one country and about one in another. */
const TWO_WAYS = /^[1-9]\d{0,2}[.,]\d{3}$/;

/** The file's decimal mark, from its cells that leave no doubt, or else from its separator. */
function decimalMark(cells: readonly string[], delimiter: string): string | undefined {
  const marks = new Set(cells.flatMap((cell) => (TWO_WAYS.test(cell) ? [] : (/([.,])\d*$/.exec(cell)?.[1] ?? []))));
  if (marks.size > 0) return marks.size === 1 ? [...marks][0] : undefined;
  return delimiter === ',' && !cells.some((cell) => cell.includes(',')) ? '.' : undefined;
}

function parseErlangs(cell: string, fileMark: string | undefined): number {
  if (TWO_WAYS.test(cell) && !fileMark) {
    throw new InputError(
      `${quote(cell)} can be read two ways; write it without a thousands mark, or with four decimals`,
    );
  }
  const mark = TWO_WAYS.test(cell) ? fileMark : /([.,])[^.,]*$/.exec(cell)?.[1];
  const grouping = mark === ',' ? /[.\s'’](?=\d{3}(\D|$))/g : /[,\s'’](?=\d{3}(\D|$))/g;
  const plain = cell.replace(grouping, '').replace(',', '.');
  const erlangs = /^\+?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain) ? Number(plain) : Number.NaN;
  if (erlangs <= MOST_ERLANGS) return erlangs;
  throw new InputError(`${quote(cell)} will not do as traffic; write erlangs from 0 to ${MOST_ERLANGS}`);
}

function centreIn(cell: string, network: Network): Centre | undefined {
  return network.named(cell) ?? network.centres.find(({ name }) => name.toLowerCase() === cell.toLowerCase());
}

function pairIn(from: string, to: string, network: Network) {
  const unknown = (cell: string) => {
    const names = network.centres.map(({ name }) => name);
    return new InputError(`there is no node ${quote(cell)}; ${suggest(cell, names)}`);
  };
  const origin = centreIn(from, network);
  if (!origin) throw unknown(from);
  const end = centreIn(to, network);
  if (!end && !/^['=+\d(]/.test(to)) throw unknown(to);
  const [written = '', another] = end ? [end.config.node.countryCode] : parsePrefixes(to).prefixes;
  if (another) throw new InputError(`${quote(to)} is more than one prefix; give each a row with its own traffic`);
  const prefix = written.replace(/^00(?=\d)/, '');
  return { from: origin, to: end?.name ?? `+${prefix}`, prefix };
}

/** Either one row for each pair and hour, or one for each pair with a column for each hour. Throws a ConfigError. */
export function readForecast(file: string, network: Network): { demands: Demand[]; warnings: readonly Problem[] } {
  const names = network.centres.map(({ name }) => name);
  const table = readTable(file, { columns: COLUMNS, required: ['from', 'to'], names });
  const [from, to, hour, erlangs] = ['from', 'to', 'hour', 'erlangs'].map(
    (name) => table.columns.find((column) => column.name === name)?.index ?? -1,
  ) as [number, number, number, number];
  const hourColumns = table.columns.filter(({ name }) => name === '0 to 23');
  const long = hour >= 0 && erlangs >= 0;
  if (!long && hourColumns.length === 0) {
    throw new ConfigError([{ file, message: 'the header needs hour and erlangs, or a column for each hour, 0 to 23' }]);
  }

  const pairs = new Map<string, Demand & { erlangs: number[]; rows: number[] }>();
  const figures: { pair: { erlangs: number[] }; hour: number; cell: string; row: number }[] = [];
  table.forEach((cells, row) => {
    const { prefix, ...ends } = pairIn(cells[from] ?? '', cells[to] ?? '', network);
    const key = `${ends.from.index} ${ends.to}`;
    const pair = pairs.get(key) ?? {
      ...ends,
      called: numberFor(prefix, network),
      erlangs: HOURS.map(() => 0),
      rows: [],
    };
    pairs.set(key, pair);
    const given = long ? [{ heading: cells[hour] ?? '', index: erlangs }] : hourColumns;
    for (const { heading, index } of given) {
      const when = parseHour(heading);
      if (pair.rows[when]) throw new InputError(`row ${pair.rows[when]} has this pair and hour already; keep one`);
      pair.rows[when] = row;
      figures.push({ pair, hour: when, cell: cells[index] || (long ? '' : '0'), row });
    }
  });
  const written = figures.map(({ cell }) => cell);
  const mark = decimalMark(written, table.delimiter);
  for (const figure of figures) {
    try {
      figure.pair.erlangs[figure.hour] = parseErlangs(figure.cell, mark);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      table.refuse(figure.row, undefined, error.message);
    }
  }
  if (table.problems.length > 0) throw new ConfigError(table.problems);
  const demands = [...pairs.values()].filter((pair) => pair.erlangs.some((each) => each > 0));
  if (demands.length === 0) throw new ConfigError([{ file, message: 'there is no traffic in it' }]);
  return { demands: demands.map(({ rows: _, ...demand }) => demand), warnings: table.warnings };
}

function numberFor(prefix: string, network: Network): string {
  const routes = network.centres.flatMap(({ config }) =>
    config.routes.filter((route) => prefix.startsWith(route.prefix)),
  );
  const longestLast = routes.sort((a, b) => a.prefix.length - b.prefix.length).map(({ treatment }) => treatment);
  return numberUnder(prefix, longestLast);
}

/** The forecast with some of its pairs, or all, multiplied. */
export function scaled(demands: readonly Demand[], factorOf: (demand: Demand) => number): Demand[] {
  return demands.map((demand) => ({ ...demand, erlangs: demand.erlangs.map((each) => each * factorOf(demand)) }));
}

export function busiestHour(demands: readonly Demand[]): number {
  const totals = HOURS.map((hour) => demands.reduce((sum, { erlangs }) => sum + (erlangs[hour] ?? 0), 0));
  return totals.indexOf(Math.max(...totals));
}
