import { distance } from 'fastest-levenshtein';
import { InputError } from '../errors.js';
import { LIMITS } from './limits.js';

export type KeyPath = readonly PropertyKey[];

export interface Problem {
  readonly file: string;
  /** From 1. In a CSV file it is the spreadsheet's row. */
  readonly line?: number | undefined;
  /** Such as `groups[2].cics`, or a CSV column. */
  readonly key?: string | undefined;
  /** What is wrong, and the remedy. */
  readonly message: string;
}

/** A problem at a key whose line has not been looked up yet. */
export interface Finding {
  readonly path: KeyPath;
  readonly message: string;
}

export function formatPath(path: KeyPath): string {
  return path
    .map((step, index) => (typeof step === 'number' ? `[${step}]` : `${index > 0 ? '.' : ''}${String(step)}`))
    .join('');
}

export function formatProblem({ file, line, key, message }: Problem): string {
  const text = `${file}${line ? `:${line}` : ''}: ${key ? `${key}: ` : ''}${message}`;
  return text.replace(/\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

/** Everything that is wrong with a file, one problem a line. */
export class ConfigError extends InputError {
  override name = 'ConfigError';
  readonly problems: readonly Problem[];

  constructor(problems: readonly Problem[]) {
    const shown = problems.slice(0, LIMITS.problems);
    const lines = shown.map(formatProblem);
    const more = problems.length > shown.length;
    const heading = more ? `more than ${shown.length} problems; the first are:` : `${shown.length} problems:`;
    super(lines.length === 1 ? lines.join('') : [heading, ...lines].join('\n  '));
    this.problems = shown;
  }
}

/** A user's value inside a message: quoted, and cut where it is long. */
export function quote(value: unknown): string {
  if (Array.isArray(value)) return 'a list';
  if (typeof value === 'object' && value !== null) return 'a set of keys';
  if (typeof value !== 'string') return String(value);
  return JSON.stringify(value.length > 60 ? `${value.slice(0, 57)}...` : value);
}

/** The known word that `word` is most likely a slip for. */
export function nearest(word: string, known: Iterable<string>): string | undefined {
  const plain = (text: string) => text.toLowerCase().replace(/[-_ ]/g, '');
  const given = plain(word.slice(0, 200));
  let best: string | undefined;
  let least = (given.length < 3 ? 0 : Math.max(2, Math.ceil(given.length / 3))) + 1;
  for (const candidate of known) {
    const apart = distance(given, plain(candidate));
    if (apart < least) [best, least] = [candidate, apart];
  }
  return best;
}

/** The remedy for an unknown word: the nearest known one, or else what there is to choose from. */
export function suggest(word: string, known: readonly string[]): string {
  const near = known.find((each) => each.endsWith(`-${word.toLowerCase()}`)) ?? nearest(word, known);
  if (near !== undefined) return `did you mean ${quote(near)}?`;
  if (known.length === 0) return 'there are none to choose from';
  return `use one of ${known.slice(0, 30).join(', ')}${known.length > 30 ? ', ...' : ''}`;
}
