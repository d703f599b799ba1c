/** The numbers and texts of which the journal and the record stream are made. Numbers are little-endian. */

const SLAB_BYTES = 256 * 1024;
/** In place of a text's length: four bytes of length follow. */
const LONG = 254;
/** In place of a text's length or of an optional byte. */
export const ABSENT = 255;
/** More than the numbers that come between any two texts. */
const MARGIN = 128;

const viewOf = (bytes: Buffer) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** Writes into slabs, of which `take` gives parts away. Each text leaves room for the numbers that follow it. */
export class Packer {
  #bytes = Buffer.allocUnsafeSlow(SLAB_BYTES);
  #view = viewOf(this.#bytes);
  #from = 0;
  #at = 0;

  get length(): number {
    return this.#at - this.#from;
  }

  byte(value: number): void {
    this.#view.setUint8(this.#at++, value);
  }

  short(value: number): void {
    this.#view.setUint16(this.#at, value, true);
    this.#at += 2;
  }

  word(value: number): void {
    this.#view.setUint32(this.#at, value, true);
    this.#at += 4;
  }

  /** A double; NaN stands for undefined. */
  number(value: number | undefined): void {
    this.#view.setFloat64(this.#at, value ?? Number.NaN, true);
    this.#at += 8;
  }

  /** Its length, and then UTF-8. */
  text(value: string | undefined): void {
    this.reserve(value === undefined ? 0 : value.length);
    if (value === undefined) this.byte(ABSENT);
    else if (!this.#shortAscii(value)) this.#anyText(value);
  }

  reserve(length: number): void {
    if (this.#at + length + MARGIN <= this.#bytes.length) return;
    const bytes = Buffer.allocUnsafeSlow(Math.max(SLAB_BYTES, 2 * (this.length + length + MARGIN)));
    this.#at = this.#bytes.copy(bytes, 0, this.#from, this.#at);
    this.#from = 0;
    this.#bytes = bytes;
    this.#view = viewOf(bytes);
  }

  /** All that was written since the last call. It is never written over. */
  take(): Buffer {
    const taken = this.#bytes.subarray(this.#from, this.#at);
    this.#from = this.#at;
    return taken;
  }

  /** For a few characters, a loop is several times faster than `Buffer.write`. */
  #shortAscii(value: string): boolean {
    const { length } = value;
    if (length >= LONG) return false;
    const bytes = this.#bytes;
    const first = this.#at + 1;
    let all = 0;
    for (let index = 0; index < length; index++) {
      const code = value.charCodeAt(index);
      bytes[first + index] = code;
      all |= code;
    }
    if (all > 0x7f) return false;
    bytes[first - 1] = length;
    this.#at = first + length;
    return true;
  }

  #anyText(value: string): void {
    const length = Buffer.byteLength(value);
    this.reserve(length);
    this.byte(LONG);
    this.word(length);
    this.#at += this.#bytes.write(value, this.#at);
  }
}

/** Reads what a `Packer` wrote, and throws a `RangeError` at the end of the bytes. */
export class Unpacker {
  at = 0;
  readonly #view: DataView;

  constructor(readonly bytes: Buffer) {
    this.#view = viewOf(bytes);
  }

  get done(): boolean {
    return this.at >= this.bytes.length;
  }

  byte(): number {
    return this.#view.getUint8(this.at++);
  }

  optionalByte(): number | undefined {
    const value = this.byte();
    return value === ABSENT ? undefined : value;
  }

  short(): number {
    this.at += 2;
    return this.#view.getUint16(this.at - 2, true);
  }

  word(): number {
    this.at += 4;
    return this.#view.getUint32(this.at - 4, true);
  }

  /** NaN where there is none. */
  double(): number {
    this.at += 8;
    return this.#view.getFloat64(this.at - 8, true);
  }

  optionalNumber(): number | undefined {
    const value = this.double();
    return Number.isNaN(value) ? undefined : value;
  }

  number(): number {
    const value = this.double();
    if (!Number.isFinite(value)) throw new RangeError('a number is missing');
    return value;
  }

  /** Passes a text, and gives its length: it ends at `at`. -1 where there is none. */
  skipText(): number {
    const first = this.byte();
    if (first === ABSENT) return -1;
    const length = first === LONG ? this.word() : first;
    this.at += length;
    if (this.at > this.bytes.length) throw new RangeError('a text is cut short');
    return length;
  }

  optionalText(): string | undefined {
    const length = this.skipText();
    return length < 0 ? undefined : this.bytes.toString('utf8', this.at - length, this.at);
  }

  text(): string {
    return required(this.optionalText());
  }

  /** For a text that many calls have, such as a group's name: they share one string. */
  optionalName(): string | undefined {
    const length = this.skipText();
    if (length < 0) return undefined;
    const { bytes, at } = this;
    let hash = length;
    for (let index = at - length; index < at; index++) hash = (hash * 31 + (bytes[index] ?? 0)) & NAME_MASK;
    const known = names[hash];
    let same = known?.length === length;
    for (let index = 0; same && index < length; index++) {
      const code = bytes[at - length + index] ?? 0;
      same = code <= 0x7f && code === known?.charCodeAt(index);
    }
    if (!same) names[hash] = bytes.toString('utf8', at - length, at);
    return names[hash];
  }

  name(): string {
    return required(this.optionalName());
  }
}

const NAME_MASK = 0x3fff;
const names = new Array<string | undefined>(NAME_MASK + 1).fill(undefined);

function required(text: string | undefined): string {
  if (text === undefined) throw new RangeError('a text is missing');
  return text;
}
