/** The one reader of tables, as spreadsheets save them: CSV or .xlsx, with a title above and empty rows. */

import Papa from 'papaparse';
import { InputError } from '../errors.js';
import { LIMITS } from './limits.js';
import { ConfigError, nearest, type Problem, quote } from './problems.js';
import { type CodePageHints, readBytes, textOf } from './text-file.js';
import { isWorkbook, sheetsOf } from './workbook.js';

const DELIMITERS = [',', ';', '\t', '|'];
/** The header is looked for in this many rows. */
const HEAD_ROWS = 50;
const HEAD_CHARACTERS = 65_536;
// Its fast mode would split the whole file into lines first.
const PARSING = { newline: '\n', fastMode: false } as const;
/** What DOS programs end a file with. */
const END_OF_FILE = '\x1a';
/** Columns for people, which need no warning that they are not read. */
const REMARKS =
  /^(|id|no|description|(destination|country)?(name)?|region|operator|(comment|note|remark)s?|(rate|price).*|currency|effective(date|from)?)$/;

export interface TableLayout extends CodePageHints {
  /** Columns by their names in the docs, each with the headings that mean it, in lower case and without spacing. */
  readonly columns: Readonly<Record<string, RegExp>>;
  /** The header is the first row that has all of these. Of an inner list, one will do. */
  readonly required: readonly (string | readonly string[])[];
  /** In a workbook. Left out: the only one that has the header. */
  readonly sheet?: string | undefined;
}

export interface Column {
  /** Its name in the layout. */
  readonly name: string;
  readonly heading: string;
  readonly index: number;
}

export interface Table {
  readonly columns: readonly Column[];
  readonly delimiter: string;
  /** The code page is a guess. */
  readonly guessed: boolean;
  readonly warnings: readonly Problem[];
  readonly problems: readonly Problem[];
  /**
   * Hands over the trimmed cells of each row that is not empty, a remark (#) or the header again. An InputError
   * becomes a problem of that row.
   */
  forEach(take: (cells: readonly string[], row: number) => void): void;
  refuse(row: number, column: string | undefined, message: string): void;
}

/** Without letter case, spacing, or a unit in brackets. */
const plain = (heading: string) => heading.toLowerCase().replace(/\(.*\)|\[.*\]|[^\p{L}\p{N}]/gu, '');

