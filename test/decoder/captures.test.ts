import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { CallFollower, MAX_OPEN_CALLS, MAX_WAITING_CALLS } from '../../src/decoder/call-follower.js';
import { CaptureDecoder } from '../../src/decoder/capture.js';
import { asText, callAsJson, readReplay } from '../../src/decoder/index.js';
import { build, decode, encode, get } from '../../src/isup/index.js';
import { CaptureError } from '../../src/transport/pcap/index.js';
import { needCommand } from '../support/needs.js';
import { hex, ipv4, pcap, pcapng, tcp } from '../transport/packets.js';
import {
  ANSI_IAM,
  checked,
  decodeCapture,
  draftM3ua,
  exportedPdu,
  fileOf,
  IAM,
  LABELS,
  m2pa,
  m2ua,
  m3ua,
  mtp2,
  onSctp,
  onUdp,
  REL,
  sip,
} from './samples.js';

const callOf = (variant) =>
  variant === 'ansi'
    ? [ANSI_IAM, '050006161400', '05000900', REL, '050010']
    : [IAM, '050006161400', '05000900', REL, '05001000'];
const STANDARDS = { itu: 'ITU', ansi: 'ANSI', china: 'Chinese ITU', japan: 'Japan' };
const POINT_CODES = {
  itu: [100, 2000],
  japan: [40_000, 2000],
  ansi: [0x010203, 0x040506],
  china: [0x010203, 0x040506],
};

/** Each gives a frame for a message from its SIO on, and from its CIC on. */
const CARRIERS = [
  [141, (mtp3) => hex(mtp3)],
  [140, (mtp3) => hex(mtp2(mtp3))],
  [139, (mtp3) => hex(`01000001${mtp2(mtp3)}`)],
  [252, (mtp3) => exportedPdu('mtp3', mtp3)],
  [252, (mtp3) => exportedPdu('mtp2', mtp2(mtp3))],
  [252, (_, isup, [opc, dpc]) => exportedPdu('m3ua', m3ua(isup, { opc, dpc }))],
  [101, (_, isup, [opc, dpc]) => onSctp(m3ua(isup, { opc, dpc }))],
  [101, (mtp3) => onSctp(m2ua(mtp3), 2)],
  [101, (mtp3) => onSctp(m2pa(mtp3), 5)],
];
const capturesOf = (variant) =>
  CARRIERS.map(([linkType, frame]) =>
    pcapng(
      callOf(variant).map((isup) => frame(LABELS[variant] + isup, isup, POINT_CODES[variant])),
      { linkType },
    ),
  );

function tshark(context, bytes, fields, ...options) {
  needCommand(context, 'tshark');
  const flags = [
    ...options.flatMap((option) => ['-o', option]),
    '-Y',
    'isup',
    '-T',
    'fields',
    ...fields.flatMap((name) => ['-e', name]),
  ];
  return execFileSync('tshark', ['-r', fileOf(bytes), ...flags], { encoding: 'utf8', stdio: 'pipe' })
    .split('\n')
    .slice(0, -1);
}
const digitsOf = ({ outline }) =>
  outline.described.parameters
    .find(({ name }) => name === 'calledPartyNumber')
    ?.fields.find(({ name }) => name === 'digits').value ?? '';

test.for(Object.keys(STANDARDS))(
  'a call with %s labels is found in every carrier as tshark finds it',
  (variant, context) => {
    const captures = capturesOf(variant);
    const fields = ['mtp3.opc', 'mtp3.dpc', 'isup.cic', 'isup.message_type', 'isup.cause_indicator', 'isup.called'];
    const theirs = tshark(context, Buffer.concat(captures), fields, `mtp3.standard:${STANDARDS[variant]}`);
    const ours = captures.flatMap((bytes) => decodeCapture(bytes).readings);
    expect(ours.map((reading) => [reading.variant, reading.leftover.length])).toEqual(new Array(45).fill([variant, 0]));
    expect(
      ours.map((each) =>
        [
          each.label.opc,
          each.label.dpc,
          each.outline.cic,
          each.outline.described.type,
          each.outline.cause,
          digitsOf(each),
        ].join('\t'),
      ),
    ).toEqual(theirs.map((line) => line.replace(/F$/, '')));
  },
);

