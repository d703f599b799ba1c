import { execFileSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { dumpsIn } from '../../src/decoder/hex-text.js';
import { asJson, asText, decodePaste, openInput } from '../../src/decoder/index.js';
import { InputError } from '../../src/errors.js';
import { build, describeText, encode, Msg } from '../../src/isup/index.js';
import { needCommand } from '../support/needs.js';
import { dataChunk, hex, pcap, sctp } from '../transport/packets.js';
import {
  ANSI_IAM,
  checked,
  draftM3ua,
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

function paste(text, choice = {}) {
  const notes = [];
  const messages = decodePaste(text, choice, (note) => notes.push(note));
  return { notes, json: messages.map(asJson), text: messages.map((each) => asText(each, false)).join('\n') };
}
const spaced = (text) => text.replace(/../g, '$& ').trim();
const ETHERNET = '020000000001020000000002 0800';
const MTP3 = LABELS.itu + REL;
const LONG_IAM = Buffer.from(
  encode(build('IAM', 5, { userToUserInformation: Buffer.from('cafe 12 34 |#| ab'.repeat(5)) })),
).toString('hex');

describe('the framing', () => {
  const label = { opc: 100, dpc: 2000, sls: 5, network: 'national' };
  test.each([
    ['m3ua', '0100010100000020 02100018 00000064000007d005020005 05000c0200028090'],
    ['m2ua', '0100060100000024 0001000800000001 03000011 85d0071950 05000c0200028090 000000'],
    ['m2ua', m2ua(MTP3).slice(0, -6)],
    ['m3ua', draftM3ua(MTP3)],
    ['m2pa', m2pa(MTP3)],
    ['mtp3', '85d0071950 05000c0200028090'],
    ['mtp2', '81820d 85d0071950 05000c0200028090'],
    ['mtp2', checked(mtp2(MTP3))],
    ['mtp2', `018002800d00${MTP3}`],
    ['m3ua', sctp(dataChunk(1, hex(m3ua(REL)))).toString('hex')],
    ['m3ua', onSctp(m3ua(REL)).toString('hex')],
    ['m2pa', ETHERNET + onSctp(m2pa(MTP3), 5).toString('hex')],
    ['m3ua', `0000 0001 0006 0200000000010000 0800${onSctp(m3ua(REL)).toString('hex')}`],
  ])('%s is found in %s', (framing, text) => {
    const { json, notes } = paste(text);
    expect(json).toMatchObject([{ ...label, framing, variant: 'itu', cic: 5, hex: REL, leftover: undefined }]);
    expect(notes).toEqual([]);
  });

  test.each([
    ['06 16 14 01 29 01 01 00', { framing: 'sip', name: 'ACM', cic: null }],
    [IAM.slice(4), { framing: 'sip', summary: 'IAM +442079460000 ST' }],
    ['0900', { framing: 'sip', name: 'ANM' }],
    [ANSI_IAM.slice(4), { framing: 'sip', variant: 'ansi' }],
    [
      onUdp(sip('BYE sip:a@b SIP/2.0', '2 BYE', { isup: REL.slice(4) })).toString('hex'),
      { name: 'REL', sip: { method: 'BYE' } },
    ],
    [ANSI_IAM, { framing: 'isup', variant: 'ansi', summary: 'IAM 2025550100' }],
    ['050010', { variant: 'ansi', name: 'RLC' }],
    [`8813${REL.slice(4)}`, { variant: 'ansi', cic: 5000, alternatives: [{ flags: '--variant itu' }] }],
    [LABELS.ansi + ANSI_IAM, { variant: 'ansi', opc: 0x010203, dpc: 0x040506, alternatives: undefined }],
    [LABELS.china + IAM, { variant: 'china', opc: 0x010203, alternatives: undefined }],
    [LABELS.china + REL, { variant: 'ansi', alternatives: [{ flags: '--variant china' }] }],
    [mtp2(LABELS.japan + IAM), { framing: 'mtp2', variant: 'japan', opc: 100, dpc: 2000 }],
    [checked(mtp2(LABELS.itu + LONG_IAM)), { framing: 'mtp2', hex: LONG_IAM, leftover: undefined }],
    [m3ua(IAM, { opc: 0x010203 }), { variant: 'china' }],
  ])('and the variant of %s', (text, expected) => {
    expect(paste(text).json).toMatchObject([expected]);
  });

  test('can be chosen', () => {
    expect(paste(LABELS.china + REL, { variant: 'china' })).toMatchObject({ json: [{ variant: 'china' }], notes: [] });
    expect(paste('06161401290101 00', { framing: 'isup' }).json).toMatchObject([
      { name: 'UBL', leftover: '0129010100' },
    ]);
    expect(() => paste(REL, { framing: 'm3ua' })).toThrow('this is no M3UA');
  });

  test('of an exact message from its CIC on is always that, whatever its CIC', () => {
    for (const [index, name] of Object.keys(Msg)
      .filter((each) => !['PAM', 'CRG'].includes(each))
      .entries()) {
      for (let cic = index % 23; cic < 4096; cic += cic < 32 ? 1 : 53) {
        const message = build(name, cic);
        expect(paste(Buffer.from(encode(message)).toString('hex')).text).toBe(describeText(message));
      }
    }
  });

  test.each([
    [`${REL}aabb`, 'aabb'],
    [`${MTP3}00`, '00'],
    ['05000c0300ff028090', 'ff'],
    [`${m3ua(REL)}aabb`, 'aabb'],
    [m3ua(`${REL}cc`), 'cc'],
    [`${mtp2(MTP3)}aabb`, 'aabb'],
    ['0c02000280900d0a', '0d0a'],
  ])('leaves no octet of %s unmentioned', (text, leftover) => {
    const result = paste(text);
    expect(result.json).toMatchObject([{ leftover }]);
    expect(result.text).toMatch(new RegExp(`REL .*Left over.*${leftover}`, 's'));
  });

  test.each([
    ['05000c09', 'From its CIC on, REL ends before its pointers'],
    [MTP3.slice(0, -8), 'With --framing mtp3, REL ends before its pointers'],
    [m3ua('05000c09'), 'the ISUP in this M3UA is malformed: REL ends'],
    [m3ua(IAM).slice(0, -16), /M3UA that is malformed: its header says \d+ octets/],
    [m3ua('0900030507', { si: 3 }), 'M3UA with no ISUP in it; it has SCCP'],
    ['83d0071950 0900030507 0242fe 0242fe 0100', 'MTP3 with no ISUP in it; it has SCCP'],
    ['0100030100000008', 'M3UA management'],
    ['ffff00', 'MTP2 fill-in'],
  ])('of %s is refused', (text, reason) => {
    expect(() => paste(text)).toThrow(reason);
  });

  test('gives each message of a packet', () => {
    expect(paste(m3ua(IAM) + m3ua(REL)).json).toMatchObject([{ name: 'IAM' }, { name: 'REL' }]);
  });
});

describe('hex is taken', () => {
  const octets = [...hex(IAM)];
  const prefixed = octets.map((octet) => `0x${octet.toString(16)}`);
  const [first, second] = [IAM.slice(0, 32), IAM.slice(32)].map(spaced);
  test.each([
    spaced(IAM).toUpperCase(),
    spaced(IAM).replaceAll(' ', ':'),
    `0x${IAM}`,
    prefixed.join(', '),
    `static const unsigned char pkt1[31] = {\n${prefixed.slice(0, 8)}, /* ..{.}, */\n${prefixed.slice(8)} // end\n};`,
    `byte[] iam = { ${prefixed.map((each) => `(byte) ${each}`)} };`,
    `{ ${octets.join(', ')} }`,
    `"${IAM.slice(0, 32).replace(/../g, '\\x$&')}" \\\n"${IAM.slice(32).replace(/../g, '\\x$&')}"`,
    `[ ${first}\n${second} ]`,
    `${first}\n${second}`,
    `0000   ${first}\n0010   ${second}`,
    `0000 ${first} 0010 ${second}`,
    `> 0000  ${first}   .....D..\r\n> 0010  ${second}      d.......\r\n`,
    `0040  ${first}\n0050  ${second}`,
    `0000 ${spaced(IAM)}`,
    `Jul 10 proxy[187822]: starting\nJul 10 proxy[187822]: adding a part, hex [${spaced(IAM)}]`,
    `12:00:00.1 IP a > b: sctp\n\t0x0000:  ${IAM.slice(0, 32).replace(/.{4}/g, '$& ')}\n\t0x0010:  ${IAM.slice(32).replace(/.{4}/g, '$& ')}`,
  ])('as %j', (text) => {
    expect(paste(text)).toMatchObject({ json: [{ hex: IAM, framing: 'isup' }], notes: [] });
  });

  test.for([
    'xxd',
    'xxd -g1 -u',
    'xxd -c8',
    'xxd -i',
    'xxd -p',
    'hexdump -C',
    'od -Ax -tx1z',
    'od -tx1',
    'od -An -tx1',
  ])('as %s prints it, in a file and pasted, where the text looks like hex too', async (command, context) => {
    const [program, ...flags] = command.split(' ');
    needCommand(context, program);
    const repeating = encode(build('USR', 5, { userToUserInformation: Buffer.alloc(89, 'a') }));
    for (const input of command.includes('-An') ? [hex(LONG_IAM)] : [hex(LONG_IAM), Buffer.from(repeating)]) {
      const text = execFileSync(program, flags, { input, encoding: 'utf8' });
      const expected = [{ hex: input.toString('hex') }];
      expect(paste(text).json).toMatchObject(expected);
      expect([...(await openInput(fileOf(text), {}, expect.unreachable)).messages].map(asJson)).toMatchObject(expected);
    }
  });

  test('as tshark prints packets, with its words between them', (context) => {
    needCommand(context, 'tshark');
    const file = fileOf(pcap([onSctp(m3ua(LONG_IAM)), onSctp(m3ua(REL))]));
    const text = execFileSync('tshark', ['-r', file, '-V', '-x'], { encoding: 'utf8', stdio: 'pipe' });
    expect(paste(text).json).toMatchObject([{ hex: LONG_IAM }, { hex: REL }]);
  });

  test("in libss7's brackets, of which the first has the whole signal unit", () => {
    const log = `[1] Len = 3 [ ff ff 00 ]\n[1] <[0] FISU\n> Len = 16 [ 81 82 0d 85 d0 07 19 50\n> ${spaced(REL)} ]\nFSN: 2 FIB 1\n\t[ 85 ]\n\t[ 05 00 ]`;
    expect(paste(log)).toMatchObject({
      json: [{ line: 3, hex: REL, opc: 100 }],
      notes: [expect.stringContaining('fill-in (1)')],
    });
  });

  test('from a file with comments, Windows line ends, UTF-16 or gzip, a message on each line', async () => {
    const text = `\ufeff# a release\r\n${REL}\r\n\r\n0000 10 00 # and an answer\r\n0010 13\r\n`;
    for (const contents of [text, Buffer.from(text, 'utf16le'), gzipSync(text)]) {
      const { messages } = await openInput(fileOf(contents), {}, () => {});
      expect([...messages].map(asJson)).toMatchObject([
        { line: 2, hex: REL },
        { line: 4, hex: '00001000' },
        { hex: '001013' },
      ]);
    }
  });

  test.each([
    [`0000  ${first}\n0020  ${second}`, 'line 2: its offset is 0020, and the lines before it end at 0010'],
    ['0000000 0005 020c 0200 9080\n0000008', 'use hexdump -C'],
    ['Len = 9 [ ff ff 00 ]', 'it says Len = 9, and has 3 octets'],
    ['{ 5, 0, 300 }', '300 is no octet'],
    ['00'.repeat(65_537), '65536 octets at most'],
  ])('unless it is damaged: %#', (text, reason) => {
    expect(() => paste(text)).toThrow(reason);
  });
});

test('any text gives messages or an InputError, and a plain reading accounts for every octet', () => {
  const seeds = [
    IAM,
    ANSI_IAM,
    m3ua(IAM),
    m2ua(MTP3),
    m2pa(MTP3),
    mtp2(MTP3),
    LABELS.ansi + REL,
    ETHERNET + onSctp(m3ua(REL)).toString('hex'),
  ];
  const texts = [
    ...seeds,
    onUdp(sip('INVITE sip:a@b SIP/2.0', '1 INVITE', { isup: IAM.slice(4) })).toString('hex'),
    `0000  ${spaced(IAM.slice(0, 32))}  ................\n*\n0020  05 00`,
    `{ 0x05, 0x00, /* x */ 0x13 }\nLen = 3 [ ff ff 00 ]`,
  ];
  const piece = fc.oneof(
    { weight: 5, arbitrary: fc.constantFrom(...'0123456789abcdef') },
    fc.constantFrom('', '\n', ' ', ...':*{}[]|x#,', '00', 'ff'),
  );
  const edits = fc.array(fc.tuple(fc.noBias(fc.nat()), piece), { maxLength: 6 });
  fc.assert(
    fc.property(fc.constantFrom(...texts), edits, (seed, changes) => {
      const characters = [...seed];
      for (const [at, value] of changes) characters[at % characters.length] = value;
      const text = characters.join('');
      try {
        const [only, second] = paste(text).json;
        if (second || only?.framing !== 'isup' || only.line) return;
        const octets = Buffer.concat(dumpsIn(text).map(({ bytes }) => bytes)).toString('hex');
        expect([only.hex, `0000${only.hex}`]).toContain(octets);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    }),
    { seed: 763, numRuns: 4000 },
  );
});
