/** Routes from a CSV file. Each row is put into the form that it would have in YAML, and checked like that. */

import { InputError } from '../errors.js';
import { WEEKDAYS } from '../routing/index.js';
import { LIMITS } from './limits.js';
import { parsePrefix } from './notation.js';
import { ConfigError, type Finding, type Problem, quote } from './problems.js';
import type { RouteList } from './route-list.js';
import { type Column, readTable, type Table } from './table.js';
import { readYaml } from './yaml.js';

const COLUMNS = {
  prefix: /^prefix(es)?$/,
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

function treatmentIn(cells: readonly string[], columns: readonly Column[], groups: ReadonlySet<string>): object {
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

/** No country code starts with 0 (E.164), so in a spreadsheet a leading 00 is the international prefix. */
function prefixIn(cell: string | undefined): string {
  if (!cell) throw new InputError('the row has no prefix; fill it in, or start the row with # to make it a remark');
  return parsePrefix(cell).replace(/^00(?=\d)/, '');
}

function addRows(table: Table, list: RouteList): void {
  const prefixAt = table.columns.find(({ name }) => name === 'prefix')?.index ?? 0;
  const rank = ({ heading }: Column) => Number(/\d+/.exec(heading)?.[0] ?? 0);
  const columns = table.columns.filter(({ name }) => name !== 'prefix').sort((a, b) => rank(a) - rank(b));
  const layout = columns.map(({ name }) => name).join();
  table.forEach((cells, row) => {
    if (list.routes.length >= LIMITS.routes) throw new InputError(`the limit is ${LIMITS.routes} routes`);
    const prefix = prefixIn(cells[prefixAt]);
    let key = layout;
    for (const { index } of columns) key += `\0${cells[index] ?? ''}`;
    const findings: Finding[] = [];
    const treatment = list.treatment(key, () => treatmentIn(cells, columns, list.groups), [], findings);
    if (treatment) list.routes.push({ prefix, treatment });
    for (const { path, message } of findings) {
      const misread = table.guessed && /\P{ASCII}/u.test(message);
      const hint = misread ? ' (read as Windows-1252: save the file as UTF-8, or give its encoding in routeFiles)' : '';
      table.refuse(row, String(path[path[0] === 'when' ? 1 : 0] ?? ''), message + hint);
    }
  });
}

export function readRouteFile(
  file: string,
  encoding: string | undefined,
  list: RouteList,
): { problems: readonly Problem[]; warnings: readonly Problem[] } {
  try {
    const table = readTable(file, { columns: COLUMNS, required: ['prefix'], encoding, names: list.groups });
    if (!table.columns.some(({ name }) => name === 'choices' || name === 'barred')) {
      return { problems: [{ file, message: 'the header has no column choices or barred; add one' }], warnings: [] };
    }
    const before = list.routes.length;
    addRows(table, list);
    const empty = list.routes.length === before ? [{ file, message: 'there are no routes in it' }] : [];
    return { problems: table.problems, warnings: [...table.warnings, ...empty] };
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    return { problems: error.problems, warnings: [] };
  }
}
