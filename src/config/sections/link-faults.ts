/** Keys of a link that don't go together, and links that don't. */
import { isDeepStrictEqual } from 'node:util';
import { bringsUpOwnAsp, formatEndpoint, formatPointCode, type LinkSettings } from '../../transport/index.js';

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

export function* linkFaults(link: LinkSettings): Generator<Fault> {
  for (const [key, value] of Object.entries(link)) {
    const [holds, links] = APPLIES_TO[key as keyof LinkSettings] ?? [];
    if (value === undefined || !holds || holds(link)) continue;
    yield { path: [key.replace(/Contexts$/, 'Context')], message: `applies only to ${links}; remove it` };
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
      const message = `${formatPointCode(stray)} is no destination of this link; add it to the link's destinations`;
      yield { path: ['routingKeys', index, 'destinations'], message };
    }
  }
}

const same = (a: LinkSettings, b: LinkSettings, ...keys: (keyof LinkSettings)[]) =>
  keys.every((key) => isDeepStrictEqual(sorted(a[key]), sorted(b[key])));
const sorted = (value: unknown) => (Array.isArray(value) ? value.toSorted() : value);

export function* sharingFaults(links: readonly LinkSettings[]): Generator<Fault> {
  for (const [index, link] of links.entries()) {
    const earlier = links.slice(0, index);
    const sharers = earlier.filter((other) => link.listen?.port && same(link, other, 'transport', 'listen'));
    const shares = (other: LinkSettings) =>
      `shares ${link.listen && formatEndpoint(link.listen)} with link ${other.name}`;
    const tuned = sharers.find((other) => !same(link, other, 'engine', 'sctp'));
    if (tuned) yield { path: [index, 'listen'], message: `${shares(tuned)}; give both the same engine and sctp` };
    // Links that are alike in all that matters may take their peers in any order.
    const twin = sharers.find(
      (other) =>
        same(link, other, 'allow', 'peerAspId') && !same(link, other, 'role', 'destinations', 'routingContexts'),
    );
    if (twin) {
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
