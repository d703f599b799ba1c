/** The two ends of a signalling link must fit each other. */

import { isIP } from 'node:net';
import { isLoopback } from '../../config/index.js';
import { bringsUpOwnAsp, type Endpoint, FAR_ROLE, formatEndpoint, type LinkSettings } from '../../transport/index.js';
import { isWildcard } from '../../transport/ip-address.js';
import type { Finding } from './findings.js';

export interface LinkEnd {
  readonly node: string;
  readonly link: LinkSettings;
  readonly networkIndicator: string;
}

export type LinkFault = readonly [severity: Finding['severity'], clause: string, message: string];

export const ASSOCIATION = 'RFC 4666 1.4.8';

export const nameOf = ({ node, link }: LinkEnd): string => `${node}'s link ${link.name}`;

const sameHost = (a: string, b: string) => a === b || (isLoopback(a) && isLoopback(b) && !(isIP(a) && isIP(b)));

export function overlaps(a: Endpoint | undefined, b: Endpoint | undefined): boolean {
  if (!a || !b || a.port !== b.port) return false;
  return a.hosts.some((one) => b.hosts.some((other) => isWildcard(one) || isWildcard(other) || sameHost(one, other)));
}

export const meet = ({ link: a }: LinkEnd, { link: b }: LinkEnd): boolean =>
  overlaps(a.connect, b.listen) || overlaps(a.listen, b.connect);

function* addressFaults(a: LinkEnd, b: LinkEnd): Generator<LinkFault> {
  const [client, server] = a.link.connect ? [a, b] : [b, a];
  const [{ connect }, { listen }] = [client.link, server.link];
  const both = `${nameOf(a)} and ${nameOf(b)} both`;
  if (!connect) yield ['error', ASSOCIATION, `${both} listen; let one connect`];
  else if (!listen) yield ['error', ASSOCIATION, `${both} connect; let one listen`];
  else if (!meet(a, b)) {
    // A name, or an address that is translated on the way, may well lead there.
    const certain = connect.port !== listen.port || [...connect.hosts, ...listen.hosts].some(isLoopback);
    if (!certain && connect.hosts.some((host) => !isIP(host))) return;
    const message = `${nameOf(client)} connects to ${formatEndpoint(connect)}, and ${nameOf(server)} listens on ${formatEndpoint(listen)}`;
    yield [certain ? 'error' : 'warning', ASSOCIATION, message];
  }
}

function* differing(
  a: LinkEnd,
  b: LinkEnd,
  clause: string,
  key: string,
  [ours, theirs]: unknown[],
): Generator<LinkFault> {
  if (ours === undefined || theirs === undefined || String(ours) === String(theirs)) return;
  yield ['error', clause, `${nameOf(a)} has ${key}: ${ours}, and ${nameOf(b)} has ${key}: ${theirs}`];
}

/** The contexts for which one end asks must be ones that the other serves. */
function* contextFaults(asking: LinkEnd, serving: LinkEnd): Generator<LinkFault> {
  if (!bringsUpOwnAsp(asking.link) || asking.link.register) return;
  const served = serving.link.peerRoutingContexts ?? serving.link.routingContexts;
  const asked = asking.link.routingContexts;
  if (served && asked?.some((context) => !served.includes(context))) {
    const message = `${nameOf(asking)} asks for routingContext: ${asked}, and ${nameOf(serving)} serves ${served}`;
    yield ['error', 'RFC 4666 4.3.4.3', message];
  } else if (asked && !served) {
    yield [
      'warning',
      'RFC 4666 4.3.4.3',
      `${nameOf(asking)} has routingContext: ${asked}, and ${nameOf(serving)} has none`,
    ];
  }
  const [given, wanted] = [asking.link.aspId, serving.link.peerAspId];
  if (wanted !== undefined && given !== wanted) {
    const message = `${nameOf(serving)} has peerAspId: ${wanted}, and ${nameOf(asking)} has aspId: ${given ?? 'none'}`;
    yield ['error', 'RFC 4666 4.3.4.1', message];
  }
}

function* m3uaFaults(a: LinkEnd, b: LinkEnd): Generator<LinkFault> {
  const of = <T>(read: (link: LinkSettings) => T) => [read(a.link), read(b.link)];
  const far = a.link.role && FAR_ROLE[a.link.role];
  if (b.link.role !== far) {
    const message = `${nameOf(a)} has role: ${a.link.role}, so ${nameOf(b)} needs role: ${far}, not ${b.link.role}`;
    yield ['error', 'RFC 4666 1.5', message];
    return;
  }
  yield* differing(
    a,
    b,
    'RFC 4666 4.3',
    'exchange',
    of(({ exchange = 'single' }) => exchange),
  );
  if (b.link.connect && !of(bringsUpOwnAsp).includes(true)) {
    yield ['error', 'RFC 4666 4.3', `neither ${nameOf(a)} nor ${nameOf(b)} sends ASP Up; give one initiate: true`];
  }
  yield* differing(
    a,
    b,
    'RFC 4666 4.3.4.3',
    'trafficMode',
    of(({ trafficMode }) => trafficMode),
  );
  yield* differing(
    a,
    b,
    'RFC 4666 3.3.1',
    'networkAppearance',
    of(({ networkAppearance }) => networkAppearance),
  );
  yield* contextFaults(a, b);
  yield* contextFaults(b, a);
}

export function* faultsBetween(one: LinkEnd, other: LinkEnd): Generator<LinkFault> {
  const [a, b] = other.link.listen && !one.link.listen ? [other, one] : [one, other];
  const of = <T>(read: (link: LinkSettings) => T) => [read(a.link), read(b.link)];
  yield* addressFaults(a, b);
  yield* differing(
    a,
    b,
    ASSOCIATION,
    'transport',
    of(({ transport }) => transport),
  );
  yield* differing(a, b, 'Q.704 14.2.2', 'networkIndicator', [a.networkIndicator, b.networkIndicator]);
  const protocols = of(({ protocol = 'm3ua' }) => protocol);
  yield* differing(a, b, ASSOCIATION, 'protocol', protocols);
  if (!protocols.includes('m2pa')) yield* m3uaFaults(a, b);
  else if (!protocols.includes('m3ua'))
    yield* differing(
      a,
      b,
      'Q.707 2.2',
      'slc',
      of(({ slc = 0 }) => slc),
    );
}
