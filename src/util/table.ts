import { printable } from './printable.js';

export type Cell = string | number | null | undefined;

/** Rows in aligned columns, for a terminal. A column of numbers is aligned on the right, and null shows as "-". */
export function table(rows: readonly (readonly Cell[])[], head?: readonly string[]): string {
  const texts = [...(head ? [head] : []), ...rows].map((row) => row.map((cell) => printable(String(cell ?? '-'))));
  const columns = (texts[0] ?? []).map((_, column) => ({
    width: texts.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0),
    numeric: rows.some((row) => typeof row[column] === 'number'),
  }));
  const line = (row: string[]) =>
    columns.map(({ width, numeric }, column) => (row[column] ?? '')[numeric ? 'padStart' : 'padEnd'](width));
  return texts.map((row) => line(row).join('  ').trimEnd()).join('\n');
}
