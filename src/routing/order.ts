/** Sorts the choices that passed the filters. The sort is stable, so the configured order decides among equals. */

import type { CurrentAdvice } from './advice.js';
import { makesSecondHop } from './filters.js';
import { type Candidate, type RouteRequest, stepAbout } from './request.js';
import type { Rule } from './tables.js';

/** More than any count of idle circuits. */
const MOST_IDLE = 1 << 16;

/** What each key adds to a rank. Each outweighs all that come after it. */
const SECOND_HOP = 32 * MOST_IDLE;
const FALLBACK = 16 * MOST_IDLE;
const CAPABILITY = 4 * MOST_IDLE;
const SLOW = 2 * MOST_IDLE;

function rankOf({ outlet, fallback }: Candidate, request: RouteRequest): number {
  const { group } = outlet;
  let rank = 0;
  if (makesSecondHop(outlet, request)) rank += SECOND_HOP;
  if (fallback) rank += FALLBACK;
  if (request.call.ipi !== 'not-required') rank += CAPABILITY * outlet.capability;
  if (request.delay > request.settings.delayThreshold && (group.satellite || group.dcme)) rank += SLOW;
  return rank;
}

/** The last key: more is better. A path that the advice does not know comes just before one that it knows is full. */
function merit({ outlet: { group } }: Candidate, rule: Rule, request: RouteRequest, advice?: CurrentAdvice): number {
  if (rule.select === 'least-busy') return Math.min(request.availability.idle(group), MOST_IDLE);
  if (!advice || rule.exchange === undefined) return 0;
  if (group.pointCode === rule.exchange) return MOST_IDLE;
  const idle = advice.idleVia(group.pointCode, rule.exchange);
  return idle === undefined ? 1 : Math.min(2 * idle, MOST_IDLE - 1);
}

export function order(
  candidates: Candidate[],
  rule: Rule,
  request: RouteRequest,
  advice: CurrentAdvice | undefined,
): void {
  const configured = request.steps && [...candidates];
  for (let next = 0; next < candidates.length; next++) {
    const candidate = candidates[next];
    if (!candidate) break;
    candidate.rank = rankOf(candidate, request);
    if (rule.select !== 'sequential') candidate.rank += MOST_IDLE - merit(candidate, rule, request, advice);
    let place = next;
    for (; place > 0; place--) {
      const before = candidates[place - 1];
      if (!before || before.rank <= candidate.rank) break;
      candidates[place] = before;
    }
    candidates[place] = candidate;
  }
  if (configured) explain(configured, rule, request, advice);
}

/** A choice has moved where one that was configured after it now comes before it. */
function explain(configured: readonly Candidate[], rule: Rule, request: RouteRequest, advice?: CurrentAdvice): void {
  for (const [place, candidate] of configured.entries()) {
    const passing = configured.slice(place + 1).filter((later) => later.rank < candidate.rank);
    const closest = passing.toSorted((a, b) => a.rank - b.rank)[0];
    if (!closest) continue;
    const [why, clause] = whyBehind(candidate, closest, rule, request, advice);
    const names = passing.map(({ outlet }) => outlet.group.name).join(', ');
    request.steps?.push(stepAbout(candidate, 'order', 'moved', `behind ${names}: ${why}`, clause));
  }
}

function whyBehind(
  loser: Candidate,
  winner: Candidate,
  rule: Rule,
  request: RouteRequest,
  advice?: CurrentAdvice,
): [reason: string, clause: string] {
  const differ = (key: number) => Math.floor(loser.rank / key) !== Math.floor(winner.rank / key);
  const { group } = loser.outlet;
  if (differ(SECOND_HOP)) return ['a second satellite hop is the last resort', 'E.171 A.6'];
  if (differ(FALLBACK)) return [`it would make the call fall back to ${loser.bearer}`, 'ETS 300 334 5.1.1'];
  if (differ(CAPABILITY)) return [`ISUP is ${request.call.ipi}, and it leads to ${group.signalling}`, 'E.172 6.3'];
  if (differ(SLOW)) {
    const over = `${request.delay} ms so far is over the threshold of ${request.settings.delayThreshold} ms`;
    return [`${over}, and it ${group.satellite ? 'is a satellite group' : 'has DCME'}`, 'ours, after ETS 300 334 B.6'];
  }
  if (rule.select === 'least-busy') {
    return [`it has fewer idle circuits (${request.availability.idle(group)})`, 'E.170 2.3'];
  }
  if (winner.outlet.group.pointCode === rule.exchange) return ['the direct route comes first', 'E.171 5.1.1'];
  const idle = rule.exchange === undefined ? undefined : advice?.idleVia(group.pointCode, rule.exchange);
  if (idle === undefined) return ['the routing processor does not know its path', 'E.170 4.4.1'];
  return [`the fuller link of its path has fewer idle circuits (${idle})`, 'E.170 4.4.1'];
}
