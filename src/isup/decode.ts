import { IsupError } from './error.js';
import type { IsupMessage, Parameter } from './message.js';
import { type MessageInfo, Msg } from './messages.js';
import { parameterName } from './parameters.js';
import { type IsupVariant, ITU_ISUP, orItu, type VariantArgument } from './variant.js';

/** The CIC and the message type (Q.763 1.2, 1.3). */
export const HEADER_LENGTH = 3;

/**
 * Reads a message from its CIC on. Values are copied out, so the caller may reuse `bytes`. Only the three format errors
 * of Q.764 2.9.5 are refused: a missing end-of-optional-parameters octet and trailing octets are not among them.
 */
export function decode(bytes: Uint8Array, variant?: VariantArgument): IsupMessage {
  return decodeWith(bytes, orItu(variant), copied);
}

/** As `decode`, for a caller that never changes a value: short parameters and short messages' lists are shared. */
export function decodeShared(bytes: Uint8Array, variant = ITU_ISUP): IsupMessage {
  if (bytes.length > SHORT_LENGTH || bytes.length < HEADER_LENGTH) return decodeWith(bytes, variant, shared);
  let key = bytes.length;
  for (let at = 2; at < bytes.length; at++) key = key * 256 + (bytes[at] ?? 0);
  const slot = Math.imul(key, 0x9e37_79b1) >>> (32 - SHARED_BITS);
  const known = shortMessages[slot];
  if (known?.key === key && known.variant === variant) {
    return { cic: cicOf(bytes, variant), type: bytes[2] ?? 0, params: known.params };
  }
  const message = decodeWith(bytes, variant, shared);
  if (message.body === undefined) shortMessages[slot] = { key, variant, params: message.params };
  return message;
}

type Take = (code: number, bytes: Uint8Array, start: number, length: number) => Parameter;

const copied: Take = (code, bytes, start, length) => ({ code, value: copyOf(bytes, start, length) });

const SHARED_BITS = 10;
const sharedKeys = new Int32Array(1 << SHARED_BITS);
const sharedParameters = new Array<Parameter | undefined>(1 << SHARED_BITS).fill(undefined);

/** A usual ACM, ANM, REL or RLC is no longer, and its length and its octets after the CIC then fit into one number. */
const SHORT_LENGTH = 8;
const shortMessages = new Array<{ key: number; variant: IsupVariant; params: readonly Parameter[] } | undefined>(
  1 << SHARED_BITS,
).fill(undefined);

/** Most parameters are indicators of an octet or two with few different values, and making each anew is what costs. */
const shared: Take = (code, bytes, start, length) => {
  if (length === 0 || length > 2) return copied(code, bytes, start, length);
  const key = (code << 18) | (length << 16) | ((bytes[start] ?? 0) << 8) | (bytes[start + length - 1] ?? 0);
  const slot = Math.imul(key, 0x9e37_79b1) >>> (32 - SHARED_BITS);
  let parameter = sharedParameters[slot];
  if (parameter === undefined || sharedKeys[slot] !== key) {
    parameter = copied(code, bytes, start, length);
    sharedParameters[slot] = parameter;
    sharedKeys[slot] = key;
  }
  return parameter;
};

function decodeWith(bytes: Uint8Array, variant: IsupVariant, take: Take): IsupMessage {
  if (bytes.length < HEADER_LENGTH) {
    throw new IsupError('truncated', `a message needs 3 octets for its CIC and type, and this has ${bytes.length}`);
  }
  const cic = cicOf(bytes, variant);
  const type = bytes[2] ?? 0;
  const layout = variant.messageInfo(type);
  if (layout !== undefined && !layout.opaque) return { cic, type, params: readParts(bytes, layout, take) };
  const params = layout === undefined ? guessParts(bytes) : [];
  return { cic, type, params, body: copyOf(bytes, HEADER_LENGTH, bytes.length - HEADER_LENGTH) };
}

/** The CIC of an encoded message, without its spare bits. */
export function cicOf(bytes: Uint8Array, variant?: VariantArgument): number {
  return ((bytes[0] ?? 0) | ((bytes[1] ?? 0) << 8)) & orItu(variant).maxCic;
}

/** The message inside a PAM (Q.763 table 43). */
export function passedAlong(message: IsupMessage, variant?: VariantArgument): IsupMessage | undefined {
  if (message.type !== Msg.PAM || message.body === undefined) return undefined;
  return decode(Uint8Array.of(message.cic & 0xff, message.cic >> 8, ...message.body), variant);
}

function readParts(bytes: Uint8Array, layout: MessageInfo<string>, take: Take): Parameter[] {
  const params: Parameter[] = [];
  let at = HEADER_LENGTH;
  for (const { code, length } of layout.fixed) {
    if (at + length > bytes.length) {
      throw new IsupError('truncated', `${layout.name} ends before its ${parameterName(code)}`, code);
    }
    params.push(take(code, bytes, at, length));
    at += length;
  }
  const afterPointers = at + layout.variable.length + (layout.optional ? 1 : 0);
  if (afterPointers > bytes.length) throw new IsupError('truncated', `${layout.name} ends before its pointers`);
  for (const code of layout.variable) {
    const start = at + (bytes[at] ?? 0);
    if (start < afterPointers || start >= bytes.length) {
      throw new IsupError('bad-pointer', `the pointer to ${parameterName(code)} leads outside the variable part`, code);
    }
    params.push(readParameter(bytes, start, code, take));
    at++;
  }
  if (layout.optional) readOptionalPart(bytes, at, params, take);
  return params;
}

function readOptionalPart(bytes: Uint8Array, pointerAt: number, params: Parameter[], take: Take): void {
  const pointer = bytes[pointerAt] ?? 0;
  if (pointer === 0) return;
  let at = pointerAt + pointer;
  if (at >= bytes.length) throw new IsupError('bad-pointer', 'the pointer to the optional part leads past the end');
  while (at < bytes.length) {
    const code = bytes[at] ?? 0;
    if (code === 0) return;
    const parameter = readParameter(bytes, at + 1, code, take);
    params.push(parameter);
    at += 2 + parameter.value.length;
  }
}

/** Messages added after 1992 have only an optional part, so that their compatibility information can be found. */
function guessParts(bytes: Uint8Array): Parameter[] {
  const params: Parameter[] = [];
  try {
    readOptionalPart(bytes, HEADER_LENGTH, params, copied);
    return params;
  } catch {
    return [];
  }
}

function readParameter(bytes: Uint8Array, lengthAt: number, code: number, take: Take): Parameter {
  const length = bytes[lengthAt] ?? 0;
  if (lengthAt + 1 + length > bytes.length) {
    throw new IsupError('bad-length', `${parameterName(code)} runs past the end of the message`, code);
  }
  return take(code, bytes, lengthAt + 1, length);
}

/** For a few octets this is faster than a view, and it doesn't keep a whole receive buffer alive. */
export function copyOf(bytes: Uint8Array, start: number, length: number): Uint8Array {
  const value = new Uint8Array(length);
  for (let i = 0; i < length; i++) value[i] = bytes[start + i] ?? 0;
  return value;
}
