import fc from 'fast-check';
import { expect, describe as group, test } from 'vitest';
import { decodeShared } from '../../src/isup/decode.js';
import {
  ANSI_ISUP,
  AnsiParam,
  BEARERS,
  bearerOf,
  build,
  buildParam,
  causeName,
  decode,
  describe,
  describeText,
  encode,
  encodedLength,
  get,
  IsupError,
  ITU_ISUP,
  isAllowedInVersion1,
  isKnownMessage,
  isKnownParameter,
  MAX_MESSAGE_LENGTH,
  Msg,
  Param,
  param,
  parseParam,
  passedAlong,
  set,
  tmrOf,
  withCic,
  withoutParams,
  withParam,
} from '../../src/isup/index.js';
import { seededRandom } from '../../src/util/random.js';

const bytes = (hex) => Uint8Array.from(Buffer.from(hex.replaceAll(' ', ''), 'hex'));
const hex = (value) => Buffer.from(value).toString('hex');
const SEEDED = { seed: 763, numRuns: 3000 };

/** 64 kbit/s, a restricted caller, a delay counter, and an unknown parameter with its compatibility information. */
const IAM = bytes(
  'd500 01 00 a001 0a 02 0207 05 8490 4402 0f 0a04 0317 2143 1d03 8890a6 3102 0064 f402 6476 3902 f490 00',
);

function kindOf(action) {
  try {
    action();
  } catch (error) {
    if (error instanceof IsupError) return error.kind;
    throw error;
  }
  return 'none';
}

group('decode', () => {
  test('keeps every parameter in order, and parses on demand', () => {
    const message = decode(IAM);
    expect(message.params.map(({ code }) => code)).toEqual([6, 7, 9, 2, 4, 0x0a, 0x1d, 0x31, 0xf4, 0x39]);
    expect(get(message, 'calledPartyNumber')).toEqual({
      digits: '4420',
      endOfPulsing: true,
      natureOfAddress: 4,
      innNotAllowed: true,
      numberingPlan: 1,
    });
    expect(get(message, 'callingPartyNumber')).toMatchObject({ digits: '1234', presentation: 1, screening: 3 });
    expect(get(message, 'propagationDelayCounter')).toBe(100);
    expect(get(message, 'parameterCompatibilityInformation')).toMatchObject([
      { parameter: 0xf4, discardParameter: true },
    ]);
    expect(get(message, 'hopCounter')).toBeUndefined();
  });

  test('does not hold on to its input', () => {
    const input = IAM.slice();
    const message = decode(input);
    input.fill(0);
    expect(hex(encode(message))).toBe(hex(IAM));
  });

  test.each([
    ['0100', 'truncated'],
    ['0100 06 16', 'truncated'],
    ['0100 10', 'truncated'],
    ['0100 0c 00 00', 'bad-pointer'],
    ['0100 0c 09 00 02 8090', 'bad-pointer'],
    ['0100 09 01', 'bad-pointer'],
    ['0100 0c 02 00 03 8090', 'bad-length'],
    ['0100 09 01 3d', 'bad-length'],
    ['0100 09 01 3d01 09', 'none'],
    ['0100 09 00 ffff', 'none'],
  ])('%s: %s', (text, kind) => {
    expect(kindOf(() => decode(bytes(text)))).toBe(kind);
  });

  test('finds the compatibility information of an unknown message, and sends the message on unchanged', () => {
    const unknown = bytes('0100 ee 01 3801 84 00 77');
    expect(get(decode(unknown), 'messageCompatibilityInformation').sendNotification).toBe(true);
    expect(hex(encode(decode(unknown)))).toBe(hex(unknown));
    expect(decode(bytes('0100 ee 05 01')).params).toEqual([]);
  });

  test('opens a pass-along message', () => {
    expect(passedAlong(decode(bytes('0700 28 0d 01 00')))).toEqual(
      build('SUS', 7, { suspendResumeIndicators: { networkInitiated: true } }),
    );
  });
});

