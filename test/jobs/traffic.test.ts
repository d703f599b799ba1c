import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { TrafficMeter } from '../../src/jobs/index.js';
import { reportTraffic, writeTrafficFile } from '../../src/jobs/traffic-report.js';
import { connectRedis, keysOf } from '../../src/state/index.js';
import { redisFor } from '../node/support.js';
import { AT, callRecord, filesIn, recordSettings } from './support.js';

const MINUTE = 60_000;

function meterAt(now, live = []) {
  const saved = new Map();
  const save = (from, counts) => saved.set(from, JSON.parse(counts));
  return { saved, meter: new TrafficMeter(MINUTE, { calls: () => live, save }, now) };
}

async function figures(from, runs) {
  const settings = recordSettings({ format: 'csv' });
  await writeTrafficFile('vienna', settings, from, runs);
  const rows = filesIn(join(settings.directory, 'traffic')).flatMap(({ text }) => parse(text, { columns: true }));
  const cells = ['attempts', 'answered', 'answerRatio', 'overflowed', 'congested', 'erlangs'];
  return Object.fromEntries(rows.map((row) => [`${row.kind} ${row.name}`, cells.map((cell) => row[cell]).join(' ')]));
}

test('attempts, answer ratio, overflow and erlangs for each group and destination', async () => {
  const { meter, saved } = meterAt(AT);
  const half = { startedAt: AT, releasedAt: AT + MINUTE / 2 };
  const crankedBack = [
    { group: 'east', cic: 4, left: 'crankback', cause: 34 },
    { group: 'sky', cic: 1, left: undefined, cause: undefined },
  ];
  meter.callEnded(callRecord(half));
  meter.callEnded(callRecord({ ...half, bearer: '384k' }));
  meter.callEnded(callRecord({ ...half, attempts: crankedBack, overflowed: true }));
  meter.callEnded(callRecord({ releasedAt: AT, answeredAt: undefined, attempts: [], cause: 34 }));
  meter.tick(AT + MINUTE);
  expect(await figures(AT, [saved.get(AT)])).toEqual({
    'incoming west': '4 3 0.75 1 1 4',
    'outgoing east': '3 2 0.6667 0 1 3.5',
    'outgoing sky': '1 1 1 1 0 0.5',
    'destination 44': '4 3 0.75 1 1 4',
  });
});

test("a long call's time falls in each period that it spans, across a restart too", async () => {
  const long = callRecord({ startedAt: AT + 45_000, releasedAt: AT + MINUTE + 30_000 });
  const first = meterAt(AT + 10_000, [long]);
  first.meter.tick(AT + MINUTE + 20);
  first.meter.callEnded(callRecord({ startedAt: AT + MINUTE, releasedAt: AT + MINUTE + 6000 }));
  first.meter.tick(AT + MINUTE + 7000);
  const second = meterAt(AT + MINUTE + 10_000);
  second.meter.callEnded(long);
  second.meter.tick(AT + 2 * MINUTE);

  expect((await figures(AT, [first.saved.get(AT)]))['outgoing east']).toBe('0 0  0 0 0.25');
  const runs = [first, second].map(({ saved }) => saved.get(AT + MINUTE));
  expect((await figures(AT + MINUTE, runs))['outgoing east']).toBe('2 2 1 0 0 0.6');
  expect(await figures(AT + 2 * MINUTE, [second.saved.get(AT + 2 * MINUTE)])).toEqual({});
});

test('many calls are counted over several ticks, and the next period is saved only after them', async () => {
  const live = Array.from({ length: 50_000 }, () => callRecord({ startedAt: AT }));
  const { meter, saved } = meterAt(AT, live);
  meter.tick(AT + MINUTE);
  meter.callEnded(callRecord({ startedAt: AT, releasedAt: AT + MINUTE + 30_000 }));
  meter.tick(AT + MINUTE + 50);
  expect([...saved.keys()]).toEqual([]);
  meter.tick(AT + MINUTE + 100);
  expect([...saved.keys()]).toEqual([AT, AT + MINUTE]);
  expect((await figures(AT, [saved.get(AT)]))['outgoing east']).toBe('0 0  0 0 50000');
  expect((await figures(AT + MINUTE, [saved.get(AT + MINUTE)]))['outgoing east']).toBe('1 1 1 0 0 0.5');
});

