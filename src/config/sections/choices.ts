import { z } from 'zod';
import type { Choice } from '../../routing/index.js';
import { currentScope, inItsNetwork } from '../network-scope.js';
import { integer, name, scalar, wrongKind } from '../scalars.js';

const MAX_CHOICES = 64;
/** The router lays a share out as one round of calls. */
const MAX_ROUND = 100_000;

const onward = scalar('a point code such as 2-100-1', (text) => {
  const { networks, current } = currentScope();
  return networks.parse(text, current);
});

const groupChoice = z.strictObject({
  group: name.describe('The name of a group.'),
  circuits: integer(0, 9)
    .optional()
    .describe('International circuits from here to the destination. Left out: 1 on an international group, else 0.'),
  satelliteBeyond: z.boolean().optional().describe('The call will meet a satellite further on.'),
  secondSatellite: z.boolean().optional().describe('May be used, last of all, although it makes two satellite hops.'),
  originatingOnly: z.boolean().optional().describe('Closed to calls that arrived on an international group.'),
  via: z
    .array(onward)
    .optional()
    .describe("Point codes of the exchanges further on: in the group's network, or as us:245-16-2."),
});

const shareChoice = z.strictObject({
  share: z
    .record(z.string(), integer(1, 10_000))
    .refine((share) => Object.keys(share).length > 0, 'is empty; give groups and weights, such as { a: 70, b: 30 }')
    .refine(
      (share) => Object.values(share).reduce((sum, weight) => sum + weight, 0) <= MAX_ROUND,
      `the weights add up to more than ${MAX_ROUND}; use smaller ones`,
    )
    .transform((share) => Object.entries(share).map(([group, weight]) => ({ group: group.normalize(), weight })))
    .describe('Groups with their weights. Calls are offered in exactly this ratio.'),
});

const choice: z.ZodType<Choice> = z.union(
  [name.transform((group) => ({ group })), inItsNetwork('group', groupChoice), shareChoice],
  {
    error: ({ input }) => wrongKind(input, "a group's name, { group: name } or { share: { a: 70, b: 30 } }"),
  },
);

export const choices = z.array(choice).min(1).max(MAX_CHOICES).describe('Where calls go, in order of preference.');

export function groupsOf(choice: Choice): string[] {
  return 'share' in choice ? choice.share.map(({ group }) => group) : [choice.group];
}
