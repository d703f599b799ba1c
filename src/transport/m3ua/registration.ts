/** Routing key management (RFC 4666 4.4), at the end that registers and at the end that is asked. */

import { formatPointCode, maxPointCode } from '../../variant/index.js';
import { SI_ISUP } from '../mtp/numbers.js';
import type { TrafficMode } from '../mtp/service.js';
import { sameCodes } from './application-server.js';
import { contextParameter, type M3uaMessage } from './codec.js';
import type { M3uaLink } from './link.js';
import { covers, type M3uaParameters } from './parameters.js';
import {
  DEREGISTRATION_STATUSES,
  M3uaError,
  NO_CONTEXT,
  nameOf,
  REGISTRATION_STATUSES,
  TRAFFIC_MODES,
} from './protocol.js';
import type { Session } from './session.js';

const OUR_KEY_ID = 1;
/** So that the answer fits in one message. */
const MAX_KEYS = 1000;

type Outcome = readonly [status: keyof typeof REGISTRATION_STATUSES, context?: number];

/** The key is our point code alone: osmo-stp refuses one that lists service indicators or origins. */
export function registrationRequest({ settings, point }: M3uaLink): M3uaMessage {
  const key: M3uaParameters = {
    localKeyId: OUR_KEY_ID,
    routingContexts: contextParameter(settings.routingContexts?.slice(0, 1) ?? []),
    trafficMode: settings.trafficMode && TRAFFIC_MODES[settings.trafficMode],
    destinations: point.ownCodes.map((pointCode) => ({ pointCode, mask: 0 })),
    networkAppearance: settings.networkAppearance,
  };
  return { type: 'REG_REQ', routingKeys: [key] };
}

export function registrationAnswered({ link, own }: Session, { registrationResults }: M3uaMessage): void {
  if (!link.settings.register) throw new M3uaError('unexpected message', 'REG_RSP, but no REG_REQ was sent');
  const result = registrationResults?.find(({ localKeyId }) => localKeyId === OUR_KEY_ID);
  if (!result) throw new M3uaError('invalid parameter value', 'REG_RSP names no key that was sent');
  const status = nameOf(REGISTRATION_STATUSES, result.registrationStatus);
  const context = result.routingContexts?.[0];
  if (status !== 'registered' && status !== 'already registered') {
    link.refused(`the peer refused to register our routing key: ${status ?? result.registrationStatus}`);
  } else if (context === undefined) throw new M3uaError('missing parameter', 'REG_RSP has no Routing Context');
  else own.registrationAccepted(context);
}

function checkRequest({ link, own, peer }: Session, type: string, keys: number): void {
  // In a single exchange our own ASP Up has brought both ends up.
  const up = peer.state !== 'down' || (link.singleExchange && own.up);
  if (!up) throw new M3uaError('unexpected message', `${type} while the ASP is down`);
  if (keys > MAX_KEYS) throw new M3uaError('invalid parameter value', `${type} has more than ${MAX_KEYS} keys`);
}

export function register(session: Session, { routingKeys = [] }: M3uaMessage): void {
  checkRequest(session, 'REG_REQ', routingKeys.length);
  const { link } = session;
  const registrationResults = routingKeys.map((key) => {
    const [status, context] = registerKey(link, key);
    if (context === undefined) {
      const asked = key.destinations
        ?.slice(0, 8)
        .map(({ pointCode }) => formatPointCode(pointCode, link.point.variant));
      link.trouble('registration', `refused the peer's routing key for ${asked ?? 'no point code'}: ${status}`);
    }
    const registrationStatus = REGISTRATION_STATUSES[status];
    return { localKeyId: key.localKeyId, registrationStatus, routingContexts: [context ?? 0] };
  });
  session.send({ type: 'REG_RSP', registrationResults });
  for (const member of link.members) if (member.state === 'down') member.server.move(member, 'inactive');
}