test('a stop while a period is being closed saves the whole of it', async () => {
  const { meter, saved } = meterAt(AT, new Array(50_000).fill(callRecord({ startedAt: AT })));
  meter.tick(AT + MINUTE);
  meter.save();
  expect((await figures(AT, [saved.get(AT)]))['outgoing east']).toBe('0 0  0 0 50000');
});

test.for([-3600, -90, -31, -1, 1, 31, 3600])('a step of the clock by %i s changes no figure', async (seconds) => {
  const [step, settings] = [seconds * 1000, recordSettings()];
  const held = callRecord({ startedAt: AT });
  const { meter, saved } = meterAt(AT, [held]);
  let now = AT;
  for (let second = 1; second <= 600; second++) {
    now += 1000;
    meter.callEnded(callRecord({ startedAt: now - 500, releasedAt: now }));
    if (second === 90) {
      now += step;
      meter.clockStepped(step, now);
      held.startedAt += step;
    }
    meter.tick(now);
  }
  meter.close(now);

  for (const [from, counts] of saved) await writeTrafficFile('vienna', settings, from, [counts]);
  const files = filesIn(join(settings.directory, 'traffic'));
  const rows = files.map(({ text }) => JSON.parse(text).find(({ kind }) => kind === 'incoming'));
  const spans = rows
    .filter(({ from, to }) => from !== to)
    .map((row) => (Date.parse(row.to) - Date.parse(row.from)) / 1000);
  expect(rows.slice(0, spans.length).map(({ attempts, erlangs }) => [attempts, erlangs])).toEqual(
    spans.map((span) => [span, 1.5]),
  );
  expect(spans.reduce((sum, span) => sum + span)).toBe(600);
  expect(Math.max(...spans)).toBeLessThanOrEqual(150);
  expect(rows.at(-1).to).toBe(new Date(now).toISOString());
});

function countsOf(from, calls) {
  const { meter, saved } = meterAt(from);
  for (let call = 0; call < calls; call++) meter.callEnded(callRecord({ startedAt: from, releasedAt: from }));
  meter.save();
  return saved.get(from);
}

const attemptsIn = ({ directory }) =>
  filesIn(join(directory, 'traffic')).map(
    ({ name, text }) => `${name.slice(-12, -6)}: ${JSON.parse(text)[0].attempts}`,
  );

test('a period that comes again replaces no file, and writing the same figures again adds none', async () => {
  const settings = recordSettings();
  for (const calls of [5, 5, 7, 2, 7]) await writeTrafficFile('vienna', settings, AT, [countsOf(AT, calls)]);
  expect(attemptsIn(settings)).toEqual(['100000: 5', '100001: 7', '100002: 2']);
});

test('after a restart with the clock set back, each period is written once, when it is over', async (t) => {
  const { port } = await redisFor(t);
  const client = await connectRedis({ servers: { kind: 'single', host: '127.0.0.1', port } }, t.signal);
  t.onTestFinished(() => client.disconnect());
  const [keys, settings] = [keysOf('vienna'), recordSettings()];
  const save = async (epoch, from, calls) => {
    await client.hset(keys.traffic, `${from}/${epoch}`, JSON.stringify(countsOf(from, calls)));
    await reportTraffic(client, keys, 'vienna', settings);
  };
  await save(9, AT, 5);
  await save(9, AT + MINUTE, 6);
  await save(10, AT, 1);
  await save(10, AT, 2);
  expect(attemptsIn(settings)).toEqual(['100000: 5', '100100: 6']);
  await save(11, AT, 1);
  await save(11, AT + MINUTE, 4);
  expect(attemptsIn(settings)).toEqual(['100000: 5', '100001: 3', '100100: 6']);
});
