import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { CaptureError, CaptureReader, isCapture, readCapture } from '../../src/transport/pcap/index.js';
import { needCommand } from '../support/needs.js';
import { scratch } from '../support/process.js';
import { dataChunk, EPOCH_SECONDS, hex, ipv4, ipv6, pcap, pcapng, rlc, SACK, sctp, tcp, udp } from './packets.js';

const onSctp = (...chunks: Buffer[]) => ipv4(132, sctp(...chunks));
const onTcp = (sequence: number, data: Buffer, flags?: number) => ipv4(6, tcp(sequence, data, flags));
const payloads = ({ messages }) => messages.map(({ payload }) => payload);
const THREE = [1, 2, 3].map((n) => onSctp(dataChunk(n, rlc(n))));

const MACS = '020000000002 020000000001';
const LINKS = [
  ['Ethernet', 1, `${MACS} 0800`],
  ['Ethernet with two VLAN tags', 1, `${MACS} 88a8 0001 8100 0002 0800`],
  ['Linux cooked', 113, '0000 0001 0006 0200000000010000 0800'],
  ['Linux cooked v2', 276, '0800 0000 00000001 0001 00 06 0200000000010000'],
  ['BSD loopback', 0, '02000000'],
  ['raw IP', 101, ''],
] as const;
const FORMATS = [
  (frames, linkType) => pcap(frames, { linkType }),
  (frames, linkType) => pcap(frames, { linkType, little: false, nano: true }),
  (frames, linkType) => pcapng(frames, { linkType }),
  (frames, linkType) => pcapng(frames, { linkType, little: false }),
];

const framesOn = (header: string) => [Buffer.concat([hex(header), THREE[0], hex('deadbeef')])]; // with a trailer

test.for(LINKS)('reads %s in pcap and pcapng, in either byte order', ([, linkType, header]) => {
  for (const format of FORMATS) {
    const file = format(framesOn(header), linkType);
    expect(isCapture(file)).toBe(true);
    expect(readCapture(file)).toMatchObject({
      warnings: [],
      messages: [
        {
          frame: 1,
          time: (EPOCH_SECONDS + 1.25) * 1000,
          transport: 'sctp',
          source: { host: '10.0.0.1', port: 2905 },
          destination: { host: '10.0.0.2', port: 2906 },
          stream: 1,
          ppid: 3,
          payload: rlc(1),
        },
      ],
    });
  }
});

test('agrees with tshark on a file of many sections, link types and byte orders', (context) => {
  needCommand(context, 'tshark');
  const sections = LINKS.map(([, linkType, header], n) =>
    pcapng([Buffer.concat([hex(header), onSctp(dataChunk(n, rlc(n + 1)))])], { linkType, little: n % 2 === 0 }),
  );
  const bytes = Buffer.concat([...sections, pcapng([ipv6(132, sctp(dataChunk(9, rlc(9))))])]);
  const file = join(scratch(), 'mixed.pcapng');
  writeFileSync(file, bytes);
  const fields = ['frame.number', 'ip.src', 'ipv6.src', 'isup.cic'].flatMap((name) => ['-e', name]);
  const theirs = execFileSync('tshark', ['-r', file, '-T', 'fields', ...fields], { encoding: 'utf8', stdio: 'pipe' });
  const ours = readCapture(bytes).messages.map((m) => `${m.frame} ${m.source.host} ${m.payload.readUInt16LE(24)}`);
  expect(ours).toHaveLength(7);
  expect(ours).toEqual(theirs.trim().replace(/\t+/g, ' ').split('\n'));
});

describe('SCTP', () => {
  test('gives each of the bundled messages, whatever their padding', () => {
    const odd = hex('0102030405');
    const read = readCapture(pcap([onSctp(SACK, dataChunk(1, odd, { ppid: 5, stream: 9 }), dataChunk(2, rlc(2)))]));
    expect(read.messages).toMatchObject([{ payload: odd, ppid: 5, stream: 9 }, { payload: rlc(2) }]);
  });

  test('joins fragments that come out of order, twice, and across the end of the TSNs', () => {
    const [first, middle, last] = [
      dataChunk(0xffffffff, rlc(1).subarray(0, 9), { flags: 2 }),
      dataChunk(0, rlc(1).subarray(9, 20), { flags: 0 }),
      dataChunk(1, rlc(1).subarray(20), { flags: 1 }),
    ];
    const read = readCapture(pcap([last, first, first, middle, last].map((chunk) => onSctp(chunk))));
    expect(read).toMatchObject({ messages: [{ frame: 4, payload: rlc(1) }], warnings: [], retransmissions: 2 });
  });

  test('leaves out a retransmission on another path, but not another message with the same TSN', () => {
    const again = ipv4(132, sctp(dataChunk(1, rlc(1))), { to: '0a000102' });
    expect(payloads(readCapture(pcap([THREE[0], again, onSctp(dataChunk(1, rlc(2)))])))).toEqual([rlc(1), rlc(2)]);
  });

  test("is found in UDP on RFC 6951's port; other UDP needs SCTP's checksum", () => {
    const read = readCapture(pcap([9899, 53].map((port) => ipv6(17, udp(port, sctp(dataChunk(port, rlc(1))))))));
    expect(read.messages).toMatchObject([{ transport: 'sctp-udp', destination: { host: '2001:db8::2', port: 9899 } }]);
  });
});

