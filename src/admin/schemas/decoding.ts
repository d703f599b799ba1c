import { z } from 'zod';
import { Count } from './common.js';
import { Parameter } from './routing.js';

export const DecodedMessage = z.object({
  name: z.string(),
  title: z.string(),
  summary: z.string(),
  cic: Count.nullable().describe('A SIP body has none'),
  framing: z.string(),
  variant: z.string(),
  heading: z.array(z.string()).describe('Its point codes, and what it was read as, in words'),
  irregularities: z.array(z.string()).describe('Such as octets that are left over'),
  parameters: z.array(Parameter),
  hex: z.string(),
});
export type DecodedMessage = z.infer<typeof DecodedMessage>;

export const Decoding = z.object({
  messages: z.array(DecodedMessage),
  notes: z.array(z.string()).describe('Other readings that fit, and what was left out'),
});
export type Decoding = z.infer<typeof Decoding>;
