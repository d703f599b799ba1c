/** Removes the choices that this call may never take, however idle they are. */

import type { Bearer } from '../isup/index.js';
import type { CallFacts } from './decision.js';
import { type Candidate, isDigital, Refusal, type RouteRequest, stepAbout } from './request.js';
import { Capability, type Outlet } from './tables.js';

/** In the order in which they apply. The one that removes the last choice gives the cause. */
const FILTERS = {
  path: { order: 1, cause: Refusal.noRoute },
  redirection: { order: 2, cause: Refusal.rejected },
  bearer: { order: 3, cause: Refusal.bearerNotImplemented },
  history: { order: 4, cause: Refusal.noRoute },
  signalling: { order: 5, cause: Refusal.serviceUnavailable },
  service: { order: 6, cause: Refusal.facilityRejected },
  number: { order: 7, cause: Refusal.invalidNumber },
} as const;

interface Objection {
  readonly filter: keyof typeof FILTERS;
  readonly clause: string;
  reason(candidate: Candidate, request: RouteRequest): string;
}

const circuitLimit = (outlet: Outlet, call: CallFacts) =>
  call.from.domesticTransit || outlet.group.domesticTransit ? 5 : 4;

const systemOf = ({ variant, signalling }: Outlet['group']) => (variant === 'ansi' ? 'ANSI ISUP' : signalling);

const OBJECTIONS = {
  incomingOnly: { filter: 'path', clause: 'E.170 1.3.1', reason: () => 'the group is incoming only' },
  wayBack: { filter: 'path', clause: 'E.171 2.3 f', reason: () => 'it leads back to the preceding exchange' },
  originatingOnly: { filter: 'path', clause: 'E.171 5.2.4', reason: () => 'it is closed to transit traffic' },
  noMedia: {
    filter: 'path',
    clause: 'ours',
    reason: (_, { call }) => `it has no media, and a call from ${call.from.name} needs a voice path`,
  },
  tandem: {
    filter: 'path',
    clause: 'E.171 3',
    reason: ({ outlet }, { call }) =>
      `${call.from.priorCircuits} international circuits so far and ${outlet.circuits} from here are more than ${circuitLimit(outlet, call)}`,
  },
  redirections: {
    filter: 'redirection',
    clause: 'ETS 300 303 1; the limit is ours',
    reason: (_, { call, settings }) =>
      `the call was redirected ${call.redirections} times, and a mobile network gets at most ${settings.maxRedirections}`,
  },
  spareTmr: { filter: 'bearer', clause: 'ETS 300 100 5.1', reason: () => 'the TMR is a spare value' },
  bearer: {
    filter: 'bearer',
    clause: 'ETS 300 100 5.2',
    reason: ({ outlet: { group, bearers }, bearer, fallback }) =>
      `${systemOf(group)}${group.dcme ? ' with DCME' : ''} carries ${bearers.join(', ') || 'nothing'} here, not ${fallback ? '64k-preferred or ' : ''}${bearer}`,
  },
  satellite: {
    filter: 'history',
    clause: 'E.171 A.3',
    reason: ({ outlet }, { satellites }) =>
      `it would make ${satellites + outlet.satellites} satellite hops (${satellites} so far)`,
  },
  delay: {
    filter: 'history',
    clause: 'ours, after G.114',
    reason: ({ outlet }, { delay, settings }) =>
      `${delay} ms so far and its ${outlet.group.delay} ms are over the limit of ${settings.delayLimit} ms`,
  },
  isupRequired: {
    filter: 'signalling',
    clause: 'E.172 6.3.1',
    reason: ({ outlet }) => `ISUP is required, and it leads to ${outlet.group.signalling}`,
  },
  isupProvided: {
    filter: 'signalling',
    clause: 'E.172 6.3.2',
    reason: ({ outlet }) =>
      `a digital call that prefers ISUP keeps off ${outlet.group.signalling} where an ISUP route is provided`,
  },
  noDigit: { filter: 'number', clause: 'ours', reason: () => 'the IAM would leave there without a digit' },
  closedUserGroup: {
    filter: 'service',
    clause: 'Q.735.1; ETS 300 100 tables 7, 8',
    reason: ({ outlet }) => `a CUG call without outgoing access cannot cross to ${systemOf(outlet.group)}`,
  },
  essentialUus: {
    filter: 'service',
    clause: 'Q.737.1',
    reason: ({ outlet }) => `user-to-user signalling is essential, and ${systemOf(outlet.group)} cannot ask for it`,
  },
} as const satisfies Record<string, Objection>;

