/**
 * Prefixes as carriers write them: one, a range or a list. A dash or a space may also be the spacing of one number.
 * What follows a bare country code is taken for the rest of that number; what repeats the country code, for another.
 */

import { InputError } from '../errors.js';
import { LIMITS } from './limits.js';
import { parsePrefix } from './notation.js';
import { quote } from './problems.js';

export interface Prefixes {
  readonly prefixes: readonly string[];
  /** Which way the text was read, where it can be read in two. */
  readonly doubt?: string | undefined;
}

const MAX_CHARACTERS = 32_768;
/** E.164: the zones 1 and 7, the codes of two digits, and the rest of three. */
const COUNTRY_CODE = /^(?:00)?(?:[17]|2[07]|3[0-469]|4[013-9]|5[1-8]|6[0-6]|8[1246]|9[0-58]|0\d|\d{3})/;
const LIST = /[,;|/\n]/;
const EXPLICIT_RANGE = /\s*(?:\.{2,3}|…)\s*|\s+to\s+|\s*-\s*(?=\+)/i;
/** A number in a column of decimals, or with an exponent: its comma parts no list. */
const DECIMAL = /^\d+,(00?|\d+e[-+]?\d+)$/i;
const THOUSANDS = /^\d\d?(,\d{3})+$/;
const DATE = /^(\d\d?[- ](dec|feb)\b.*|\d\d?\/\d\d?\/(\d\d|20\d\d)|20\d\d-[01]\d-[0-3]\d([ T].*)?)$/i;

const countryOf = (digits: string) => COUNTRY_CODE.exec(digits)?.[0] ?? digits;
const isCountry = (digits: string) => countryOf(digits) === digits;
const digitsOf = (text: string) => text.replace(/\(0\)|\D/g, '');
const tooMany = (text: string) =>
  new InputError(`${quote(text)} stands for more than ${LIMITS.prefixesInOne} prefixes; write shorter ones`);

function expand(text: string, from: string, to: string): string[] {
  const [first, last] = [parsePrefix(from), parsePrefix(to)];
  if (first.length !== last.length || !/^\d+$/.test(first + last)) {
    throw new InputError(`the ends of the range ${quote(text)} need the same number of decimal digits`);
  }
  if (first > last) throw new InputError(`the range ${quote(text)} runs backward; write ${last}-${first}`);
  const count = Number(BigInt(last) - BigInt(first)) + 1;
  if (count > LIMITS.prefixesInOne) throw tooMany(text);
  return Array.from({ length: count }, (_, step) => String(BigInt(first) + BigInt(step)).padStart(first.length, '0'));
}

function asOne(text: string, otherwise?: string): Prefixes {
  const prefix = parsePrefix(text);
  const doubt = otherwise && `${quote(text)} is read as the one prefix ${prefix}; ${otherwise}`;
  return { prefixes: [prefix], doubt };
}

function asRange(text: string, from: string, to: string, doubtful: boolean): Prefixes {
  const prefixes = expand(text, from, to);
  const doubt = `${quote(text)} is read as a range of ${prefixes.length}; for one prefix, leave out the dash`;
  return { prefixes, doubt: doubtful ? doubt : undefined };
}

function dashed(text: string, from: string, to: string, inArea: boolean): Prefixes {
  const [first, last] = [digitsOf(from), digitsOf(to)];
  const alike = first.length === last.length;
  if (inArea && alike && first <= last) return asRange(text, from, to, first[0] !== last[0]);
  const repeats = !inArea && !isCountry(first) && countryOf(first) === countryOf(last);
  if (repeats && alike) return asRange(text, from, to, false);

  // As in 44-47, or in 4477-79 with its end cut short.
  const end = first.slice(0, -last.length) + last;
  const couldEnd = end.length === first.length && end > first && (alike || inArea || !isCountry(first));
  const plainlyOne = !inArea && isCountry(first) && text.startsWith('+');
  if (couldEnd && !plainlyOne) return asOne(text, `for a range, write ${first}..${end}`);
  return asOne(text, repeats ? 'the ends of a range have the same number of digits' : undefined);
}