group('encode', () => {
  test('finds mandatory parameters wherever they stand', () => {
    const { params, ...head } = decode(IAM);
    expect(hex(encode({ ...head, params: [...params.slice(5), ...params.slice(0, 5).reverse()] }))).toBe(hex(IAM));
  });

  test('refuses what would be wrong on the wire', () => {
    const iam = decode(IAM);
    const filled = (length) => withParam(iam, 0x20, new Uint8Array(length - IAM.length - 2));
    expect(encode(filled(MAX_MESSAGE_LENGTH))).toHaveLength(268);
    expect(encodedLength(filled(269))).toBe(269);
    expect(kindOf(() => encode(filled(269)))).toBe('too-long');
    expect(kindOf(() => encode(withoutParams(iam, Param.calledPartyNumber)))).toBe('missing-parameter');
    expect(kindOf(() => encode(withParam(iam, Param.forwardCallIndicators, bytes('00'))))).toBe('bad-parameter');
    expect(kindOf(() => encode(build('BLO', 1, { hopCounter: 1 })))).toBe('unexpected-parameter');
    expect(kindOf(() => encode({ ...iam, cic: 4096 }))).toBe('bad-value');
    expect(kindOf(() => encode(withParam(iam, 0, bytes('00'))))).toBe('bad-value');
    expect(() => build('IAM', 1, { calledPartyNumber: { digits: '+44' } })).toThrow(
      'Called party number: digits are 0-9',
    );
    expect(() => build('IAM', 1, { hopCounter: 32 })).toThrow(/Hop counter: .* 0 to 31, not 32/);
    expect(() => build('IAM', 1, { hops: 3 })).toThrow('no parameter named hops');
  });

  test('withCic changes only the CIC, in a copy', () => {
    expect(hex(withCic(IAM, 0xabc))).toBe(`bc0a${hex(IAM).slice(4)}`);
    expect(decode(IAM).cic).toBe(213);
  });
});

group('set', () => {
  test('changes the named field, and keeps the others and the national bits', () => {
    const national = withParam(decode(IAM), Param.forwardCallIndicators, bytes('a0f1'));
    expect(
      hex(param(set(national, 'forwardCallIndicators', { international: true }), Param.forwardCallIndicators)),
    ).toBe('a1f1');
    expect(
      hex(param(set(national, 'calledPartyNumber', { digits: '201', natureOfAddress: 3 }), Param.calledPartyNumber)),
    ).toBe('039002f1');
    expect(hex(encode(set(decode(IAM), 'propagationDelayCounter', 0x0123)))).toBe(
      hex(IAM).replace('31020064', '31020123'),
    );
  });

  test.each(['8890', '9090a3', '8898 82 a1', '8890 21 48 bb', '8890 a1 c2 e6', '8890 21 c8'])(
    'keeps the user service information %s',
    (text) => {
      const message = withParam(decode(IAM), Param.userServiceInformation, bytes(text));
      expect(hex(encode(set(message, 'userServiceInformation', {})))).toBe(hex(encode(message)));
    },
  );
});

test('a cause with a recommendation octet and diagnostics', () => {
  expect(parseParam('causeIndicators', bytes('07 80 e3 f4'))).toEqual({
    cause: 99,
    location: 7,
    codingStandard: 0,
    diagnostics: bytes('f4'),
  });
  expect([17, 34, 12].map(causeName)).toEqual(['user busy', 'no circuit/channel available', 'unassigned cause 12']);
});

test('version 1 has the 24 messages and 23 parameters of Q.767', () => {
  expect(Object.values(Msg).filter((type) => isKnownMessage(type, 1))).toHaveLength(24);
  expect(Object.values(Param).filter((code) => isKnownParameter(code, 1))).toHaveLength(23);
  expect([Msg.CFN, Msg.SGM, Msg.CQM].map((type) => isKnownMessage(type, 1))).toEqual([false, false, false]);
  expect(isAllowedInVersion1(Msg.ANM, Param.connectedNumber)).toBe(true);
  expect(isAllowedInVersion1(Msg.IAM, Param.connectedNumber)).toBe(false);
});

test('bearers have the codes of Q.763 3.54', () => {
  expect(BEARERS.map(tmrOf)).toEqual([0, 3, 2, 6, 7, 8, 9, 10]);
  expect([3, 1, 16].map(bearerOf)).toEqual(['3.1khz', undefined, undefined]);
});

test('describes a message in words, with a malformed parameter marked', () => {
  const message = withParam(decode(IAM), Param.hopCounter, bytes(''));
  expect(describe(message).summary).toBe('IAM (64 kbit/s unrestricted) +4420 ST');
  const text = describeText(message);
  expect(text).toMatch(/presentation +restricted \(1\)/);
  expect(text).toContain('Propagation delay counter: 100 ms');
  expect(text).toContain('Unknown parameter 0xF4: 6476');
  expect(text).toContain('Hop counter: empty (malformed: it needs 1 octet and has 0)');
});

