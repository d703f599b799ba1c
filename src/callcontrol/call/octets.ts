import { encodedLength, IsupError, type IsupMessage, param, withParam } from '../../isup/index.js';
import type { Circuit } from '../model/circuit.js';

/** One octet of a parameter; 0 where either is absent. */
export function octetOf(message: IsupMessage, code: number, index = 0): number {
  return param(message, code)?.[index] ?? 0;
}

/** The message with the masked bits of one octet replaced. A parameter that is absent is added. */
export function withBits(message: IsupMessage, code: number, index: number, mask: number, bits: number): IsupMessage {
  const value = Uint8Array.from(param(message, code) ?? [0]);
  value[index] = ((value[index] ?? 0) & ~mask) | bits;
  return withParam(message, code, value);
}

/** False for bytes that are too long there, or that the decoder only tolerated: octets left over, or no end octet. */
export function leavesAsItCame(message: IsupMessage, bytes: Uint8Array, { adjacent: { variant } }: Circuit): boolean {
  return bytes.length <= variant.maxMessageLength && bytes.length === encodedLength(message, variant);
}

/** Lets a fault in an adjacent exchange's message be handled, and any other go on up. */
export function asIsupError(error: unknown): IsupError {
  if (error instanceof IsupError) return error;
  throw error;
}
