import { IsupError } from './error.js';
import type { IsupMessage, Parameter } from './message.js';
import { type MessageInfo, Msg, messageInfo } from './messages.js';
import { parameterName } from './parameters.js';

/** The CIC and the message type (Q.763 1.2, 1.3). */
export const HEADER_LENGTH = 3;

/**
 * Reads a message from its CIC on. Values are copied out, so the caller may reuse `bytes`. Only the three format errors
 * of Q.764 2.9.5 are refused: a missing end-of-optional-parameters octet and trailing octets are not among them.
 */
export function decode(bytes: Uint8Array): IsupMessage {
  if (bytes.length < HEADER_LENGTH) {
    throw new IsupError('truncated', `a message needs 3 octets for its CIC and type, and this has ${bytes.length}`);
  }
  const cic = cicOf(bytes);
  const type = bytes[2] ?? 0;
  const layout = messageInfo(type);
  if (layout !== undefined && !layout.opaque) return { cic, type, params: readParts(bytes, layout) };
  const params = layout === undefined ? guessParts(bytes) : [];
  return { cic, type, params, body: copyOf(bytes, HEADER_LENGTH, bytes.length - HEADER_LENGTH) };
}

/** The CIC of an encoded message, without its four spare bits. */
export function cicOf(bytes: Uint8Array): number {
  return (bytes[0] ?? 0) | (((bytes[1] ?? 0) & 0x0f) << 8);
}

/** The message inside a PAM (Q.763 table 43). */
export function passedAlong(message: IsupMessage): IsupMessage | undefined {
  if (message.type !== Msg.PAM || message.body === undefined) return undefined;
  return decode(Uint8Array.of(message.cic & 0xff, message.cic >> 8, ...message.body));
}

function readParts(bytes: Uint8Array, layout: MessageInfo): Parameter[] {
  const params: Parameter[] = [];
  let at = HEADER_LENGTH;
  for (const { code, length } of layout.fixed) {
    if (at + length > bytes.length) {
      throw new IsupError('truncated', `${layout.name} ends before its ${parameterName(code)}`, code);
    }
    params.push({ code, value: copyOf(bytes, at, length) });
    at += length;
  }
  const afterPointers = at + layout.variable.length + (layout.optional ? 1 : 0);
  if (afterPointers > bytes.length) throw new IsupError('truncated', `${layout.name} ends before its pointers`);
  for (const code of layout.variable) {
    const start = at + (bytes[at] ?? 0);
    if (start < afterPointers || start >= bytes.length) {
      throw new IsupError('bad-pointer', `the pointer to ${parameterName(code)} leads outside the variable part`, code);
    }
    params.push({ code, value: readValue(bytes, start, code) });
    at++;
  }
  if (layout.optional) readOptionalPart(bytes, at, params);
  return params;
}

function readOptionalPart(bytes: Uint8Array, pointerAt: number, params: Parameter[]): void {
  const pointer = bytes[pointerAt] ?? 0;
  if (pointer === 0) return;
  let at = pointerAt + pointer;
  if (at >= bytes.length) throw new IsupError('bad-pointer', 'the pointer to the optional part leads past the end');
  while (at < bytes.length) {
    const code = bytes[at] ?? 0;
    if (code === 0) return;
    const value = readValue(bytes, at + 1, code);
    params.push({ code, value });
    at += 2 + value.length;
  }
}

/** Messages added after 1992 have only an optional part, so that their compatibility information can be found. */
function guessParts(bytes: Uint8Array): Parameter[] {
  const params: Parameter[] = [];
  try {
    readOptionalPart(bytes, HEADER_LENGTH, params);
    return params;
  } catch {
    return [];
  }
}

function readValue(bytes: Uint8Array, lengthAt: number, code: number): Uint8Array {
  const length = bytes[lengthAt] ?? 0;
  if (lengthAt + 1 + length > bytes.length) {
    throw new IsupError('bad-length', `${parameterName(code)} runs past the end of the message`, code);
  }
  return copyOf(bytes, lengthAt + 1, length);
}

/** For a few octets this is faster than a view, and it doesn't keep a whole receive buffer alive. */
export function copyOf(bytes: Uint8Array, start: number, length: number): Uint8Array {
  const value = new Uint8Array(length);
  for (let i = 0; i < length; i++) value[i] = bytes[start + i] ?? 0;
  return value;
}
