import { z } from 'zod';
import { ROUTING_DEFAULTS as DEFAULTS } from '../../routing/index.js';
import { cause, durationWithin, everyPrefix, integer, name, prefixes } from '../scalars.js';

const delay = durationWithin('0ms', '65535ms');

const stateDependent = z
  .strictObject({
    enabled: z
      .boolean()
      .optional()
      .describe('Whether the node reports its occupancy. Left out: where a route has select: state-dependent.'),
    network: name.prefault('default').describe('Nodes on one Redis with the same name here are ranked together.'),
    interval: durationWithin('100ms', '10min').prefault('10s').describe('How often the routing processor runs.'),
    staleAfter: durationWithin('200ms', '60min')
      .optional()
      .describe('How long reports and advice hold. Left out: three intervals.'),
  })
  .refine(({ interval, staleAfter }) => staleAfter === undefined || staleAfter > interval, {
    path: ['staleAfter'],
    message: 'advice would be stale before the next came; make it longer than interval',
  })
  .prefault({})
  .describe('State-dependent routing (E.170 4.4.1), among nodes that share a Redis.');

export const routing = z
  .strictObject({
    delayThreshold: delay
      .prefault(`${DEFAULTS.delayThreshold}ms`)
      .describe('Past this delay so far, satellite and DCME groups come last.'),
    delayLimit: delay.prefault(`${DEFAULTS.delayLimit}ms`).describe('No choice may bring the delay counter over this.'),
    crankbackCauses: z
      .array(cause)
      .default([...DEFAULTS.crankbackCauses])
      .describe('Release causes that route a call again.'),
    maxReroutes: integer(0, 32).prefault(DEFAULTS.maxReroutes).describe('How often one call is routed again.'),
    maxRedirections: integer(0, 7)
      .prefault(DEFAULTS.maxRedirections)
      .describe('A mobile call redirected more often than this is released.'),
    roamingNumbers: z
      .array(prefixes)
      .default([])
      .transform(everyPrefix)
      .describe('Prefixes of mobile station roaming numbers (ETS 300 303).'),
    stateDependent,
  })
  .prefault({})
  .describe('Settings of the routing engine.');
