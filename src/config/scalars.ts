/** The kinds of value that configuration keys have. Give a default as the user would write it, with `.prefault()`. */

import { resolve } from 'node:path';
import { z } from 'zod';
import { InputError } from '../errors.js';
import { parseEndpoint, parsePointCode } from '../transport/index.js';
import { currentScope } from './network-scope.js';
import { parseCics, parseDigits, parseDuration, parseSize } from './notation.js';
import { parsePrefixes } from './prefixes.js';
import { quote } from './problems.js';

/** Turns a parser that throws InputError into a zod transform. */
export function checked<In, Out>(parse: (input: In) => Out) {
  return (input: In, context: z.RefinementCtx): Out => {
    try {
      return parse(input);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      context.issues.push({ code: 'custom', message: error.message, input });
      return z.NEVER;
    }
  };
}

/** A value written as one word or number. `expected` completes "write …"; `parse` throws InputError. */
export function scalar<T>(expected: string, parse: (text: string) => T) {
  return z
    .union([z.string(), z.number()], { error: ({ input }) => wrongKind(input, expected) })
    .transform(checked((value) => parse(String(value).trim())));
}

export function wrongKind(input: unknown, expected: string): string {
  if (input === undefined) return `is missing; add it, as ${expected}`;
  if (input === null || input === '') return `has no value; write ${expected}`;
  return `${quote(input)} will not do here; write ${expected}`;
}

/** Any text but the empty one. */
export const text = scalar('some text', (value) => {
  if (value === '') throw new InputError(wrongKind(value, 'some text'));
  return value;
});

export const name = scalar('a name', (value) => {
  if (/^\P{Cc}{1,64}$/u.test(value)) return value.normalize();
  throw new InputError(wrongKind(value, 'a name of 1 to 64 printable characters'));
});

export function integer(min: number, max: number) {
  const expected = `a whole number from ${min} to ${max}`;
  return scalar(expected, (value) => {
    const number = /^([-+]?\d+(\.0+)?|0x[\da-f]+)$/i.test(value) ? Number(value) : Number.NaN;
    if (number >= min && number <= max) return number;
    throw new InputError(wrongKind(value, expected));
  });
}

export function decimal(min: number, max: number) {
  const expected = `a number from ${min} to ${max}`;
  return scalar(expected, (value) => {
    const number = value === '' ? Number.NaN : Number(value);
    if (number >= min && number <= max) return number;
    throw new InputError(wrongKind(value, expected));
  });
}

/** In milliseconds. */
export const duration = scalar('a time with its unit, such as 70ms, 25s or 5min', parseDuration);

export function durationWithin(min: string, max: string) {
  const [least, most] = [parseDuration(min), parseDuration(max)];
  return duration.refine((value) => value >= least && value <= most, `is out of range; write ${min} to ${max}`);
}

/** In bytes. */
export const size = scalar('a size such as 64MiB', parseSize);

export function digits(min: number, max: number) {
  return scalar(`${min} to ${max} digits`, (value) => parseDigits(value, min, max));
}

const word = z.union([z.string(), z.number()]);

/** The start of a number in international form, where `+44` gives `44`; or a range or list of them. */
export const prefixes = z
  .union([word, z.array(word).min(1)], {
    error: ({ input }) => wrongKind(input, 'the digits that a number in international form starts with'),
  })
  .transform(checked((value) => parsePrefixes([value].flat().join('; '))));

export const everyPrefix = (items: readonly z.output<typeof prefixes>[]) => items.flatMap((item) => item.prefixes);

/** Qualified. */
export const pointCode = scalar('a point code such as 2-100-1', (value) => {
  const { base, variant } = currentScope().current;
  return base + parsePointCode(value, variant);
});

export const endpoint = scalar('an address and port such as 127.0.0.1:2905', parseEndpoint);

export const cause = integer(1, 127);

/** From 0 to 100. */
export const percentage = scalar('a percentage such as 10%', (value) => {
  const number = Number(/^(\d+(?:\.\d+)?)\s*%?$/.exec(value)?.[1]);
  if (number <= 100) return number;
  throw new InputError(wrongKind(value, 'a percentage from 0% to 100%'));
});

const CIC_LIST = 'CICs such as 1-15,17-31';

/** Ascending. */
export const cicsUpTo = (max: () => number) =>
  z
    .union([z.string(), z.number(), z.array(word)], { error: ({ input }) => wrongKind(input, CIC_LIST) })
    .transform(checked((value) => parseCics(String(value), max())));

export const cics = cicsUpTo(() => currentScope().current.variant.maxCic);

let baseDirectory = '.';

/** Zod hands no context to a transform. Parsing is synchronous, so the file's directory can stand here meanwhile. */
export function relativeTo<T>(directory: string, parse: () => T): T {
  const outer = baseDirectory;
  baseDirectory = directory;
  try {
    return parse();
  } finally {
    baseDirectory = outer;
  }
}

/** Made absolute, from the directory of the file that names it. */
export const path = text.transform((value) => resolve(baseDirectory, value));
