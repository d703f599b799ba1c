/** The one reader of CSV files, as spreadsheets save them: any of three separators, a title above, empty rows. */

import Papa from 'papaparse';
import { InputError } from '../errors.js';
import { LIMITS } from './limits.js';
import { ConfigError, nearest, type Problem, quote } from './problems.js';
import { type CodePageHints, readTextFile } from './text-file.js';

const DELIMITERS = [',', ';', '\t', '|'];
/** The header is looked for in this many rows. */
const HEAD_ROWS = 50;
const HEAD_CHARACTERS = 65_536;
// Its fast mode would split the whole file into lines first.
const PARSING = { newline: '\n', fastMode: false } as const;
/** What DOS programs end a file with. */
const END_OF_FILE = '\x1a';
/** Columns for people, which need no warning that they are not read. */
const REMARKS = /^(|id|no|name|description|destination|country|region|operator|(comment|note|remark)s?)$/;

export interface TableLayout extends CodePageHints {
  /** Columns by their names in the docs, each with the headings that mean it, in lower case and without spacing. */
  readonly columns: Readonly<Record<string, RegExp>>;
  /** The header is the first row that has all of these. */
  readonly required: readonly string[];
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
      if (!layout.required.every((name) => columns.some((column) => column.name === name))) return [];
      const offset = lines.slice(0, index).reduce((sum, line) => sum + line.length + 1, 0);
      return [{ delimiter, row: index + 1, offset, headings, columns }];
    });
  });
  // A title may look like a header of one column.
  return found.sort((a, b) => b.columns.length - a.columns.length || a.row - b.row)[0];
}

/** Throws a ConfigError where the file can't be read or has no header. */
export function readTable(file: string, layout: TableLayout): Table {
  const { text, guessed } = readTextFile(file, LIMITS.tableBytes, layout);
  const header = findHeader(text, layout);
  if (!header) {
    const wanted = layout.required.join(' and ');
    throw new ConfigError([{ file, message: `there is no header; put a row that names ${wanted} above the data` }]);
  }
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
