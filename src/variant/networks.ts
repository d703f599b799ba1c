/** The signalling networks that a node belongs to, and the numbers by which it tells their exchanges apart. */
import { InputError } from '../errors.js';
import type { VariantName } from './names.js';
import { formatPointCode, parsePointCode, VARIANTS, type Variant } from './variant.js';

export const DEFAULT_NETWORK = 'default';
/** With the default one. It keeps every qualified point code a small integer. */
export const MAX_NETWORKS = 32;

export type NetworkIndicator = 'international' | 'international-spare' | 'national' | 'national-spare';

/** A signalling network, as one signalling point belongs to it. */
export interface SignallingNetwork {
  readonly name: string;
  /** Its own, as on the wire. */
  readonly pointCode: number;
  readonly variant: Variant;
  readonly networkIndicator: NetworkIndicator;
  /** Added to a point code of this network, it gives the qualified one. 0 for the default network. */
  readonly base: number;
}

/** A point's place in one network. Left out: variant `itu`, and the network indicator that goes with the variant. */
export interface Membership {
  readonly pointCode: number;
  readonly variant?: VariantName | undefined;
  readonly networkIndicator?: NetworkIndicator | undefined;
}

export interface NetworkSettings {
  /** In the default network. */
  readonly node: Membership;
  readonly signallingNetworks?: readonly (Membership & { readonly name: string })[] | undefined;
}

const BITS = 24;

/** The point code as on the wire. */
export const unqualified = (pointCode: number): number => pointCode & (2 ** BITS - 1);

/** The international network is ITU's alone. */
export const usualIndicator = (variant: VariantName = 'itu'): NetworkIndicator =>
  variant === 'itu' ? 'international' : 'national';

/**
 * The same point code in two networks is two exchanges. So inside a node a point code is qualified: the place of its
 * network in this list stands above its 24 bits. Those of the default network are thus the plain ones.
 */
export class SignallingNetworks {
  readonly all: readonly SignallingNetwork[];
  readonly default: SignallingNetwork;

  constructor({ node, signallingNetworks = [] }: NetworkSettings) {
    const network = (name: string, { pointCode, variant = 'itu', networkIndicator }: Membership, index: number) => ({
      name,
      pointCode,
      variant: VARIANTS[variant],
      networkIndicator: networkIndicator ?? usualIndicator(variant),
      base: index << BITS,
    });
    this.default = network(DEFAULT_NETWORK, node, 0);
    this.all = [this.default, ...signallingNetworks.map((each, index) => network(each.name, each, index + 1))];
  }

  /** The network of a qualified point code. */
  of(pointCode: number): SignallingNetwork {
    return this.all[pointCode >> BITS] ?? this.default;
  }

  find(name = DEFAULT_NETWORK): SignallingNetwork | undefined {
    return this.all.find((network) => network.name === name);
  }

  named(name?: string): SignallingNetwork {
    const network = this.find(name);
    if (network) return network;
    const names = this.all.map((each) => each.name).join(', ');
    throw new InputError(`there is no signalling network ${JSON.stringify(name)}; the networks are: ${names}`);
  }

  /** Our own point code in the network of this one, qualified. */
  ownIn(pointCode: number): number {
    const network = this.of(pointCode);
    return network.base + network.pointCode;
  }

  /** In its variant's notation, and outside the default network behind its network's name: `us:245-16-2`. */
  readonly format = (pointCode: number): string => {
    const { name, variant, base } = this.of(pointCode);
    return `${base === 0 ? '' : `${name}:`}${formatPointCode(pointCode - base, variant)}`;
  };

  /** Reads what `format` writes. A point code without a name is of the network `within`. */
  parse(text: string, within = this.default): number {
    const colon = text.lastIndexOf(':');
    const { base, variant } = colon < 0 ? within : this.named(text.slice(0, colon).trim());
    return base + parsePointCode(text.slice(colon + 1), variant);
  }
}

const KNOWN = new WeakMap<NetworkSettings, SignallingNetworks>();

export function networksOf(settings: NetworkSettings): SignallingNetworks {
  const networks = KNOWN.get(settings) ?? new SignallingNetworks(settings);
  KNOWN.set(settings, networks);
  return networks;
}
