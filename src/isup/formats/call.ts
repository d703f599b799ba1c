import { CAUSE_WORDS, Cause, LOCATION_WORDS, Location } from '../causes.js';
import { copyOf } from '../decode.js';
import { checkRange, IsupError } from '../error.js';
import { endOfGroup, type Format, needOctets } from './format.js';

const CODING_STANDARDS = ['ITU-T', 'ISO/IEC', 'national', 'specific to the location'];

/** Q.763 3.12 and Q.850 2.2. */
export interface CauseIndicators {
  cause: number;
  location: number;
  codingStandard: number;
  diagnostics?: Uint8Array;
}

const causeIndicators: Format<CauseIndicators> = {
  words: { cause: CAUSE_WORDS, location: LOCATION_WORDS, codingStandard: CODING_STANDARDS },
  parse(bytes) {
    const first = bytes[0] ?? 0;
    // Without the extension bit, octet 1a (the recommendation) follows.
    const at = first >= 0x80 || bytes.length === 2 ? 1 : 2;
    needOctets(bytes, at + 1);
    const value: CauseIndicators = {
      cause: (bytes[at] ?? 0) & 0x7f,
      location: first & 0x0f,
      codingStandard: (first >> 5) & 3,
    };
    if (bytes.length > at + 1) value.diagnostics = copyOf(bytes, at + 1, bytes.length - at - 1);
    return value;
  },
  build(input, base) {
    const old = base && causeIndicators.parse(base);
    const cause = checkRange('cause', input.cause ?? old?.cause ?? Cause.normalClearing, 127);
    const location = checkRange('location', input.location ?? old?.location ?? Location.user, 15);
    const standard = checkRange('codingStandard', input.codingStandard ?? old?.codingStandard ?? 0, 3);
    // Diagnostics belong to their cause, and don't outlive it.
    const diagnostics = input.diagnostics ?? (cause === old?.cause ? old.diagnostics : undefined);
    const bytes = new Uint8Array(2 + (diagnostics?.length ?? 0));
    bytes[0] = 0x80 | (standard << 5) | location;
    bytes[1] = 0x80 | cause;
    if (diagnostics !== undefined) bytes.set(diagnostics, 2);
    return bytes;
  },
};

/** Q.763 3.57: a bearer capability of Q.931 4.5.5, from its octet 3 on. */
export interface UserServiceInformation {
  codingStandard: number;
  transferCapability: number;
  transferMode: number;
  transferRate: number;
  /** With the multirate transfer rate. */
  rateMultiplier?: number;
  layer1Protocol?: number;
  /** Octets 5a and later. */
  rest?: Uint8Array;
}

export const TransferCapability = {
  speech: 0,
  unrestricted: 8,
  restricted: 9,
  audio3k1: 16,
  unrestrictedWithTones: 17,
  video: 24,
} as const;
export const Layer1Protocol = { v110: 1, muLaw: 2, aLaw: 3, adpcm: 4, h221: 5 } as const;
const MULTIRATE = 24;

