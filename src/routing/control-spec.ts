/** Network management controls (E.172 5 k) as the operator gives them, and as they are stored. */

import { z } from 'zod';

const prefix = z
  .string()
  .regex(/^\+?\d[\dA-E]{0,19}$/, 'must be digits in international form, such as "4420"')
  .describe('Called numbers that start with these digits, in international form');
const group = z.string().min(1).max(200);
const cause = z.int().min(1).max(127).default(34).describe('The cause of the calls that the control releases');
const traffic = z
  .enum(['all', 'direct', 'overflow'])
  .default('all')
  .describe('direct: calls whose first choice the group is; overflow: the others');

const common = {
  percent: z.int().min(1).max(100).default(100).describe('The share of the matching calls that the control acts on'),
  expiresAt: z.int().min(0).max(8.64e15).optional().describe('Milliseconds since the epoch; left out: never'),
  note: z.string().max(200).optional(),
};

export const controlSpecSchema = z.discriminatedUnion('kind', [
  z.strictObject({ kind: z.literal('code-block'), prefix, cause, ...common }),
  z.strictObject({
    kind: z.literal('call-gap'),
    prefix,
    interval: z.int().min(1).max(3_600_000).describe('Milliseconds from one admitted call to the next'),
    cause,
    ...common,
  }),
  z.strictObject({ kind: z.literal('cancel-to'), group, prefix: prefix.optional(), traffic, cause, ...common }),
  z.strictObject({ kind: z.literal('cancel-from'), group, prefix: prefix.optional(), traffic, cause, ...common }),
  z.strictObject({ kind: z.literal('skip'), group, prefix: prefix.optional(), traffic, ...common }),
  z.strictObject({
    kind: z.literal('temporary-route'),
    prefix,
    group,
    position: z.enum(['first', 'last']).default('last').describe("Before or after the route's own choices"),
    ...common,
  }),
]);

export const CONTROL_KINDS = ['code-block', 'call-gap', 'cancel-to', 'cancel-from', 'skip', 'temporary-route'] as const;

export type ControlSpec = z.input<typeof controlSpecSchema>;

/** A control in force, with its defaults filled in. */
export type Control = Readonly<z.output<typeof controlSpecSchema> & { id: string; createdAt: number }>;

/** One line, such as `skip paris for +33, 50%`. */
export function describeControl(control: Control): string {
  const parts: string[] = [control.kind];
  if ('group' in control) parts.push(control.group);
  if (control.prefix !== undefined) parts.push(`for +${control.prefix}`);
  const details = [
    control.kind === 'call-gap' && `one call in ${control.interval} ms`,
    'traffic' in control && control.traffic !== 'all' && `${control.traffic} traffic`,
    control.kind === 'temporary-route' && `tried ${control.position}`,
    `${control.percent}%`,
  ];
  return [parts.join(' '), ...details.filter(Boolean)].join(', ');
}
