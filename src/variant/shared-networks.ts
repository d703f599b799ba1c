/** Which networks of several nodes are one and the same. Each file has its own names and order for them. */
import {
  type NetworkSettings,
  networksOf,
  type SignallingNetwork,
  SignallingNetworks,
  unqualified,
} from './networks.js';

const kindOf = ({ variant, networkIndicator }: SignallingNetwork) => `${variant.name} ${networkIndicator}`;

/**
 * Networks are the same where their variant and network indicator are. Where one node has two such, the later one is
 * known by its name as well. Nodes that have one network each need only the same variant.
 */
export class SharedNetworks {
  /** By which shared point codes are qualified. */
  readonly networks: SignallingNetworks;
  readonly #sharedOf: (network: SignallingNetwork) => SignallingNetwork | undefined;

  constructor(nodes: readonly NetworkSettings[]) {
    const lists = nodes.map((node) => networksOf(node).all);
    const several = lists.some(({ length }) => length > 1);
    const later = lists.flatMap((list) =>
      list.filter((each) => list.find((first) => kindOf(first) === kindOf(each)) !== each),
    );
    const keyOf = (network: SignallingNetwork) => {
      if (!several) return network.variant.name;
      const named = later.some((other) => other.name === network.name && kindOf(other) === kindOf(network));
      return `${kindOf(network)} ${named ? network.name : ''}`;
    };
    const all = lists.flat();
    const keys = [...new Set(all.map(keyOf))];
    const [node = { pointCode: 0 }, ...signallingNetworks] = keys.map((key) => {
      const alike = all.filter((network) => keyOf(network) === key);
      const variant = alike[0]?.variant.name;
      return { name: alike.find(({ base }) => base > 0)?.name ?? key.trim(), pointCode: 0, variant };
    });
    this.networks = new SignallingNetworks({ node, signallingNetworks });
    this.#sharedOf = (network) => this.networks.all[keys.indexOf(keyOf(network))];
  }

  /** A point code as one node has it, in the form that is the same for all. */
  shared(node: NetworkSettings, pointCode: number): number {
    return (this.#sharedOf(networksOf(node).of(pointCode))?.base ?? 0) + unqualified(pointCode);
  }

  /** The node's own point codes, in that form. */
  ownOf(node: NetworkSettings): number[] {
    return networksOf(node).all.map(({ base, pointCode }) => this.shared(node, base + pointCode));
  }

  /** The reverse of `shared`. Undefined where the node is not in that network. */
  local(node: NetworkSettings, shared: number): number | undefined {
    const network = networksOf(node).all.find((each) => this.#sharedOf(each) === this.networks.of(shared));
    return network && network.base + unqualified(shared);
  }
}
