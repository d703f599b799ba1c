import { appendFileSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { until } from '../../rigs/redis.js';
import { DirectWriter } from '../../src/jobs/index.js';
import { RecordFiles } from '../../src/jobs/record-files.js';
import { RecordLines } from '../../src/jobs/record-lines.js';
import { keptLog } from '../node/support.js';
import { anyRecord, damage } from '../state/arbitraries.js';
import { AT, callRecord, filesIn, linesOf, packed, recordSettings } from './support.js';

const line = (more = {}) => linesOf([callRecord(more)]);

test('a record in format 1', async () => {
  const attempts = [
    { group: 'cable', cic: 5, left: 'crankback', cause: 34 },
    { group: 'east', cic: 2, left: undefined, cause: undefined },
  ];
  expect(`${await line({ attempts })}`).toBe(
    '{"format":1,"node":"vienna","id":"a-1","called":"442079460000","calling":"4315550100","presentation":"allowed",' +
      '"inGroup":"west","inCic":1,"outGroup":"east","outCic":2,"destination":"44","overflowed":false,' +
      '"bearer":"speech","satellites":0,"delay":20,"startedAt":"2026-01-05T10:00:00.000Z",' +
      '"addressCompleteAt":"2026-01-05T10:00:00.100Z","answeredAt":"2026-01-05T10:00:01.000Z",' +
      '"releasedAt":"2026-01-05T10:00:31.000Z","duration":30,"cause":16,"location":0,"releasedBy":"caller",' +
      '"attempts":[{"group":"cable","cic":5,"cause":34,"left":"crankback"},' +
      '{"group":"east","cic":2,"cause":16,"left":null}]}\n',
  );
});

/** The line as the docs describe it, made the plain way. */
function plainLine(node, { attempts, media, ...call }) {
  const iso = (time) => (time === undefined ? null : new Date(time).toISOString());
  const some = (...names) => Object.fromEntries(names.map((name) => [name, call[name] ?? null]));
  const counts = (leg) =>
    ['packetsSent', 'packetsReceived', 'packetsLost', 'jitter'].map((name) => [
      leg + name[0].toUpperCase() + name.slice(1),
      media[leg]?.[name] ?? null,
    ]);
  return `${JSON.stringify({
    ...{ format: 1, node, ...some('id', 'called', 'calling', 'presentation', 'inGroup', 'inCic') },
    ...{ outGroup: attempts.at(-1)?.group ?? null, outCic: attempts.at(-1)?.cic ?? null },
    ...some('destination', 'overflowed', 'bearer', 'satellites', 'delay'),
    ...{ startedAt: iso(call.startedAt), addressCompleteAt: iso(call.addressCompleteAt) },
    ...{ answeredAt: iso(call.answeredAt), releasedAt: iso(call.releasedAt) },
    duration: Math.max(0, call.releasedAt - (call.answeredAt ?? call.releasedAt)) / 1000,
    ...some('cause', 'location', 'releasedBy'),
    attempts: attempts.map(({ group, cic, cause, left }) => ({
      ...{ group, cic, cause: cause ?? (left === undefined ? call.cause : null), left: left ?? null },
    })),
    ...Object.fromEntries(media ? [...counts('in'), ...counts('out')] : []),
  })}\n`;
}

test('any record is written as JSON.stringify and Date would write it', async () => {
  const property = fc.asyncProperty(fc.string({ unit: 'binary' }), fc.array(anyRecord), async (node, records) => {
    expect(`${await linesOf(records, node)}`).toBe(records.map((record) => plainLine(node, record)).join(''));
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});

test('damaged records give only whole lines of JSON, and an entry that is cut short is reported', async () => {
  const lines = new RecordLines('vienna');
  const property = fc.asyncProperty(anyRecord, anyRecord, damage, async (first, second, harm) => {
    const { lines: any } = await lines.of([{ kind: 'packed', bytes: harm(packed(first, second)) }]);
    for (const each of `${any}`.split('\n').slice(0, -1)) expect(JSON.parse(each).format).toBe(1);
    const cut = await lines.of([{ kind: 'packed', bytes: packed(first, second).subarray(0, -1) }]);
    expect([`${cut.lines}`, cut.damaged.length]).toEqual([plainLine('vienna', first), 1]);
  });
  await fc.assert(property, { seed: 1, numRuns: 500 });
});

test('a CSV batch that was begun without the media columns is finished so, and the next gets a new file', async () => {
  const settings = recordSettings({ format: 'csv' });
  const files = new RecordFiles('vienna', settings);
  const place = await files.place(undefined);
  await files.write(place, await line());
  const [{ name, text }] = filesIn(settings.directory);
  const released = text.replace(/,inPacketsSent.*/, '').replace(/,{8}\n$/, '\n');
  writeFileSync(join(settings.directory, name), released.slice(0, -20));
  await files.write(place, await line());
  await files.write(await files.place(place), await line());
  expect(filesIn(settings.directory).map((file) => file.text)).toEqual([released, text]);
});

test('CSV has the fields of JSON under one header, and no cell is a formula', async () => {
  const settings = recordSettings({ format: 'csv' });
  const files = new RecordFiles('vienna', settings);
  const names = ['=1+1', '+SUM(A1)', '-2', '@x', '\t=1', 'a;=1', 'a,"b"', 'Zürich'];
  let place;
  for (const inGroup of names) {
    place = await files.place(place);
    await files.write(place, await line({ inGroup, calling: undefined }));
  }
  const [{ text }] = filesIn(settings.directory);
  const rows = parse(text, { columns: true });
  expect(Object.keys(rows[0])).toEqual(Object.keys(JSON.parse(`${await line({ media: {} })}`)));
  expect(rows.map(({ inGroup }) => inGroup)).toEqual([
    "'=1+1",
    "'+SUM(A1)",
    "'-2",
    "'@x",
    "'\t'=1",
    "a;'=1",
    'a,"b"',
    'Zürich',
  ]);
  expect(rows[0]).toMatchObject({ calling: '', overflowed: 'false', duration: '30' });
  expect(JSON.parse(rows[0].attempts)).toEqual([{ group: 'east', cic: 2, cause: 16, left: null }]);
});

test("files rotate by time and by size, and the node's name stays in the directory", async () => {
  const settings = recordSettings({ rotate: 3_600_000, maxSize: 1000 });
  const files = new RecordFiles('../a b', settings);
  let place;
  for (const at of [AT, AT + 1, AT + 2, AT + 3_599_999, AT + 3_600_000]) {
    place = await files.place(place, at);
    await files.write(place, await line());
  }
  const { length } = await line();
  expect(filesIn(settings.directory).map(({ name, text }) => [name, text.length / length])).toEqual([
    ['calls-..%2fa%20b-20260105T100000.000Z.jsonl', 2],
    ['calls-..%2fa%20b-20260105T100000.002Z.jsonl', 2],
    ['calls-..%2fa%20b-20260105T110000.000Z.jsonl', 1],
  ]);
});

test("a line that was cut short is written over, and another program's lines are not", async () => {
  const settings = recordSettings();
  const files = new RecordFiles('vienna', settings);
  const first = await files.place(undefined);
  const path = join(settings.directory, first.file);
  await files.write(first, await line({ id: '1' }));
  appendFileSync(path, '{"format":1,"no');
  const second = await files.place(first);
  await files.write(second, await line({ id: '2' }));
  await files.write(second, await line({ id: '2' }));

  const third = await files.place(second);
  appendFileSync(path, '{"id":"theirs"}\n');
  await files.write(third, await line({ id: '3' }));
  const fourth = await files.place(third);
  renameSync(path, join(settings.directory, 'archived'));
  await files.write(fourth, await line({ id: '4' }));

  const ids = ({ text }) =>
    text
      .split('\n')
      .slice(0, -1)
      .map((each) => JSON.parse(each).id);
  expect(filesIn(settings.directory).map(ids)).toEqual([['1', '2', 'theirs'], ['3'], ['4']]);
});

test('without Redis, records wait while the disk fails, and are then written once', async () => {
  const settings = recordSettings();
  mkdirSync(dirname(settings.directory), { recursive: true });
  writeFileSync(settings.directory, 'in the way');
  const log = keptLog();
  const writer = new DirectWriter('vienna', settings, log);
  for (let id = 0; id < 5000; id++) writer.addRecord(callRecord({ id: `${id}` }));
  await until('the fault', () => log.said("call records can't be written")[0]);
  expect(writer.backlog).toBeGreaterThanOrEqual(5000 * (packed(callRecord()).length - 2));

  rmSync(settings.directory);
  await writer.close();
  const lines = filesIn(settings.directory).flatMap(({ text }) => text.split('\n').slice(0, -1));
  expect(lines.map((each) => Number(JSON.parse(each).id))).toEqual([...Array(5000).keys()]);
  expect(writer.backlog).toBe(0);
  expect(log.lines.map(({ level }) => level)).toEqual(['error', 'info']);
});
