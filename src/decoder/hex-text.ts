/** From hex, as people and tools write it, to octets. */
import { InputError, messageOf } from '../errors.js';
import { printable } from '../util/printable.js';
import { OffsetDump, offsetLine, rebroken } from './offset-dump.js';

export const MAX_DUMP_BYTES = 65_536;

export interface Dump {
  readonly bytes: Buffer;
  /** Where it starts, from 1. */
  readonly line: number;
  /** `plain` is a line of nothing but hex, which need not be a whole message. */
  readonly form: 'plain' | 'offsets' | 'array' | 'libss7' | 'log';
}

/** Text that is not hex at all, as against hex with a fault in it. */
export class NotHexError extends InputError {}

/** Octets with any of the usual separators and prefixes. Undefined where the text is something else. */
function plainHex(text: string): Buffer | undefined {
  const groups = text
    .replace(/\(byte\)/g, ' ')
    .replace(/(?:\b0|\\)x([\da-f])(?![\da-z])/gi, ' 0$1')
    .replace(/(?:\b0|\\)x/gi, ' ')
    .split(/[\s:,;"'[\]\\|-]+/)
    .filter(Boolean);
  if (!groups.every((group) => /^[\da-f]+$/i.test(group))) return undefined;
  const odd = groups.find((group) => group.length % 2 === 1);
  if (odd === undefined) return Buffer.from(groups.join(''), 'hex');
  throw new InputError(`"${odd.slice(0, 80)}" has an odd number of hex digits; write two for each octet`);
}

/** An array in C or Java, where a number without 0x is decimal. */
function arrayOf(contents: string): Buffer | undefined {
  const items = contents
    .replace(/\(byte\)/g, '')
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean);
  const isNumber = (item: string) => /^(0x[\da-f]{1,2}|0|-?[1-9]\d{0,2})$/i.test(item);
  if (!items.every(isNumber)) return plainHex(contents);
  const large = items.find((item) => Number(item) > 255 || Number(item) < -128);
  if (large) throw new InputError(`${large} is no octet`);
  return Buffer.from(items.map(Number));
}

function atLine<T>(line: number, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) error.message = `line ${line}: ${messageOf(error)}`;
    throw error;
  }
}

function notHex(text: string): never {
  throw new NotHexError(`"${printable(text.trim().slice(0, 24))}" is not hex`);
}

/** A dump for each match. What stands between them is passed over. */
function enclosed(text: string, pattern: RegExp, form: Dump['form'], read: (match: RegExpExecArray) => Buffer): Dump[] {
  let [line, counted] = [1, 0];
  return [...text.matchAll(pattern)].map((match) => {
    line += text.slice(counted, match.index).split('\n').length - 1;
    counted = match.index;
    return { bytes: atLine(line, () => read(match)), line, form };
  });
}

/** libss7 prints each signal unit whole, and then piece by piece. A mail program may have wrapped and quoted it. */
function libss7Dumps(text: string): Dump[] {
  return enclosed(text, /\bLen = (\d{1,4}) \[([^[\]]*)\]?/g, 'libss7', ([, length, contents = '']) => {
    const bytes = plainHex(contents.replaceAll('>', ' ')) ?? notHex(contents);
    if (bytes.length === Number(length)) return bytes;
    throw new InputError(`it says Len = ${length}, and has ${bytes.length} octets`);
  });
}