const userServiceInformation: Format<UserServiceInformation> = {
  words: {
    codingStandard: CODING_STANDARDS,
    transferCapability: {
      0: 'speech',
      8: 'unrestricted digital',
      9: 'restricted digital',
      16: '3.1 kHz audio',
      17: 'unrestricted digital with tones',
      24: 'video',
    },
    transferMode: { 0: 'circuit', 2: 'packet' },
    transferRate: {
      0: 'packet mode',
      16: '64 kbit/s',
      17: '2 x 64 kbit/s',
      19: '384 kbit/s',
      21: '1536 kbit/s',
      23: '1920 kbit/s',
      24: 'multirate',
    },
    layer1Protocol: {
      1: 'V.110',
      2: 'G.711 mu-law',
      3: 'G.711 A-law',
      4: 'G.721 ADPCM',
      5: 'H.221 and H.242',
      6: 'H.223 and H.245',
      7: 'non-ITU rate adaption',
      8: 'V.120',
      9: 'X.31',
    },
  },
  parse(bytes) {
    needOctets(bytes, 2);
    const [first = 0, second = 0] = bytes;
    const value: UserServiceInformation = {
      codingStandard: (first >> 5) & 3,
      transferCapability: first & 0x1f,
      transferMode: (second >> 5) & 3,
      transferRate: second & 0x1f,
    };
    let at = endOfGroup(bytes, 1);
    if (value.transferRate === MULTIRATE && at < bytes.length) value.rateMultiplier = (bytes[at++] ?? 0) & 0x7f;
    if (((bytes[at] ?? 0) & 0x60) === 0x20) value.layer1Protocol = (bytes[at++] ?? 0) & 0x1f;
    if (at < bytes.length) value.rest = copyOf(bytes, at, bytes.length - at);
    return value;
  },
  build(input, base) {
    const value = { ...(base && userServiceInformation.parse(base)), ...input };
    const { codingStandard = 0, transferCapability = 0, transferMode = 0, transferRate = 16, rest = [] } = value;
    const octets = [
      0x80 |
        (checkRange('codingStandard', codingStandard, 3) << 5) |
        checkRange('transferCapability', transferCapability, 31),
      0x80 | (checkRange('transferMode', transferMode, 3) << 5) | checkRange('transferRate', transferRate, 31),
    ];
    if (value.rateMultiplier !== undefined) octets.push(0x80 | checkRange('rateMultiplier', value.rateMultiplier, 127));
    if (value.layer1Protocol !== undefined) {
      octets.push((continuesLayer1(rest, base) ? 0x20 : 0xa0) | checkRange('layer1Protocol', value.layer1Protocol, 31));
    }
    return Uint8Array.of(...octets, ...rest);
  },
};

/** Whether `rest` starts with octet 5a, and not with the octet of layer 2 or 3. */
function continuesLayer1(rest: ArrayLike<number>, base: Uint8Array | undefined): boolean {
  if (rest.length === 0) return false;
  const layer1 = base?.[base.length - rest.length - 1];
  if (layer1 !== undefined && (layer1 & 0x60) === 0x20) return layer1 < 0x80;
  return (rest[0] ?? 0) < 0xc0;
}

/** Q.763 3.42 and 3.7: milliseconds, the high octet first. */
const delay: Format<number, number> = {
  words: {},
  parse(bytes) {
    needOctets(bytes, 2);
    return ((bytes[0] ?? 0) << 8) | (bytes[1] ?? 0);
  },
  build: (ms) => Uint8Array.of(checkRange('the delay', ms, 0xffff) >> 8, ms & 0xff),
};

/** Q.763 3.40 and 3.50: 14 bits, the low octet first. */
const pointCode: Format<number, number> = {
  words: {},
  parse(bytes) {
    needOctets(bytes, 2);
    return (bytes[0] ?? 0) | (((bytes[1] ?? 0) & 0x3f) << 8);
  },
  build: (code) => Uint8Array.of(checkRange('the point code', code, 0x3fff) & 0xff, code >> 8),
};

/** Q.763 3.15: four digits, the first in the high half, and a binary code. */
const closedUserGroupInterlockCode: Format<{ networkIdentity: string; code: number }> = {
  words: {},
  parse(bytes) {
    needOctets(bytes, 4);
    const octets = Buffer.from(bytes);
    return { networkIdentity: octets.toString('hex', 0, 2), code: octets.readUInt16BE(2) };
  },
  build(input, base) {
    const old = base && closedUserGroupInterlockCode.parse(base);
    const identity = input.networkIdentity ?? old?.networkIdentity ?? '0000';
    if (!/^[0-9a-f]{4}$/i.test(identity)) throw new IsupError('bad-value', 'networkIdentity must be four digits');
    const code = checkRange('code', input.code ?? old?.code ?? 0, 0xffff);
    return Uint8Array.of(...Buffer.from(identity, 'hex'), code >> 8, code & 0xff);
  },
};

export const CALL_FORMATS = {
  causeIndicators,
  userServiceInformation,
  userServiceInformationPrime: userServiceInformation,
  propagationDelayCounter: delay,
  callHistoryInformation: delay,
  originationIscPointCode: pointCode,
  signallingPointCode: pointCode,
  closedUserGroupInterlockCode,
};
