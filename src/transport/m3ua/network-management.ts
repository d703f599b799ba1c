/** Signalling network management (RFC 4666 3.4, 4.5): what the peer says of destinations, and what we say of us. */

import { bitsOf } from '../../variant/index.js';
import { reroute } from '../mtp/destination.js';
import { SI_ISUP, USER_PART_STATUSES } from '../mtp/numbers.js';
import type { UserPartStatus } from '../mtp/service.js';
import { contextParameter, type M3uaMessage } from './codec.js';
import type { DataFields } from './data.js';
import { covers, type MaskedPointCode } from './parameters.js';
import { M3uaError, NO_CONTEXT } from './protocol.js';
import type { M3uaRoute } from './route.js';
import type { Session } from './session.js';

const ROUTE_STATES = { DUNA: 'unavailable', DAVA: 'available', DRST: 'restricted' } as const;

/** So that the answer to a DAUD fits in one message. */
const MAX_RANGES = 4096;
/** An answer to DATA is repeated after this long, and so many point codes get one meanwhile. */
const REPEAT_MS = 1000;
const MAX_REFUSALS = 64;
/** An affected point code has three octets. */
const MAX_AFFECTED = 0xff_ffff;

function affectedRoutes(session: Session, message: M3uaMessage): M3uaRoute[] {
  const { type, affected = [], routingContexts, networkAppearance } = message;
  // An ASP reports only its own congestion. DUPU is taken too, since it is the one way to say that ISUP has stopped.
  if (session.link.settings.role === 'sgp' && type !== 'SCON' && type !== 'DUPU') {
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

/** The routing contexts that a message holds for; undefined for all. A link without one leaves them to its peer. */
function scopeOf({ link, own }: Session, { routingContexts }: M3uaMessage): readonly number[] | undefined {
  return link.asks && own.contexts.includes(NO_CONTEXT) ? undefined : routingContexts;
}

export function routeStateReported(state: keyof typeof ROUTE_STATES) {
  return (session: Session, message: M3uaMessage): void => {
    const routes = affectedRoutes(session, message);
    for (const route of routes) route.report(ROUTE_STATES[state], scopeOf(session, message));
    reroute(routes);
  };
}

export function congestionReported(session: Session, message: M3uaMessage): void {
  const scope = scopeOf(session, message);
  for (const route of affectedRoutes(session, message)) {
    if (scope && !scope.includes(route.context ?? NO_CONTEXT)) continue;
    // The international network has no levels, so SCON comes without one. Level 0 says that congestion has ended.
    route.destination.reportCongestion(message.congestionLevel !== 0, route);
  }
}

/** 3.4.4. SCON has no end, so it answers DATA for as long as we are congested. */
export function reportCongestion(session: Session, route: M3uaRoute, { dpc, opc, context }: DataFields): void {
  const now = performance.now();
  if (now - route.warnedAt < REPEAT_MS) return;
  route.warnedAt = now;
  const concernedDestination = session.link.settings.role === 'asp' ? opc : undefined;
  sendAbout(session, { type: 'SCON', affected: [{ pointCode: dpc, mask: 0 }], concernedDestination }, [context]);
}

/** 3.4.1: DATA for a point code that is not ours gets DUNA, and its sender is given time to react. */
export class UnreachableRefusals {
  readonly #told = new Set<number>();
  #until = 0;

  constructor(private readonly session: Session) {}

  refuse(pointCode: number, context: number): void {
    const now = performance.now();
    if (now >= this.#until) {
      this.#told.clear();
      this.#until = now + REPEAT_MS;
    }
    if (pointCode > MAX_AFFECTED || this.#told.has(pointCode) || this.#told.size >= MAX_REFUSALS) return;
    this.#told.add(pointCode);
    sendAbout(this.session, { type: 'DUNA', affected: [{ pointCode, mask: 0 }] }, [context]);
  }
}

export function userPartUnavailable(session: Session, message: M3uaMessage): void {
  const routes = affectedRoutes(session, message);
  if (message.affected?.length !== 1 || message.affected[0]?.mask !== 0) {
    throw new M3uaError('invalid parameter value', 'DUPU names one point code, without a mask');
  }
  if (message.userCause?.user !== SI_ISUP) return;
  const status = USER_PART_STATUSES[message.userCause.cause] ?? 'user-unknown';
  for (const { destination } of routes) destination.reportUserPart(status);
}

/** What is left of a range without these point codes. */
function without(codes: readonly number[], range: MaskedPointCode, bits: number): MaskedPointCode[] {
  if (!codes.some((code) => covers(range, code))) return [range];
  if (range.mask === 0) return [];
  const mask = Math.min(range.mask, bits) - 1;
  const lower = range.mask >= bits ? 0 : (range.pointCode >> range.mask) << range.mask;
  return [lower, lower + (1 << mask)].flatMap((pointCode) => without(codes, { pointCode, mask }, bits));
}

/** 4.5.3. A node relays nothing at the MTP level, so the one destination that it offers is itself. */
export function answerAudit(session: Session, message: M3uaMessage): void {
  if (session.link.settings.role === 'asp' || !session.up) return;
  session.checkScope(message.routingContexts, message.networkAppearance);
  const { ownCodes, variant, congested } = session.link.point;
  const asked = message.affected?.slice(0, MAX_RANGES) ?? [];
  const contexts = new Set(message.routingContexts);
  const available = ownCodes
    .filter((code) => asked.some((range) => covers(range, code)))
    .map((pointCode) => ({ pointCode, mask: 0 }));
  const unavailable = asked
    .flatMap((range) => without(ownCodes, range, bitsOf(variant.pointCodes)))
    .slice(0, MAX_RANGES);
  if (available.length > 0 && congested) sendAbout(session, { type: 'SCON', affected: available }, contexts);
  if (available.length > 0) sendAbout(session, { type: 'DAVA', affected: available }, contexts);
  if (unavailable.length > 0) sendAbout(session, { type: 'DUNA', affected: unavailable }, contexts);
}

export function reportUserPart(
  session: Session,
  context: number,
  { pointCode, user, status }: { pointCode: number; user: number; status: UserPartStatus },
): void {
  const userCause = { cause: USER_PART_STATUSES.indexOf(status), user };
  sendAbout(session, { type: 'DUPU', affected: [{ pointCode, mask: 0 }], userCause }, [context]);
}
