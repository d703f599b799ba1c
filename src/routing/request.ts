/** What the steps of one decision share. */

import type { Bearer } from '../isup/index.js';
import type { ActiveControl } from './controls.js';
import type { Availability, CallFacts, Rerouting, RoutingStep } from './decision.js';
import type { RoutingSettings } from './plan.js';
import type { Share } from './share.js';
import type { Outlet } from './tables.js';

/** The causes of Q.850 that routing gives. */
export const Refusal = {
  noRoute: 3,
  rejected: 21,
  routingError: 25,
  invalidNumber: 28,
  facilityRejected: 29,
  noCircuit: 34,
  serviceUnavailable: 63,
  bearerNotImplemented: 65,
} as const;

export interface RouteRequest {
  readonly call: CallFacts;
  readonly settings: RoutingSettings;
  readonly availability: Availability;
  readonly rerouting: Rerouting | undefined;
  /** Shares and controls count this call. False for a query. */
  readonly live: boolean;
  readonly steps: RoutingStep[] | undefined;
  /** Satellite hops and delay up to this exchange. */
  readonly satellites: number;
  readonly delay: number;
}

/** An outlet, as one call would use it. */
export interface Candidate {
  readonly outlet: Outlet;
  readonly bearer: Bearer;
  readonly fallback: boolean;
  readonly share: Share | undefined;
  /** The temporary route that added it. */
  readonly control: ActiveControl | undefined;
  /** Lower is better. */
  rank: number;
}

/** A call that arrives over a satellite has made that hop, whatever its IAM says (E.171 A.3). */
export function satellitesSoFar(call: CallFacts): number {
  return call.satellites === 0 && call.from.satellite ? 1 : call.satellites;
}

export function delaySoFar(call: CallFacts): number {
  return call.delay ?? call.from.priorDelay;
}

/** 64 kbit/s unrestricted and multirate, which have no fallback. */
export function isDigital(bearer: Bearer): boolean {
  return bearer !== 'speech' && bearer !== '3.1khz' && bearer !== '64k-preferred';
}

export function stepAbout(
  { outlet }: Pick<Candidate, 'outlet'>,
  step: string,
  outcome: RoutingStep['outcome'],
  reason: string,
  clause: string,
): RoutingStep {
  return { step, group: outlet.group.name, outcome, reason, clause };
}
