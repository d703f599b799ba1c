/** The exchanges around a node, as its configuration shows them. */

import type { Config } from '../config/index.js';
import type { SimulatedNodeOptions } from '../tester/load/index.js';
import { type Endpoint, FAR_ROLE, type LinkSettings } from '../transport/index.js';
import { networksOf, unqualified } from '../variant/index.js';

export interface Neighbour {
  /** That of its link, where it has one to itself; else that of its first group. */
  readonly name: string;
  readonly pointCode: number;
  /** The node's groups to it, in the order of its simulator's groups. */
  readonly groups: Config['groups'];
}

export function neighboursOf(config: Config): Neighbour[] {
  const { groups, links } = config;
  return [...new Set(groups.map(({ pointCode }) => pointCode))].map((pointCode) => {
    const own = groups.filter((group) => group.pointCode === pointCode);
    const link = links.find(({ destinations }) => destinations.length === 1 && destinations[0] === pointCode);
    const oneOfSet = links.filter(({ adjacent }) => adjacent === pointCode).length > 1;
    return {
      name: (oneOfSet ? undefined : link?.name) ?? own[0]?.name ?? networksOf(config).format(pointCode),
      pointCode,
      groups: own,
    };
  });
}

/** The links at whose far end this exchange is. */
export function linksTo({ links }: Config, pointCode: number): LinkSettings[] {
  return links.filter(({ adjacent, destinations }) => (adjacent ?? destinations[0]) === pointCode);
}

/** What a simulator needs to play this neighbour, but its links. */
export function stationFor(config: Config, { pointCode, groups }: Neighbour): Omit<SimulatedNodeOptions, 'links'> {
  const { variant, networkIndicator, pointCode: node } = networksOf(config).of(pointCode);
  const farEnds = groups.map(({ cics }) => ({ pointCode: node, cics }));
  return { pointCode: unqualified(pointCode), variant: variant.name, networkIndicator, groups: farEnds };
}

const ANY_ADDRESS: Readonly<Record<string, string>> = { '0.0.0.0': '127.0.0.1', '::': '::1' };

function reachableAt(endpoint: Endpoint | undefined): Endpoint | undefined {
  return endpoint && { ...endpoint, hosts: endpoint.hosts.map((host) => ANY_ADDRESS[host] ?? host) };
}

/** The other end of a node's link. */
export function otherEndOf(link: LinkSettings, config: Config): LinkSettings {
  const nodePointCode = networksOf(config).named(link.signallingNetwork).pointCode;
  const double = link.exchange === 'double';
  return {
    name: link.name,
    role: link.role && FAR_ROLE[link.role],
    ...(link.protocol === 'm2pa' && {
      protocol: 'm2pa',
      adjacent: nodePointCode,
      slc: link.slc,
      m2pa: link.m2pa,
      mtp3: link.mtp3,
    }),
    transport: link.transport,
    sctp: link.sctp,
    connect: reachableAt(link.listen),
    listen: link.connect,
    destinations: [nodePointCode],
    routingContexts: (double ? link.peerRoutingContexts : undefined) ?? link.routingContexts,
    peerRoutingContexts: double ? link.routingContexts : undefined,
    trafficMode: link.trafficMode,
    networkAppearance: link.networkAppearance,
    exchange: link.exchange,
    initiate: link.initiate === undefined ? undefined : !link.initiate,
    aspId: link.peerAspId,
  };
}
