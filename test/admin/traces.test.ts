import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { AlarmList, MAX_ALARMS } from '../../src/admin/monitor/alarms.js';
import { MAX_TRACE_MESSAGES, TraceBuffer } from '../../src/admin/monitor/traces.js';
import { MAX_STREAMS } from '../../src/admin/routes/events.js';
import { CallDetail } from '../../src/admin/schemas/index.js';
import { needCommand } from '../support/needs.js';
import { scratch } from '../support/process.js';
import { ANSWERED, BUSY, CRANKED_BACK, startRig, until } from './rig.js';

describe('a traced call', () => {
  test('has both legs and every attempt, its reasons, and what the node changed', async () => {
    const { complete } = await startRig();
    const call = await complete(CRANKED_BACK, { hopCounter: 9 });
    expect(CallDetail.parse(call)).toEqual(call);
    const { legs, events, complete: whole } = call.trace;
    const onLeg = (leg) =>
      events.filter((event) => event.leg === leg).map(({ direction, type }) => `${direction} ${type}`);
    expect(whole).toBe(true);
    expect(legs.map(({ group }) => group)).toEqual(['graz', 'london-cable', 'paris']);
    expect(onLeg(0)).toEqual(['in IAM', 'out ACM', 'out ANM', 'in REL', 'out RLC']);
    expect(onLeg(1)).toEqual(['out IAM', 'in REL', 'out RLC']);
    expect(onLeg(2)).toEqual(['out IAM', 'in ACM', 'in ANM', 'out REL', 'in RLC']);
    const routings = events.filter(({ kind }) => kind === 'routing');
    expect(routings.map(({ summary }) => summary)).toEqual(['routed to london-cable', 'rerouted to paris']);
    expect(routings[1].steps).toContainEqual(
      expect.objectContaining({ group: 'london-satellite', outcome: 'removed' }),
    );
    expect(call.story.join(' ')).toMatch(/london-cable.*cause 34.*rerouted on paris/);

    const changes = (leg, type) =>
      events
        .find((event) => event.leg === leg && event.type === type)
        .parameters.filter(({ change }) => change)
        .flatMap(({ change, fields }) =>
          fields.filter(({ was }) => was || change === 'added').map(({ was, text }) => `${was} > ${text}`),
        );
    expect(changes(1, 'IAM')).toEqual(expect.arrayContaining(['442079460034 > 2079460034', '9 > 8', 'null > 12 ms']));
    expect(changes(2, 'IAM')).toEqual(expect.arrayContaining(['9 > 8', 'null > 8 ms']));
    expect(changes(2, 'IAM').join()).not.toContain('2079460034');
    expect(changes(2, 'REL')).toEqual([]);
  });

  test('is a capture that tshark reads as the same messages', async (context) => {
    needCommand(context, 'tshark');
    const { complete, url } = await startRig();
    const { id, trace } = await complete(CRANKED_BACK);
    const file = join(scratch(), 'call.pcap');
    writeFileSync(file, Buffer.from(await (await fetch(`${url}api/v1/calls/${id}/pcap`)).arrayBuffer()));
    const fields = ['ip.dst', 'isup.cic', 'isup.message_type', '_ws.expert.message'].flatMap((name) => ['-e', name]);
    const options = ['-r', file, '-o', 'sctp.checksum:CRC-32C', '-T', 'fields', ...fields];
    const rows = execFileSync('tshark', options, { encoding: 'utf8', stdio: 'pipe' }).trim().split('\n');
    const expected = trace.events
      .filter(({ kind }) => kind === 'message')
      .map(({ direction, leg, cic, hex }) => {
        const to = direction === 'in' ? '2-100-1' : trace.legs[leg].pointCode;
        return `10.${to.replaceAll('-', '.')}\t${cic}\t${Number.parseInt(hex.slice(4, 6), 16)}`;
      });
    expect(rows.map((row) => row.trim())).toEqual(expected);
  });
});

describe('finding calls', () => {
  test('by state, number, group, cause and rerouting, the latest first, a page at a time', async () => {
    const { api, complete, place } = await startRig();
    for (const number of [BUSY, CRANKED_BACK, '+99912345']) await complete(number);
    await api.ok('PUT', 'tracing', { rate: 0 });
    await place();
    const find = async (query) => (await api.get(`calls?${query}`)).items.map(({ called }) => `+${called}`);
    expect(await find('')).toEqual([ANSWERED, '+99912345', CRANKED_BACK, BUSY]);
    expect(await find('limit=1&offset=2')).toEqual([CRANKED_BACK]);
    expect(await find('state=live')).toEqual([ANSWERED]);
    expect(await find('traced=false')).toEqual([ANSWERED]);
    expect(await find('state=ended&number=+44%2020')).toEqual([CRANKED_BACK, BUSY]);
    expect(await find('number=43316')).toHaveLength(4);
    expect(await find('group=paris')).toEqual([CRANKED_BACK]);
    expect(await find('cause=34')).toEqual([CRANKED_BACK]);
    expect(await find('rerouted=true&traced=true')).toEqual([CRANKED_BACK]);

    const [{ id }] = (await api.get('calls')).items;
    expect(await api.get(`calls/${id}`)).toMatchObject({ state: 'answered', trace: null });
    expect((await api.send('GET', `calls/${id}/pcap`)).status).toBe(404);
  });
});

