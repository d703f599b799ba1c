/** A call record as a line of JSON, which is how it is stored, and as a row of CSV. */

import type { CallRecord } from '../callcontrol/index.js';
import { csvRows } from '../util/csv.js';

/** Rises when a field goes or changes its meaning. New fields come last, and leave it alone. */
export const RECORD_FORMAT = 1;

const MINUTE = 60_000;
let cachedMinute = Number.NaN;
let cachedText = '';

/** As `toISOString`, at a fifth of its cost. */
function iso(time: number): string {
  const minute = Math.floor(time / MINUTE);
  if (minute !== cachedMinute) {
    cachedMinute = minute;
    cachedText = new Date(time).toISOString().slice(0, -7);
  }
  const digits = String(100_000 + Math.floor(time - minute * MINUTE));
  return `${cachedText}${digits.slice(1, 3)}.${digits.slice(3)}Z`;
}

function fieldsOf(node: string, call: CallRecord) {
  const out = call.attempts.at(-1);
  return {
    format: RECORD_FORMAT,
    node,
    id: call.id,
    called: call.called,
    calling: call.calling ?? null,
    presentation: call.presentation,
    inGroup: call.inGroup,
    inCic: call.inCic,
    outGroup: out?.group ?? null,
    outCic: out?.cic ?? null,
    destination: call.destination ?? null,
    overflowed: call.overflowed,
    bearer: call.bearer ?? null,
    satellites: call.satellites,
    delay: call.delay,
    startedAt: iso(call.startedAt),
    addressCompleteAt: call.addressCompleteAt === undefined ? null : iso(call.addressCompleteAt),
    answeredAt: call.answeredAt === undefined ? null : iso(call.answeredAt),
    releasedAt: iso(call.releasedAt),
    duration: Math.max(0, Math.floor(call.releasedAt) - Math.floor(call.answeredAt ?? call.releasedAt)) / 1000,
    cause: call.cause,
    location: call.location,
    releasedBy: call.releasedBy,
    attempts: call.attempts.map(({ group, cic, cause, left }) => ({
      group,
      cic,
      cause: cause ?? (left ? null : call.cause),
      left: left ?? null,
    })),
  };
}

export type WrittenRecord = ReturnType<typeof fieldsOf>;

export const recordLine = (node: string, call: CallRecord): string => `${JSON.stringify(fieldsOf(node, call))}\n`;

const COLUMNS = [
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
] as const satisfies readonly (keyof WrittenRecord)[];

export const CSV_HEADER = `${COLUMNS.join(',')}\n`;

export function linesToCsv(lines: string): string {
  const records = lines.split('\n').filter(Boolean);
  return csvRows(
    records.map((line) => JSON.parse(line) as WrittenRecord),
    COLUMNS,
  );
}