test('ISUP that Wireshark has exported with its point codes, and MTP2 with check bits, read as in tshark', (context) => {
  const pointCodes = '001c0008 00000064 00010200 001d0008 000007d0 00010200';
  const bytes = Buffer.concat([
    pcapng([exportedPdu('isup', REL, pointCodes)], { linkType: 252 }),
    pcapng([hex(checked(mtp2(LABELS.itu + REL)))], { linkType: 140 }),
  ]);
  const fields = ['exported_pdu.ss7_opc', 'exported_pdu.ss7_dpc', 'mtp2.fcs_16.status', 'isup.cause_indicator'];
  expect(tshark(context, bytes, fields, 'mtp2.capture_contains_frame_check_sequence:TRUE')).toEqual([
    '100\t2000\t\t16',
    '\t\t1\t16',
  ]);
  const reading = { label: { opc: 100, dpc: 2000 }, outline: { cause: 16 }, leftover: { length: 0 } };
  expect(decodeCapture(bytes)).toMatchObject({ readings: [reading, reading], remarks: [] });
});

test('the messages of a path settle the variant of those that fit several, and a flag overrides them', () => {
  const bytes = pcap(
    [REL, IAM].map((isup) => hex(LABELS.china + isup)),
    { linkType: 141 },
  );
  expect(decodeCapture(bytes)).toMatchObject({
    readings: [{ variant: 'china' }, { variant: 'china' }],
    remarks: ['its messages were read as Chinese (2)'],
  });
  expect(decodeCapture(bytes, 'itu').remarks).toEqual([
    expect.stringMatching(/^2 of its 2 messages .* left over, in --variant itu$/),
  ]);
  expect(decodeCapture(pcap([hex(LABELS.china + REL)], { linkType: 141 })).remarks).toEqual([
    expect.stringContaining('--variant china as well'),
  ]);
  const mixed = [...new Array(20).fill(LABELS.itu + IAM), LABELS.ansi + ANSI_IAM, LABELS.itu + REL];
  expect(decodeCapture(pcap(mixed.map(hex), { linkType: 141 })).readings.slice(-2)).toMatchObject([
    { variant: 'ansi' },
    { variant: 'itu' },
  ]);
});

test('a draft of M3UA, and M3UA on TCP whose length leaves out the padding, are read', () => {
  const unpadded = hex(m3ua('050013'));
  unpadded.writeUInt32BE(unpadded.length - 1, 4);
  const frames = [onSctp(draftM3ua(LABELS.itu + REL)), ipv4(6, tcp(0, Buffer.concat([unpadded, unpadded])))];
  expect(decodeCapture(pcap(frames))).toMatchObject({
    readings: ['REL', 'BLO', 'BLO'].map((name) => ({ outline: { name } })),
    remarks: [],
  });
});

const invite = (options = {}) => sip('INVITE sip:a@b SIP/2.0', '1 INVITE', { isup: IAM.slice(4), ...options });
const response = (status, sequence, options = {}) => sip(`SIP/2.0 ${status} Any`, sequence, options);
const SIP_CALL = [
  invite({ padding: 2000 }),
  response(100, '1 INVITE'),
  response(180, '1 INVITE', { isup: '06161400' }),
  response(200, '1 INVITE', { isup: '0900' }),
  sip('BYE sip:a@b SIP/2.0', '2 BYE', { isup: REL.slice(4) }),
  response(200, '2 BYE', { isup: '1000' }),
];

describe('SIP-I', () => {
  const fragments = (packet) =>
    packet.length <= 1500
      ? [packet]
      : [ipv4(17, packet.subarray(20, 1500), { fragment: 0x2000 }), ipv4(17, packet.subarray(1500), { fragment: 185 })];
  const stream = Buffer.concat(SIP_CALL);
  const segments = Array.from({ length: Math.ceil(stream.length / 700) }, (_, at) => {
    const packet = ipv4(6, tcp(at * 700, stream.subarray(at * 700, at * 700 + 700)));
    packet.writeUInt16BE(5060, 22);
    return packet;
  });
  test.for([
    ['UDP, in fragments', pcap(SIP_CALL.flatMap((message) => fragments(onUdp(message))))],
    ['TCP', pcap(segments)],
    [
      'an exported PDU',
      pcap(
        SIP_CALL.map((message) => exportedPdu('sip', message.toString('hex'))),
        { linkType: 252 },
      ),
    ],
  ])('on %s reads as in tshark', ([, bytes], context) => {
    const { readings, remarks } = decodeCapture(bytes);
    expect(readings.map(({ outline }) => outline.summary)).toEqual([
      'IAM +442079460000 ST',
      'ACM',
      'ANM',
      'REL cause 16 normal call clearing',
      'RLC',
    ]);
    expect(readings.map(({ outline }) => outline.described.type).join()).toBe(
      tshark(context, bytes, ['isup.message_type']).join(),
    );
    expect(remarks).toEqual([]);
  });

  test('is read on TCP past the line ends that keep a connection alive', () => {
    const alive = Buffer.concat(SIP_CALL.slice(2).flatMap((message) => [message, Buffer.from('\r\n\r\n')]));
    expect(decodeCapture(pcap([ipv4(6, tcp(0, alive))]))).toMatchObject({ readings: { length: 4 }, remarks: [] });
  });

  test('is read on SCTP, as a body alone, in ANSI, and once where it is sent again', () => {
    const alone = Buffer.concat([
      Buffer.from('INFO sip:a@b SIP/2.0\ni: c\nCSeq: 3 INFO\nc: application/isup\nl: 3\n\n'),
      hex('2c0100'),
    ]);
    const ansi = onUdp(invite({ isup: ANSI_IAM.slice(4), version: 'ansi00' }));
    const { captured } = decodeCapture(pcap([onSctp(alone.toString('hex'), 0), ansi, ansi]));
    expect(captured.map((each) => asText(each, true).split('  ').slice(3))).toEqual([
      ['INFO', 'CPG alerting'],
      ['INVITE', 'IAM 2025550100'],
    ]);
  });
});