/** Spreadsheets and web pages leave no-break and zero-width spaces about, and typists a space before a quote. */
function clean(cell: string): string {
  if (/^[ !#-~]*$/.test(cell)) return cell.trim();
  const trimmed = cell
    .replace(/\p{Cf}/gu, '')
    .trim()
    .normalize();
  return /^"[^"]*"$/.test(trimmed) ? trimmed.slice(1, -1).trim() : trimmed;
}

function columnsOf(headings: readonly string[], layout: TableLayout): Column[] {
  return headings.flatMap((heading, index) => {
    const name = Object.entries(layout.columns).find(([, pattern]) => pattern.test(plain(heading)))?.[0];
    return name === undefined ? [] : [{ name, heading, index }];
  });
}

/** A row that starts with #; but not with a spreadsheet's error, nor with a description that happens to start so. */
function isRemark([first = '', ...rest]: readonly string[], columns: readonly Column[]): boolean {
  if (!first.startsWith('#') || /^#(#{2,}|[\p{Lu}/0]{2,}[!?]?)$/u.test(first)) return false;
  return columns[0]?.index === 0 || rest.every((cell) => cell === '');
}

/** Each line is tried on its own, so a stray quote in a title does no harm. */
function findHeader(text: string, layout: TableLayout) {
  const lines = text.slice(0, HEAD_CHARACTERS).split('\n');
  const found = lines.slice(0, HEAD_ROWS).flatMap((_, index) => {
    const rest = lines.slice(index, index + HEAD_ROWS).join('\n');
    return DELIMITERS.flatMap((delimiter) => {
      const headings = (Papa.parse<string[]>(rest, { ...PARSING, delimiter, preview: 1 }).data[0] ?? []).map(clean);
      const columns = columnsOf(headings, layout);
      if (!layout.required.every((names) => columns.some(({ name }) => [names].flat().includes(name)))) return [];
      const offset = lines.slice(0, index).reduce((sum, line) => sum + line.length + 1, 0);
      return [{ delimiter, row: index + 1, offset, headings, columns }];
    });
  });
  // A title may look like a header of one column.
  return found.sort((a, b) => b.columns.length - a.columns.length || a.row - b.row)[0];
}

/** Lists what looks most like a header: the widest row of words alone. */
function noHeader(file: string, text: string, layout: TableLayout): ConfigError {
  const wanted = layout.required.map((names) => [names].flat().join(' or ')).join(' and ');
  const rows = text.slice(0, HEAD_CHARACTERS).split('\n', HEAD_ROWS);
  const [found] = rows
    .flatMap((row) => DELIMITERS.map((delimiter) => Papa.parse<string[]>(row, { ...PARSING, delimiter }).data[0] ?? []))
    .map((cells) => cells.map(clean).filter((cell) => cell !== ''))
    .filter((cells) => cells.length > 1 && cells.every((cell) => /^\p{L}/u.test(cell)))
    .sort((a, b) => b.length - a.length);
  const message = found
    ? `the header has ${found.slice(0, 30).map(quote).join(', ')}; it needs a column named ${wanted}`
    : `there is no header; put a row that names ${wanted} above the data`;
  return new ConfigError([{ file, message }]);
}

function sheetIn(file: string, bytes: Buffer, layout: TableLayout): string {
  const sheets = sheetsOf(file, bytes);
  const named = layout.sheet?.toLowerCase();
  const [sheet, ...others] = sheets.filter(({ name, text }) =>
    named === undefined ? findHeader(text, layout) : name.trim().toLowerCase() === named,
  );
  if (sheet && others.length === 0) return sheet.text;
  if (!sheet && named === undefined) return sheets.find(({ text }) => text !== '')?.text ?? '';
  const names = (sheet ? [sheet, ...others] : sheets).map(({ name }) => quote(name)).join(', ');
  const remedy = 'sheet' in layout ? 'name one with `sheet`' : 'keep one';
  const message = sheet
    ? `the sheets ${names} all have the header; ${remedy}`
    : `there is no sheet ${quote(layout.sheet)}, only ${names}`;
  throw new ConfigError([{ file, message }]);
}

/** Throws a ConfigError where the file can't be read or has no header. */
export function readTable(file: string, layout: TableLayout): Table {
  const bytes = readBytes(file, LIMITS.tableBytes);
  const { text, guessed } = isWorkbook(bytes)
    ? { text: sheetIn(file, bytes, layout), guessed: false }
    : textOf(file, bytes, layout);
  const header = findHeader(text, layout);
  if (!header) throw noHeader(file, text, layout);
  const { columns, delimiter, headings } = header;
  const problems: Problem[] = [];
  const refuse: Table['refuse'] = (line, key, message) => {
    if (problems.length <= LIMITS.problems) problems.push({ file, line, key, message });
  };
  for (const column of columns) {
    if (columns.find(({ heading }) => plain(heading) === plain(column.heading)) === column) continue;
    refuse(header.row, column.heading, 'two columns have this heading; remove or rename one');
  }
  const warnings = headings
    .filter((heading, index) => !REMARKS.test(plain(heading)) && !columns.some((column) => column.index === index))
    .map((heading) => {
      const near = nearest(heading, Object.keys(layout.columns));
      const message = `the column ${quote(heading)} is not read${near ? `; did you mean ${quote(near)}?` : ''}`;
      return { file, line: header.row, message };
    });
  const width = headings.findLastIndex((heading) => heading !== '') + 1;

  const forEach: Table['forEach'] = (take) => {
    let row = header.row - 1;
    const step = ({ data, errors }: Papa.ParseStepResult<string[]>, parser: Papa.Parser) => {
      row++;
      if (problems.length > LIMITS.problems) return parser.abort();
      if (errors.length > 0) return refuse(row, undefined, 'a cell opens with a quote and does not end with one');
      const cells = data.map(clean);
      if (cells.every((cell) => cell === '' || cell === END_OF_FILE) || isRemark(cells, columns)) return;
      if (columns.every(({ heading, index }) => cells[index] === heading)) return;
      try {
        if (cells.findLastIndex((cell) => cell !== '') >= width) {
          throw new InputError(`the row is longer than the header; put quotes round a cell with ${quote(delimiter)}`);
        }
        take(cells, row);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        refuse(row, undefined, error.message);
      }
    };
    Papa.parse(text.slice(header.offset), { ...PARSING, delimiter, step });
  };
  return { columns, delimiter, guessed, warnings, problems, forEach, refuse };
}
