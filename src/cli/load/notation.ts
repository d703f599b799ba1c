/** How shares, weights and distributions are written on the command line. Faults are InputErrors. */

import { parseDuration, quote } from '../../config/index.js';
import { InputError } from '../../errors.js';
import type { Distribution, Weighted } from '../../tester/load/index.js';
import { numberWithin } from '../flag-values.js';

/** From 0 to 1. The sign is required, since 0.01 could mean either. */
export function parsePercent(text: string): number {
  if (text === '0') return 0;
  if (!text.endsWith('%'))
    throw new InputError(`${quote(text)} is no percentage; write it with the sign, such as 0.1%`);
  return numberWithin(0, 100)(text.slice(0, -1).trim()) / 100;
}

export function parsePositiveDuration(text: string): number {
  const duration = parseDuration(text);
  if (duration === 0) throw new InputError('it must be longer than 0');
  return duration;
}

export function parseDistribution(text: string): Distribution {
  const [, kind = 'fixed', rest = ''] = /^(?:([a-z]+):)?(.*)$/s.exec(text) ?? [];
  const times = rest.split(kind === 'uniform' ? '-' : ',');
  const [first = '', second = first] = times;
  if (times.length === 1 && kind === 'fixed') return { kind, mean: parseDuration(first) };
  if (times.length === 1 && (kind === 'exp' || kind === 'exponential'))
    return { kind: 'exponential', mean: parseDuration(first) };
  if (times.length <= 2 && kind === 'lognormal')
    return { kind, mean: parseDuration(first), deviation: parseDuration(second) };
  if (times.length === 2 && kind === 'uniform') {
    const [low, high] = [parseDuration(first), parseDuration(second)];
    if (low <= high) return { kind, mean: (low + high) / 2, spread: (high - low) / 2 };
  }
  throw new InputError(
    `${quote(text)} is no distribution; write a time, exp:MEAN, uniform:LOW-HIGH or lognormal:MEAN,DEVIATION`,
  );
}

/** Items such as `busy=5`. A weight that is left out is 1. */
export function parseWeighted<T>(items: readonly string[], parse: (text: string) => T): Weighted<T>[] {
  const choices = items.map((item) => {
    const [, name = '', weight = '1'] = /^([^=]*)(?:=(.*?)%?)?$/s.exec(item) ?? [];
    return { value: parse(name.trim()), weight: numberWithin(0, 1e9)(weight.trim()) };
  });
  if (choices.every(({ weight }) => weight === 0)) throw new InputError('at least one weight must be above 0');
  return choices;
}

export function oneOf<T extends string>(names: readonly T[]): (text: string) => T {
  return (text) => {
    const name = names.find((candidate) => candidate === text);
    if (name !== undefined) return name;
    throw new InputError(`${quote(text)} is unknown; write one of ${names.join(', ')}`);
  };
}

export function parseNumberPattern(text: string, randomDigits = true): string {
  const plain = text.replace(/[\s()-]/g, '').toLowerCase();
  if ((randomDigits ? /^\+?[\dx]{1,30}$/ : /^\+?\d{1,30}$/).test(plain)) return plain;
  throw new InputError(
    `${quote(text)} is no number; write up to 30 digits${randomDigits ? ' or x' : ''}, with + in front of an international one`,
  );
}
