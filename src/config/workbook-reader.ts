/** The program behind workbook.ts: a workbook on standard input, and its sheets as JSON, or the fault, on the output. */

import { buffer } from 'node:stream/consumers';
import { unzipSync, zipSync } from 'fflate';
import Papa from 'papaparse';
import readWorkbook from 'read-excel-file/node';
import { messageOf } from '../errors.js';
import { LIMITS } from './limits.js';
import type { Sheet } from './workbook.js';

/** The library takes #N/A, and a formula that was never worked out, for empty cells. As text, they are refused. */
function withErrorsAsText(workbook: Buffer): Buffer {
  let size = 0;
  const parts = unzipSync(workbook, {
    filter: ({ name, originalSize }) => {
      size += originalSize;
      if (size > LIMITS.workbookBytes) throw new Error(`it unpacks to more than ${LIMITS.workbookBytes / 2 ** 20} MiB`);
      return /\.(xml|rels)$/.test(name);
    },
  });
  if (!parts['xl/workbook.xml']) throw new Error('it is another kind of archive');
  for (const [name, part] of Object.entries(parts)) {
    if (!name.startsWith('xl/worksheets/')) continue;
    const xml = Buffer.from(part)
      .toString('latin1')
      .replace(/(<(?:\w+:)?c\b[^<>]*\st=["'])e(?=["'])/g, '$1str')
      .replace(
        /<c (r="\w+")(?![^<>]*t="str")[^<>]*><f\b[^<>]*>[^<]*<\/f>(?:<v ?\/>|<v><\/v>)?<\/c>/g,
        '<c $1 t="str"><v>#FORMULA!</v></c>',
      );
    parts[name] = Buffer.from(xml, 'latin1');
  }
  return Buffer.from(zipSync(parts, { level: 0 }));
}

function textOf(cell: unknown): string {
  if (cell instanceof Date) return Number.isNaN(cell.getTime()) ? '#DATE!' : cell.toISOString();
  return String(cell ?? '').replace(/\s*[\r\n]\s*/g, '; ');
}

try {
  const read = await readWorkbook(withErrorsAsText(await buffer(process.stdin)));
  const sheets = read.map(({ sheet, data }): Sheet => {
    const rows = data.map((row) => row.map(textOf));
    return { name: sheet, text: Papa.unparse(rows, { newline: '\n' }) };
  });
  process.stdout.write(JSON.stringify(sheets));
} catch (error) {
  process.stdout.write(messageOf(error).slice(0, 200));
  process.exitCode = 2;
}
