import { z } from 'zod';
import { durationWithin, path, size } from '../scalars.js';

export const cdr = z
  .strictObject({
    directory: path.describe('Where the files go.'),
    format: z.enum(['jsonl', 'csv']).default('jsonl').describe('JSON Lines or CSV.'),
    rotate: durationWithin('1s', '24h').prefault('1h').describe('A new file begins at each multiple of this.'),
    maxSize: size
      .refine((bytes) => bytes >= 1000, 'is too small; write 1kB or more')
      .prefault('100MiB')
      .describe('A new file begins when one has reached this size.'),
    worker: z.boolean().default(true).describe('With Redis: false leaves the files to `tandem worker`.'),
    traffic: durationWithin('1s', '24h').prefault('5min').describe('The period of the traffic figures.'),
  })
  .optional()
  .describe('Call records and traffic figures. Left out: none.');
