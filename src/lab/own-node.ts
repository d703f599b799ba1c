/** The transit node that `tandem load` starts where it has no target. */

import { formatCics } from '../config/index.js';
import { BEARERS, MAX_CIC } from '../isup/index.js';
import type { SimulatedNodeOptions } from '../tester/load/index.js';
import { formatEndpoint, type LinkSettings, type LinkStatus } from '../transport/index.js';

const NODE = 1;
const MAX_PAIRS = 64;
const ALL_CICS = Array.from({ length: MAX_CIC }, (_, index) => index + 1);

export interface OwnNeighbour {
  readonly calls: boolean;
  readonly options: SimulatedNodeOptions & { readonly links: readonly [LinkSettings] };
}

/**
 * Pairs of a calling and an answering exchange, which listen on loopback. Without `cics`, there are enough pairs for
 * the traffic to meet no congestion: two exchanges have at most 4,095 circuits between them.
 */
export function ownNeighbours(
  erlangs: number,
  cics: readonly number[] | undefined,
  link: Pick<LinkSettings, 'transport' | 'engine'>,
): OwnNeighbour[] {
  const pairs = cics ? 1 : Math.min(Math.ceil((1.15 * erlangs + 1) / ALL_CICS.length), MAX_PAIRS);
  return Array.from({ length: 2 * pairs }, (_, index) => {
    const calls = index % 2 === 0;
    const name = `${calls ? 'caller' : 'callee'}-${(index >> 1) + 1}`;
    const listen = { hosts: ['127.0.0.1'], port: 0 };
    return {
      calls,
      options: {
        pointCode: NODE + 1 + index,
        links: [{ name, role: 'ipsp', ...link, listen, destinations: [NODE] }],
        groups: [{ pointCode: NODE, cics: cics ?? ALL_CICS }],
      },
    };
  });
}

/** Its configuration, as a file would have it. Every number leads from a caller to that caller's own callee. */
export function ownNodeConfig(neighbours: readonly OwnNeighbour[], listening: readonly LinkStatus[]): object {
  const names = neighbours.map(({ options }) => options.links[0].name);
  return {
    node: { name: 'load', pointCode: NODE, countryCode: '43' },
    links: neighbours.map(({ options: { pointCode, links } }) => {
      const { name, role, transport, engine } = links[0];
      const local = listening.find((link) => link.name === name)?.local;
      return { name, role, transport, engine, connect: local && formatEndpoint(local), destinations: [pointCode] };
    }),
    groups: neighbours.map(({ options: { pointCode, groups } }, index) => ({
      name: names[index],
      pointCode,
      cics: formatCics(groups?.[0]?.cics ?? []),
      bearers: BEARERS,
    })),
    routes: neighbours.flatMap(({ calls }, index) =>
      calls
        ? [...'0123456789'].map((prefix) => ({ prefix, when: { from: [names[index]] }, choices: [names[index + 1]] }))
        : [],
    ),
  };
}
