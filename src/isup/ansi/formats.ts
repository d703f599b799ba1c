import { checkRange, IsupError } from '../error.js';
import {
  bitFields,
  bits,
  type Fields,
  type Format,
  flag,
  needOctets,
  octet,
  type ValuesOf,
} from '../formats/format.js';
import { address, PLANS, readDigits, writeDigits } from '../formats/numbers.js';
import { NatureOfAddress, WORDS } from '../values.js';

const NO_HEAD = new Uint8Array(0);

/** Digits with no odd/even indicator. */
function packed(digits: string): Uint8Array {
  return writeDigits(NO_HEAD, 1, 0, digits).subarray(1);
}

/** An octet of indicators, then text in IA5. */
function named<F extends Fields>(fields: F): Format<ValuesOf<F> & { name: string }> {
  const head = bitFields(fields);
  const nameOf = (bytes: Uint8Array) => String.fromCharCode(...bytes.subarray(1)).replace(/[^ -~]/g, '?');
  return {
    words: head.words,
    parse: (bytes) => ({ ...head.parse(bytes), name: nameOf(bytes) }),
    build(input, base) {
      const name = input.name ?? (base ? nameOf(base) : '');
      if (/[^ -~]/.test(name))
        throw new IsupError('bad-value', `a name is printable ASCII, not ${JSON.stringify(name)}`);
      return Uint8Array.of(head.build(input, base)[0] ?? 0, ...Buffer.from(name, 'latin1'));
    },
  };
}

export interface CarrierCode {
  /** Three or four. */
  digits: string;
  networkType: number;
  /** Only in a transit network selection, where it follows the digits. */
  circuitCode?: number;
}

const THREE_DIGITS = 1;

/** The plan says how many digits there are. */
function carrier(withCircuitCode: boolean): Format<CarrierCode> {
  const format: Format<CarrierCode> = {
    words: { networkType: { 2: 'national' } },
    parse(bytes) {
      const count = ((bytes[0] ?? 0) & 0x0f) === THREE_DIGITS ? 3 : 4;
      needOctets(bytes, withCircuitCode && count === 4 ? 4 : 3);
      const value = {
        digits: readDigits(bytes.subarray(0, 3), 1, count === 3),
        networkType: ((bytes[0] ?? 0) >> 4) & 7,
      };
      return withCircuitCode ? { ...value, circuitCode: (bytes[count - 1] ?? 0) >> 4 } : value;
    },
    build(input, base) {
      const { digits = '0000', networkType = 2, circuitCode = 0 } = { ...(base && format.parse(base)), ...input };
      const plan = checkRange('the number of digits', digits.length, 4, 3) - 2;
      const code = withCircuitCode ? checkRange('circuitCode', circuitCode, 15).toString(16) : '';
      const signals = code && digits.length === 4 ? `${digits}0${code}` : digits + code;
      return Uint8Array.of((checkRange('networkType', networkType, 7) << 4) | plan, ...packed(signals));
    },
  };
  return format;
}

const jurisdiction: Format<{ digits: string }> = {
  words: {},
  parse: (bytes) => ({ digits: readDigits(bytes, 0, false) }),
  build: ({ digits }, base) => (digits === undefined && base ? Uint8Array.from(base) : packed(digits ?? '')),
};

const CHARGE_NATURES = {
  1: 'calling party, subscriber number',
  2: 'not available',
  3: 'calling party, national number',
  5: 'called party, subscriber number',
  6: 'called party, no number',
  7: 'called party, national number',
};
const ADDRESS_TYPES = {
  0: 'dialled number',
  1: 'destination number',
  2: 'additional calling number, failed screening',
  3: 'additional calling number, not screened',
  4: 'completion number',
  192: 'ported number',
};

export const ANSI_FORMATS = {
  chargeNumber: address({
    natureOfAddress: bits(1, 7, 1, CHARGE_NATURES, NatureOfAddress.national),
    numberingPlan: bits(2, 7, 5, PLANS, 1),
  }),
  genericAddress: address(
    {
      typeOfAddress: bits(1, 8, 1, ADDRESS_TYPES),
      natureOfAddress: bits(2, 7, 1, WORDS.nature, NatureOfAddress.national),
      numberingPlan: bits(3, 7, 5, PLANS, 1),
      presentation: bits(3, 4, 3, WORDS.presentation),
    },
    3,
    2,
  ),
  genericName: named({
    typeOfName: bits(1, 8, 6, { 1: 'calling', 2: 'original called', 3: 'redirecting', 4: 'connected' }, 1),
    notAvailable: flag(1, 5),
    presentation: bits(1, 2, 1, ['allowed', 'restricted', 'blocking toggle', 'no indication']),
  }),
  jurisdiction,
  carrierIdentification: carrier(false),
  ansiTransitNetworkSelection: carrier(true),
  originatingLineInformation: octet({ 0: 'ordinary line', 27: 'coin line', 29: 'prison', 70: 'private payphone' }),
  carrierSelection: octet(),
  circuitValidationResponse: octet(['failed', 'successful'], 2),
  circuitGroupCharacteristics: bitFields({
    carrier: bits(1, 2, 1, ['unknown', 'analogue', 'digital', 'digital and analogue']),
    dualSeizureControl: bits(1, 4, 3, ['none', 'odd circuits', 'even circuits', 'all circuits']),
    alarmCarrier: bits(1, 6, 5, ['unknown', 'software', 'hardware']),
    continuityCheck: bits(1, 8, 7, ['unknown', 'none', 'statistical', 'each call']),
  }),
};
