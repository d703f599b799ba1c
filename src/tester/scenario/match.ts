import { isDeepStrictEqual } from 'node:util';
import { get, type IsupMessage, Param, type ParameterName, type ParamValue, parameterName } from '../../isup/index.js';

export class OneOf<T> {
  constructor(readonly values: readonly T[]) {}
}

/** Where the standard allows more than one value. */
export function oneOf<T>(...values: T[]): OneOf<T> {
  return new OneOf(values);
}

type Exactly<T> = T | OneOf<T>;
type Pattern<T> = T extends number | Uint8Array | readonly unknown[]
  ? Exactly<T>
  : { readonly [K in keyof T]?: Exactly<T[K]> };

/** The parameters that a message must have, with the fields that matter; null for one that it must not have. */
export type Expected = { readonly [N in ParameterName]?: Pattern<ParamValue<N>> | null };

function show(value: unknown): string {
  if (value instanceof OneOf) return value.values.map(show).join(' or ');
  if (value instanceof Uint8Array) return `0x${Buffer.from(value).toString('hex')}`;
  if (Array.isArray(value) && value.every((bit) => typeof bit === 'boolean')) return value.map(Number).join('');
  if (value === undefined) return 'absent';
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

function equals(actual: unknown, wanted: unknown): boolean {
  if (wanted instanceof OneOf) return wanted.values.some((value) => equals(actual, value));
  if (wanted instanceof Uint8Array) return actual instanceof Uint8Array && Buffer.compare(actual, wanted) === 0;
  return isDeepStrictEqual(actual, wanted);
}

function hasFields(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

/** The first way in which the message differs from what is expected, in words. */
export function mismatch(message: IsupMessage, expected: Expected): string | undefined {
  for (const name of Object.keys(expected) as ParameterName[]) {
    const wanted: unknown = expected[name];
    const actual: unknown = get(message, name);
    const title = parameterName(Param[name]);
    if (wanted === undefined) continue;
    if (wanted === null) {
      if (actual !== undefined) return `${title} is present, and should not be`;
    } else if (actual === undefined) {
      return `${title} is missing`;
    } else if (hasFields(wanted) && hasFields(actual)) {
      const field = Object.keys(wanted).find((key) => !equals(actual[key], wanted[key]));
      if (field) return `${title}: ${field} is ${show(actual[field])}, expected ${show(wanted[field])}`;
    } else if (!equals(actual, wanted)) {
      return `${title} is ${show(actual)}, expected ${show(wanted)}`;
    }
  }
  return undefined;
}
