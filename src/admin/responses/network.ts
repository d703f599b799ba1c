import type { CircuitView, GroupView } from '../../callcontrol/index.js';
import { formatCics } from '../../config/index.js';
import type { GatewayView } from '../../media/index.js';
import { type DestinationStatus, formatEndpoint, formatPointCode, type LinkStatus } from '../../transport/index.js';
import { type NetworkSettings, networksOf } from '../../variant/index.js';
import type { ManagedNode } from '../port.js';
import type { Circuit, CircuitCondition, Destination, Gateway, Group, Link } from '../schemas/index.js';

/** An exchange as the API names it. */
export function exchangeView(
  config: NetworkSettings,
  qualified: number,
): Pick<Destination, 'pointCode' | 'signallingNetwork'> {
  const { name, base, variant } = networksOf(config).of(qualified);
  return { pointCode: formatPointCode(qualified - base, variant), ...(base > 0 && { signallingNetwork: name }) };
}

export function linkView(config: NetworkSettings, link: LinkStatus): Link {
  const written = (pointCode: number) => exchangeView(config, pointCode).pointCode;
  const { name, role, transport, engine, state, local, remote, destinations, reason, sent, received, dropped } = link;
  return {
    name,
    signallingNetwork: link.signallingNetwork,
    protocol: link.protocol ?? 'm3ua',
    role: role ?? null,
    ...(link.adjacent !== undefined && { adjacent: written(link.adjacent), slc: link.slc }),
    transport,
    engine: engine ?? null,
    state,
    local: local ? formatEndpoint(local) : null,
    remote: remote ? formatEndpoint(remote) : null,
    destinations: destinations.map(written),
    reason: reason ?? null,
    sent,
    received,
    dropped,
    unknownParameters: link.unknownParameters ?? 0,
  };
}

export function destinationView(
  config: NetworkSettings,
  { pointCode, state, congested, links }: DestinationStatus,
): Destination {
  return { ...exchangeView(config, pointCode), state, congested, links: [...links] };
}

export function gatewayView({ local, reason, roundTrip, ...rest }: GatewayView): Gateway {
  return { ...rest, local: local ?? null, reason: reason ?? null, roundTrip: roundTrip ?? null };
}

/** A group's CICs are written out once for each configuration. */
const cicTexts = new WeakMap<readonly number[], string>();

function cicText(cics: readonly number[]): string {
  const text = cicTexts.get(cics) ?? formatCics(cics);
  cicTexts.set(cics, text);
  return text;
}

/** A group that a reload has removed, and that is still draining, has no settings any more. */
export function groupViews({ exchange, config }: ManagedNode): Group[] {
  const configured = new Map(config.groups.map((group) => [group.name, group]));
  return exchange.groups().map(({ name, pointCode, reachable, congestionLevel, circuits, idle, busy, unavailable }) => {
    const {
      cics = [],
      direction = 'none',
      network = 'removed',
      signalling = 'removed',
      satellite = false,
    } = configured.get(name) ?? {};
    const settings = { cics: cicText(cics), direction, network, signalling, satellite };
    return {
      name,
      ...exchangeView(config, pointCode),
      ...settings,
      reachable,
      congestionLevel,
      circuits,
      idle,
      busy,
      unavailable,
    };
  });
}

export function conditionsOf({ reachable }: GroupView, circuit: CircuitView): CircuitCondition[] {
  const { state, localBlocks, remoteBlocks, faulty, unequipped } = circuit;
  const conditions: CircuitCondition[] = [state === 'resetting' || state === 'testing' ? 'waiting' : state];
  if (localBlocks.length > 0) conditions.push('blocked-here');
  if (remoteBlocks.length > 0) conditions.push('blocked-there');
  if (faulty || unequipped) conditions.push('faulty');
  if (!reachable) conditions.push('unreachable');
  return state === 'idle' && conditions.length > 1 ? conditions.slice(1) : conditions;
}

export function circuitView(group: GroupView, circuit: CircuitView): Circuit {
  const { cic, state, localBlocks, remoteBlocks, faulty, unequipped, callId } = circuit;
  const shown = { cic, state, localBlocks, remoteBlocks, faulty, unequipped };
  return { group: group.name, ...shown, callId: callId ?? null, conditions: conditionsOf(group, circuit) };
}
