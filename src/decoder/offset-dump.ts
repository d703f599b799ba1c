/** Dumps with an offset in front of each line, and often a text column: Wireshark, tcpdump, hexdump -C, xxd and od. */
import { InputError } from '../errors.js';

const OFFSET = /^\s*(0x)?([\da-f]{4,8})(:?)(\s+|$)/i;
const GROUP = /\s*((?:[\da-f]{2})+)(?=[\s|-]|$)-?/iy;
/** The most that a line of stars may stand for. */
const MAX_REPEATED = 65_536;

export interface OffsetLine {
  readonly offset: string;
  /** Its prefix, its colon or a wide gap sets the offset apart from the octets. */
  readonly marked: boolean;
  readonly octets: Buffer;
  /** The number of digits in its first group of octets. */
  readonly groupDigits: number;
  readonly hasText: boolean;
}

/** Whether this is how the octets show as text. Spaces may have been lost on the way. */
function isTextOf(text: string, octets: Buffer): boolean {
  const shown = [...octets].filter((octet) => octet !== 0x20);
  const plain = text.replace(/\s/g, '');
  return [plain, plain.replace(/^[|>](.*)[|<]$/, '$1')].some(
    (column) =>
      column.length === shown.length &&
      shown.every((octet, at) =>
        octet > 0x20 && octet < 0x7f ? column.charCodeAt(at) === octet : !/\w/.test(column.charAt(at)),
      ),
  );
}

/** A text column can look like hex itself, so the octets end where the rest of the line is their text. */
function octetsOf(rest: string): Omit<OffsetLine, 'offset' | 'marked'> | undefined {
  const groups: string[] = [];
  const result = (count: number, hasText = true) => ({
    hasText,
    octets: Buffer.from(groups.slice(0, count).join(''), 'hex'),
    groupDigits: groups[0]?.length ?? 0,
  });
  let beforeGap: number | undefined;
  let end = 0;
  GROUP.lastIndex = 0;
  for (let match = GROUP.exec(rest); match; match = GROUP.exec(rest)) {
    groups.push(match[1] ?? '');
    end = GROUP.lastIndex;
    if (rest.slice(end).trim() && isTextOf(rest.slice(end), result(groups.length).octets)) return result(groups.length);
    if (/^(\s{3}|\t|\s*\||\s{2}(?![\da-f]{2}(\s|$)))/i.test(rest.slice(end, end + 8))) beforeGap ??= groups.length;
  }
  if (/^\s*(#|$)/.test(rest.slice(end))) return result(groups.length, false);
  return beforeGap === undefined ? undefined : result(beforeGap);
}

/** No tool prints longer lines. */
const MAX_LINE = 400;

export function offsetLine(text: string): OffsetLine | undefined {
  const match = text.length <= MAX_LINE && OFFSET.exec(text);
  if (!match) return undefined;
  const [whole, prefix, offset = '', colon, gap = ''] = match;
  const rest = text.slice(whole.length);
  const found = octetsOf(rest);
  const marked = colon === ':' || (!prefix && (gap.length > 1 || gap === '\t') && found?.groupDigits === 2);
  if (!found && colon === ':') throw new InputError('its octets are not hex');
  return found && { offset, marked, ...found };
}

/** od counts in octal, with seven digits. */
const valuesOf = ({ offset }: OffsetLine) => [
  Number.parseInt(offset, 16),
  ...(offset.length === 7 ? [Number.parseInt(offset, 8)] : []),
];

/** One packet of a dump, line by line. */
export class OffsetDump {
  readonly #parts: Buffer[];
  readonly #digits: number;
  #next: number;
  /** After a line with a star, which stands for repeats of the line before it. */
  repeats = false;

  /** Whether a dump starts here. A message may start with zeros too, so it takes a mark or a line that follows on. */
  static startsAt(line: OffsetLine, next: OffsetLine | undefined): boolean {
    const atZero = Number.parseInt(line.offset, 16) === 0;
    if (line.octets.length === 0) return false;
    if (line.marked && line.hasText) return true;
    if (atZero && (line.marked || (line.offset.length > 4 && line.groupDigits <= 4))) return true;
    const wholeLine = line.octets.length % 8 === 0 && Number.parseInt(line.offset, 16) % 8 === 0;
    return wholeLine && next !== undefined && new OffsetDump(line).#follows(next);
  }

  constructor(private readonly first: OffsetLine) {
    this.#parts = [first.octets];
    this.#digits = first.offset.length;
    this.#next = Number.parseInt(first.offset, 16) + first.octets.length;
  }

  get bytes(): Buffer {
    return Buffer.concat(this.#parts);
  }

  /** As hexdump and od print without options. The order of the octets is then the machine's. */
  get inWords(): boolean {
    return this.#digits === 7 && this.first.groupDigits > 2;
  }

  /** Returns whether the line goes on from the last. */
  add(line: OffsetLine): boolean {
    const last = this.#parts.at(-1);
    if (this.repeats && last?.length) {
      const gap = Math.min(...valuesOf(line).map((value) => (value > this.#next ? value - this.#next : Infinity)));
      if (gap > MAX_REPEATED || this.#next > MAX_REPEATED || gap % last.length !== 0) return false;
      this.#parts.push(Buffer.alloc(gap, last));
      this.#next += gap;
    }
    this.repeats = false;
    if (!this.#follows(line)) return false;
    this.#parts.push(line.octets);
    this.#next += line.octets.length;
    return true;
  }

  /** The error for a line that has this dump's form, and is neither its next line nor the start of another. */
  breach(line: OffsetLine): InputError | undefined {
    if (line.offset.length !== this.#digits || line.marked !== this.first.marked) return undefined;
    const expected = this.#next.toString(16).padStart(this.#digits, '0');
    return new InputError(`its offset is ${line.offset}, and the lines before it end at ${expected}; is one missing?`);
  }

  #follows(line: OffsetLine): boolean {
    return line.offset.length === this.#digits && valuesOf(line).includes(this.#next);
  }
}

/** A shell joins the lines of a dump that was pasted without quotes. This breaks them again, at their offsets. */
export function rebroken(text: string): string {
  const [first = '', zeros = ''] = /^(?:0x)?(0{4,8}):?(?= )/.exec(text) ?? [];
  if (first === '' || text.includes('\n')) return text;
  let offset = 16;
  const starts = (word: string) => word === first.replace(zeros, offset.toString(16).padStart(zeros.length, '0'));
  const words = text.split(' ').map((word) => {
    if (!starts(word)) return word;
    offset += 16;
    return `\n${word}`;
  });
  return words.join(' ');
}
