import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { RecordLines } from '../../src/jobs/record-lines.js';
import { Packer, packRecord } from '../../src/state/index.js';
import { scratch } from '../support/process.js';

export const AT = Date.UTC(2026, 0, 5, 10, 0, 0);

export const recordSettings = (more = {}) => ({
  directory: join(scratch(), 'cdr'),
  format: 'jsonl' as const,
  rotate: 86_400_000_000,
  maxSize: 1e8,
  worker: true,
  traffic: 60_000,
  ...more,
});

export const callRecord = (more = {}) => ({
  id: 'a-1',
  called: '442079460000',
  calling: '4315550100',
  presentation: 'allowed',
  inGroup: 'west',
  inCic: 1,
  destination: '44',
  overflowed: false,
  attempts: [{ group: 'east', cic: 2, left: undefined, cause: undefined }],
  bearer: 'speech',
  satellites: 0,
  delay: 20,
  startedAt: AT,
  addressCompleteAt: AT + 100,
  answeredAt: AT + 1000,
  releasedAt: AT + 31_000,
  cause: 16,
  location: 0,
  releasedBy: 'caller',
  ...more,
});

const packer = new Packer();

export function packed(...records) {
  for (const record of records) packRecord(packer, record);
  return packer.take();
}

export async function linesOf(records, node = 'vienna') {
  return (await new RecordLines(node).of([{ kind: 'packed', bytes: packed(...records) }])).lines;
}

/** The visible files of a directory, in order, with their text. */
export function filesIn(directory: string) {
  const entries = existsSync(directory) ? readdirSync(directory, { withFileTypes: true }) : [];
  const names = entries.filter((entry) => entry.isFile() && !entry.name.startsWith('.')).map(({ name }) => name);
  return names.sort().map((name) => ({ name, text: readFileSync(join(directory, name), 'utf8') }));
}
