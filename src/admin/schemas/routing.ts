import { z } from 'zod';
import { Count, Time } from './common.js';

export const RoutingStep = z.object({
  step: z.string(),
  group: z.string().optional(),
  outcome: z.enum(['found', 'kept', 'moved', 'changed', 'removed', 'released', 'waiting']),
  reason: z.string(),
  clause: z.string().describe('Where the rule comes from'),
});
export type RoutingStep = z.infer<typeof RoutingStep>;

export const Parameter = z.object({
  code: Count,
  title: z.string(),
  hex: z.string(),
  error: z.string().nullable(),
  change: z.enum(['added', 'changed', 'removed']).nullable().describe('What the node did to it'),
  fields: z.array(
    z.object({
      label: z.string(),
      text: z.string(),
      was: z.string().nullable().describe('As it was received, where the node changed it'),
    }),
  ),
});
export type Parameter = z.infer<typeof Parameter>;

export const RouteResult = z.object({
  groups: z.array(z.string()).readonly().describe('Those that are usable, best first'),
  cause: Count.nullable().describe('Null unless `groups` is empty'),
  causeName: z.string().nullable(),
  steps: z.array(RoutingStep).readonly(),
  iam: z
    .object({ hex: z.string(), parameters: z.array(Parameter) })
    .nullable()
    .describe('As it would leave by the first group'),
});
export type RouteResult = z.infer<typeof RouteResult>;

export const Control = z.looseObject({
  id: z.string(),
  kind: z.string(),
  description: z.string(),
  percent: Count,
  note: z.string().nullable(),
  createdAt: Time,
  expiresAt: Time.nullable(),
  offered: Count.describe('Calls that met it, since it was set or the node started'),
  affected: Count.describe('Those among them that it acted on'),
});
export type Control = z.infer<typeof Control>;
