import { z } from 'zod';
import { InputError } from '../../errors.js';
import { SELECTIONS, type Treatment, WEEKDAYS } from '../../routing/index.js';
import { quote } from '../problems.js';
import { cause, integer, name, path, prefixes, scalar, text } from '../scalars.js';
import { isEncoding } from '../text-file.js';
import { choices } from './choices.js';

const DAY_MINUTES = 24 * 60;

const hours = scalar('a period such as "08:00-18:00"', (period) => {
  const match = /^(\d\d?):([0-5]\d)\s*[-–]\s*(\d\d?):([0-5]\d)$/.exec(period);
  const start = Number(match?.[1]) * 60 + Number(match?.[2]);
  const end = Number(match?.[3]) * 60 + Number(match?.[4]);
  if (!(start < DAY_MINUTES && end <= DAY_MINUTES)) {
    throw new InputError(`${quote(period)} is no period; write it as "08:00-18:00"`);
  }
  if (start === end) throw new InputError(`${quote(period)} ends where it starts; leave hours out for the whole day`);
  return { start, end };
});

const when = z.strictObject({
  from: z.array(name).min(1).optional().describe('The groups that the call arrived on.'),
  traffic: z.enum(['isdn', 'pstn']).optional().describe('pstn: the ISUP preference is "not required". isdn: the rest.'),
  days: z.array(z.enum(WEEKDAYS)).min(1).optional().describe("Days in the node's time zone."),
  hours: hours.optional().describe('Such as "08:00-18:00". The end is excluded, and the period may wrap midnight.'),
});

const treatmentKeys = {
  choices: choices.optional(),
  barred: z.boolean().optional().describe('Calls are released with cause 21.'),
  minDigits: integer(1, 32).optional().describe('The shortest complete number, in international form.'),
  maxDigits: integer(1, 32).optional().describe('The longest number, in international form.'),
  when: when.optional().describe('The route holds only for calls that meet all of these.'),
  select: z.enum(SELECTIONS).optional().describe('How the choices are ordered. Left out: sequential.'),
  crankbackCauses: z.array(cause).optional().describe('Replaces routing.crankbackCauses on this route.'),
};

/** A route without its prefix. */
export const treatment = z
  .strictObject(treatmentKeys)
  .superRefine(({ barred, choices, minDigits = 0, maxDigits = Number.POSITIVE_INFINITY }, context) => {
    const refuse = (key: string, message: string) => context.addIssue({ code: 'custom', path: [key], message });
    if (barred && choices) refuse('barred', 'a barred route has no choices; remove one of the two');
    if (!barred && !choices) refuse('choices', 'is missing; give the groups that calls take, or bar the route');
    if (minDigits > maxDigits) refuse('minDigits', `is more than maxDigits (${maxDigits}); swap or correct them`);
  })
  .transform((given): Treatment => ({ ...given, choices: given.choices ?? [] }));

export const route = z.strictObject({
  prefix: prefixes.describe(
    'The digits that the called number starts with, in international form; or a range, or a list.',
  ),
  ...treatmentKeys,
});

export const routes = z
  .array(route)
  .optional()
  .describe('A call takes the longest prefix that has a route whose `when` holds, and of those the first.');

const routeFile = z.union([
  path.transform((file) => ({ file })),
  z.strictObject({
    file: path.describe('A CSV file or an .xlsx workbook.'),
    sheet: text.optional().describe("A workbook's sheet. Left out: the only one that has a column of prefixes."),
    choices: choices.optional().describe('Where calls go by the rows that name no choices and are not barred.'),
    encoding: text
      .refine(isEncoding, 'is no encoding; write one such as windows-1250')
      .optional()
      .describe('Its code page, where it is not Unicode.'),
  }),
]);

export const routeFiles = z
  .array(routeFile)
  .max(256)
  .default([])
  .describe('Files with more routes, which come after those of `routes`. Paths start from this file.');