/** A log's line that has words, and then a message in brackets or quotes. Other lines of the log are passed over. */
function logDumps(text: string): Dump[] {
  const pattern = /^.{0,1000}?[a-z][:= ]{1,3}["'[] ?((?:[\da-f]{2} ?){3,1000})["'\]]/gim;
  return enclosed(text, pattern, 'log', ([, contents = '']) => plainHex(contents) ?? notHex(contents));
}

const blank = (text: string) => text.replace(/[^\n]/g, '');
const withoutComments = (text: string) => text.replace(/\/\*[\s\S]{0,2000}?\*\/|\/\/.*|#.*/g, blank);

function arrayDumps(text: string): Dump[] {
  const read = ([, contents = '']: RegExpExecArray) => arrayOf(contents) ?? notHex(contents);
  return enclosed(withoutComments(text), /\{([^{}]*)\}/g, 'array', read);
}

/** Where there are offsets, other lines are the tool's own words about the packets, unless they are all hex. */
function offsetDumps(lines: readonly string[]): Dump[] {
  const dumps: { line: number; from: OffsetDump | Buffer }[] = [];
  const parsed = lines.map((text, index) => atLine(index + 1, () => offsetLine(text)));
  if (!parsed.some((line, index) => line && OffsetDump.startsAt(line, parsed[index + 1]))) return [];
  let open: OffsetDump | undefined;
  for (const [index, text] of lines.entries()) {
    atLine(index + 1, () => {
      const line = parsed[index];
      if (open && text.trim() === '*') open.repeats = true;
      if (line && open?.add(line)) return;
      const restarts = line && Number.parseInt(line.offset, 16) === 0;
      const breach = line && !restarts ? open?.breach(line) : undefined;
      if (breach) throw breach;
      if (line && (OffsetDump.startsAt(line, parsed[index + 1]) || (restarts && open && line.groupDigits === 2))) {
        open = new OffsetDump(line);
        if (open.inWords) throw new InputError('this dump is in words, with their octets swapped; use hexdump -C');
        dumps.push({ line: index + 1, from: open });
      } else if (/^\s*[\da-f]{4,8}\s+[\da-f]{2}\s/i.test(text) && !line) {
        notHex(text);
      } else if (/^[\s\da-f]{6,}$/i.test(text) && text.trim()) {
        dumps.push({ line: index + 1, from: plainHex(text) ?? notHex(text) });
      }
    });
  }
  return dumps.map(({ line, from }) =>
    from instanceof OffsetDump ? { bytes: from.bytes, line, form: 'offsets' } : { bytes: from, line, form: 'plain' },
  );
}

/** A line that ends in a comma or a backslash, or inside brackets, goes on in the next. */
function plainDumps(text: string): Dump[] {
  const dumps: Dump[] = [];
  let parts: Buffer[] = [];
  let [line, inBrackets] = [0, false];
  const lines = withoutComments(text).split('\n');
  for (const [index, written] of lines.entries()) {
    const hex = written.replace(/^[^="]*= *(?=["[]|$)/, '').trim();
    const bytes = atLine(index + 1, () => plainHex(hex) ?? notHex(written));
    if (parts.length === 0) line = index + 1;
    if (bytes.length > 0) parts.push(bytes);
    inBrackets = hex.lastIndexOf('[') > hex.lastIndexOf(']') || (inBrackets && !hex.includes(']'));
    if (parts.length === 0 || (index + 1 < lines.length && (inBrackets || /\\$|^0x..,.*,$/i.test(hex)))) continue;
    dumps.push({ bytes: Buffer.concat(parts), line, form: 'plain' });
    parts = [];
  }
  return dumps;
}

function plainOrLog(text: string): Dump[] {
  try {
    return plainDumps(text);
  } catch (error) {
    const logged = error instanceof NotHexError ? logDumps(text) : [];
    if (logged.length === 0) throw error;
    return logged;
  }
}

/** The dumps in a text. An InputError names the line that is wrong. */
export function dumpsIn(written: string): Dump[] {
  const text = rebroken(written.replace(/\r+\n|\r/g, '\n').replaceAll('\u00a0', ' '));
  const lines = () => text.split('\n').map((line) => line.replace(/^(> ?)+/, ''));
  for (const read of [libss7Dumps, () => offsetDumps(lines()), arrayDumps, () => plainOrLog(lines().join('\n'))]) {
    const dumps = read(text).filter(({ bytes }) => bytes.length > 0);
    const long = dumps.find(({ bytes }) => bytes.length > MAX_DUMP_BYTES);
    if (long) throw new InputError(`line ${long.line}: a message may have ${MAX_DUMP_BYTES} octets at most`);
    if (dumps.length > 0) return dumps;
  }
  return [];
}
