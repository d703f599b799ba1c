import { z } from 'zod';
import { cause, durationWithin, integer, prefix } from '../scalars.js';

const delay = durationWithin('0ms', '65535ms');

export const routing = z
  .strictObject({
    delayThreshold: delay.prefault('70ms').describe('Past this delay so far, satellite and DCME groups come last.'),
    delayLimit: delay.prefault('400ms').describe('No choice may bring the delay counter over this.'),
    crankbackCauses: z.array(cause).default([34, 38, 41, 42]).describe('Release causes that route a call again.'),
    maxReroutes: integer(0, 32).prefault(3).describe('How often one call is routed again.'),
    maxRedirections: integer(0, 7).prefault(5).describe('A mobile call redirected more often than this is released.'),
    roamingNumbers: z.array(prefix).default([]).describe('Prefixes of mobile station roaming numbers (ETS 300 303).'),
  })
  .prefault({})
  .describe('Settings of the routing engine.');
