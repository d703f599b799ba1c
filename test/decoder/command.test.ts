import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { build, encode } from '../../src/isup/index.js';
import { encodeM3ua } from '../../src/transport/index.js';
import { MemoryCapture } from '../../src/transport/pcap/index.js';
import { scratch, startTandem, tandem } from '../support/process.js';
import { pcap } from '../transport/packets.js';
import { fileOf, IAM, onUdp, sip } from './samples.js';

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

test('names what is wrong with its input', async () => {
  const faults = [
    [['050'], 'odd number'],
    [['missing.pcap'], '"missing.pcap" is neither a file nor hex'],
    [[fileOf('')], 'it is empty'],
    [[fileOf(`${REL}\nhello`)], 'line 2: "hello" is not hex, and the file is no pcap'],
    [[scratch()], 'is a directory'],
    [[REL, '--calls'], '--calls needs a capture'],
    [[fileOf(captureOf(data(REL))), '--framing', 'mtp3'], '--framing is for hex'],
  ];
  expect(await Promise.all(faults.map(([words]) => tandem(['decode', ...words])))).toEqual(
    faults.map(([, fault]) => ({ status: 2, stdout: '', stderr: expect.stringContaining(fault) })),
  );
});

test('says which framing it took, and what else would fit', async () => {
  expect((await tandem(['decode', ...MTP3.split(' ')])).stdout).toMatch(
    /^0-0-2 \(2\) > 0-0-1 \(1\) {2}national, SLS 5 {2}MTP3, ITU\nREL \(Release\), CIC 5\n/,
  );
  expect(await tandem(['decode', '06001000', '--brief'])).toEqual({
    status: 0,
    stdout: 'CIC 6  RLC\n',
    stderr: 'tandem: read as ISUP from its CIC on, ITU; with --framing sip it is ACM\n',
  });
  const { stdout } = await tandem(['decode', '06001000', '--framing', 'sip', '--json']);
  expect(JSON.parse(stdout)).toMatchObject({ name: 'ACM', cic: null, framing: 'sip', variant: 'itu', hex: '06001000' });
});

test('lists calls as text, as JSON and as a page in which a Call-ID stays text', async () => {
  const page = join(scratch(), 'calls.html');
  const invite = sip('INVITE sip:a@b SIP/2.0', '1 INVITE', { isup: IAM.slice(4), callId: '<script>x</script>' });
  const files = [fileOf(captureOf(data(IAM), data(REL))), fileOf(pcap([onUdp(invite)]))];
  const [text, json] = await Promise.all([
    tandem(['decode', ...files, '--calls', '--html', page]),
    tandem(['decode', ...files, '--calls', '--json']),
  ]);
  expect(text.stdout).toMatch(/0-0-2 > 0-0-1 +5 +\+4315550199 +\+442079460000 +- +- +caller +17 user busy\n/);
  expect(text.stdout).toMatch(/\n2 calls, 0 answered\n.*\n +1 +0 +17 user busy\n +1 +0 +not ended in the capture\n$/);
  expect(JSON.parse(json.stdout)).toMatchObject({
    calls: [{ cic: 5, cause: 17 }, { cic: null }],
    totals: { calls: 2 },
  });
  expect(readFileSync(page, 'utf8')).toMatch(/Call-ID &#60;script&#62;.*REL ─+&#62;│ +CIC 5, cause 17 user busy/s);
});

test('load --replay sends the IAM and the SAMs of a capture of MTP3', async () => {
  const address = [
    build('IAM', 5, { calledPartyNumber: { digits: '4420' } }),
    ...['7946', '0000'].map((digits, last) =>
      build('SAM', 5, { subsequentNumber: { digits, endOfPulsing: last === 1 } }),
    ),
  ];
  const file = fileOf(
    pcap(
      address.map((message) => Buffer.concat([bytes('85 01800050'), encode(message)])),
      { linkType: 141 },
    ),
  );
  const sent = join(scratch(), 'sent.pcap');
  const load = await tandem(['load', '--replay', file, '--calls', '2', '--transport', 'tcp', '--pcap', sent, '--json']);
  expect(JSON.parse(load.stdout)).toMatchObject({ offered: 2, answered: 2 });
  const { calls } = JSON.parse((await tandem(['decode', sent, '--calls', '--json'])).stdout);
  expect(new Set(calls.map(({ called }) => called))).toEqual(new Set(['+442079460000']));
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
