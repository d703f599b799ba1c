/** Signalling network management (RFC 4666 3.4, 4.5): what the peer says of destinations, and what we say of us. */
import type { MtpStatus } from '../mtp.js';
import { contextParameter, type M3uaMessage } from './codec.js';
import type { Route } from './destination.js';
import { covers, type MaskedPointCode } from './parameters.js';
import { M3uaError, SI_ISUP } from './protocol.js';
import type { Session } from './session.js';

const ROUTE_STATES = { DUNA: 'unavailable', DAVA: 'available', DRST: 'restricted' } as const;
/** By the unavailability cause of DUPU (3.4.5). */
const USER_STATUSES: readonly MtpStatus[] = ['user-unknown', 'user-unequipped', 'user-inaccessible'];
const UNEQUIPPED = 1;
/** So that the answer to a DAUD fits in one message. */
const MAX_AUDITED = 4096;

function affectedRoutes(session: Session, message: M3uaMessage): Route[] {
  const { type, affected = [], routingContexts, networkAppearance } = message;
  // Of these messages an ASP sends only DAUD and SCON.
  if (session.link.settings.role === 'sgp' && type !== 'SCON' && type !== 'DAUD') {
    throw new M3uaError('unexpected message', `${type} from an ASP`);
  }
  if (!session.up && session.own.state === 'down') throw new M3uaError('unexpected message', `${type} before ASP Up`);
  session.checkScope(routingContexts, networkAppearance);
  return [...session.link.routes.values()].filter(({ destination }) =>
    affected.some((range) => covers(range, destination.pointCode)),
  );
}

export function sendAbout(
  session: Session,
  message: M3uaMessage & { affected: readonly MaskedPointCode[] },
  contexts: Iterable<number>,
): void {
  const { networkAppearance } = session.link.settings;
  session.send({ networkAppearance, routingContexts: contextParameter(contexts), ...message });
}

export function routeStateReported(state: keyof typeof ROUTE_STATES) {
  return (session: Session, message: M3uaMessage): void => {
    for (const route of affectedRoutes(session, message)) {
      route.state = ROUTE_STATES[state];
      route.audited = false;
    }
  };
}

export function congestionReported(session: Session, message: M3uaMessage): void {
  // The international network has no levels, so SCON comes without one. Level 0 says that congestion has ended.
  for (const { destination } of affectedRoutes(session, message)) {
    destination.reportCongestion(message.congestionLevel !== 0);
  }
}

export function userPartUnavailable(session: Session, message: M3uaMessage): void {
  const routes = affectedRoutes(session, message);
  if (message.affected?.length !== 1 || message.affected[0]?.mask !== 0) {
    throw new M3uaError('invalid parameter value', 'DUPU names one point code, without a mask');
  }
  if (message.userCause?.user !== SI_ISUP) return;
  const status = USER_STATUSES[message.userCause.cause] ?? 'user-unknown';
  for (const { destination } of routes) destination.reportUserPart(status);
}

/** 4.5.3. A node relays nothing at the MTP level, so the one destination that it offers is itself. */
export function answerAudit(session: Session, message: M3uaMessage): void {
  if (session.link.settings.role === 'asp') return;
  affectedRoutes(session, message);
  const { pointCode } = session.link.point;
  const { affected = [], routingContexts = [] } = message;
  const contexts = new Set(routingContexts);
  const unavailable = affected.filter((range) => !covers(range, pointCode)).slice(0, MAX_AUDITED);
  const masks = affected.filter((range) => covers(range, pointCode)).map(({ mask }) => Math.min(mask, 14));
  // A range without our own point code is a row of ranges, each twice the size of the one before.
  for (let mask = 0, widest = Math.max(0, ...masks); mask < widest; mask++) {
    unavailable.push({ pointCode: ((pointCode >> mask) ^ 1) << mask, mask });
  }
  if (masks.length > 0) sendAbout(session, { type: 'DAVA', affected: [{ pointCode, mask: 0 }] }, contexts);
  if (unavailable.length > 0) sendAbout(session, { type: 'DUNA', affected: unavailable }, contexts);
}

export function reportUnequipped(session: Session, user: number, context: number): void {
  const affected = [{ pointCode: session.link.point.pointCode, mask: 0 }];
  sendAbout(session, { type: 'DUPU', affected, userCause: { cause: UNEQUIPPED, user } }, [context]);
}
