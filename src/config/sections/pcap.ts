import { z } from 'zod';
import { path } from '../scalars.js';

export const pcap = z
  .strictObject({ file: path.describe('The capture file.') })
  .optional()
  .describe('A capture of all signalling. Left out: none.');
