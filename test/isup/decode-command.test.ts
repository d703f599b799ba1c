import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { hexIn, messagesIn } from '../../src/decoder/input.js';
import { encodeM3ua } from '../../src/transport/index.js';
import { MemoryCapture } from '../../src/transport/pcap/index.js';
import { needCommand } from '../support/needs.js';
import { scratch, startTandem, tandem } from '../support/process.js';

const bytes = (hex) => Buffer.from(hex.replaceAll(' ', ''), 'hex');
const REL = '05000c0200028091';
/** National, ISUP, from point code 2 to 1 with SLS 5. */
const MTP3 = `85 01800050 ${REL}`;

function captureOf(...payloads) {
  const capture = new MemoryCapture();
  const flow = capture.flow({ hosts: ['10.0.0.1'], port: 2905 }, { hosts: ['10.0.0.2'], port: 2905 });
  for (const [index, payload] of payloads.entries()) flow.sent(1, payload, 1e12 + index);
  return capture.bytes();
}

const data = (hex, si = 5) =>
  encodeM3ua({ type: 'DATA', protocolData: { opc: 2, dpc: 1, si, ni: 2, mp: 0, sls: 5, data: bytes(hex) } });

function fileOf(contents) {
  const file = join(scratch(), 'input');
  writeFileSync(file, contents);
  return file;
}

async function read(file) {
  const found = [];
  const warnings = [];
  for await (const each of messagesIn(file, (warning) => warnings.push(warning))) found.push(each);
  return { found, warnings, hex: found.map((each) => Buffer.from(each.bytes).toString('hex')) };
}

test.each([
  REL,
  '05 00 0C 02 00 02 80 91',
  '05:00:0c:02:00:02:80:91',
  `0x${REL}`,
  '0x05, 0x00, 0x0c, 0x02, 0x00, 0x02, 0x80, 0x91',
])('takes hex as %s', (text) => {
  expect(hexIn(text.split(' '))).toEqual(bytes(REL));
});

test('names what is wrong with its input', async () => {
  expect(() => hexIn(['050'])).toThrow('odd number');
  expect(() => hexIn(['missing.pcap'])).toThrow('neither a file nor hex');
  await expect(read(fileOf(''))).rejects.toThrow('it is empty');
  await expect(read(fileOf(`${REL}\nhello`))).rejects.toThrow('line 2: "hello" is not hex');
  await expect(read(scratch())).rejects.toThrow('is a directory');
  expect((await read(fileOf(captureOf(data('0900', 3))))).warnings).toEqual([expect.stringContaining('no ISUP')]);
});

test('a file of hex may have comments, Windows line ends and UTF-16', async () => {
  const text = `\ufeff# a release\r\n${REL}\r\n\r\n0500 10 00 # and its answer\r\n`;
  for (const contents of [text, Buffer.from(text, 'utf16le')])
    expect((await read(fileOf(contents))).hex).toEqual([REL, '05001000']);
});

test('a capture that is cut short gives what it has', async () => {
  const { hex, warnings } = await read(fileOf(captureOf(data(REL), data(REL)).subarray(0, -5)));
  expect(hex).toEqual([REL]);
  expect(warnings).toEqual([expect.stringContaining('cut short')]);
});

test.for([
  ['draft M3UA', 3, `01000101 0000001c 00020011 ${MTP3} 000000`],
  ['M2UA', 2, `01000601 00000024 00010008 00000001 03000011 ${MTP3} 000000`],
  ['M2PA', 5, `01000b01 0000001e 00000001 00000002 00 ${MTP3}`],
])('finds the message and label that tshark finds in %s, in pcapng on Ethernet', async ([, ppid, hex], context) => {
  needCommand(context, 'text2pcap');
  const file = join(scratch(), 'made.pcapng');
  const input = `000000 ${bytes(hex).toString('hex').replace(/../g, '$& ')}\n`;
  execFileSync('text2pcap', ['-n', '-S', `2905,2905,${ppid}`, '-', file], { input, stdio: 'pipe' });
  const fields = ['mtp3.opc', 'mtp3.dpc', 'mtp3.sls', 'isup.cause_indicator'].flatMap((name) => ['-e', name]);
  const theirs = execFileSync(
    'tshark',
    ['-r', file, '-o', 'm3ua.version:Internet Draft version 6', '-T', 'fields', ...fields],
    { encoding: 'utf8', stdio: 'pipe' },
  );
  const ours = await read(file);
  expect(theirs).toBe('2\t1\t5\t17\n');
  expect(ours).toMatchObject({ hex: [REL], found: [{ label: { opc: 2, dpc: 1, sls: 5, ni: 2 } }] });
});

test('prints hex in words, and refuses a malformed message with status 2', async () => {
  expect((await tandem(['decode', REL])).stdout).toMatch(/^REL \(Release\), CIC 5\n.*user busy \(17\)/s);
  expect(await tandem(['decode', '05000c09'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('REL ends before its pointers'),
  });
});

test('prints a compressed capture from a pipe as JSON, going on past a malformed message', async () => {
  const decode = startTandem(['decode', '-', '--json']);
  decode.child.stdin.end(gzipSync(captureOf(encodeM3ua({ type: 'ASPUP' }), data('05000c09'), data(REL))));
  expect(JSON.parse((await decode.exited).stdout)).toMatchObject([
    { frame: 2, name: 'REL', error: expect.stringContaining('pointers') },
    {
      frame: 3,
      opc: 2,
      network: 'national',
      time: '2001-09-09T01:46:40.002Z',
      summary: 'REL cause 17 user busy',
      hex: REL,
    },
  ]);
});

test('draws a ladder of one circuit', async () => {
  const { stdout } = await tandem(['decode', fileOf(captureOf(data(REL), data('06001000'))), '--ladder', '--cic', '5']);
  expect(stdout.split('\n')).toEqual([
    expect.stringMatching(/^ +0-0-2 +0-0-1$/),
    expect.stringMatching(/REL ─+>│ +CIC 5, cause 17 user busy$/),
    '',
  ]);
});
