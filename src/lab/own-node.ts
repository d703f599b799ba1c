/** The transit node that `tandem load` starts where it has no target. */

import { formatCics } from '../config/index.js';
import { BEARERS, MAX_CIC } from '../isup/index.js';
import type { SimulatedNodeOptions } from '../tester/load/index.js';
import { formatEndpoint, type LinkSettings, type LinkStatus } from '../transport/index.js';

const NODE = 1;
const MAX_PAIRS = 64;
const ALL_CICS = Array.from({ length: MAX_CIC }, (_, index) => index + 1);

/** How the callers signal, or the callees. */
export type SideKind = Pick<LinkSettings, 'protocol'> & Pick<SimulatedNodeOptions, 'variant'>;

export interface OwnNeighbour {
  readonly calls: boolean;
  readonly options: SimulatedNodeOptions & { readonly links: readonly [LinkSettings] };
}

const endOf = (protocol: LinkSettings['protocol'], adjacent: number) =>
  protocol === 'm2pa' ? { protocol, adjacent } : ({ role: 'ipsp' } as const);

/**
 * Pairs of a calling and an answering exchange, which listen on loopback. Without `cics`, there are enough pairs for
 * the traffic to meet no congestion: two exchanges have at most 4,095 circuits between them.
 */
export function ownNeighbours(
  erlangs: number,
  cics: readonly number[] | undefined,
  link: Pick<LinkSettings, 'transport' | 'engine'>,
  sides: { readonly near: SideKind; readonly far: SideKind } = { near: {}, far: {} },
): OwnNeighbour[] {
  const pairs = cics ? 1 : Math.min(Math.ceil((1.15 * erlangs + 1) / ALL_CICS.length), MAX_PAIRS);
  return Array.from({ length: 2 * pairs }, (_, index) => {
    const calls = index % 2 === 0;
    const name = `${calls ? 'caller' : 'callee'}-${(index >> 1) + 1}`;
    const listen = { hosts: ['127.0.0.1'], port: 0 };
    const { protocol, variant } = calls ? sides.near : sides.far;
    return {
      calls,
      options: {
        pointCode: NODE + 1 + index,
        variant,
        links: [{ name, ...endOf(protocol, NODE), ...link, listen, destinations: [NODE] }],
        groups: [{ pointCode: NODE, cics: cics ?? ALL_CICS }],
      },
    };
  });
}

/** Its configuration, as a file would have it. Every number leads from a caller to that caller's own callee. */
export function ownNodeConfig(neighbours: readonly OwnNeighbour[], listening: readonly LinkStatus[]): object {
  const names = neighbours.map(({ options }) => options.links[0].name);
  const [near = 'itu', far = 'itu'] = neighbours.map(({ options }) => options.variant);
  const networkOf = (variant = 'itu') => (variant === near ? undefined : 'far');
  return {
    node: { name: 'load', pointCode: NODE, countryCode: '43', variant: near },
    ...(far !== near && { signallingNetworks: [{ name: 'far', pointCode: NODE, variant: far }] }),
    links: neighbours.map(({ options: { pointCode, variant, links } }) => {
      const { name, protocol, transport, engine } = links[0];
      const local = listening.find((link) => link.name === name)?.local;
      const ends = { signallingNetwork: networkOf(variant), ...endOf(protocol, pointCode), destinations: [pointCode] };
      return { name, transport, engine, connect: local && formatEndpoint(local), ...ends };
    }),
    groups: neighbours.map(({ options: { pointCode, variant, groups } }, index) => ({
      name: names[index],
      signallingNetwork: networkOf(variant),
      pointCode,
      cics: formatCics(groups?.[0]?.cics ?? []),
      bearers: variant === 'ansi' ? undefined : BEARERS,
    })),
    routes: neighbours.flatMap(({ calls }, index) =>
      calls
        ? [...'0123456789'].map((prefix) => ({ prefix, when: { from: [names[index]] }, choices: [names[index + 1]] }))
        : [],
    ),
  };
}
