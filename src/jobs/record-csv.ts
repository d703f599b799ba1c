/** Call records as rows of CSV. */

import { csvRows } from '../util/csv.js';
import { MEDIA_FIELDS } from './record-lines.js';

export const COLUMNS_WITHOUT_MEDIA = [
  'format',
  'node',
  'id',
  'called',
  'calling',
  'presentation',
  'inGroup',
  'inCic',
  'outGroup',
  'outCic',
  'destination',
  'overflowed',
  'bearer',
  'satellites',
  'delay',
  'startedAt',
  'addressCompleteAt',
  'answeredAt',
  'releasedAt',
  'duration',
  'cause',
  'location',
  'releasedBy',
  'attempts',
];

export const COLUMNS = [...COLUMNS_WITHOUT_MEDIA, ...MEDIA_FIELDS];

export const csvHeader = (columns: readonly string[]): string => `${columns.join(',')}\n`;

export function linesToCsv(lines: string, columns: readonly string[]): string {
  const records = lines.split('\n').filter(Boolean);
  return csvRows(
    records.map((line) => JSON.parse(line) as object),
    columns,
  );
}
