/** Checks values against a zod schema, and words what is wrong for the person who wrote them. */

import type { z } from 'zod';
import { ConfigError, type Finding, type KeyPath, type Problem, quote, suggest } from './problems.js';
import { relativeTo, wrongKind } from './scalars.js';
import { locate, type Source } from './source.js';

type Issue = z.core.$ZodIssue;

const KINDS: Readonly<Record<string, string>> = {
  array: 'a list, such as [a, b]',
  boolean: 'true or false',
  int: 'a whole number',
  number: 'a number',
  object: 'keys with their values',
  record: 'keys with their values',
  string: 'text in quotes',
};

function shapeKeys(schema: unknown): string[] {
  return Object.keys((schema as Partial<z.ZodObject> | undefined)?.shape ?? {});
}

const wording: z.core.$ZodErrorMap = (issue) => {
  const { input } = issue;
  switch (issue.code) {
    case 'invalid_type': {
      const keys = shapeKeys(issue.inst);
      const some = `${keys.slice(0, 4).join(', ')}${keys.length > 4 ? ', ...' : ''}`;
      return wrongKind(input, keys.length > 0 ? `keys (${some})` : (KINDS[issue.expected] ?? issue.expected));
    }
    case 'invalid_value': {
      const values = issue.values.map(String);
      if (typeof input === 'string') return `${quote(input)} is unknown; ${suggest(input, values)}`;
      return wrongKind(input, `one of ${values.join(', ')}`);
    }
    case 'unrecognized_keys':
      // One line for each key; `findingsOf` pairs them up again.
      return issue.keys.map((key) => `unknown key; ${suggest(key, shapeKeys(issue.inst))}`).join('\n');
    case 'invalid_union':
      return wrongKind(input, 'one of the forms that the key takes');
    case 'too_small':
      if (issue.origin === 'array') return `the list is too short; give at least ${issue.minimum}`;
      return issue.origin === 'number' ? `is too small; the least is ${issue.minimum}` : undefined;
    case 'too_big':
      if (issue.origin === 'array') return `the list is too long; the limit is ${issue.maximum}`;
      return issue.origin === 'number' ? `is too large; the most is ${issue.maximum}` : undefined;
    default:
      return undefined;
  }
};

/** Of the forms that a value may take, the one that the user most likely meant. */
function intendedForm(forms: readonly Issue[][]): Issue[] | undefined {
  const otherKind = (issues: readonly Issue[]): boolean =>
    issues.some(
      (issue) =>
        issue.path.length === 0 &&
        (issue.code === 'invalid_type' || (issue.code === 'invalid_union' && issue.errors.every(otherKind))),
    );
  return forms.filter((issues) => !otherKind(issues)).sort((a, b) => a.length - b.length)[0];
}

function findingsOf(issue: Issue, base: KeyPath): Finding[] {
  const path = [...base, ...issue.path];
  if (issue.code === 'unrecognized_keys') {
    const messages = issue.message.split('\n');
    return issue.keys.map((key, index) => ({ path: [...path, key], message: messages[index] ?? issue.message }));
  }
  const inner =
    issue.code === 'invalid_union' ? intendedForm(issue.errors) : issue.code === 'invalid_key' && issue.issues;
  return inner ? inner.flatMap((each) => findingsOf(each, path)) : [{ path, message: issue.message }];
}

/** The parsed value, or undefined with the reasons added to `findings`. */
export function check<T>(schema: z.ZodType<T>, value: unknown, path: KeyPath, findings: Finding[]): T | undefined {
  const result = schema.safeParse(value, { error: wording });
  for (const issue of result.error?.issues ?? []) for (const each of findingsOf(issue, path)) findings.push(each);
  return result.data;
}

/** The error for what was found in a source, in the order of its lines, and then in the files that it names. */
export function refusal(source: Source, findings: readonly Finding[], elsewhere: readonly Problem[] = []): ConfigError {
  const problems = findings.slice(0, 1000).map((finding) => locate(source, finding));
  return new ConfigError([...problems.sort((a, b) => (a.line ?? 0) - (b.line ?? 0)), ...elsewhere]);
}

/** A whole file by its schema. Throws a ConfigError with every problem, those of `refine` and `check` included. */
export function validate<T>(schema: z.ZodType<T>, source: Source): T {
  const findings: Finding[] = [];
  const value = relativeTo(source.directory, () => check(schema, source.data, [], findings));
  if (findings.length > 0) throw refusal(source, findings);
  return value as T;
}