test('a capture without ISUP says what it has', () => {
  const frames = [
    onSctp(m3ua('09', { si: 3 })),
    onSctp(m3ua('09', { si: 3 })),
    onSctp(m3ua('01', { si: 13 })),
    onUdp(response(100, '1 INVITE')),
    onSctp('0100001400', 46),
  ];
  expect(decodeCapture(pcap(frames)).remarks).toEqual([
    'there is no ISUP in its 5 packets: it has SCCP (2), BICC (1), SIP without ISUP (1), Diameter (1)',
  ]);
  expect(() => decodeCapture(pcap(frames, { linkType: 105 }))).toThrow(/link type, 105, is not read: only MTP2/);
});

describe('calls', () => {
  /** Packets are a second apart. "<" is from the called side. */
  function callsOf(...lines) {
    const frames = lines.map((line) => {
      if (Buffer.isBuffer(line)) return line;
      const [direction, name, cic, values, to] = line;
      const isup = Buffer.from(encode(build(name, cic, values))).toString('hex');
      return onSctp(m3ua(isup, direction === '<' ? { opc: 2000, dpc: 100 } : {}), 3, { to });
    });
    const follower = new CallFollower();
    return [...decodeCapture(pcap(frames)).captured.flatMap((each) => follower.add(each)), ...follower.end()].map(
      callAsJson,
    );
  }
  const number = (digits) => ({ calledPartyNumber: { digits }, callingPartyNumber: { digits: '431' } });
  const cause = (value) => ({ causeIndicators: { cause: value } });

  test('have their numbers, times, cause and who released, in the order of their IAMs', () => {
    expect(
      callsOf(
        ['>', 'IAM', 1, number('44')],
        ['>', 'SAM', 1, { subsequentNumber: { digits: '20' } }],
        ['>', 'IAM', 2, number('33')],
        ['<', 'REL', 2, cause(17)],
        ['>', 'RLC', 2],
        ['<', 'ACM', 1],
        ['<', 'ANM', 1],
        ['<', 'IAM', 2, number('49')],
        ['>', 'CON', 2],
        ['>', 'REL', 1, cause(16)],
        ['<', 'REL', 1, cause(31)],
        ['<', 'IAM', 1, number('1')],
        ['>', 'GRS', 2, { rangeAndStatus: { range: 3 } }],
      ),
    ).toMatchObject([
      {
        cic: 1,
        from: '0-12-4',
        calling: '+431',
        called: '+4420',
        setupMs: 5000,
        answerMs: 6000,
        durationMs: 3000,
        cause: 16,
        releasedBy: 'caller',
      },
      { cic: 2, answered: false, setupMs: null, durationMs: null, cause: 17, releasedBy: 'called' },
      { cic: 2, from: '0-250-0', setupMs: 1000, durationMs: 4000, ending: 'reset', releasedBy: 'called' },
      { cic: 1, called: '+1', ending: null },
    ]);
  });

  test('in a dual seizure are told apart by the backward message', () => {
    expect(
      callsOf(['>', 'IAM', 1, number('44')], ['<', 'IAM', 1, number('33')], ['>', 'CON', 1], ['<', 'REL', 1]),
    ).toMatchObject([
      { called: '+44', ending: 'dual seizure' },
      { called: '+33', answered: true, releasedBy: 'caller' },
    ]);
  });

  test('count once where an STP has each message on two paths', () => {
    const twice = (...line) => [line, [...line, '0a000003']];
    const sam = { subsequentNumber: { digits: '20' } };
    expect(
      callsOf(...twice('>', 'IAM', 1, number('44')), ...twice('>', 'SAM', 1, sam), ...twice('<', 'REL', 1, cause(1))),
    ).toMatchObject([{ called: '+4420', cause: 1 }]);
  });

  test('on SIP are answered and ended by messages without ISUP too', () => {
    const bye = sip('BYE sip:a@b SIP/2.0', '9 BYE', { callId: 'x', headers: ['Reason: Q.850;cause=31;text="x"'] });
    expect(
      callsOf(
        ...SIP_CALL.map((message) => onUdp(message, message[0] === 0x53)),
        ...[onUdp(invite({ callId: 'x' })), onUdp(response(200, '1 INVITE', { callId: 'x' }), true), onUdp(bye, true)],
        ...[onUdp(invite({ callId: 'y' })), onUdp(response(486, '1 INVITE', { callId: 'y' }), true)],
      ),
    ).toMatchObject([
      {
        from: '10.0.0.1:5060',
        called: '+442079460000',
        setupMs: 2000,
        durationMs: 1000,
        cause: 16,
        releasedBy: 'caller',
      },
      { callId: 'x', durationMs: 1000, cause: 31, releasedBy: 'called' },
      { callId: 'y', answered: false, sipStatus: 486, releasedBy: 'called' },
    ]);
  });

  test('are not held without bound, behind one that never ends or where none does', () => {
    const [iam, , , , rlc] = decodeCapture(capturesOf('itu')[0]).captured;
    const from = (opc, each) => ({ ...each, reading: { ...each.reading, label: { opc, dpc: 0 } } });
    const reported = (count, ...messages) => {
      const follower = new CallFollower();
      let sum = follower.add(iam).length;
      for (let opc = 1; opc <= count; opc++) for (const each of messages) sum += follower.add(from(opc, each)).length;
      return [sum > 0, sum + follower.end().length];
    };
    expect(reported(MAX_WAITING_CALLS, iam, rlc)).toEqual([true, MAX_WAITING_CALLS + 1]);
    expect(reported(MAX_OPEN_CALLS, iam)).toEqual([true, MAX_OPEN_CALLS + 1]);
  });

  test("are replayed from ANSI and from SIP in ITU's layout, unless they are for ANSI", async () => {
    const file = fileOf(pcap([onSctp(m2pa(LABELS.ansi + ANSI_IAM), 5), onUdp(invite())]));
    const { iams, times } = await readReplay(file, () => {});
    const messages = iams.map((iam) => decode(iam));
    expect(
      messages.map((iam) => [get(iam, 'calledPartyNumber').digits, get(iam, 'transmissionMediumRequirement')]),
    ).toEqual([
      ['2025550100', 0],
      ['442079460000', 0],
    ]);
    expect(times).toEqual([0, 1000]);
    expect(Buffer.from((await readReplay(file, () => {}, true)).iams[0]).toString('hex')).toBe(ANSI_IAM);
  });
});

