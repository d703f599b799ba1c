/** From the words on the command line to ISUP messages in bytes. */

import { createReadStream, existsSync, statSync } from 'node:fs';
import { pipeline, Readable } from 'node:stream';
import { constants, createGunzip } from 'node:zlib';
import { InputError, messageOf } from '../errors.js';
import { M3uaError, type ProtocolData } from '../transport/index.js';
import { type CapturedMessage, CaptureReader, isCapture } from '../transport/pcap/index.js';
import { printable } from '../util/printable.js';
import { isupIn } from './captured-isup.js';

export interface Found {
  readonly bytes: Uint8Array;
  /** From a capture. */
  readonly packet?: CapturedMessage;
  readonly label?: ProtocolData;
  /** From a file of hex. */
  readonly line?: number;
}

const MAX_TEXT_BYTES = 64 * 1024 * 1024;

/** Takes hex as Wireshark, hexdump tools and C source write it. Undefined where the text is something else. */
function parseHex(text: string): Uint8Array | undefined {
  const groups = text
    .replace(/(?:\b0|\\)x/gi, ' ')
    .split(/[\s:,-]+/)
    .filter(Boolean);
  if (groups.length === 0 || !groups.every((group) => /^[\da-f]+$/i.test(group))) return undefined;
  const odd = groups.find((group) => group.length % 2 === 1);
  if (odd !== undefined) throw new InputError(`"${odd}" has an odd number of hex digits; write two for each octet`);
  return Buffer.from(groups.join(''), 'hex');
}

/** The message, where the words are hex and no file's name. */
export function hexIn(words: readonly string[]): Uint8Array | undefined {
  const missing = words.find((word) => word !== '-' && !existsSync(word));
  if (missing === undefined) return undefined;
  const bytes = parseHex(words.join(' '));
  if (bytes !== undefined) return bytes;
  throw new InputError(`${JSON.stringify(missing)} is neither a file nor hex such as 01000c0200028090`);
}

/** The messages of a capture or a file of hex. What could not be read goes to `warn`. */
export async function* messagesIn(path: string, warn: (text: string) => void): AsyncGenerator<Found> {
  if (path !== '-' && statSync(path).isDirectory()) throw new InputError(`${path} is a directory; name a file`);
  try {
    const { start, chunks } = await peek(path === '-' ? process.stdin : createReadStream(path));
    yield* isCapture(start) ? fromCapture(start[0] === 0x1f ? gunzipped(chunks) : chunks, warn) : fromText(chunks);
  } catch (error) {
    if (!(error instanceof InputError || (error instanceof Error && 'code' in error))) throw error;
    throw new InputError(`${path === '-' ? 'standard input' : path}: ${messageOf(error)}`);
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

function gunzipped(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  return pipeline(Readable.from(chunks), createGunzip({ finishFlush: constants.Z_SYNC_FLUSH }), () => {});
}

async function* fromCapture(chunks: AsyncIterable<Buffer>, warn: (text: string) => void): AsyncGenerator<Found> {
  const reader = new CaptureReader();
  let found = 0;
  function* isup(packets: CapturedMessage[]): Generator<Found> {
    for (const packet of packets) {
      const label = isupIn(packet);
      if (label instanceof M3uaError) warn(`packet ${packet.frame}: malformed M3UA: ${label.message}`);
      if (label === undefined || label instanceof M3uaError) continue;
      found++;
      yield { bytes: label.data, packet, label };
    }
  }
  for await (const chunk of chunks) yield* isup(reader.push(chunk));
  yield* isup(reader.end());
  reader.warnings.forEach(warn);
  if (found === 0) warn(`there is no ISUP over M3UA, M2UA or M2PA in its ${reader.packets} packets`);
}

async function* fromText(chunks: AsyncIterable<Buffer>): AsyncGenerator<Found> {
  const parts: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > MAX_TEXT_BYTES) throw new InputError('it is no pcap or pcapng capture, and too large for a file of hex');
    parts.push(chunk);
  }
  const bytes = Buffer.concat(parts);
  const mark = bytes.toString('hex', 0, 2);
  const text = new TextDecoder(mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8').decode(bytes);
  const lines = text.split(/\r\n|\r|\n/).map((line) => line.replace(/#.*/, '').trim());
  if (!lines.some(Boolean)) throw new InputError('it is empty');
  // Every line is checked before the first is printed.
  yield* lines.flatMap((written, index) =>
    written === '' ? [] : { bytes: hexOfLine(written, index + 1), line: index + 1 },
  );
}

function hexOfLine(written: string, line: number): Uint8Array {
  try {
    const bytes = parseHex(written);
    if (bytes !== undefined) return bytes;
    throw new InputError(`"${printable(written.slice(0, 24))}" is not hex, and the file is no pcap or pcapng capture`);
  } catch (error) {
    throw new InputError(`line ${line}: ${messageOf(error)}`);
  }
}
