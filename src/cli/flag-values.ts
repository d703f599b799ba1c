/** Reads the values of flags. A fault is an InputError that names the flag. */

import { InputError } from '../errors.js';

/** `maxLoss` as it is typed: `--max-loss`. */
export function flagName(key: string): string {
  return `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** The flag's value, parsed; undefined where the flag is left out. */
export function readFlag<Flags, Key extends keyof Flags & string, Value>(
  flags: Flags,
  key: Key,
  parse: (written: NonNullable<Flags[Key]>) => Value,
): Value | Extract<Flags[Key], undefined> {
  const written = flags[key];
  if (written === undefined || written === null) return undefined as Extract<Flags[Key], undefined>;
  try {
    return parse(written);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${flagName(key)}: ${error.message}`) : error;
  }
}

/** Refuses the first of these flags that is given. */
export function refuseFlags<Flags>(flags: Flags, keys: readonly (keyof Flags & string)[], reason: string): void {
  const given = keys.find((key) => flags[key] !== undefined);
  if (given !== undefined) throw new InputError(`${flagName(given)} ${reason}`);
}

export function numberWithin(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d*\.?\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InputError(`${JSON.stringify(text)} will not do; write a number from ${min} to ${max}`);
  };
}

export function integerWithin(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InputError(`${JSON.stringify(text)} will not do; write a whole number from ${min} to ${max}`);
  };
}
