import { z } from 'zod';
import { integer, path, size } from '../scalars.js';

export const pcap = z
  .strictObject({
    file: path.describe('The capture file. Older ones get .1, .2 and so on before the extension.'),
    maxSize: size.prefault('100MiB').describe('A file that would grow past this is rotated.'),
    files: integer(1, 1000).prefault(5).describe('How many files are kept, the current one among them.'),
  })
  .optional()
  .describe('A capture of all signalling. Left out: none.');
