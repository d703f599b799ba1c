import fc from 'fast-check';
import { expect, test } from 'vitest';
import { endpointTemplate, wildcardMatcher } from '../../src/media/endpoint-names.js';
import { decodeMgcp, encodeCommand, encodeResponse, MAX_DATAGRAM } from '../../src/media/mgcp/codec.js';
import { countsFrom } from '../../src/media/termination.js';
import { damagedMgcp } from './damage.js';

test('a command is written as RFC 3435 gives it, and read back', () => {
  const request = {
    verb: 'CRCX',
    endpoint: 'ds/e1-2/17@gw',
    parameters: { C: 'A3', I: undefined, S: '', M: 'recvonly' },
    description: 'v=0\r\nm=audio 4000 RTP/AVP 8\r\n',
  };
  const text = encodeCommand(1204, request);
  expect(text).toBe(
    'CRCX 1204 ds/e1-2/17@gw MGCP 1.0\r\nC: A3\r\nS:\r\nM: recvonly\r\n\r\nv=0\r\nm=audio 4000 RTP/AVP 8\r\n',
  );
  expect(decodeMgcp(text)).toEqual([{ kind: 'command', transaction: 1204, version: '1.0', ...request }]);
  expect(encodeResponse(7, 0)).toBe('000 7\r\n');
});

test('case, white space, bare line feeds, leading zeros and a closing NUL make no difference', () => {
  expect(decodeMgcp('\r\nrsip \t 007  *@[10.0.0.1]  mgcp 1.0 TGCP 1.0\nrm :restart  \n\n\0')).toEqual([
    {
      kind: 'command',
      verb: 'RSIP',
      transaction: 7,
      endpoint: '*@[10.0.0.1]',
      version: '1.0',
      parameters: { RM: 'restart' },
    },
  ]);
});

test('piggybacked messages are read each by itself, and a repeated parameter is a list', () => {
  expect(decodeMgcp('200 5 OK\r\nI: A\r\nI: B\r\n.\r\nNTFY 6 a@b MGCP 1.0\r\nnonsense\r\n.\r\n250 7\r\n')).toEqual([
    { kind: 'response', code: 200, transaction: 5, comment: 'OK', parameters: { I: 'A, B' } },
    { kind: 'malformed', reason: 'line 2 is no parameter', transaction: 6 },
    { kind: 'response', code: 250, transaction: 7, comment: '', parameters: {} },
  ]);
});

test.each([
  ['', 'empty'],
  ['200 0 OK', 'neither'],
  ['200 1234567890 OK', 'neither'],
  ['CRCX 1 nodomain MGCP 1.0', 'neither'],
  ['200 1 OK\r\nI: a\x1b[2J', 'control character'],
  ['200 1 OK\r\n\r\nv=0\r.\rDLCX 1 *@gw MGCP 1.0', 'control character'],
  [`200 1 OK\r\n${'A: 1\r\n'.repeat(65)}`, 'more than 64 parameters'],
  [`200 1 OK\r\n\r\n${'a=x\r\n'.repeat(500)}`, 'more than 2048 octets'],
  [`200 1 ${'x'.repeat(MAX_DATAGRAM)}`, 'more than 16384 octets'],
])('what is malformed says why (%#)', (text, reason) => {
  expect(decodeMgcp(text)).toMatchObject([{ kind: 'malformed', reason: expect.stringContaining(reason) }]);
});

test('whatever is read from damaged text is written and read back the same', () => {
  let read = 0;
  const roundTrip = (text) => {
    for (const message of decodeMgcp(text)) {
      if (message.kind === 'malformed') continue;
      read++;
      const { transaction } = message;
      const again =
        message.kind === 'command'
          ? encodeCommand(transaction, message)
          : encodeResponse(transaction, message.code, message.comment, message);
      expect(decodeMgcp(again)).toEqual([message.kind === 'command' ? { ...message, version: '1.0' } : message]);
    }
  };
  fc.assert(fc.property(damagedMgcp, roundTrip), { seed: 3435, numRuns: 10_000 });
  expect(read).toBeGreaterThan(2000);
});

test('counts that are missing or unreadable stay unknown', () => {
  expect(countsFrom('PS=1245, OS=62345, pr = 780, PL=-2, JI=fast, X-FOO=1')).toEqual({
    packetsSent: 1245,
    packetsReceived: 780,
    packetsLost: 0,
    jitter: undefined,
  });
});

test.each([
  ['ds/e1-{cic/32}/{cic%32}@gw', 81, 'ds/e1-2/17@gw'],
  ['rtpbridge/{cic:x}@mgw', 31, 'rtpbridge/1f@mgw'],
  ['ds/ds1-{(cic - 5000) / 24 + 1}/{(cic-5000)%24+1:02}@[10.0.0.1]', 5024, 'ds/ds1-2/01@[10.0.0.1]'],
  ['t/{0x100+cic*2:04x}@gw', 5, 't/010a@gw'],
])('%s names CIC %i', (template, cic, name) => {
  expect(endpointTemplate(template)(cic)).toBe(name);
});

test.each([
  ['ds/{cic}', 'is no endpoint'],
  ['ds/*/{cic}@gw', `can't have "*"`],
  ['ds/{cic@gw', `can't have "{"`],
  ['ds/é {cic}@gw', `can't have "é"`],
  ['ds/{slot}@gw', "{slot} can't be read"],
  ['ds/{cic+}@gw', "can't be read"],
  ['ds/{(cic}@gw', "can't be read"],
  ['ds/{cic:d}@gw', "can't be read"],
  ['ds/{cic-2}@gw', '{cic-2} is -1 for CIC 1'],
  ['ds/{cic/0}@gw', 'is Infinity for CIC 1'],
])('%s is refused', (template, reason) => {
  expect(() => endpointTemplate(template)(1)).toThrow(reason);
});

test('any template gives a name that a command can carry, or is refused with a reason', () => {
  const pieces = fc.constantFrom(...'cic { } {cic ( ) + - * / % :x :02 7 0 ds @ @gw [ ] \n $'.split(' '), ' ');
  let names = 0;
  const tryTemplate = (parts) => {
    let endpoint;
    try {
      endpoint = endpointTemplate(`a${parts.join('')}@gw`)(17);
    } catch (error) {
      expect(error.name).toBe('InputError');
      return;
    }
    names++;
    expect(decodeMgcp(encodeCommand(1, { verb: 'AUEP', endpoint, parameters: {} }))).toMatchObject([{ endpoint }]);
  };
  fc.assert(fc.property(fc.array(pieces, { maxLength: 7 }), tryTemplate), { seed: 3435, numRuns: 5000 });
  expect(names).toBeGreaterThan(200);
});

test.each([
  ['*@other', ['ds/e1-1/1', 'ds/e1-1/12', 'ds/e1-2/1']],
  ['DS/E1-1/*@gw', ['ds/e1-1/1', 'ds/e1-1/12']],
  ['ds/*/1@gw', ['ds/e1-1/1', 'ds/e1-2/1']],
  ['ds/e1-1/[2,10-12]@gw', ['ds/e1-1/12']],
  ['ds/e1-[2-3]/*@gw', ['ds/e1-2/1']],
  ['ds/e1-1@gw', []],
])('%s stands for %j', (pattern, names) => {
  const matches = wildcardMatcher(pattern);
  expect(['ds/e1-1/1', 'ds/e1-1/12', 'ds/e1-2/1'].filter((name) => matches(`${name}@gw`))).toEqual(names);
});
