/**
 * What a point code or a CIC may be depends on its signalling network. Zod hands no context to a transform, and parsing
 * is synchronous, so the network stands here meanwhile.
 */
import { z } from 'zod';
import { type SignallingNetwork, SignallingNetworks } from '../variant/index.js';

interface Scope {
  readonly networks: SignallingNetworks;
  /** The network of each group, by their names. */
  readonly ofGroups: ReadonlyMap<unknown, unknown>;
  current: SignallingNetwork;
}

const scopeOf = (networks: SignallingNetworks, ofGroups: Scope['ofGroups']): Scope => ({
  networks,
  ofGroups,
  current: networks.default,
});

let scope = scopeOf(new SignallingNetworks({ node: { pointCode: 0 } }), new Map());

export const currentScope = (): Readonly<Scope> => scope;

export function withinNetworks<T>(
  networks: SignallingNetworks,
  parse: () => T,
  ofGroups: Scope['ofGroups'] = new Map(),
): T {
  const outer = scope;
  scope = scopeOf(networks, ofGroups);
  try {
    return parse();
  } finally {
    scope = outer;
  }
}

/** A key's value as a name, before it has been checked. */
export function writtenName(item: unknown, key: string): string | undefined {
  const value = typeof item === 'object' && item !== null ? (item as Record<string, unknown>)[key] : undefined;
  return typeof value === 'string' || typeof value === 'number' ? String(value).trim().normalize() : undefined;
}

/** Reads an item within the network that one of its keys names: itself, or for `group` by way of that group. */
export function inItsNetwork<Schema extends z.ZodType>(key: 'name' | 'signallingNetwork' | 'group', schema: Schema) {
  return z.preprocess((item) => {
    const { networks, ofGroups } = scope;
    const name = key === 'group' ? ofGroups.get(writtenName(item, key)) : writtenName(item, key);
    scope.current = networks.all.find((network) => network.name === name) ?? networks.default;
    return item;
  }, schema);
}