function spaced(text: string, words: readonly string[], inArea: boolean): Prefixes {
  const starts = words.map((word) => digitsOf(word.split('-')[0] ?? ''));
  const [first = '', second = ''] = starts;
  const alike = starts.every((start) => start.length === first.length);
  const repeats = inArea ? alike : starts.every((start) => !isCountry(start) && countryOf(start) === countryOf(first));
  const marked = text.startsWith('+');
  if (!repeats || marked) {
    const couldBeList = repeats || (alike && !marked && (first < second || !isCountry(first)));
    return asOne(text, couldBeList ? 'for a list, put commas between' : undefined);
  }
  const { prefixes } = joined(text, words, inArea);
  return {
    prefixes,
    doubt: `${quote(text)} is read as a list of ${prefixes.length}; for one prefix, leave out the spaces`,
  };
}

function item(text: string, inArea: boolean): Prefixes {
  const marked = text.split(/(?<=\d)\s+(?=\+)/);
  if (marked.length > 1) return joined(text, marked, inArea);
  const ends = text.split(EXPLICIT_RANGE);
  if (ends.length === 2) return asRange(text, ends[0] ?? '', ends[1] ?? '', false);
  const apart = text.split(/\s+-\s+/);
  const [from, to, ...more] = apart.length === 2 ? apart : text.split('-');
  if (from && to && more.length === 0 && /^[\d\s()+-]+$/.test(text)) {
    const words = text.split(/(?<=\d)\s+(?=\d)/);
    const list = words.length > 1 && digitsOf(from).length !== digitsOf(to).length && spaced(text, words, inArea);
    return list && list.prefixes.length > 1 ? list : dashed(text, from.trim(), to.trim(), inArea);
  }
  const words = text.split(/(?<=\d)\s+(?=\d)/);
  return words.length > 1 ? spaced(text, words, inArea) : asOne(text);
}

function joined(text: string, parts: readonly string[], inArea: boolean): Prefixes {
  const prefixes = new Set<string>();
  let doubt: string | undefined;
  for (const part of parts) {
    const read = item(part, inArea);
    for (const prefix of read.prefixes) prefixes.add(prefix);
    if (prefixes.size > LIMITS.prefixesInOne) throw tooMany(text);
    doubt ??= read.doubt;
  }
  return { prefixes: [...prefixes], doubt };
}

/** `inArea`: these are area codes, which have no country code in front. Throws InputError. */
export function parsePrefixes(written: string, inArea = false): Prefixes {
  if (/^\d{1,15}$/.test(written)) return { prefixes: [written] };
  if (written.length > MAX_CHARACTERS) throw tooMany(written);
  const text = written
    .replace(/^(?:'|=")|"$/g, '')
    .replace(/[\u2010-\u2015\u2212]/g, '-')
    .replace(/[^\S\n]+/g, ' ')
    .trim();
  if (DATE.test(text)) {
    throw new InputError(`${quote(text)} is a date; format the column as text and enter the digits again`);
  }
  if (THOUSANDS.test(text) && !inArea) {
    throw new InputError(
      `${quote(text)} may be one number or a list; write ${digitsOf(text)}, or put a space after each comma`,
    );
  }
  const parts = text.split(LIST).flatMap((part) => part.trim() || []);
  if (parts.length === 0 || DECIMAL.test(text) || text.startsWith('#')) return asOne(text);
  const { prefixes, doubt } = joined(text, parts, inArea);
  const [first = ''] = prefixes;
  // As in "4474, 75", where 4475 is meant.
  const short = !inArea && prefixes.find((each) => each.length < first.length && countryOf(each) !== countryOf(first));
  if (short && !isCountry(first)) return { prefixes, doubt: `in ${quote(text)}, ${short} is read as a whole prefix` };
  const grouped =
    /^\d{3}(,\d{3})+$/.test(text) && `${quote(text)} is read as a list; for one prefix, leave out the commas`;
  return { prefixes, doubt: doubt ?? (grouped || undefined) };
}
