/** From the flags that describe a call to the keys of a batch line. */

import { parseDuration } from '../../config/notation.js';
import { InputError } from '../../errors.js';

export interface ImaginaryFlags {
  readonly called?: string;
  readonly satellites?: string;
  readonly delay?: string;
  readonly hopCounter?: string;
  readonly redirections?: string;
  readonly idle?: readonly string[];
}

const AS_THEY_STAND = [
  ...['from', 'called', 'calling', 'tmr', 'tmrPrime', 'ipi', 'service', 'supplementary', 'ipiRules', 'tns'],
  ...['priority', 'overlap', 'at', 'busy', 'refused'],
];

function wholeNumber(flag: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text)) return Number(text);
  throw new InputError(`--${flag} takes a whole number, not ${JSON.stringify(text)}`);
}

function idleCount(item: string): [string, number | undefined] {
  const [, group, count] = /^(.+)=(.*)$/.exec(item) ?? [];
  if (group === undefined) throw new InputError(`--idle takes group=count, not ${JSON.stringify(item)}`);
  return [group, wholeNumber('idle', count)];
}

export function imaginaryCallOf(flags: ImaginaryFlags): Record<string, unknown> {
  const { delay } = flags;
  return {
    ...Object.fromEntries(Object.entries(flags).filter(([key]) => AS_THEY_STAND.includes(key))),
    satellites: wholeNumber('satellites', flags.satellites),
    delay: delay !== undefined && /^[\d.]+\s*m?s$/.test(delay) ? parseDuration(delay) : wholeNumber('delay', delay),
    hopCounter: wholeNumber('hop-counter', flags.hopCounter),
    redirections: wholeNumber('redirections', flags.redirections),
    idle: flags.idle && Object.fromEntries(flags.idle.map(idleCount)),
  };
}

/** ISUP carries no dialling prefix, but some networks do send one, so the digits stay as they were typed. */
export function warnOfPrefix(called: string | undefined): void {
  const [, rest] = /^00([1-9]\w*)$/.exec(called?.replace(/[\s()./-]/g, '') ?? '') ?? [];
  if (rest) console.error(`tandem: 00${rest} is taken as a national number; for the international one, write +${rest}`);
}
