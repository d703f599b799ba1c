import { z } from 'zod';
import { choices } from './choices.js';
import { carrierCode } from './node.js';

export const carrier = z.strictObject({
  code: carrierCode.describe('The 1 to 6 digits of the transit network selection parameter.'),
  choices,
});

export const carriers = z.array(carrier).optional().describe('Where calls that select a carrier go.');
