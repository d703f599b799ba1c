import { z } from 'zod';
import { Count, PointCode, Time } from './common.js';
import { Parameter, RoutingStep } from './routing.js';

const MediaCounts = z.object({
  packetsSent: Count.nullable(),
  packetsReceived: Count.nullable(),
  packetsLost: Count.nullable(),
  jitter: Count.nullable().describe('Milliseconds'),
});

export const Call = z.object({
  id: z.string(),
  state: z.enum(['collecting', 'proceeding', 'alerting', 'answered', 'suspended', 'ended']),
  called: z.string().describe('In international form, without +'),
  calling: z.string().nullable(),
  presentation: z.enum(['allowed', 'restricted', 'unavailable']),
  inGroup: z.string(),
  inCic: Count,
  destination: z.string().nullable().describe('The prefix or carrier that it was routed by'),
  overflowed: z.boolean().describe('Its first choice had no circuit for it'),
  rerouted: z.boolean().describe('It left one circuit for another'),
  attempts: z
    .array(
      z.object({
        group: z.string(),
        cic: Count,
        left: z.string().nullable().describe('Why the call left this circuit for another'),
        cause: Count.nullable(),
        causeName: z.string().nullable(),
      }),
    )
    .describe('The last is the outgoing leg'),
  bearer: z.string().nullable(),
  satellites: Count,
  delay: Count.describe('The propagation delay counter as it left, in milliseconds'),
  startedAt: Time,
  addressCompleteAt: Time.nullable(),
  answeredAt: Time.nullable(),
  releasedAt: Time.nullable(),
  cause: Count.nullable(),
  causeName: z.string().nullable(),
  releasedBy: z.enum(['caller', 'called', 'node']).nullable(),
  media: z
    .object({ in: MediaCounts.nullable(), out: MediaCounts.nullable() })
    .optional()
    .describe('What the gateways counted on each leg, once a call with a voice path has ended'),
  traced: z.boolean(),
});
export type Call = z.infer<typeof Call>;

export const TracedMessage = z.object({
  kind: z.literal('message'),
  elapsed: z.number().describe('Milliseconds since the first IAM'),
  direction: z.enum(['in', 'out']),
  leg: Count.describe('An index into `legs`'),
  cic: Count,
  type: z.string(),
  summary: z.string(),
  gist: z.string().describe('The summary without the type'),
  cause: Count.nullable(),
  causeName: z.string().nullable(),
  hex: z.string(),
  relayed: z.boolean().describe('It passes on a message that came in, with which its parameters are compared'),
  parameters: z.array(Parameter),
});
export type TracedMessage = z.infer<typeof TracedMessage>;

export const TracedGatewayMessage = z.object({
  kind: z.literal('gateway'),
  elapsed: z.number(),
  direction: z.enum(['in', 'out']),
  gateway: z.string(),
  type: z.string().describe('An MGCP verb, or a return code'),
  gist: z.string(),
  text: z.string(),
});
export type TracedGatewayMessage = z.infer<typeof TracedGatewayMessage>;

export const TracedRouting = z.object({
  kind: z.literal('routing'),
  elapsed: z.number(),
  summary: z.string(),
  steps: z.array(RoutingStep).readonly(),
});
export type TracedRouting = z.infer<typeof TracedRouting>;

export const Trace = z.object({
  node: z.string(),
  legs: z
    .array(z.object({ group: z.string(), pointCode: PointCode, cic: Count }))
    .describe('The incoming leg, then each attempt'),
  events: z.array(z.discriminatedUnion('kind', [TracedMessage, TracedGatewayMessage, TracedRouting])),
  complete: z.boolean().describe('The last RLC has passed'),
  omitted: Count.describe("Messages past a trace's limit, which were not kept"),
});
export type Trace = z.infer<typeof Trace>;

export const CallDetail = Call.extend({
  story: z.array(z.string()).describe('What happened to it, a sentence at a time'),
  trace: Trace.nullable().describe('Null where the call was not traced'),
});
export type CallDetail = z.infer<typeof CallDetail>;

export const Tracing = z.object({
  rate: Count.describe('The most calls a second that are traced'),
  numbers: z.array(z.string()).readonly().describe('Only calls to or from these prefixes; empty: any call'),
  keep: Count,
  kept: Count,
  skipped: Count.describe('Calls that matched, and were left out by sampling'),
});
export type Tracing = z.infer<typeof Tracing>;