group.each([
  ['Q.763', ITU_ISUP, Param],
  ['ANSI ISUP', ANSI_ISUP, AnsiParam],
])('properties of %s', (_, variant, parameters) => {
  const value = (minLength, maxLength) => fc.uint8Array({ minLength, maxLength });
  const types = [...Array(256).keys()].filter((type) => variant.messageInfo(type)?.opaque === false);
  const messages = fc.constantFrom(...types).chain((type) => {
    const { fixed, variable, optional } = variant.messageInfo(type);
    const parameter = (code, bytes) => fc.record({ code, value: bytes }, { noNullPrototype: true });
    const mandatory = fc.tuple(
      ...fixed.map(({ code, length }) => parameter(fc.constant(code), value(length, length))),
      ...variable.map((code) => parameter(fc.constant(code), value(0, 30))),
    );
    const others = fc.array(parameter(fc.integer({ min: 1, max: 255 }), value(0, 20)), { maxLength: optional ? 8 : 0 });
    return fc
      .tuple(fc.nat(variant.maxCic), mandatory, others)
      .map(([cic, first, rest]) => ({ cic, type, params: [...first, ...rest] }));
  });

  test('a round trip keeps the message and its bytes', () => {
    fc.assert(
      fc.property(messages, (message) => {
        const encoded = encode(message, variant);
        expect(encoded).toHaveLength(encodedLength(message, variant));
        expect(decode(encoded, variant)).toEqual(message);
        expect(encode(decode(encoded, variant), variant).equals(encoded)).toBe(true);
      }),
      { ...SEEDED, numRuns: 1500 },
    );
  });

  test('arbitrary and damaged bytes give a message that can be described, or an IsupError', () => {
    const damaged = fc.tuple(messages, fc.nat(), fc.nat(255), fc.nat(4)).map(([message, at, octet, cut]) => {
      const encoded = encode(message, variant);
      encoded[at % encoded.length] = octet;
      return encoded.subarray(0, encoded.length - cut);
    });
    const kinds = new Set();
    fc.assert(
      fc.property(fc.oneof(value(0, 300), damaged), (input) => {
        const kind = kindOf(() => decode(input, variant));
        kinds.add(kind);
        if (kind !== 'none') return;
        const described = describe(decode(input, variant), variant);
        expect(describeText(JSON.parse(JSON.stringify(described)))).toBe(describeText(described));
        expect(['none', 'too-long']).toContain(kindOf(() => encode(decode(input, variant), variant)));
      }),
      SEEDED,
    );
    expect([...kinds].sort()).toEqual(['bad-length', 'bad-pointer', 'none', 'truncated']);
  });

  test('any parameter is refused with an IsupError, or its value survives being built again', () => {
    fc.assert(
      fc.property(fc.constantFrom(...Object.keys(parameters)), value(0, 8), (name, input) => {
        if (kindOf(() => parseParam(name, input)) === 'bad-parameter') return;
        const parsed = parseParam(name, input);
        expect(parseParam(name, buildParam(name, parsed).value)).toEqual(parsed);
      }),
      { ...SEEDED, numRuns: 20_000 },
    );
  });
});

test('short messages that share their parameters read as any other, in each variant (seeded)', () => {
  const random = seededRandom(7);
  const pick = (values: number[]) => values[Math.floor(random() * values.length)];
  const outcome = (read) => {
    try {
      return read();
    } catch (error) {
      return error.message;
    }
  };
  for (let count = 0; count < 20_000; count++) {
    const rest = Array.from({ length: pick([0, 1, 3, 5, 5, 6]) }, () => pick([0, 0, 1, 2, 2, 0x90, 0xff]));
    const bytes = Uint8Array.of(count, count >> 8, pick([Msg.ACM, Msg.ANM, Msg.REL, Msg.RLC, Msg.PAM, 0xf0]), ...rest);
    const variant = count % 3 === 0 ? ANSI_ISUP : ITU_ISUP;
    expect(outcome(() => decodeShared(bytes, variant))).toEqual(outcome(() => decode(bytes, variant)));
  }
});