describe('TCP', () => {
  const stream = Buffer.concat([1, 2, 3, 4].map(rlc));
  const start = 0xffffffe0;
  const part = (from: number, to: number) => onTcp(start + from, stream.subarray(from, to));

  test('is put in order, through overlaps, repeats and the end of the sequence numbers', () => {
    const frames = [onTcp(start - 1, hex(''), 2), part(3, 40), part(0, 3), part(70, 112), part(3, 40), part(30, 75)];
    const read = readCapture(pcap(frames));
    expect(payloads(read)).toEqual([1, 2, 3, 4].map(rlc));
    expect(read).toMatchObject({ warnings: [], retransmissions: 1 });
  });

  test('goes on after a missing segment, with a warning', () => {
    const read = readCapture(pcap([part(0, 40), part(84, 112)]));
    expect(payloads(read)).toEqual([rlc(1), rlc(4)]);
    expect(read.warnings).toEqual([expect.stringMatching(/M3UA stream on TCP is missing.*packet 2/)]);
  });

  test('that is not M3UA is passed over in silence', () => {
    const frames = [onTcp(0, hex(''), 2), onTcp(1, Buffer.from('GET / HTTP/1.1\r\n'))];
    expect(readCapture(pcap(frames))).toMatchObject({ messages: [], warnings: [], packets: 2 });
  });
});

describe('a faulty capture', () => {
  const huge = Buffer.concat([pcap(THREE.slice(0, 2)), Buffer.alloc(16, 0x7f)]);
  test.for([
    ['a pcap that is cut short', pcap(THREE).subarray(0, -5), /cut short after packet 2/],
    ['a pcapng that is cut short', pcapng(THREE).subarray(0, -5), /cut short after packet 2/],
    ['an impossible length', huge, /damaged after packet 2 \(a packet claims 2139062143 bytes\)/],
    [
      'a short snapshot length',
      pcap([...THREE.slice(0, 2), onSctp(SACK, dataChunk(3, rlc(3)))], { snap: 80 }),
      /snapshot.*packet 3/,
    ],
    ['a lone fragment', pcap([...THREE.slice(0, 2), onSctp(dataChunk(3, rlc(3), { flags: 2 }))]), /lacks the rest/],
    ['an IP fragment', pcap([...THREE.slice(0, 2), ipv4(132, sctp(SACK), { fragment: 0x2000 })]), /IP fragment/],
    ['a chunk of no length', pcap([...THREE.slice(0, 2), onSctp(hex('00000000'))]), /impossible length/],
  ] as const)('with %s gives what it has, and a warning', ([, bytes, warning]) => {
    const read = readCapture(bytes);
    expect(payloads(read)).toEqual([rlc(1), rlc(2)]);
    expect(read.warnings).toEqual([expect.stringMatching(warning)]);
  });

  test.for([
    [hex(''), /empty/],
    [Buffer.from('node:\n  name: vienna'), /no pcap or pcapng file/],
    [pcap([]).subarray(0, 10), /header is damaged or cut short/],
    [pcap(THREE, { linkType: 140 }), /link type, 140, is not read/],
  ] as const)('that gives nothing is an error: %#', ([bytes, reason]) => {
    expect(() => readCapture(bytes)).toThrow(CaptureError);
    expect(() => readCapture(bytes)).toThrow(reason);
  });
});

