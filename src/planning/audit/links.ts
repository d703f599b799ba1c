/** Whether the nodes can reach each other: their links, their ports, and that they make one network. */

import { type Config, isLoopback } from '../../config/index.js';
import { type Endpoint, formatEndpoint, type LinkSettings } from '../../transport/index.js';
import { isWildcard } from '../../transport/ip-address.js';
import { networksOf, SharedNetworks } from '../../variant/index.js';
import type { Centre, Network } from '../network.js';
import type { FaultKind, Findings } from './findings.js';
import { ASSOCIATION, faultsBetween, type LinkEnd, type LinkFault, meet, nameOf, overlaps } from './link-ends.js';

interface End extends LinkEnd {
  /** It is not said to go by way of a signalling transfer point. */
  readonly direct: boolean;
}

function endsToward(from: Config, to: Config, shared: SharedNetworks): End[] {
  const theirs = shared.ownOf(to);
  const isTheirs = (pointCode: number) => theirs.includes(shared.shared(from, pointCode));
  return from.links
    .filter(({ destinations }) => destinations.some(isTheirs))
    .map((link) => ({
      node: from.node.name,
      link,
      networkIndicator: networksOf(from).named(link.signallingNetwork).networkIndicator,
      direct:
        link.adjacent === undefined ? link.role !== 'asp' && link.destinations.length === 1 : isTheirs(link.adjacent),
    }));
}

/** Two that connect to one address meet at a transfer point there. */
const shareStp = ({ link: a }: End, { link: b }: End) => overlaps(a.connect, b.connect);

/** Ends are paired by their addresses, and those that are left by their order. */
function* faultsOfPair(ours: readonly End[], theirs: readonly End[]): Generator<LinkFault> {
  const left = new Set([...ours, ...theirs]);
  const tests: ((a: End, b: End) => boolean)[] = [
    (a, b) =>
      meet(a, b) && a.link.slc === b.link.slc && a.link.aspId === b.link.peerAspId && a.link.peerAspId === b.link.aspId,
    meet,
    (a, b) => ((a.direct && b.direct) || [a, b].some(({ link }) => link.role === 'sgp')) && !shareStp(a, b),
  ];
  for (const fits of tests) {
    for (const a of ours) {
      const b = left.has(a) && theirs.find((each) => left.has(each) && fits(a, each));
      if (!b) continue;
      left.delete(a);
      left.delete(b);
      yield* faultsBetween(a, b);
    }
  }
  for (const end of left) {
    const others = ours.includes(end) ? theirs : ours;
    if (others.length === 0) yield ['error', ASSOCIATION, `${nameOf(end)} has no other end: no link leads back`];
    else if (end.direct && !others.some((other) => shareStp(end, other)))
      yield ['warning', ASSOCIATION, `${nameOf(end)} has no other end among these nodes`];
  }
}

const onLoopback = ({ listen, connect }: LinkSettings) => (listen ?? connect)?.hosts.some(isLoopback) ?? false;

function portsOf({ node, links, api }: Config): { what: string; transport: string; at: Endpoint }[] {
  const listening = links.flatMap(({ name, transport, listen }) =>
    listen ? { what: `${node.name}'s link ${name}`, transport, at: listen } : [],
  );
  const http = api && {
    what: `${node.name}'s api`,
    transport: 'tcp',
    at: { hosts: [api.listen.host], port: api.listen.port },
  };
  return [...listening, ...(http ? [http] : [])].filter(({ at }) => at.port !== 0);
}

/** Nodes that signal over loopback are on one machine. Others clash only on an address that names a machine. */
function* clashes(a: Config, b: Config): Generator<LinkFault> {
  const together = [a, b].every(({ links }) => links.some(onLoopback));
  const named = ({ hosts }: Endpoint) => hosts.every((host) => !isWildcard(host) && !isLoopback(host));
  const theirs = portsOf(b);
  for (const one of portsOf(a)) {
    const other = theirs.find(({ transport, at }) => transport === one.transport && overlaps(at, one.at));
    if (other && (together || (named(one.at) && named(other.at))))
      yield [
        'error',
        ASSOCIATION,
        `${one.what} and ${other.what} both listen on ${formatEndpoint(one.at)}; change a port`,
      ];
  }
}

/** A configuration without links is one for planning, and has nothing to check. */
export function checkLinks(configs: readonly Config[], findings: Findings): void {
  const shared = new SharedNetworks(configs);
  const wired = configs.filter(({ links }) => links.length > 0);
  for (const [index, a] of wired.entries()) {
    for (const b of wired.slice(index + 1)) {
      const path = [{ node: a.node.name }, { node: b.node.name }];
      const report = (kind: FaultKind, faults: Iterable<LinkFault>) => {
        for (const [severity, clause, message] of faults)
          findings.add(kind, severity, message, [], () => ({ clause, message, path }));
      };
      report('links-disagree', faultsOfPair(endsToward(a, b, shared), endsToward(b, a, shared)));
      report('ports-clash', clashes(a, b));
    }
  }
}

export function checkJoined(network: Network, findings: Findings): void {
  const leads = (from: Centre, to: Centre) => from.config.groups.some((group) => network.farEnd(group)?.centre === to);
  const apart = new Set(network.centres);
  for (const first of apart) {
    const part = new Set([first]);
    for (const centre of part) {
      apart.delete(centre);
      for (const other of apart) if (leads(centre, other) || leads(other, centre)) part.add(other);
    }
    if (first.index === 0) continue;
    const names = [...part].map(({ name }) => name).join(', ');
    const message = `no circuit group joins ${names} to ${network.centres[0]?.name}, directly or through the other nodes`;
    findings.add('not-joined', 'warning', names, [], () => ({
      clause: 'E.170 1.3.1',
      message,
      path: [{ node: first.name }],
    }));
  }
}
