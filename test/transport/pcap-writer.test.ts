import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { silentLog } from '../../src/log.js';
import { FileCapture, MemoryCapture, readCapture } from '../../src/transport/pcap/index.js';
import { needCommand } from '../support/needs.js';
import { scratch } from '../support/process.js';
import { range } from './bench.js';
import { hex, rlc } from './packets.js';

const HERE = { hosts: ['10.1.1.1'], port: 40_000 };
const THERE = { hosts: ['10.2.2.2', '10.3.3.3'], port: 5000 };
const cicsIn = (bytes: Buffer) => readCapture(bytes).messages.map(({ payload }) => payload.readUInt16LE(24));

test('tshark reads SCTP, M3UA and ISUP, with good checksums and no complaint', (context) => {
  needCommand(context, 'tshark');
  const capture = new MemoryCapture();
  const flow = capture.flow(HERE, THERE);
  flow.sent(0, hex('01000301 00000008'), 1_700_000_000_000.25);
  flow.sent(2, rlc(1), 1_700_000_001_000);
  flow.received(2, rlc(2), 1_700_000_002_000);
  flow.sent(2, rlc(3), 1_700_000_003_000);
  capture.flow(HERE, THERE).sent(2, rlc(4), 1_700_000_004_000); // the link came up again
  capture.flow({ hosts: ['2001:db8::1'], port: 1 }, THERE).sent(1, rlc(5), 1_700_000_005_000);
  const beat = Buffer.concat([hex('01000303 00010000 0009 fff8'), Buffer.alloc(65_524)]);
  flow.sent(0, beat, 1_700_000_006_000);
  const file = join(scratch(), 'out.pcap');
  writeFileSync(file, capture.bytes());

  const options = [
    'sctp.checksum:CRC-32C',
    'ip.check_checksum:TRUE',
    'sctp.relative_tsns:FALSE',
    'sctp.reassembly:TRUE',
  ];
  const fields =
    'frame.time_epoch ip.dst ipv6.dst sctp.dstport sctp.checksum.status sctp.data_tsn_raw sctp.data_ssn m3ua.message_class isup.cic _ws.expert';
  const args = [...options.flatMap((option) => ['-o', option]), ...fields.split(' ').flatMap((name) => ['-e', name])];
  const shown = execFileSync('tshark', ['-r', file, '-T', 'fields', ...args], { encoding: 'utf8', stdio: 'pipe' });
  expect(
    shown
      .trim()
      .split('\n')
      .map((line) => line.trim().replace(/\t+/g, ' ')),
  ).toEqual([
    '1700000000.000250000 10.2.2.2 5000 1 1 0 3',
    '1700000001.000000000 10.2.2.2 5000 1 2 0 1 1',
    '1700000002.000000000 10.1.1.1 40000 1 1 0 1 2',
    '1700000003.000000000 10.2.2.2 5000 1 3 1 1 3',
    '1700000004.000000000 10.2.2.2 5000 1 1 0 1 4',
    '1700000005.000000000 ::ffff:10.2.2.2 5000 1 1 0 1 5',
    '1700000006.000000000 10.2.2.2 5000 1 4 1',
    '1700000006.000000000 10.2.2.2 5000 1 5 1 3',
  ]);
  expect(readCapture(capture.bytes()).messages.at(-1).payload.equals(beat)).toBe(true);
});

test('a capture in memory keeps the newest packets within its limit', () => {
  const capture = new MemoryCapture(1000);
  const flow = capture.flow(HERE, THERE);
  for (const cic of range(100)) flow.sent(1, rlc(cic));
  expect(capture.bytes().length).toBeLessThanOrEqual(1000);
  expect(cicsIn(capture.bytes())).toEqual(range(100).slice(90));
  expect(capture.dropped).toBe(90);
  expect(Math.abs(readCapture(capture.bytes()).messages[0].time - Date.now())).toBeLessThan(30_000);
});

describe('a capture in a file', () => {
  test('rotates, and keeps whole files of bounded size and number', async () => {
    const directory = join(scratch(), 'new');
    const capture = await FileCapture.open({ file: join(directory, 'trace.pcap'), maxBytes: 1000, files: 3 });
    const flow = capture.flow(HERE, THERE);
    for (const cic of range(55)) flow.sent(1, rlc(cic));
    await capture.close();
    const names = ['trace.2.pcap', 'trace.1.pcap', 'trace.pcap'];
    expect(readdirSync(directory).sort()).toEqual(names.toSorted());
    const files = names.map((name) => readFileSync(join(directory, name)));
    expect(files.flatMap(cicsIn)).toEqual(range(55).slice(30));
    expect(Math.max(...files.map(({ length }) => length))).toBeLessThanOrEqual(1000);
  });

  test("can be read while it is written, and keeps the last run's file", async () => {
    const directory = scratch();
    const file = join(directory, 'trace.pcap');
    for (const cic of [1, 2]) {
      const capture = await FileCapture.open({ file });
      capture.flow(HERE, THERE).sent(1, rlc(cic));
      await vi.waitFor(() => expect(cicsIn(readFileSync(file))).toEqual([cic]), 30_000);
      await capture.close();
    }
    expect(cicsIn(readFileSync(join(directory, 'trace.1.pcap')))).toEqual([1]);
  });

  test('refuses a path that is no regular file', async () => {
    await expect(FileCapture.open({ file: scratch() })).rejects.toMatchObject({
      name: 'InputError',
      message: /regular/,
    });
  });

  test('logs a fault once, counts what it loses, and goes on when the fault is over', async () => {
    const directory = scratch();
    const file = join(directory, 'trace.pcap');
    const log = { ...silentLog, error: vi.fn() };
    const capture = await FileCapture.open({ file, maxBytes: 120, files: 2, log });
    const flow = capture.flow(HERE, THERE);
    mkdirSync(join(directory, 'trace.1.pcap')); // in the way of rotation
    for (const cic of [1, 2, 3]) {
      flow.sent(1, rlc(cic));
      await capture.flush();
    }
    expect([capture.dropped, log.error.mock.calls.length]).toEqual([2, 1]);
    rmSync(join(directory, 'trace.1.pcap'), { recursive: true });
    flow.sent(1, rlc(4));
    await capture.close();
    expect(['trace.1.pcap', 'trace.pcap'].flatMap((name) => cicsIn(readFileSync(join(directory, name))))).toEqual([
      1, 4,
    ]);
  });

  test('drops packets rather than queue them without limit', async () => {
    const log = { ...silentLog, warn: vi.fn() };
    const capture = await FileCapture.open({ file: join(scratch(), 'trace.pcap'), log });
    const flow = capture.flow(HERE, THERE);
    for (const _ of range(300)) flow.sent(1, Buffer.alloc(60_000));
    await capture.close();
    expect([capture.dropped, log.warn.mock.calls.length]).toEqual([20, 1]);
  });
});
