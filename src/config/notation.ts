/** How times, sizes, digits and circuits are written, in files and on the command line. Faults are InputErrors. */

import { InputError } from '../errors.js';
import { MAX_CIC } from '../isup/index.js';
import { quote } from './problems.js';

const MAX_PREFIX_DIGITS = 20;

const TIME_UNITS = new Map(Object.entries({ d: 86_400_000, h: 3_600_000, min: 60_000, m: 60_000, s: 1000, ms: 1 }));
const MAX_DURATION = 2 ** 31 - 1; // what setTimeout takes
const SIZE_UNITS = new Map(
  Object.entries({ '': 1, b: 1, kb: 1e3, mb: 1e6, gb: 1e9, kib: 2 ** 10, mib: 2 ** 20, gib: 2 ** 30 }),
);

function quantity(text: string, units: ReadonlyMap<string, number>): number | undefined {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)\s*([a-z]*)$/.exec(text.toLowerCase()) ?? [];
  const factor = units.get(unit);
  return amount === undefined || factor === undefined ? undefined : Math.round(Number(amount) * factor);
}

/** Milliseconds. */
export function parseDuration(text: string): number {
  const value = text === '0' ? 0 : quantity(text, TIME_UNITS);
  if (value !== undefined && value <= MAX_DURATION) return value;
  if (value !== undefined) throw new InputError(`${quote(text)} is too long; write at most 24d`);
  if (/^\d+(\.\d+)?$/.test(text)) throw new InputError(`${text} has no unit; write ${text}ms or ${text}s`);
  throw new InputError(`${quote(text)} is no time; write a number with ms, s, min, h or d, such as 25s`);
}

export function formatDuration(milliseconds: number): string {
  const [unit, factor] = [...TIME_UNITS].find(([, each]) => milliseconds >= each && milliseconds % each === 0) ?? [];
  return factor ? `${milliseconds / factor}${unit}` : `${milliseconds}ms`;
}

/** Bytes. */
export function parseSize(text: string): number {
  const value = quantity(text, SIZE_UNITS);
  if (value !== undefined) return value;
  throw new InputError(`${quote(text)} is no size; write a number with kB, MB, GB, KiB, MiB or GiB, such as 64MiB`);
}

export function parseDigits(text: string, min: number, max: number): string {
  if (/^\d*$/.test(text) && text.length >= min && text.length <= max) return text;
  throw new InputError(`${quote(text)} will not do here; write ${min} to ${max} decimal digits`);
}

/** Decimal digits, and the codes A to E of Q.763 3.9. */
export function parseAddressSignals(text: string, max: number): string {
  if (/^[\da-e]*$/i.test(text) && text.length <= max) return text.toUpperCase();
  throw new InputError(`${quote(text)} will not do here; write up to ${max} digits, from 0 to 9 and A to E`);
}

/** A plus sign and the spacing of a written number go; every digit stays. */
export function parsePrefix(text: string): string {
  if (/^\+?\d{1,15}$/.test(text)) return text.startsWith('+') ? text.slice(1) : text;
  if (/^\d+([.,]\d+e[-+]?|e[-+])\d+$/i.test(text)) {
    throw new InputError(
      `${quote(text)} is a number that a spreadsheet has rounded; format the column as text and enter the digits again`,
    );
  }
  const plain = text
    .replace(/^(?:'|=")|"$/g, '') // how spreadsheets are told to keep digits as text
    .replace(/[.,]00?$/, '') // a whole number in a column of decimals
    .replace(/\(0\)|[\s()]|(?<=[\d )])-/g, '')
    .replace(/^\+/, '');
  if (/^\d[\da-e]*$/i.test(plain) && plain.length <= MAX_PREFIX_DIGITS) return plain.toUpperCase();
  throw new InputError(
    `${quote(text)} is no prefix; write 1 to ${MAX_PREFIX_DIGITS} digits in international form, such as 44 or +4420`,
  );
}

/** Ascending. */
export function parseCics(text: string, max = MAX_CIC): number[] {
  const found = new Set<number>();
  for (const part of text.split(',').map((each) => each.trim())) {
    const match = /^(\d+)(?:\s*[-–]\s*(\d+))?$/.exec(part);
    if (!match) throw new InputError(`${quote(part)} is no CIC or range; write CICs such as 1-15,17-31`);
    const [first, last] = [Number(match[1]), Number(match[2] ?? match[1])];
    if (Math.max(first, last) > max) throw new InputError(`${part} is out of range; a CIC is 0 to ${max}`);
    if (first > last) throw new InputError(`the range ${part} runs backward; write ${last}-${first}`);
    for (let cic = first; cic <= last; cic++) {
      if (found.has(cic)) throw new InputError(`CIC ${cic} is listed twice; list each once`);
      found.add(cic);
    }
  }
  return [...found].sort((a, b) => a - b);
}

/** The reverse of `parseCics`, for ascending CICs. */
export { formatRanges as formatCics } from '../util/ranges.js';