export function makesSecondHop(outlet: Outlet, request: RouteRequest): boolean {
  return outlet.satellites > 0 && request.satellites + outlet.satellites > 1;
}

/** An outgoing gateway may take the TMR from the USI (E.172 5 h); within the international network it stays. */
export function bearerWanted(outlet: Outlet, call: CallFacts): Bearer | undefined {
  const fromUsi = outlet.group.tmrFromUsi && call.from.network !== 'international';
  return (fromUsi ? call.usiBearer : undefined) ?? call.tmr;
}

function leavesEmpty(called: string, { countryCode = '', called: edit }: Outlet['group']): boolean {
  const strip = edit?.strip ?? 0;
  if (called.length > countryCode.length + strip || edit?.prepend) return false;
  return called.length <= strip || called.startsWith(countryCode);
}

function objectionTo({ outlet, bearer }: Candidate, request: RouteRequest): Objection | undefined {
  const { call, settings } = request;
  const { from } = call;
  const { group } = outlet;
  if (group.direction === 'in') return OBJECTIONS.incomingOnly;
  if (group.pointCode === from.pointCode && !from.allowReturn) return OBJECTIONS.wayBack;
  if (from.media && !group.media) return OBJECTIONS.noMedia;
  if (outlet.originatingOnly && from.network === 'international') return OBJECTIONS.originatingOnly;
  if (from.priorCircuits + outlet.circuits > circuitLimit(outlet, call)) return OBJECTIONS.tandem;
  if ((call.redirections ?? 0) > settings.maxRedirections && group.network === 'plmn') return OBJECTIONS.redirections;
  if (call.tmr === undefined && bearerWanted(outlet, call) === undefined) return OBJECTIONS.spareTmr;
  if (!outlet.bearers.includes(bearer)) return OBJECTIONS.bearer;
  if (!outlet.secondSatellite && makesSecondHop(outlet, request)) return OBJECTIONS.satellite;
  if (request.delay + group.delay > settings.delayLimit) return OBJECTIONS.delay;
  if (call.ipi === 'required' && outlet.capability === Capability.lesser) return OBJECTIONS.isupRequired;
  if (call.closedUserGroup && (outlet.capability !== Capability.isup || group.variant === 'ansi'))
    return OBJECTIONS.closedUserGroup;
  if (call.essentialUus && systemOf(group) !== 'isup-v2') return OBJECTIONS.essentialUus;
  if (call.complete && call.tns === undefined && leavesEmpty(call.called, group)) return OBJECTIONS.noDigit;
  return undefined;
}

const removal = (candidate: Candidate, objection: Objection, request: RouteRequest) =>
  stepAbout(candidate, objection.filter, 'removed', objection.reason(candidate, request), objection.clause);

/** Shortens `candidates` to those that pass. Where none does, returns the cause. */
export function filter(candidates: Candidate[], request: RouteRequest): number | undefined {
  let last: (typeof FILTERS)[keyof typeof FILTERS] = FILTERS.path;
  let isup = false;
  let kept = 0;
  for (const candidate of candidates) {
    const objection = objectionTo(candidate, request);
    if (objection) {
      request.steps?.push(removal(candidate, objection, request));
      if (FILTERS[objection.filter].order > last.order) last = FILTERS[objection.filter];
    } else {
      candidates[kept++] = candidate;
      isup ||= candidate.outlet.capability === Capability.isup && !candidate.control;
    }
  }
  if (kept < candidates.length) candidates.length = kept;
  if (kept === 0) return last.cause;
  if (isup && request.call.ipi === 'preferred') keepDigitalOnIsup(candidates, request);
  return undefined;
}

/** E.172 table 3: with an ISUP route provided, busy or not, a digital call takes nothing less. */
function keepDigitalOnIsup(candidates: Candidate[], request: RouteRequest): void {
  let kept = 0;
  for (const candidate of candidates) {
    if (candidate.outlet.capability === Capability.lesser && isDigital(candidate.bearer)) {
      request.steps?.push(removal(candidate, OBJECTIONS.isupProvided, request));
    } else {
      candidates[kept++] = candidate;
    }
  }
  if (kept < candidates.length) candidates.length = kept;
}
