/** Keys of a link that don't go together, and links that don't. */

import { isDeepStrictEqual } from 'node:util';
import { bringsUpOwnAsp, formatEndpoint, type LinkSettings } from '../../transport/index.js';
import { currentScope } from '../network-scope.js';
import { wrongKind } from '../scalars.js';

interface Fault {
  readonly path: (string | number)[];
  readonly message: string;
}

type Condition = readonly [holds: (link: LinkSettings) => boolean, links: string];

const CONNECTS: Condition = [({ connect }) => connect !== undefined, 'a link that connects'];
const ASKS: Condition = [bringsUpOwnAsp, 'the end that sends ASP Up: an asp, or an ipsp that initiates'];
const ANSWERS: Condition = [({ role }) => role !== 'asp', 'role sgp or ipsp'];

const APPLIES_TO: { readonly [Key in keyof LinkSettings]?: Condition } = {
  local: CONNECTS,
  reconnect: CONNECTS,
  allow: [({ listen }) => listen !== undefined, 'a link that listens'],
  exchange: [({ role }) => role === 'ipsp', 'role ipsp'],
  initiate: [({ role, exchange }) => role === 'ipsp' && exchange !== 'double', 'an ipsp in a single exchange'],
  peerRoutingContexts: [({ exchange }) => exchange === 'double', 'an ipsp with exchange: double'],
  aspId: [bringsUpOwnAsp, `${ASKS[1]} (the peer's identifier is peerAspId)`],
  standby: ASKS,
  auditInterval: ASKS,
  peerAspId: ANSWERS,
  recoveryTimeout: ANSWERS,
};

const OF_M2PA: readonly string[] = ['adjacent', 'slc', 'proving', 'changeover', 'm2pa', 'mtp3'];
const OF_BOTH: readonly string[] = [
  ...['name', 'signallingNetwork', 'protocol', 'destinations', 'priority'],
  ...['transport', 'engine', 'sctp', 'listen', 'connect', 'local', 'allow', 'reconnect'],
];

const writtenKey = (key: string) => key.replace(/Contexts$/, 'Context');

function protocolFaults(link: LinkSettings): Fault[] {
  const m2pa = link.protocol === 'm2pa';
  const faults = Object.entries(link)
    .filter(([key, value]) => value !== undefined && !OF_BOTH.includes(key) && OF_M2PA.includes(key) !== m2pa)
    .map(([key]) => ({
      path: [writtenKey(key)],
      message: m2pa
        ? 'applies only to protocol m3ua; remove it'
        : 'applies only to M2PA; add protocol: m2pa, or remove it',
    }));
  if (m2pa && link.adjacent === undefined)
    faults.push({ path: ['adjacent'], message: wrongKind(undefined, 'the point code at the far end') });
  if (!m2pa && link.role === undefined)
    faults.push({ path: ['role'], message: wrongKind(undefined, 'one of asp, sgp, ipsp') });
  return faults;
}

export function* linkFaults(link: LinkSettings): Generator<Fault> {
  const ofProtocol = protocolFaults(link);
  yield* ofProtocol;
  if (ofProtocol.length > 0) return;
  for (const [key, value] of Object.entries(link)) {
    const [holds, links] = APPLIES_TO[key as keyof LinkSettings] ?? [];
    if (value === undefined || !holds || holds(link)) continue;
    yield { path: [writtenKey(key)], message: `applies only to ${links}; remove it` };
  }
  if (link.connect?.port === 0) yield { path: ['connect'], message: "has port 0; give the peer's port, such as 2905" };
  if (link.register && bringsUpOwnAsp(link) && (link.routingContexts?.length ?? 0) > 1) {
    yield { path: ['register'], message: 'registers one routing key; give one routingContext, or none' };
  }
  const contexts = link.peerRoutingContexts ?? link.routingContexts ?? [];
  for (const [index, { routingContext, destinations }] of (link.routingKeys ?? []).entries()) {
    if (!contexts.includes(routingContext)) {
      const list = link.peerRoutingContexts ? 'peerRoutingContext' : 'routingContext';
      const message = `${routingContext} is no context of this link; add it to the link's ${list}`;
      yield { path: ['routingKeys', index, 'routingContext'], message };
    }
    for (const stray of destinations.filter((pointCode) => !link.destinations.includes(pointCode))) {
      const message = `${currentScope().networks.format(stray)} is no destination of this link; add it to the link's destinations`;
      yield { path: ['routingKeys', index, 'destinations'], message };
    }
  }
}

const same = (a: LinkSettings, b: LinkSettings, ...keys: (keyof LinkSettings)[]) =>
  keys.every((key) => isDeepStrictEqual(sorted(a[key]), sorted(b[key])));
const sorted = (value: unknown) => (Array.isArray(value) ? value.toSorted() : value);

function* linkSetFaults(link: LinkSettings, index: number, earlier: readonly LinkSettings[]): Generator<Fault> {
  const { adjacent, slc = 0, priority = 1 } = link;
  const set = earlier.filter((other) => adjacent !== undefined && other.adjacent === adjacent);
  const twin = set.find((other) => (other.slc ?? 0) === slc);
  if (twin)
    yield {
      path: [index, 'slc'],
      message: `link ${twin.name} of the same link set has SLC ${slc} too; give each its own`,
    };
  const unequal = set.find((other) => (other.priority ?? 1) !== priority);
  if (unequal) {
    const message = `differs from that of link ${unequal.name}, but a link set shares its load; give both the same`;
    yield { path: [index, 'priority'], message };
  }
}

export function* sharingFaults(links: readonly LinkSettings[]): Generator<Fault> {
  for (const [index, link] of links.entries()) {
    const earlier = links.slice(0, index);
    const sharers = earlier.filter((other) => link.listen?.port && same(link, other, 'transport', 'listen'));
    const shares = (other: LinkSettings) =>
      `shares ${link.listen && formatEndpoint(link.listen)} with link ${other.name}`;
    const mixed = sharers.find((other) => (other.protocol === 'm2pa') !== (link.protocol === 'm2pa'));
    if (mixed) yield { path: [index, 'listen'], message: `${shares(mixed)}; give M2PA and M3UA a port each` };
    else if (link.protocol === 'm2pa') {
      const twin = sharers.find((other) => same(link, other, 'allow'));
      const remedy = 'give each link its own port, or tell their peers apart with allow';
      if (twin) yield { path: [index, 'listen'], message: `${shares(twin)}; ${remedy}` };
    }
    yield* linkSetFaults(link, index, earlier);
    const tuned = sharers.find((other) => !same(link, other, 'engine', 'sctp'));
    if (tuned) yield { path: [index, 'listen'], message: `${shares(tuned)}; give both the same engine and sctp` };
    // Links that are alike in all that matters may take their peers in any order.
    const twin = sharers.find(
      (other) =>
        same(link, other, 'allow', 'peerAspId') && !same(link, other, 'role', 'destinations', 'routingContexts'),
    );
    if (twin && link.protocol !== 'm2pa' && !mixed) {
      const remedy = 'tell their peers apart with allow or peerAspId, or give each link its own port';
      yield { path: [index, 'listen'], message: `${shares(twin)}; ${remedy}` };
    }
    const rival = earlier.find(
      (other) =>
        [link, other].every(({ role, trafficMode }) => role !== 'asp' && trafficMode) &&
        same(link, other, 'destinations', 'routingContexts') &&
        !same(link, other, 'trafficMode'),
    );
    if (rival) {
      const message = `link ${rival.name} serves the same application server as ${rival.trafficMode}; give both one mode`;
      yield { path: [index, 'trafficMode'], message };
    }
  }
}
