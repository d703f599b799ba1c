import { z } from 'zod';
import { InputError } from '../../errors.js';
import {
  DEFAULT_NETWORK,
  MAX_NETWORKS,
  SignallingNetworks,
  unqualified,
  usualIndicator,
  VARIANT_NAMES,
} from '../../variant/index.js';
import { currentScope, inItsNetwork, writtenName } from '../network-scope.js';
import { quote, suggest } from '../problems.js';
import { duplicates } from '../references.js';
import { checked, name, pointCode } from '../scalars.js';

/** The keys that say who the node is in one network. */
export const MEMBERSHIP = {
  pointCode: pointCode
    .transform(unqualified)
    .describe('Our signalling point code: 3-8-3 (14 bits) in variant itu, else 8-8-8 (24 bits); or decimal.'),
  variant: z.enum(VARIANT_NAMES).optional().describe('Of MTP and ISUP. Left out: itu.'),
  networkIndicator: z
    .enum(['international', 'international-spare', 'national', 'national-spare'])
    .default(() => usualIndicator(currentScope().current.variant.name))
    .describe('That of the messages that the node sends and accepts. Left out: international in itu, else national.'),
};

const network = z.strictObject({
  name: name
    .refine(
      (given) => given !== DEFAULT_NETWORK,
      'is the network that the keys under node describe; choose another name',
    )
    .describe('What links and groups call the network.'),
  ...MEMBERSHIP,
});

export const signallingNetworks = z
  .array(inItsNetwork('name', network))
  .max(MAX_NETWORKS - 1)
  .superRefine((all, context) => {
    for (const { path, message } of duplicates(
      'signallingNetworks',
      'name',
      all.map((each) => each.name),
    )) {
      context.addIssue({ code: 'custom', path: path.slice(1), message });
    }
  })
  .optional()
  .describe('Further signalling networks that the node belongs to.');

/** The key of a link or a group. The default network is the same as none. */
export const networkName = name.transform(
  checked((given) => {
    const names = currentScope().networks.all.map((each) => each.name);
    if (names.includes(given)) return given === DEFAULT_NETWORK ? undefined : given;
    const advice = names.length > 1 ? suggest(given, names) : 'add it to signallingNetworks';
    throw new InputError(`there is no signalling network ${quote(given)}; ${advice}`);
  }),
);

/** The names and variants alone, taken before anything is checked, since all point codes are read by them. */
export function writtenNetworks(node: unknown, further: unknown = []): SignallingNetworks {
  const membership = (item: unknown) => ({
    pointCode: 0,
    variant: VARIANT_NAMES.find((variant) => variant === writtenName(item, 'variant')),
  });
  const items: unknown[] = Array.isArray(further) ? further.slice(0, MAX_NETWORKS - 1) : [];
  return new SignallingNetworks({
    node: membership(node),
    signallingNetworks: items.map((item) => ({ name: writtenName(item, 'name') ?? '', ...membership(item) })),
  });
}
