/** From text with hex in it to its messages. */
import { InputError } from '../errors.js';
import { Fit } from './fit.js';
import { type Finding, findFraming } from './framings.js';
import type { Dump } from './hex-text.js';
import type { Choice } from './reading.js';

export interface Pasted {
  readonly line: number;
  readonly bytes: Buffer;
  readonly finding: Finding | InputError;
}

/** The most lines that are joined into one message. */
const MAX_WRAPPED = 64;
/** Hex is wrapped no narrower than this many octets. */
const MIN_WRAP = 8;

function attempt(bytes: Buffer, line: number, choice: Choice): Pasted {
  try {
    return { line, bytes, finding: findFraming(bytes, choice) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { line, bytes, finding: error };
  }
}

function fitsExactly({ finding }: Pasted): boolean {
  if (finding instanceof InputError || finding.others.some(({ fault }) => fault)) return false;
  return finding.readings.every(({ fit }) => fit === Fit.exact);
}

const holdsIsup = ({ finding }: Pasted) => !(finding instanceof InputError) && finding.readings.length > 0;

function read({ bytes, line, form }: Dump, choice: Choice): Pasted {
  const plain = attempt(bytes, line, form === 'libss7' ? { ...choice, framing: choice.framing ?? 'mtp2' } : choice);
  if (form !== 'plain' || fitsExactly(plain) || bytes.length < 4 || bytes.readUInt16BE(0) !== 0) return plain;
  // A dump of one line whose spaces were lost: its offset looks like a CIC of 0.
  const withoutOffset = attempt(bytes.subarray(2), line, choice);
  return fitsExactly(withoutOffset) && withoutOffset.bytes.length > 3 ? withoutOffset : plain;
}

const joined = (dumps: readonly Dump[], { line }: Dump): Dump => ({
  bytes: Buffer.concat(dumps.map(({ bytes }) => bytes)),
  line,
  form: 'plain',
});

/** The lines from here on that are as long as the first, and the shorter one that ends them. */
function wrappedFrom(dumps: readonly Dump[], index: number, first: Dump): Dump[] {
  const lines: Dump[] = [];
  for (const dump of dumps.slice(index, index + MAX_WRAPPED)) {
    if (dump.form !== 'plain' || dump.line !== first.line + lines.length || dump.bytes.length > first.bytes.length)
      break;
    lines.push(dump);
    if (dump.bytes.length < first.bytes.length) break;
  }
  return lines;
}

/** Each plain line is a message, unless it is none and the lines after it complete one, as `xxd -p` wraps them. */
export function* messagesOf(dumps: readonly Dump[], choice: Choice): Generator<Pasted> {
  /** Lines before this one have been tried as the rest of an earlier line. */
  let tried = 0;
  for (let index = 0, dump = dumps[0]; dump; dump = dumps[++index]) {
    const alone = read(dump, choice);
    const mayGoOn = index >= tried && dump.bytes.length >= MIN_WRAP && !fitsExactly(alone);
    const lines = mayGoOn ? wrappedFrom(dumps, index, dump) : [];
    const whole = lines.length > 1 ? read(joined(lines, dump), choice) : undefined;
    tried = Math.max(tried, index + lines.length);
    if (whole && fitsExactly(whole)) index += lines.length - 1;
    yield whole && fitsExactly(whole) ? whole : alone;
  }
}

/** What is typed or pasted in one piece is one message, unless it is none and its lines each are one. */
export function messagesOfPaste(dumps: readonly Dump[], choice: Choice): Pasted[] {
  const [first, second] = dumps;
  if (!first || !second || dumps.some(({ form }) => form !== 'plain')) return [...messagesOf(dumps, choice)];
  const whole = read(joined(dumps, first), choice);
  if (fitsExactly(whole) && holdsIsup(whole)) return [whole];
  const lines = [...messagesOf(dumps, choice)];
  return lines.some(fitsExactly) ? lines : [whole];
}
