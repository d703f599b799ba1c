/** Writes traffic figures: one file for each period that had traffic. */

import { mkdir, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Keys, RedisClient } from '../state/index.js';
import { csvRows } from '../util/csv.js';
import { safeName } from '../util/safe-name.js';
import { stamp } from './record-files.js';
import { RECORD_FORMAT } from './record-lines.js';
import type { RecordSettings } from './settings.js';
import { Tally, type TrafficCounts, type TrafficKind } from './traffic-meter.js';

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

/** The file appears whole, and writing it again changes nothing. */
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
  const name = `traffic-${safeName(node)}-${stamp(from)}.${format === 'csv' ? 'csv' : 'json'}`;
  const draft = join(folder, `.${name}.${process.pid}.tmp`);
  await mkdir(folder, { recursive: true });
  await writeFile(draft, text, { flush: true });
  await rename(draft, join(folder, name));
}

/** A period is over when the node has begun a later one. It has counts from each run that it saw. */
export async function reportTraffic(
  client: RedisClient,
  { traffic: key }: Keys,
  node: string,
  settings: RecordSettings,
): Promise<void> {
  const fields = await client.hkeys(key);
  const startOf = (field: string) => Number.parseInt(field, 10);
  const starts = [...new Set(fields.map(startOf))].sort((a, b) => a - b);
  for (const from of starts.slice(0, -1)) {
    const own = fields.filter((field) => startOf(field) === from);
    const runs = (await client.hmget(key, ...own)).flatMap((text) => (text ? [JSON.parse(text) as TrafficCounts] : []));
    await writeTrafficFile(node, settings, from, runs);
    await client.hdel(key, ...own);
  }
}
