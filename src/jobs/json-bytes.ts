/** Writes JSON straight into a buffer, which costs a fraction of making strings and encoding them. */

const [QUOTE, BACKSLASH, ZERO, POINT, COLON, ZULU] = [0x22, 0x5c, 0x30, 0x2e, 0x3a, 0x5a];
const DAY = 86_400_000;
/** Room that is kept for whatever is written between two texts. */
const MARGIN = 1024;

/** A constant text, as words that are copied four bytes at a time. */
export interface Literal {
  readonly words: Int32Array;
  readonly length: number;
}

export function literal(text: string): Literal {
  const length = Buffer.byteLength(text);
  const bytes = Buffer.alloc(length + 3);
  bytes.write(text);
  return { length, words: Int32Array.from({ length: Math.ceil(length / 4) }, (_, at) => bytes.readInt32LE(4 * at)) };
}

const NULL = literal('null');

export class JsonBytes {
  length = 0;
  #bytes = Buffer.allocUnsafeSlow(64 * 1024);
  #view = new DataView(this.#bytes.buffer);
  #dayStart = Number.NaN;
  #dayText = NULL;

  /** What has been written. It is good until more is. */
  get written(): Buffer {
    return this.#bytes.subarray(0, this.length);
  }

  reserve(length: number): void {
    if (this.length + length + MARGIN <= this.#bytes.length) return;
    const bytes = Buffer.allocUnsafeSlow(2 * (this.length + length + MARGIN));
    this.#bytes.copy(bytes, 0, 0, this.length);
    this.#bytes = bytes;
    this.#view = new DataView(bytes.buffer);
  }

  literal({ words, length }: Literal): void {
    const view = this.#view;
    const at = this.length;
    for (let index = 0; index < words.length; index++) view.setInt32(at + 4 * index, words[index] ?? 0, true);
    this.length = at + length;
  }

  null(): void {
    this.literal(NULL);
  }

  raw(bytes: Buffer): void {
    this.reserve(bytes.length);
    this.length += bytes.copy(this.#bytes, this.length);
  }

  /** The UTF-8 of `source` from `from` to `to`, as a string. */
  string(source: Buffer, from: number, to: number): void {
    this.reserve(to - from);
    const bytes = this.#bytes;
    let at = this.length;
    bytes[at++] = QUOTE;
    for (let index = from; index < to; index++) {
      const code = source[index] ?? 0;
      if (code < 0x20 || code > 0x7f || code === QUOTE || code === BACKSLASH) {
        this.raw(Buffer.from(JSON.stringify(source.toString('utf8', from, to))));
        return;
      }
      bytes[at++] = code;
    }
    bytes[at++] = QUOTE;
    this.length = at;
  }

  /** NaN is null. */
  number(value: number): void {
    if (!isSmallWhole(value)) {
      this.raw(Buffer.from(JSON.stringify(value)));
      return;
    }
    let count = 1;
    for (let limit = 10; limit <= value; limit *= 10) count++;
    this.#digits(value, count);
  }

  /** Whole milliseconds, as seconds. */
  seconds(milliseconds: number): void {
    if (!isSmallWhole(milliseconds)) {
      this.number(milliseconds / 1000);
      return;
    }
    const fraction = milliseconds % 1000;
    this.number((milliseconds - fraction) / 1000);
    if (fraction === 0) return;
    this.#bytes[this.length++] = POINT;
    this.#digits(fraction, 3);
    while (this.#bytes[this.length - 1] === ZERO) this.length--;
  }

  /** As `toISOString` has it; NaN is null. Throws a `RangeError` for what is no time. */
  time(time: number): void {
    if (Number.isNaN(time)) {
      this.null();
      return;
    }
    if (!(time >= this.#dayStart && time < this.#dayStart + DAY)) {
      this.#dayText = literal(`"${new Date(Math.floor(time)).toISOString().slice(0, -13)}`);
      this.#dayStart = Math.floor(time / DAY) * DAY;
    }
    const ofDay = (time - this.#dayStart) | 0;
    const seconds = (ofDay / 1000) | 0;
    this.literal(this.#dayText);
    this.#part((seconds / 3600) | 0, 2, COLON);
    this.#part(((seconds / 60) | 0) % 60, 2, COLON);
    this.#part(seconds % 60, 2, POINT);
    this.#part(ofDay % 1000, 3, ZULU);
    this.#bytes[this.length++] = QUOTE;
  }

  #part(value: number, count: number, after: number): void {
    this.#digits(value, count);
    this.#bytes[this.length++] = after;
  }

  #digits(value: number, count: number): void {
    const bytes = this.#bytes;
    const first = this.length;
    for (let at = first + count - 1, rest = value | 0; at >= first; at--, rest = (rest / 10) | 0) {
      bytes[at] = ZERO + (rest % 10);
    }
    this.length = first + count;
  }
}

const isSmallWhole = (value: number) => (value | 0) === value && value >= 0;
