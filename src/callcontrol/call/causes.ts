import { Cause, type IsupMessage, Param, type Parameter, param, withParam } from '../../isup/index.js';
import type { Core } from '../model/core.js';

const LAST_OCTET = 0x80;
const EMPTY = new Uint8Array(0);

/** A cause that this exchange originates. */
export interface OwnCause {
  readonly cause: number;
  readonly diagnostics?: readonly number[];
}

export function causeParameter(core: Core, { cause, diagnostics = [] }: OwnCause): Parameter {
  const value = Uint8Array.of(LAST_OCTET | core.location, LAST_OCTET | cause, ...diagnostics);
  return { code: Param.causeIndicators, value };
}

/** Q.850 2.1: the recommendation, octet 1a, stands before the cause where the first octet has no extension bit. */
function causeOffset(value: Uint8Array): number {
  return (value[0] ?? 0) & LAST_OCTET || value.length === 2 ? 1 : 2;
}

/** A REL clears its call even where its cause can't be read. */
export function causeOf(message: IsupMessage): number {
  const value = param(message, Param.causeIndicators) ?? EMPTY;
  return (value[causeOffset(value)] ?? Cause.normalUnspecified) & 0x7f;
}

export function locationOf(message: IsupMessage): number {
  return (param(message, Param.causeIndicators)?.[0] ?? 0) & 0x0f;
}

export function diagnosticsOf(message: IsupMessage): number[] {
  const value = param(message, Param.causeIndicators) ?? EMPTY;
  return [...value.subarray(causeOffset(value) + 1)];
}

export function hasReadableCause(message: IsupMessage): boolean {
  const value = param(message, Param.causeIndicators) ?? EMPTY;
  return causeOffset(value) < value.length;
}

/** The location stays; the diagnostics go, since they belong to the old cause. */
export function indicatorsWith(message: IsupMessage, cause: number, coding = 0): Uint8Array {
  return Uint8Array.of(LAST_OCTET | (coding << 5) | locationOf(message), LAST_OCTET | cause);
}

export function withCause(message: IsupMessage, cause: number): IsupMessage {
  return withParam(message, Param.causeIndicators, indicatorsWith(message, cause));
}

/** The "unspecified" cause that ends each class of sixteen. Classes 0 and 1 share one. */
export const unspecifiedCause = (cause: number): number => Math.max(Cause.normalUnspecified, cause | 0x0f);
