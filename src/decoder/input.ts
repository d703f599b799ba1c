/** From a file, a pipe or pasted text to its ISUP messages. */
import { isUtf8 } from 'node:buffer';
import { createReadStream, statSync } from 'node:fs';
import iconv from 'iconv-lite';
import { InputError, messageOf } from '../errors.js';
import { gunzipped } from '../transport/pcap/frames.js';
import { isCapture } from '../transport/pcap/index.js';
import { markedEncoding } from '../util/encoding.js';
import { CaptureDecoder, type Captured } from './capture.js';
import { Census } from './census.js';
import { Fit } from './fit.js';
import { dumpsIn, NotHexError } from './hex-text.js';
import { FRAMINGS } from './names.js';
import { messagesOf, messagesOfPaste, type Pasted } from './pasted.js';
import { type Decoded, doubtsAbout } from './present.js';
import { type Choice, readAs } from './reading.js';

const MAX_TEXT_BYTES = 64 * 1024 * 1024;
const GZIP = 0x1f;

export type Warn = (text: string) => void;

/** What a file has. Each is to be read to its end, and only once. */
export type Input =
  | { readonly kind: 'capture'; readonly batches: AsyncIterable<readonly Captured[]> }
  | { readonly kind: 'hex'; readonly messages: Iterable<Decoded> };

/** `-` is standard input. What can't be read, and what was assumed, goes to `warn`. */
export async function openInput(path: string, choice: Choice, warn: Warn): Promise<Input> {
  const named = (error: unknown) =>
    error instanceof InputError || (error instanceof Error && 'code' in error)
      ? new InputError(`${path === '-' ? 'standard input' : path}: ${messageOf(error)}`)
      : error;
  async function* batches(chunks: AsyncIterable<Buffer>) {
    const decoder = new CaptureDecoder(choice.variant);
    try {
      try {
        for await (const chunk of chunks) yield decoder.push(chunk);
      } catch (error) {
        if (!(error instanceof Error && 'code' in error && decoder.breakOff(error.message))) throw error;
      }
      yield decoder.end();
    } catch (error) {
      throw named(error);
    }
    decoder.remarks.forEach(warn);
  }
  if (path !== '-' && statSync(path, { throwIfNoEntry: false })?.isDirectory()) {
    throw new InputError(`${path} is a directory; name a file`);
  }
  try {
    let { start, chunks } = await peek(path === '-' ? process.stdin : createReadStream(path));
    if (isCapture(start) && start[0] === GZIP) ({ start, chunks } = await peek(gunzipped(chunks)));
    if (!isCapture(start)) return { kind: 'hex', messages: inFile(await textOf(chunks), choice, warn) };
    if (choice.framing) throw new InputError('--framing is for hex; a capture names its own layers');
    return { kind: 'capture', batches: batches(chunks) };
  } catch (error) {
    throw named(error);
  }
}

/** Looks at the first four bytes without seeking, so that a pipe serves too. */
async function peek(stream: AsyncIterable<Buffer>): Promise<{ start: Buffer; chunks: AsyncIterable<Buffer> }> {
  const iterator = stream[Symbol.asyncIterator]();
  let start = Buffer.alloc(0);
  while (start.length < 4) {
    const { done, value } = await iterator.next();
    if (done) break;
    start = Buffer.concat([start, value]);
  }
  async function* chunks() {
    yield start;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return { start, chunks: chunks() };
}

async function textOf(chunks: AsyncIterable<Buffer>): Promise<string> {
  const parts: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > MAX_TEXT_BYTES) throw new InputError('it is no pcap or pcapng capture, and too large for a file of hex');
    parts.push(chunk);
  }
  const bytes = Buffer.concat(parts);
  return iconv.decode(bytes, markedEncoding(bytes) ?? (isUtf8(bytes) ? 'utf-8' : 'windows-1252'));
}

/** Every line is checked for being hex before the first message is given. */
function inFile(text: string, choice: Choice, warn: Warn): Iterable<Decoded> {
  try {
    const dumps = dumpsIn(text);
    if (dumps.length === 0) throw new InputError('it is empty');
    return listed(messagesOf(dumps, choice), choice, warn);
  } catch (error) {
    if (error instanceof NotHexError) error.message += ', and the file is no pcap or pcapng capture';
    throw error;
  }
}

/** Several messages, each with its line. One that fits nothing is given as malformed, so that the rest are read. */
function* listed(all: Iterable<Pasted>, { variant = 'itu' }: Choice, warn: Warn): Generator<Decoded> {
  const others = new Census();
  let found = 0;
  for (const { line, bytes, finding } of all) {
    if (finding instanceof InputError) {
      const reading = readAs({ framing: 'isup', bytes, from: 'cic' }, variant);
      warn(`line ${line}: ${finding.message}`);
      found++;
      if (reading.fit === Fit.malformed) yield { line, reading };
      continue;
    }
    for (const doubt of doubtsAbout(finding)) warn(`line ${line}: ${doubt}`);
    for (const { other, fault } of finding.readings.length > 0 ? [] : finding.others) {
      if (fault) warn(`line ${line}: malformed ${other}: ${fault}`);
      others.add(other);
    }
    for (const reading of finding.readings) yield { line, reading, finding };
    found += finding.readings.length;
  }
  if (others.total > 0)
    warn(found > 0 ? `left out, being no ISUP: ${others}` : `there is no ISUP in it: it has ${others}`);
}

/** The messages of hex that was typed or pasted. Where it is one message and that can't be read, an InputError says why. */
export function decodePaste(text: string, choice: Choice, warn: Warn, most = Infinity): Decoded[] {
  const dumps = dumpsIn(text);
  if (dumps.length > most) throw new InputError(`give ${most} messages or lines at most, or use tandem decode`);
  const all = messagesOfPaste(dumps, choice);
  const [only, second] = all;
  if (!only) throw new NotHexError('there is no hex in it');
  if (second) return [...listed(all, choice, warn)];
  const { finding } = only;
  if (finding instanceof InputError) throw finding;
  const { framing, readings, others } = finding;
  const [first] = readings;
  if (!first) {
    const has = others.map(({ other, fault }) => (fault ? `${other} that is malformed: ${fault}` : other));
    throw new InputError(
      [`this is ${FRAMINGS[framing]} with no ISUP in it; it has ${has.join(', ')}`, ...doubtsAbout(finding)].join('; '),
    );
  }
  if (readings.length === 1 && first.outline.error !== undefined) {
    const where =
      framing === 'isup'
        ? 'this is no ISUP message from its CIC on'
        : `the ISUP in this ${FRAMINGS[framing]} is malformed`;
    throw new InputError(`${where}: ${first.outline.error}`);
  }
  doubtsAbout(finding).forEach(warn);
  return readings.map((reading) => ({ reading, finding }));
}
