import { z } from 'zod';
import { Count, NetworkName, PointCode } from './common.js';

export const Link = z.object({
  name: z.string(),
  signallingNetwork: NetworkName,
  protocol: z.enum(['m3ua', 'm2pa']),
  role: z.enum(['asp', 'sgp', 'ipsp']).nullable().describe('Null on M2PA'),
  adjacent: PointCode.optional().describe('On M2PA: the far end of its link set'),
  slc: Count.optional(),
  transport: z.string(),
  engine: z.string().nullable(),
  state: z
    .enum(['disabled', 'down', 'connected', 'inactive', 'active'])
    .describe('down: no association; connected: its ASP is down, or it aligns; inactive: up, but without traffic'),
  local: z.string().nullable(),
  remote: z.string().nullable(),
  destinations: z.array(PointCode),
  reason: z.string().nullable().describe('Why it last went down or failed to come up'),
  sent: Count,
  received: Count,
  dropped: Count,
  unknownParameters: Count.describe('M3UA parameters that were passed over'),
});
export type Link = z.infer<typeof Link>;

export const Destination = z.object({
  pointCode: PointCode,
  signallingNetwork: NetworkName,
  state: z.enum(['available', 'restricted', 'unavailable']),
  congested: z.boolean(),
  links: z.array(z.string()),
});
export type Destination = z.infer<typeof Destination>;

export const Gateway = z.object({
  name: z.string(),
  state: z.enum(['starting', 'up', 'down']).describe('starting: it has yet to answer, or to be given up on'),
  address: z.string(),
  local: z.string().nullable().describe('Where it reaches the call agent'),
  endpoints: Count,
  outOfService: Count.describe('Endpoints whose circuits are blocked for its sake'),
  reason: z.string().nullable().describe('Why the first of those is'),
  connections: Count,
  inFlight: Count.describe('Commands that await their answer'),
  waiting: Count.describe('Endpoints that await their turn'),
  roundTrip: z.number().nullable().describe('Milliseconds, smoothed'),
  commands: Count,
  retransmissions: Count,
  timeouts: Count,
  refusals: Count,
  malformed: Count,
});
export type Gateway = z.infer<typeof Gateway>;

export const Group = z.object({
  name: z.string(),
  pointCode: PointCode,
  signallingNetwork: NetworkName,
  cics: z.string().describe('As in the configuration: 1-15,17-31'),
  direction: z.string(),
  network: z.string(),
  signalling: z.string(),
  satellite: z.boolean(),
  reachable: z.boolean(),
  congestionLevel: Count,
  circuits: Count,
  idle: Count.describe('In service and free'),
  busy: Count.describe('Held by a call or its release'),
  unavailable: Count.describe('Blocked, under test, awaiting a reset, or to an exchange that is unreachable'),
});
export type Group = z.infer<typeof Group>;

export const BlockingKind = z.enum(['maintenance', 'hardware']);
export const CircuitState = z.enum(['idle', 'incoming', 'outgoing', 'releasing', 'resetting', 'testing']);

export const CircuitCondition = z
  .enum([
    'idle',
    'incoming',
    'outgoing',
    'releasing',
    'waiting',
    'blocked-here',
    'blocked-there',
    'faulty',
    'unreachable',
  ])
  .describe('idle: it can take a call. waiting: in a reset or a test');
export type CircuitCondition = z.infer<typeof CircuitCondition>;

export const Circuit = z.object({
  group: z.string(),
  cic: Count,
  state: CircuitState,
  localBlocks: z.array(BlockingKind).readonly(),
  remoteBlocks: z.array(BlockingKind).readonly(),
  faulty: z.boolean().describe('Its bearer fails continuity checks'),
  unequipped: z.boolean().describe('The far end answered UCIC'),
  callId: z.string().nullable(),
  conditions: z.array(CircuitCondition).describe('What it is doing, and all that keeps it from taking a call'),
});
export type Circuit = z.infer<typeof Circuit>;

export const ConditionTotals = z.record(CircuitCondition, Count).describe('How many circuits of the group are in each');
export type ConditionTotals = z.infer<typeof ConditionTotals>;

export const QueryResult = z.object({
  message: z.string(),
  circuits: z.array(
    z.object({
      cic: Count,
      local: z.string().describe('The state here when the CQR came'),
      remote: z.string().describe('The state that the far end reported'),
      mended: z.string().nullable().describe('What was done about a difference'),
    }),
  ),
  unanswered: z.string().nullable().describe('The CICs for which no CQR came in time'),
});
export type QueryResult = z.infer<typeof QueryResult>;
