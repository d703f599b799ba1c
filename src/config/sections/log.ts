import { z } from 'zod';
import { integer } from '../scalars.js';

export const log = z
  .strictObject({
    level: z
      .enum(['debug', 'info', 'warn', 'error', 'silent'])
      .default('info')
      .describe('The least level logged. `debug` adds each message and routing reason of a call.'),
    format: z.enum(['auto', 'json', 'text']).default('auto').describe('`auto`: text on a terminal, else JSON lines.'),
    callsPerSecond: integer(0, 100_000).prefault(20).describe('Above this rate, calls are counted and not logged.'),
  })
  .prefault({})
  .describe('Logging.');