describe('events', () => {
  async function follow(url: string, query = '') {
    const stop = new AbortController();
    const response = await fetch(`${url}api/v1/events${query}`, { signal: stop.signal });
    const events = [];
    let text = '';
    const write = (chunk) => {
      text += Buffer.from(chunk);
      events.splice(0, events.length, ...[...text.matchAll(/^data: (.*)\n/gm)].map(([, data]) => JSON.parse(data)));
    };
    response.body.pipeTo(new WritableStream({ write })).catch(() => {});
    return { response, events, close: () => stop.abort() };
  }

  test('tell of links, alarms, actions, samples and calls; a followed number is traced whatever the rate', async () => {
    const { url, api, complete } = await startRig((config) => Object.assign(config.api, { trace: { rate: 0 } }));
    const { response, events } = await follow(url, `?number=${BUSY.slice(1)}`);
    expect(response.headers.get('content-type')).toContain('text/event-stream');
    expect((await complete()).trace).toBeNull();
    await complete(BUSY);
    await api.post('links/paris/down');
    await until('every type', () => new Set(events.map(({ type }) => type)).size === 6);
    expect(events.filter(({ type }) => type === 'call')).toMatchObject([{ cause: 17, trace: { complete: true } }]);
    expect(events).toContainEqual(expect.objectContaining({ type: 'link', name: 'paris', state: 'disabled' }));
    expect(events).toContainEqual(expect.objectContaining({ type: 'change', message: 'link paris is taken down' }));
  });

  test('cut off a reader that has stopped reading', async () => {
    const { url, api } = await startRig();
    const response = await new Promise((resolve) => get(`${url}api/v1/events?types=change`, resolve));
    const ended = once(response, 'error');
    for (let count = 0; count < 400; count++) await api.post('groups/paris/faulty', { cics: '1'.padEnd(60_000) });
    response.resume();
    expect(await ended).toMatchObject([{ code: 'ECONNRESET' }]);
  });

  test('have a limit on streams, and one that closes makes room', async () => {
    const { url } = await startRig();
    const streams = await Promise.all(Array.from({ length: MAX_STREAMS }, () => follow(url)));
    expect((await follow(url)).response.status).toBe(429);
    streams[0].close();
    await until('room', async () => (await follow(url)).response.ok);
  });
});

describe('bounds', () => {
  const call = (index: number, called = '442079460000') => ({ id: `c${index}`, called, startedAt: 1e12 + index / 10 });

  test('10,000 calls a second are sampled evenly at the rate, and the buffer keeps the latest', () => {
    const buffer = new TraceBuffer({ rate: 50, keep: 100, numbers: [] });
    const traced = Array.from({ length: 100_000 }, (_, index) => index).filter((index) => buffer.trace(call(index)));
    expect(traced.length).toBeCloseTo(50 + 10 * 50, -1);
    expect(traced.at(-1) - traced.at(-2)).toBeCloseTo(200, -1);
    expect(buffer.all().map((trace) => trace.call.id)).toEqual(traced.slice(-100).map((index) => `c${index}`));
    expect(buffer.status.skipped).toBe(100_000 - traced.length);
  });

  test('a number is found among many, also when its digits are still to come', () => {
    const buffer = new TraceBuffer({ rate: 1, keep: 100, numbers: ['33199'] });
    for (let index = 0; index < 1000; index++) expect(buffer.trace(call(index))).toBeUndefined();
    expect(buffer.trace(call(1000, '3319900'))).toBeDefined();
    expect(buffer.trace(call(20_000, '33'))).toBeDefined();
    expect(buffer.trace({ ...call(40_000), calling: '331990' })).toBeDefined();
  });

  test('a trace copies its bytes, and keeps only so many messages', () => {
    const trace = new TraceBuffer({ rate: 1, keep: 1, numbers: [] }).trace(call(0));
    const bytes = Buffer.of(1, 0, 0x2c);
    for (let count = 0; count < MAX_TRACE_MESSAGES + 7; count++) trace.message('in', 1, bytes);
    bytes.fill(0);
    expect([trace.events.length, trace.omitted, [...trace.events[0].data]]).toEqual([
      MAX_TRACE_MESSAGES,
      7,
      [1, 0, 0x2c],
    ]);
  });

  test('a flood of alarms pushes out none that stands', () => {
    const alarms = new AlarmList();
    alarms.standing([{ kind: 'link-down', subject: 'paris', text: '' }], 0);
    for (let peer = 0; peer < 5000; peer++)
      alarms.happened({ kind: 'unequipped-cic', subject: `${peer}`, text: '' }, peer);
    expect(alarms.list()).toHaveLength(MAX_ALARMS);
    expect(
      alarms
        .list()
        .slice(0, 2)
        .map(({ subject }) => subject),
    ).toEqual(['paris', '4999']);
  });
});
