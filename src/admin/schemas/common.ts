import { z } from 'zod';

export const Time = z.iso.datetime();
export const PointCode = z.string().describe('In 3-8-3 form, or 8-8-8 in the variants ansi and china');
export const NetworkName = z.string().optional().describe('Its signalling network, unless that is the default one');
export const Count = z.int().nonnegative();

export const Problem = z.object({ error: z.string().describe('What is wrong, in words') });

/** What an action did, in words. */
export const Done = z.object({ message: z.string() });
export type Done = z.infer<typeof Done>;

export interface Page<T> {
  items: T[];
  total: number;
  offset: number;
  limit: number;
}

export function pageOf<T>(item: z.ZodType<T>) {
  return z.object({
    items: z.array(item),
    total: Count.describe('How many match, on all pages'),
    offset: Count,
    limit: Count,
  });
}

/** The query parameters of a list. */
export function paging(usual: number, most: number) {
  return {
    offset: z.coerce.number().int().min(0).default(0),
    limit: z.coerce.number().int().min(1).max(most).default(usual),
  };
}

/** A number's first digits, as people write them. A + that was not escaped in a URL arrives as a space. */
export const NumberPrefix = z
  .string()
  .regex(/^[+\s().-]*([0-9A-Fa-f][\s().-]*){1,32}$/, 'write the first digits of a number, such as +4420')
  .transform((text) => text.replace(/[+\s().-]/g, '').toUpperCase())
  .describe('The first digits of the called or the calling number, in international form');

export const Flag = z.stringbool({ error: 'write true or false' });