/** A peer may register what the link's settings already trust it with, and nothing else. */
function registerKey(link: M3uaLink, key: M3uaParameters): Outcome {
  const { settings, point } = link;
  if (settings.register === false) return ['permission denied'];
  // Such as the circuit range of RFC 3332. Passing over it would register more than was asked for.
  if (key.unknownTags) return ['unsupported routing key field'];
  if (!key.destinations) return ['invalid routing key'];
  const ranges = key.destinations;
  if (ranges.some(({ pointCode }) => pointCode > maxPointCode(point.variant.pointCodes))) return ['invalid DPC'];
  if (!ranges.every((range) => settings.destinations.some((code) => covers(range, code)))) {
    return ['routing key not provisioned'];
  }
  const destinations = settings.destinations.filter((code) => ranges.some((range) => covers(range, code)));
  if (key.networkAppearance !== undefined && key.networkAppearance !== settings.networkAppearance) {
    return ['invalid network appearance'];
  }
  // All that a node sends is ISUP from its own point code; a key that leaves that out would match nothing.
  if (key.serviceIndicators?.includes(SI_ISUP) === false) return ['invalid routing key'];
  if (key.origins?.some((range) => covers(range, point.pointCode)) === false) return ['invalid routing key'];
  const mode = nameOf(TRAFFIC_MODES, key.trafficMode);
  if (key.trafficMode !== undefined && (!mode || mode !== (settings.trafficMode ?? mode))) {
    return ['unsupported traffic mode'];
  }

  return admit(link, destinations, key.routingContexts?.[0], mode);
}

/** Holds a sound key against those that exist (4.4.1). */
function admit(
  link: M3uaLink,
  destinations: readonly number[],
  asked: number | undefined,
  mode: TrafficMode | undefined,
): Outcome {
  const { members, servers } = link;
  const keyed = members.filter(({ context }) => context !== NO_CONTEXT);
  let member = keyed.find(
    (each) => sameCodes(each.destinations, destinations) && (asked ?? each.context) === each.context,
  );
  if (!member) {
    const overlapping = keyed.filter((each) => destinations.some((code) => each.destinations.has(code)));
    const changesKey = keyed.some(({ context, dynamic }) => context === asked && dynamic);
    if (!changesKey && overlapping.some((each) => !sameCodes(each.destinations, destinations))) {
      return ['cannot support unique routing'];
    }
    if (asked !== undefined && servers.holds(asked) && !servers.find(asked, destinations)) {
      return ['routing key change refused'];
    }
    if (keyed.some(({ dynamic }) => !dynamic)) return ['routing key not provisioned'];
    if (overlapping.length > 0) return ['cannot support unique routing'];
  }
  const context = member?.context ?? asked ?? servers.contextFor(destinations);
  if (mode && servers.find(context, destinations)?.permits(member, mode) === false) return ['unsupported traffic mode'];
  if (member?.registered) return ['already registered', context];
  if (!member) {
    member = servers.join(link, context, destinations, true);
    link.members = [...members, member];
  }
  member.registered = true;
  member.registeredMode = mode;
  return ['registered', context];
}

export function deregister(session: Session, { routingContexts = [] }: M3uaMessage): void {
  checkRequest(session, 'DEREG_REQ', routingContexts.length);
  const deregistrationResults = routingContexts.map((context) => ({
    routingContexts: [context],
    deregistrationStatus: DEREGISTRATION_STATUSES[deregisterContext(session.link, context)],
  }));
  session.send({ type: 'DEREG_RSP', deregistrationResults });
}

function deregisterContext(link: M3uaLink, context: number): keyof typeof DEREGISTRATION_STATUSES {
  const member = link.members.find((candidate) => candidate.context === context);
  if (!member) return 'invalid routing context';
  if (!member.registered) return 'not registered';
  if (member.state === 'active') return 'ASP active';
  link.deregister(member);
  return 'deregistered';
}