test('any damage gives messages and calls, or a CaptureError', () => {
  const seeds = [
    ...capturesOf('itu'),
    ...capturesOf('ansi'),
    pcap(
      SIP_CALL.slice(2)
        .concat(invite())
        .map((message) => onUdp(message)),
    ),
    pcap([ipv4(6, tcp(0, Buffer.concat([invite(), SIP_CALL[4]])))]),
    pcap([exportedPdu('isup', IAM, '001c0008 00000064 00010200 00140004 0a000001 00150004 0a000002')], {
      linkType: 252,
    }),
  ];
  const byte = fc.oneof(fc.constantFrom(0, 1, 10, 13, 0x2d, 0x7f, 0xff), fc.nat(255));
  const edits = fc.array(fc.tuple(fc.noBias(fc.nat()), byte), { minLength: 1, maxLength: 10 });
  fc.assert(
    fc.property(fc.constantFrom(...seeds), edits, (seed, changes) => {
      const bytes = Buffer.from(seed);
      for (const [at, value] of changes) bytes[at % bytes.length] = value;
      const [decoder, follower] = [new CaptureDecoder(), new CallFollower({ keepMessages: 1 })];
      try {
        for (const each of [...decoder.push(bytes), ...decoder.end()]) {
          if (each.reading) asText(each, false);
          follower.add(each).map(callAsJson);
        }
        follower.end().map(callAsJson);
      } catch (error) {
        if (!(error instanceof CaptureError)) throw error;
      }
    }),
    { seed: 784, numRuns: 4000 },
  );
});
