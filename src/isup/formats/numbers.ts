import { IsupError } from '../error.js';
import { NatureOfAddress, WORDS } from '../values.js';
import { bitFields, bits, type Fields, type Format, flag, needOctets, type ValuesOf } from './format.js';

const SIGNALS = '0123456789ABCDEF';
const scratch = Buffer.alloc(512);

/** Address signals, two an octet and the first in the low half, as the characters 0-9 and A-F. */
export function readDigits(bytes: Uint8Array, start: number, odd: boolean): string {
  const count = Math.min((bytes.length - start) * 2 - (odd ? 1 : 0), scratch.length);
  for (let i = 0; i < count; i++) {
    scratch[i] = SIGNALS.charCodeAt(((bytes[start + (i >> 1)] ?? 0) >> ((i & 1) * 4)) & 0x0f);
  }
  return count > 0 ? scratch.toString('latin1', 0, count) : '';
}

export function writeDigits(head: Uint8Array, headLength: number, oddOctet: number, digits: string): Uint8Array {
  const bytes = new Uint8Array(headLength + ((digits.length + 1) >> 1));
  for (let i = 0; i < headLength; i++) bytes[i] = head[i] ?? 0;
  bytes[oddOctet] = ((bytes[oddOctet] ?? 0) & 0x7f) | ((digits.length & 1) << 7);
  for (let i = 0; i < digits.length; i++) {
    const code = digits.charCodeAt(i);
    const signal = code >= 48 && code <= 57 ? code - 48 : SIGNALS.indexOf(digits.charAt(i).toUpperCase());
    if (signal < 0) throw new IsupError('bad-value', `digits are 0-9 and A-F, not ${JSON.stringify(digits)}`);
    const at = headLength + (i >> 1);
    bytes[at] = (bytes[at] ?? 0) | (signal << ((i & 1) * 4));
  }
  return bytes;
}

/** `headLength` octets of indicators, with the odd/even indicator in bit 8 of octet `oddOctet`, then the digits. */
export function address<F extends Fields>(
  fields: F,
  headLength = 2,
  oddOctet = 1,
): Format<ValuesOf<F> & { digits: string }> {
  const head = bitFields(fields);
  const digitsOf = (bytes: Uint8Array) => readDigits(bytes, headLength, (bytes[oddOctet - 1] ?? 0) >= 0x80);
  return {
    words: head.words,
    parse(bytes) {
      needOctets(bytes, headLength);
      return { digits: digitsOf(bytes), ...head.parse(bytes) };
    },
    build: (input, base) =>
      writeDigits(head.build(input, base), headLength, oddOctet - 1, input.digits ?? (base ? digitsOf(base) : '')),
  };
}

export interface SubsequentNumber {
  /** Without a final ST. */
  digits: string;
  /** Whether the digits end with ST, which says that the number is complete. */
  endOfPulsing: boolean;
}

export interface CalledPartyNumber extends SubsequentNumber {
  natureOfAddress: number;
  /** Routing to an internal network number is not allowed. */
  innNotAllowed: boolean;
  numberingPlan: number;
}

function readDialled(bytes: Uint8Array, start: number): SubsequentNumber {
  needOctets(bytes, start);
  const signals = readDigits(bytes, start, (bytes[0] ?? 0) >= 0x80);
  const endOfPulsing = signals.endsWith('F');
  return { digits: endOfPulsing ? signals.slice(0, -1) : signals, endOfPulsing };
}

function dialledSignals(input: Partial<SubsequentNumber>, base: Uint8Array | undefined, start: number): string {
  const old = base !== undefined && base.length >= start ? readDialled(base, start) : undefined;
  const digits = input.digits ?? old?.digits ?? '';
  return (input.endOfPulsing ?? old?.endOfPulsing) && !digits.endsWith('F') ? `${digits}F` : digits;
}

export const PLANS = { 1: 'E.164', 3: 'data (X.121)', 4: 'telex (F.69)', 5: 'private' };
const SCREENINGS = [
  'user provided, not verified',
  'user provided, verified and passed',
  'user provided, verified and failed',
  'network provided',
];
const QUALIFIERS = {
  1: 'additional called number',
  5: 'additional connected number',
  6: 'additional calling party number',
  7: 'additional original called number',
  8: 'additional redirecting number',
  9: 'additional redirection number',
};

const natureOfAddress = bits(1, 7, 1, WORDS.nature, NatureOfAddress.international);
const numberingPlan = bits(2, 7, 5, PLANS, 1);
const presentation = bits(2, 4, 3, WORDS.presentation);
const screening = bits(2, 2, 1, SCREENINGS, 3);
const innNotAllowed = flag(2, 8);
const calledHead = bitFields({ natureOfAddress, innNotAllowed, numberingPlan });

/** Written out, because every call reads it. */
const calledPartyNumber: Format<CalledPartyNumber> = {
  words: calledHead.words,
  parse(bytes) {
    const { digits, endOfPulsing } = readDialled(bytes, 2);
    const second = bytes[1] ?? 0;
    return {
      digits,
      endOfPulsing,
      natureOfAddress: (bytes[0] ?? 0) & 0x7f,
      innNotAllowed: second >= 0x80,
      numberingPlan: (second >> 4) & 7,
    };
  },
  build: (input, base) => writeDigits(calledHead.build(input, base), 2, 0, dialledSignals(input, base, 2)),
};

const subsequentNumber: Format<SubsequentNumber> = {
  words: {},
  parse: (bytes) => readDialled(bytes, 1),
  build: (input, base) => writeDigits(base ?? new Uint8Array(1), 1, 0, dialledSignals(input, base, 1)),
};

const presented = address({ natureOfAddress, numberingPlan, presentation });
const screened = address({ natureOfAddress, numberingPlan, presentation, screening });
const routed = address({ natureOfAddress, innNotAllowed, numberingPlan });

export const NUMBER_FORMATS = {
  calledPartyNumber,
  subsequentNumber,
  callingPartyNumber: address({ natureOfAddress, incomplete: flag(2, 8), numberingPlan, presentation, screening }),
  connectedNumber: screened,
  callTransferNumber: screened,
  locationNumber: address({ natureOfAddress, innNotAllowed, numberingPlan, presentation, screening }),
  originalCalledNumber: presented,
  redirectingNumber: presented,
  calledInNumber: presented,
  originalCalledInNumber: presented,
  redirectionNumber: routed,
  calledDirectoryNumber: routed,
  htrInformation: address({ natureOfAddress, numberingPlan }),
  genericNumber: address(
    {
      qualifier: bits(1, 8, 1, QUALIFIERS, 6),
      natureOfAddress: { ...natureOfAddress, octet: 1 },
      incomplete: flag(3, 8),
      numberingPlan: { ...numberingPlan, octet: 2 },
      presentation: { ...presentation, octet: 2 },
      screening: bits(3, 2, 1, SCREENINGS),
    },
    3,
    2,
  ),
  networkRoutingNumber: address(
    {
      numberingPlan: bits(1, 7, 5, PLANS, 1),
      natureOfAddress: bits(1, 4, 1, { 1: 'national format', 2: 'network-specific format' }, 1),
    },
    1,
  ),
  transitNetworkSelection: address(
    {
      networkType: bits(1, 7, 5, { 0: 'ITU-T standardized', 2: 'national' }, 2),
      identificationPlan: bits(1, 4, 1, { 0: 'unknown', 3: 'data network (X.121)', 6: 'mobile network (E.212)' }),
    },
    1,
  ),
};