test('joins IP fragments that come out of order and twice', () => {
  const packet = sctp(dataChunk(1, rlc(1)), dataChunk(2, rlc(2)));
  const [first, second, last] = [0, 32, 64].map((at) =>
    ipv4(132, packet.subarray(at, at < 64 ? at + 32 : undefined), { fragment: at / 8 + (at < 64 ? 0x2000 : 0) }),
  );
  const read = readCapture(pcap([last, first, first, second]));
  expect(read.messages.map(({ frame, payload }) => [frame, payload])).toEqual([1, 2].map((cic) => [4, rlc(cic)]));
  expect(read.warnings).toEqual([]);
});

test('tells M2PA on TCP from M3UA', () => {
  const status = hex('01000b02 00000014 00ffffff 00ffffff 00000001');
  expect(readCapture(pcap([onTcp(0, Buffer.concat([status, status]))])).messages).toMatchObject([
    { ppid: 5 },
    { ppid: 5 },
  ]);
});

describe('a file', () => {
  async function readFile(bytes?: Buffer) {
    const path = join(scratch(), 'trace');
    if (bytes) writeFileSync(path, bytes);
    const reader = new CaptureReader();
    const messages = [];
    for await (const message of reader.readFile(path)) messages.push(message);
    return { messages, warnings: reader.warnings };
  }
  const many = pcap(Array.from({ length: 3000 }, (_, n) => onSctp(dataChunk(n, rlc(n)))));

  test('is read in pieces, plain or compressed', async () => {
    const expected = JSON.stringify({ messages: readCapture(many).messages, warnings: [] });
    expect(JSON.stringify(await readFile(many))).toBe(expected);
    expect(JSON.stringify(await readFile(gzipSync(many)))).toBe(expected);
  });

  test('that is compressed and cut short gives what it has', async () => {
    const { messages, warnings } = await readFile(gzipSync(many).subarray(0, -1000));
    expect(messages.length).toBeGreaterThan(2000);
    expect(warnings).toEqual([expect.stringMatching(/cut short/)]);
  });

  test('that is missing, empty or no capture is a CaptureError', async () => {
    await expect(readFile()).rejects.toMatchObject({
      name: 'CaptureError',
      message: /can't read .*trace.*no such file/,
    });
    await expect(readFile(hex(''))).rejects.toThrow(/empty/);
    await expect(readFile(gzipSync('some text'))).rejects.toThrow(/no pcap/);
    await expect(readFile(hex('1f8b 0000 0000 0000 0000 0000'))).rejects.toThrow(CaptureError);
  });
});

test('any damage gives messages or a CaptureError, however the bytes are cut', () => {
  const frames = [
    ...THREE,
    onSctp(SACK, dataChunk(7, rlc(7), { flags: 2 }), dataChunk(8, rlc(8), { flags: 1 })),
    ipv6(17, udp(9899, sctp(dataChunk(9, rlc(9))))),
    ipv4(132, sctp(dataChunk(4, rlc(4))).subarray(0, 32), { fragment: 0x2000 }),
    ipv4(132, sctp(dataChunk(4, rlc(4))).subarray(32), { fragment: 4 }),
    onTcp(0, rlc(1).subarray(0, 9)),
    onTcp(9, rlc(1).subarray(9)),
  ];
  const seeds = LINKS.flatMap(([, linkType, header]) => {
    const framed = frames.map((frame) => Buffer.concat([hex(header), frame]));
    return [
      ...FORMATS.map((format) => format(framed, linkType)),
      ...[7, 19, 30, 45, 60].map((snap) => pcap(framed, { linkType, snap })),
    ];
  });
  const outcome = (...pieces: Buffer[]) => {
    try {
      const reader = new CaptureReader();
      const messages = [...pieces.flatMap((piece) => reader.push(piece)), ...reader.end()];
      return JSON.stringify([
        messages.map((m) => [new Date(m.time).toISOString(), m.payload.toString('hex')]),
        reader.warnings,
      ]);
    } catch (error) {
      if (error instanceof CaptureError) return error.message;
      throw error;
    }
  };
  const byte = fc.oneof(fc.constantFrom(0, 1, 4, 0x7f, 0xff), fc.nat(255));
  const edits = fc.array(fc.tuple(fc.noBias(fc.nat()), byte), { maxLength: 12 });
  fc.assert(
    fc.property(fc.constantFrom(...seeds), edits, fc.nat(1200), fc.nat(1200), (seed, changes, end, cut) => {
      const bytes = Buffer.from(seed.subarray(0, end));
      for (const [at, value] of changes) bytes[at % bytes.length] = value;
      expect(outcome(bytes.subarray(0, cut), bytes.subarray(cut))).toBe(outcome(bytes));
    }),
    { seed: 2905, numRuns: 8000 },
  );
});
