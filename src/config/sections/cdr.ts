import { z } from 'zod';
import { path } from '../scalars.js';

export const cdr = z
  .strictObject({ directory: path.describe('Where the files go.') })
  .optional()
  .describe('Call records. Left out: none.');
