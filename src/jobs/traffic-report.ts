/** Writes traffic figures: one file for each period that had traffic. */

import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Keys, RedisClient } from '../state/index.js';
import { csvRows } from '../util/csv.js';
import { safeName } from '../util/safe-name.js';
import { isMissing, stamp } from './record-files.js';
import { RECORD_FORMAT } from './record-lines.js';
import type { RecordSettings } from './settings.js';
import { NAME_STEP, Tally, type TrafficCounts, type TrafficKind } from './traffic-meter.js';

const COUNTS = ['attempts', 'answered', 'overflowed', 'congested', 'usage'] as const;
const round = (value: number) => Math.round(value * 10_000) / 10_000;

function figuresOf(node: string, named: number, runs: readonly TrafficCounts[]) {
  const stepped = runs.filter(({ moved }) => moved);
  const from = stepped.reduce((start, { moved = 0 }) => start + moved, named);
  const to = Math.max(...(stepped.length > 0 ? stepped : runs).map((run) => run.to));
  const sums = new Map<string, [TrafficKind, string, Tally]>();
  for (const [kind, name, tally] of runs.flatMap((run) => run.rows)) {
    const sum = sums.get(`${kind} ${name}`) ?? [kind, name, new Tally()];
    sums.set(`${kind} ${name}`, sum);
    for (const count of COUNTS) sum[2][count] += tally[count];
  }
  return [...sums.values()].map(([kind, name, { attempts, answered, overflowed, congested, usage }]) => ({
    format: RECORD_FORMAT,
    node,
    from: new Date(from).toISOString(),
    to: new Date(to).toISOString(),
    kind,
    name,
    attempts,
    answered,
    answerRatio: attempts > 0 ? round(answered / attempts) : null,
    overflowed,
    congested,
    erlangs: round(usage / Math.max(1, to - from)),
  }));
}

async function hasOtherText(file: string, text: string): Promise<boolean> {
  try {
    return (await readFile(file, 'utf8')) !== text;
  } catch (error) {
    if (isMissing(error)) return false;
    throw error;
  }
}

/** The file appears whole, and writing it again changes nothing. Other figures of the same time keep their file. */
export async function writeTrafficFile(
  node: string,
  { directory, format }: RecordSettings,
  from: number,
  runs: readonly TrafficCounts[],
): Promise<void> {
  const figures = figuresOf(node, from, runs);
  if (!figures[0]) return;
  const columns = Object.keys(figures[0]);
  const text =
    format === 'csv'
      ? `${columns.join(',')}\n${csvRows(figures, columns)}`
      : `[\n${figures.map((row) => JSON.stringify(row)).join(',\n')}\n]\n`;
  const folder = join(directory, 'traffic');
  const nameAt = (time: number) => `traffic-${safeName(node)}-${stamp(time)}.${format === 'csv' ? 'csv' : 'json'}`;
  let time = from;
  while (await hasOtherText(join(folder, nameAt(time)), text)) time += NAME_STEP;
  const name = nameAt(time);
  const draft = join(folder, `.${name}.${process.pid}.tmp`);
  await mkdir(folder, { recursive: true });
  await writeFile(draft, text, { flush: true });
  await rename(draft, join(folder, name));
}

/**
 * A period is over when the node has begun another, which is an earlier one where a process has started with its clock
 * set back. It has counts from each run that it saw.
 */
export async function reportTraffic(
  client: RedisClient,
  { traffic: key }: Keys,
  node: string,
  settings: RecordSettings,
): Promise<void> {
  const shares = (await client.hkeys(key))
    .map((field) => {
      const [from = 0, epoch = 0] = field.split('/').map(Number);
      return { field, from, epoch };
    })
    .sort((a, b) => a.epoch - b.epoch || a.from - b.from);
  for (const from of new Set(shares.map((share) => share.from))) {
    if (from === shares.at(-1)?.from) continue;
    const own = shares.filter((share) => share.from === from).map(({ field }) => field);
    const runs = (await client.hmget(key, ...own)).flatMap((text) => (text ? [JSON.parse(text) as TrafficCounts] : []));
    await writeTrafficFile(node, settings, from, runs);
    await client.hdel(key, ...own);
  }
}
