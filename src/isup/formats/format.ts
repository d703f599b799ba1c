import { checkRange, IsupError } from '../error.js';
import type { Words } from '../tables.js';

/** How the contents of one parameter are read and written. */
export interface Format<Value, Input = Partial<Value>> {
  parse(bytes: Uint8Array): Value;
  /** What `input` leaves out is taken from `base`, else from the defaults. */
  build(input: Input, base?: Uint8Array): Uint8Array;
  /** Words for the values of each field; under `value` where the parameter is one number. */
  readonly words: Readonly<Record<string, Words | undefined>>;
}

/** Some bits of one octet. */
export interface Field<Value extends number | boolean = number | boolean> {
  readonly octet: number;
  readonly shift: number;
  readonly mask: number;
  readonly initial: Value;
  readonly words?: Words;
}

export type Fields = Readonly<Record<string, Field>>;
export type ValuesOf<F extends Fields> = { -readonly [K in keyof F]: F[K]['initial'] };

/** One bit. Octets count from 1 and bits from 1, the least significant, as in the figures of Q.763. */
export function flag(octet: number, bit: number, initial = false): Field<boolean> {
  return { octet: octet - 1, shift: bit - 1, mask: 1, initial };
}

/** Bits `high` to `low` of an octet. */
export function bits(octet: number, high: number, low: number, words?: Words, initial = 0): Field<number> {
  return { octet: octet - 1, shift: low - 1, mask: (1 << (high - low + 1)) - 1, initial, words };
}

export function needOctets(bytes: Uint8Array, length: number): void {
  if (bytes.length < length)
    throw new IsupError('bad-parameter', `it needs ${length} octet${length === 1 ? '' : 's'} and has ${bytes.length}`);
}

/**
 * A parameter made of bit fields. Bits that no field names are kept from `base`. `blank` gives the octets' other bits
 * (extension bits), and `required` the number of octets that must be there: fields of later ones read as zero.
 */
export function bitFields<F extends Fields>(
  fields: F,
  options: { blank?: readonly number[]; required?: number } = {},
): Format<ValuesOf<F>> {
  const entries = Object.entries(fields);
  const length = Math.max(options.blank?.length ?? 0, ...entries.map(([, field]) => field.octet + 1));
  const required = options.required ?? length;
  const defaults = Uint8Array.from({ length }, (_, octet) => options.blank?.[octet] ?? 0);
  for (const [name, field] of entries) writeField(defaults, name, field, field.initial);
  const shape = Object.fromEntries(entries.map(([name, field]) => [name, field.initial]));
  return {
    words: Object.fromEntries(entries.map(([name, field]) => [name, field.words])),
    parse(bytes) {
      needOctets(bytes, required);
      const values = { ...shape };
      for (const [name, { octet, shift, mask, initial }] of entries) {
        const value = ((bytes[octet] ?? 0) >> shift) & mask;
        values[name] = typeof initial === 'boolean' ? value === 1 : value;
      }
      return values as ValuesOf<F>;
    },
    build(input, base) {
      const bytes = new Uint8Array(Math.max(length, base?.length ?? 0));
      bytes.set(defaults);
      if (base !== undefined) bytes.set(base);
      for (const [name, field] of entries) {
        const value = input[name];
        if (value !== undefined) writeField(bytes, name, field, value);
      }
      return bytes;
    },
  };
}

function writeField(bytes: Uint8Array, name: string, { octet, shift, mask }: Field, value: number | boolean): void {
  bytes[octet] = ((bytes[octet] ?? 0) & ~(mask << shift)) | (checkRange(name, Number(value), mask) << shift);
}

/** A parameter that is one number in the low `width` bits of one octet. */
export function octet(words?: Words, width = 8, blank = 0): Format<number, number> {
  const mask = (1 << width) - 1;
  return {
    words: { value: words },
    parse(bytes) {
      needOctets(bytes, 1);
      return (bytes[0] ?? 0) & mask;
    },
    build: (value, base) => Uint8Array.of(((base?.[0] ?? blank) & ~mask) | checkRange('the value', value, mask)),
  };
}

/** The index after an octet group, whose last octet has the extension bit set (Q.763 1.12). */
export function endOfGroup(bytes: Uint8Array, start: number): number {
  let at = start;
  while (at < bytes.length && ((bytes[at] ?? 0) & 0x80) === 0) at++;
  return Math.min(at + 1, bytes.length);
}
