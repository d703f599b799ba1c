import { z } from 'zod';
import { durationWithin, integer } from '../scalars.js';

export const overload = z
  .strictObject({
    enabled: z.boolean().default(true).describe('False: load alone never makes the node refuse a call.'),
    delay: durationWithin('100ms', '10s')
      .prefault('300ms')
      .describe('How long a queue may stand before calls are refused.'),
    queue: integer(100, 1_000_000).prefault(10_000).describe('How many messages may wait for Redis.'),
  })
  .prefault({})
  .describe('When the node refuses new calls.');
