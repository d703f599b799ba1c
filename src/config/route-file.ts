/** Routes from a CSV file or a workbook. Each row is put into the form that it would have in YAML, and checked like that. */

import { InputError } from '../errors.js';
import { WEEKDAYS } from '../routing/index.js';
import { LIMITS } from './limits.js';
import { PREFIX_COLUMNS, prefixReader } from './prefix-columns.js';
import { ConfigError, type Finding, type Problem, quote } from './problems.js';
import type { RouteList } from './route-list.js';
import { type Column, readTable, type Table } from './table.js';
import { readYaml } from './yaml.js';

const COLUMNS = {
  choices: /^(choice|group)(s|\d*)$/,
  barred: /^barred$/,
  minDigits: /^min(imum)?digits$/,
  maxDigits: /^max(imum)?digits$/,
  from: /^(when)?from$/,
  traffic: /^(when)?traffic$/,
  days: /^(when)?days$/,
  hours: /^(when)?hours$/,
  select: /^select$/,
  crankbackCauses: /^crankbackcauses$/,
};

/** With the words that spreadsheets in the main European languages write for their truth values. */
const YES = /^(true|yes|y|x|1|barred|wahr|ja|vrai|oui|verdadero|vero|waar)$/i;
const NO = /^(false|no|n|0|-|falsch|nein|faux|non|falso|onwaar)$/i;

/** A name that has a separator in it is still one name. */
function split(cell: string, names: ReadonlySet<string> = new Set()): string[] {
  const by = (text: string, separator: RegExp) => (names.has(text) ? [text] : text.split(separator));
  return by(cell, /\s*[,;|>\n]\s*/)
    .flatMap((part) => by(part, /(?<![\s:+])\s+(?![\s:+])/))
    .filter((part) => part !== '');
}

function choicesIn(cell: string, groups: ReadonlySet<string>): unknown[] {
  if (/^\[|\{/.test(cell) && !groups.has(cell)) {
    try {
      return [readYaml(cell.startsWith('[') ? cell : `[${cell}]`, '')].flat();
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      throw new InputError(`the choices ${quote(cell)} are not YAML: ${error.problems[0]?.message}`);
    }
  }
  return split(cell, groups).map((choice) => {
    if (groups.has(choice) || !choice.includes(':')) return choice;
    const members = choice.split('+').map((member) => member.split(':').map((part) => part.trim()));
    return { share: Object.fromEntries(members.map(([group, weight = '']) => [group, weight.replace(/%$/, '')])) };
  });
}

/** Days may be written out, and as ranges such as `Mon-Fri`. */
function daysIn(cell: string): string[] {
  return split(cell.toLowerCase().replace(/\s*[-–]\s*/g, '-')).flatMap((part) => {
    const ends = part.split('-').map((word) => WEEKDAYS.findIndex((day) => word.startsWith(day)));
    const [first = -1, last = first] = ends;
    if (ends.includes(-1) || ends.length > 2) return [part];
    return [...WEEKDAYS, ...WEEKDAYS].slice(first, (last < first ? last + 7 : last) + 1);
  });
}

function treatmentIn(
  cells: readonly string[],
  columns: readonly Column[],
  groups: ReadonlySet<string>,
): Record<string, unknown> {
  const route: Record<string, unknown> = {};
  const when: Record<string, unknown> = {};
  const choices: unknown[] = [];
  for (const { name, index } of columns) {
    const cell = cells[index];
    if (!cell) continue;
    if (name === 'choices' && cell.toLowerCase() === 'barred' && !groups.has(cell)) route.barred = true;
    else if (name === 'choices') choices.push(...choicesIn(cell, groups));
    else if (name === 'barred') route.barred ||= YES.test(cell) || (NO.test(cell) ? undefined : cell);
    else if (name === 'from') when.from = split(cell, groups);
    else if (name === 'days') when.days = daysIn(cell);
    else if (name === 'hours' || name === 'traffic') when[name] = cell.toLowerCase();
    else if (name === 'crankbackCauses') route[name] = split(cell);
    else route[name] = cell.toLowerCase().replace(/,0+$/, '');
  }
  return { ...route, ...(choices.length > 0 && { choices }), ...(Object.keys(when).length > 0 && { when }) };
}

function addRows(table: Table, source: RouteFile, list: RouteList): Problem[] {
  const prefixesIn = prefixReader(table.columns);
  const rank = ({ heading }: Column) => Number(/\d+/.exec(heading)?.[0] ?? 0);
  const columns = table.columns.filter(({ name }) => name in COLUMNS).sort((a, b) => rank(a) - rank(b));
  const layout = columns.map(({ name }) => name).join() + JSON.stringify(source.choices ?? []);
  const written = (cells: readonly string[]) => {
    const route = treatmentIn(cells, columns, list.groups);
    return route.barred || !source.choices ? route : { choices: source.choices, ...route };
  };
  const doubts: Problem[] = [];
  let doubtful = 0;
  table.forEach((cells, row) => {
    const { prefixes, doubt } = prefixesIn(cells);
    if (doubt && ++doubtful <= LIMITS.problems) doubts.push({ file: source.file, line: row, message: doubt });
    let key = layout;
    for (const { index } of columns) key += `\0${cells[index] ?? ''}`;
    const findings: Finding[] = [];
    const treatment = list.treatment(key, () => written(cells), [], findings);
    if (treatment) list.add(prefixes, treatment);
    for (const { path, message } of findings) {
      const misread = table.guessed && /\P{ASCII}/u.test(message);
      const hint = misread ? ' (read as Windows-1252: save the file as UTF-8, or give its encoding in routeFiles)' : '';
      table.refuse(row, String(path[path[0] === 'when' ? 1 : 0] ?? ''), message + hint);
    }
  });
  const more = doubtful - doubts.length;
  return more > 0 ? [...doubts, { file: source.file, message: `${more} more rows can be read in two ways` }] : doubts;
}

export interface RouteFile {
  readonly file: string;
  readonly encoding?: string | undefined;
  readonly sheet?: string | undefined;
  /** As they are written, for the rows that name none. */
  readonly choices?: unknown;
}

export function readRouteFile(
  source: RouteFile,
  list: RouteList,
): { problems: readonly Problem[]; warnings: readonly Problem[] } {
  const { file, encoding, sheet } = source;
  try {
    const columns = { ...PREFIX_COLUMNS, ...COLUMNS };
    const required = [['prefix', 'code', 'country code']];
    const table = readTable(file, { columns, required, encoding, sheet, names: list.groups });
    if (!source.choices && !table.columns.some(({ name }) => name === 'choices' || name === 'barred')) {
      const message = 'the header has no column choices or barred; add one, or write { file: …, choices: [GROUP] }';
      return { problems: [{ file, message }], warnings: [] };
    }
    const before = list.routes.length;
    const doubts = addRows(table, source, list);
    const empty = list.routes.length === before ? [{ file, message: 'there are no routes in it' }] : [];
    return { problems: table.problems, warnings: [...table.warnings, ...doubts, ...empty] };
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    return { problems: error.problems, warnings: [] };
  }
}
