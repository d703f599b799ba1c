import { z } from 'zod';
import { Count, PointCode, Time } from './common.js';

export const Status = z.object({
  name: z.string(),
  pointCode: PointCode,
  signallingNetworks: z
    .array(z.object({ name: z.string(), pointCode: PointCode, variant: z.string(), networkIndicator: z.string() }))
    .optional()
    .describe('All that it belongs to, unless that is one of variant itu'),
  version: z.string(),
  role: z.enum(['active', 'standby']),
  ready: z.boolean().describe('It would take a call'),
  notReady: z.array(z.string()).describe('Why it would not'),
  startedAt: Time,
  store: z.object({ kind: z.enum(['memory', 'redis']), available: z.boolean() }),
  overloadLevel: Count.describe('The automatic congestion level that it sends: 0, 1 or 2'),
  congest: z.object({ level: Count, percent: Count }).nullable().describe('The congestion that is set by hand'),
  reloadable: z.boolean().describe('It was started from a file, which it can read again'),
  links: z.object({ total: Count, active: Count }),
  gateways: z.object({ total: Count, up: Count }),
  circuits: z.object({ total: Count, idle: Count, busy: Count, unavailable: Count }),
  calls: z.object({ active: Count, total: Count, answered: Count, crankbacks: Count }),
  lastMinute: z.object({
    callsPerSecond: z.number(),
    answerRatio: z.number().nullable(),
  }),
  alarms: Count.describe('How many stand now'),
  controls: Count.describe('Network management controls in force'),
});
export type Status = z.infer<typeof Status>;

export const Alarm = z.object({
  kind: z.string(),
  subject: z.string().describe('The link, point code or part of the node'),
  text: z.string().describe('Of its latest occurrence'),
  state: z
    .enum(['active', 'cleared', 'event'])
    .describe('A condition is active until it clears by itself; an event is something that happened'),
  count: Count,
  firstAt: Time,
  lastAt: Time,
});
export type Alarm = z.infer<typeof Alarm>;

export const Sample = z.object({
  at: Time.describe('When the interval ended'),
  seconds: z.number(),
  calls: Count,
  answered: Count,
  activeCalls: Count,
  setupMedian: z.number().nullable().describe('IAM to ACM or CON in milliseconds, of calls that ended'),
  setupP95: z.number().nullable(),
  causes: z.record(z.string(), Count).describe('Calls that ended, by Q.850 cause'),
});
export type Sample = z.infer<typeof Sample>;

export const History = z.object({
  samples: z.array(Sample),
  causeNames: z.record(z.string(), z.string()),
});
export type History = z.infer<typeof History>;

export const Reloaded = z.object({ message: z.string(), warnings: z.array(z.string()) });
export type Reloaded = z.infer<typeof Reloaded>;
