/** Lists a call's choices in their configured order, with shares turned and temporary routes added. */

import type { Found } from './analysis.js';
import type { ActiveControl } from './controls.js';
import type { CallFacts } from './decision.js';
import { bearerWanted } from './filters.js';
import { type Candidate, type RouteRequest, stepAbout } from './request.js';
import type { Share } from './share.js';
import type { Outlet, Tables } from './tables.js';

function candidateOf(outlet: Outlet, call: CallFacts, share?: Share, control?: ActiveControl): Candidate {
  // A spare TMR is left to the bearer filter.
  const wanted = bearerWanted(outlet, call) ?? call.tmrPrime;
  const fallback = wanted === '64k-preferred' && !outlet.bearers.includes(wanted);
  return { outlet, bearer: fallback ? call.tmrPrime : wanted, fallback, share, control, rank: 0 };
}

export function candidatesOf({ rule, key }: Found, { call, steps }: RouteRequest): Candidate[] {
  const candidates: Candidate[] = [];
  for (const { outlets, share } of rule.places) {
    const turn = share ? share.lead(key) : 0;
    const lead = outlets[turn];
    if (!lead) continue;
    candidates.push(candidateOf(lead, call, share));
    if (!share) continue;
    steps?.push(
      stepAbout({ outlet: lead }, 'share', 'moved', 'first of its share: this call is its turn', 'E.170 4.3'),
    );
    for (const outlet of outlets) if (outlet !== lead) candidates.push(candidateOf(outlet, call, share));
  }
  return candidates;
}

/** They face the same filters and order as any choice. Their percentage counts when a call gets as far as them. */
export function addTemporaryRoutes(
  candidates: Candidate[],
  controls: readonly ActiveControl[],
  tables: Tables,
  { call, steps }: RouteRequest,
): void {
  for (const active of controls) {
    const { control } = active;
    if (control.kind !== 'temporary-route') continue;
    // A reload may have taken the group away.
    const outlet = tables.outlets.get(control.group);
    if (!outlet) continue;
    // What the route says of the path beyond a group holds for its temporary use too.
    const configured = candidates.find((other) => other.outlet.group === outlet.group)?.outlet;
    const candidate = candidateOf(configured ?? outlet, call, undefined, active);
    if (control.position === 'first') candidates.unshift(candidate);
    else candidates.push(candidate);
    steps?.push(stepAbout(candidate, 'control', 'found', `added by ${active}`, 'E.172 5 k'));
  }
}
