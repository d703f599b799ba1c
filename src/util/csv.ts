import { stringify } from 'csv-stringify/sync';

/** A cell that a spreadsheet would run as a formula gets a ' in front. Each row is one line, whatever its text. */
export function csvRows(rows: readonly object[], columns: readonly string[]): string {
  return stringify([...rows], {
    columns: [...columns],
    escape_formulas: true,
    // A spreadsheet that splits at semicolons or tabs would find a cell's start behind one.
    cast: { boolean: String, string: (text) => text.replace(/[\r\n]/g, ' ').replace(/([;\t] *)(?=[=+@-])/g, "$1'") },
  });
}
