import { HEADER_LENGTH } from './decode.js';
import { checkRange, IsupError } from './error.js';
import type { IsupMessage, Parameter } from './message.js';
import type { MessageInfo } from './messages.js';
import { parameterName } from './parameters.js';
import { type IsupVariant, ITU_ISUP, orItu, type VariantArgument } from './variant.js';

/** Those of ITU ISUP. */
export const MAX_MESSAGE_LENGTH = ITU_ISUP.maxMessageLength;
export const MAX_CIC = ITU_ISUP.maxCic;

type Layout = Pick<MessageInfo, 'fixed' | 'variable' | 'mandatory' | 'optional'> & { readonly name: string };
const ONLY_OPTIONAL: Layout = { name: 'the message', fixed: [], variable: [], mandatory: [], optional: true };
/** Node.js gives the global `Buffer` through a getter, which would run for every message. */
const { allocUnsafe } = Buffer;
const NO_PARTS = new Uint8Array(0);

/** Writes a message from its CIC on. Mandatory parameters are found by code, wherever they stand in `params`. */
export function encode(message: IsupMessage, given?: VariantArgument): Buffer {
  const variant = orItu(given);
  const length = encodedLength(message, variant);
  if (length > variant.maxMessageLength) {
    throw new IsupError('too-long', `the message has ${length} octets, and MTP carries ${variant.maxMessageLength}`);
  }
  const bytes = allocUnsafe(length);
  writeCic(bytes, message.cic, variant);
  bytes[2] = checkRange('the message type', message.type, 255);
  const layout = variant.messageInfo(message.type) ?? ONLY_OPTIONAL;
  const body = bodyOf(message, variant);
  if (body === undefined) writeParts(bytes, message.params, layout);
  else write(bytes, HEADER_LENGTH, body);
  return bytes;
}

/** The octets that `encode` needs, even where that is more than MAX_MESSAGE_LENGTH. */
export function encodedLength(message: IsupMessage, given?: VariantArgument): number {
  const variant = orItu(given);
  const body = bodyOf(message, variant);
  if (body !== undefined) return HEADER_LENGTH + body.length;
  const { fixed, variable, mandatory, optional } = variant.messageInfo(message.type) ?? ONLY_OPTIONAL;
  let length = HEADER_LENGTH + 2 * variable.length + (optional ? 1 : 0);
  for (const parameter of message.params) length += parameter.value.length;
  const optionals = message.params.length - mandatory.length;
  if (optionals > 0) return length + 2 * optionals + 1;
  // Room for fixed parameters that are missing, so that it is `writeParts` that names them.
  return optionals < 0 ? length + 2 * fixed.length : length;
}

/** A copy of an encoded message with another CIC. */
export function withCic(bytes: Uint8Array, cic: number, variant = ITU_ISUP): Buffer {
  if (bytes.length < HEADER_LENGTH) throw new IsupError('truncated', 'the message has no CIC and type');
  const copy = allocUnsafe(bytes.length);
  write(copy, 0, bytes);
  writeCic(copy, cic, variant);
  return copy;
}

function bodyOf(message: IsupMessage, variant: IsupVariant): Uint8Array | undefined {
  if (message.body !== undefined) return message.body;
  return message.params.length === 0 && variant.messageInfo(message.type)?.opaque ? NO_PARTS : undefined;
}

function writeParts(bytes: Buffer, params: readonly Parameter[], layout: Layout): void {
  let at = HEADER_LENGTH;
  for (const { code, length } of layout.fixed) {
    const value = mandatoryValue(params, code, layout);
    if (value.length !== length) {
      throw new IsupError('bad-parameter', `${parameterName(code)} has ${value.length} octets, not ${length}`, code);
    }
    at = write(bytes, at, value);
  }
  let pointerAt = at;
  at += layout.variable.length + (layout.optional ? 1 : 0);
  for (const code of layout.variable) {
    writePointer(bytes, pointerAt++, at);
    at = writeValue(bytes, at, code, mandatoryValue(params, code, layout));
  }
  if (params.length === layout.mandatory.length) {
    if (layout.optional) bytes[pointerAt] = 0;
    return;
  }
  if (!layout.optional) throw new IsupError('unexpected-parameter', `${layout.name} has no optional part`);
  writePointer(bytes, pointerAt, at);
  // One bit for each mandatory parameter already passed: a second one of the same code is optional.
  let passed = 0;
  for (const { code, value } of params) {
    const index = layout.mandatory.indexOf(code);
    if (index >= 0 && (passed & (1 << index)) === 0) {
      passed |= 1 << index;
    } else {
      bytes[at] = checkRange('a parameter code', code, 255, 1);
      at = writeValue(bytes, at + 1, code, value);
    }
  }
  bytes[at] = 0;
}

function mandatoryValue(params: readonly Parameter[], code: number, layout: Layout): Uint8Array {
  for (const parameter of params) if (parameter.code === code) return parameter.value;
  throw new IsupError('missing-parameter', `${layout.name} needs ${parameterName(code)}`, code);
}

function writeCic(bytes: Buffer, cic: number, { maxCic }: IsupVariant): void {
  bytes[0] = checkRange('the CIC', cic, maxCic) & 0xff;
  bytes[1] = cic >> 8;
}

function writePointer(bytes: Buffer, at: number, target: number): void {
  if (target - at > 255) throw new IsupError('too-long', 'the variable part is too long for a pointer to pass it');
  bytes[at] = target - at;
}

function writeValue(bytes: Buffer, at: number, code: number, value: Uint8Array): number {
  if (value.length > 255) throw new IsupError('too-long', `${parameterName(code)} has more than 255 octets`, code);
  bytes[at] = value.length;
  return write(bytes, at + 1, value);
}

/** For a few octets a loop is faster than `set`. */
function write(bytes: Buffer, at: number, value: Uint8Array): number {
  for (let i = 0; i < value.length; i++) bytes[at + i] = value[i] ?? 0;
  return at + value.length;
}
