/**
 * Every way that a call can go, as a graph. The router is asked with all circuits idle, so it lists every choice that
 * overflow can reach; crankback only ever takes one of those.
 */

import { ALL_IDLE, type CallFacts, delaySoFar, type Group, satellitesSoFar, type Treatment } from '../routing/index.js';
import { passedOn, statedFor } from './calls.js';
import type { Centre, Network } from './network.js';

/** A call as it reaches a centre. Calls that reach it alike are one visit. */
export interface Visit {
  readonly centre: Centre;
  readonly call: CallFacts;
  /** The way by which it was first reached; undefined where the call comes into the network. */
  readonly by: Way | undefined;
  readonly treatment: Treatment | undefined;
  /** Best first. */
  readonly ways: Way[];
  /** Why it has no way. */
  readonly cause: number | undefined;
  /** How much more delay the call could bring with it, and no limit would close a way from here on. */
  slack: number;
}

export interface Way {
  readonly from: Visit;
  readonly group: Group;
  /** Undefined where the group leaves the network, or the far end has no such circuits. */
  next: Visit | undefined;
}

export interface Entry {
  readonly centre: Centre;
  readonly call: CallFacts;
}

export interface Paths {
  /** One for each entry. */
  readonly starts: readonly Visit[];
  /** Each after all that it leads to, unless they are on a circle. */
  readonly visits: readonly Visit[];
}

const alike = (a: CallFacts, b: CallFacts) =>
  a.satellites === b.satellites &&
  a.delay === b.delay &&
  a.tmr === b.tmr &&
  a.ipi === b.ipi &&
  a.called === b.called &&
  a.tns === b.tns;

/** A digit edit on a circle would make a longer number for ever. An IAM with more digits than this is refused. */
const MOST_DIGITS = 32;

function explore(network: Network, entries: readonly Entry[], countDelay: boolean): Paths {
  const known = new Map<Group, Visit[]>();
  const visits: Visit[] = [];

  const visit = (centre: Centre, call: CallFacts, by: Way | undefined): Visit => {
    const here = known.get(call.from) ?? [];
    const seen = here.find((other) => other.centre === centre && alike(other.call, call));
    if (seen) return seen;
    const decision = centre.router.query(call, ALL_IDLE);
    const cause = decision.kind === 'release' ? decision.cause : undefined;
    const treatment = centre.router.treatmentFor(call);
    const made: Visit = { centre, call, by, treatment, ways: [], cause, slack: Number.POSITIVE_INFINITY };
    here.push(made);
    known.set(call.from, here);

    for (const choice of decision.kind === 'route' ? decision.choices : []) {
      const { group } = choice;
      const far = network.farEnd(group);
      made.slack = Math.min(made.slack, centre.config.routing.delayLimit - delaySoFar(call) - group.delay);
      if (!far?.groups.length) {
        made.ways.push({ from: made, group, next: undefined });
        continue;
      }
      for (const from of far.groups) {
        const way: Way = { from: made, group, next: undefined };
        made.ways.push(way);
        const sent = passedOn(call, centre, choice, far.centre, from);
        // With its selection gone, a call to a carrier is one to a number, which has its own turn.
        if ((sent.called === '' && sent.tns === undefined) || sent.called.length > MOST_DIGITS) continue;
        way.next = visit(far.centre, countDelay || sent.delay === undefined ? sent : { ...sent, delay: 0 }, way);
        made.slack = Math.min(made.slack, way.next.slack - (countDelay ? 0 : (sent.delay ?? 0)));
      }
    }
    visits.push(made);
    return made;
  };
  return { starts: entries.map(({ centre, call }) => visit(centre, call, undefined)), visits };
}

/**
 * Delay tells nearly all paths apart, and seldom closes one. So it is counted only where it could; elsewhere the
 * order of the ways beyond the first centre is that of a call without delay.
 */
export function pathsOf(network: Network, entries: readonly Entry[]): Paths {
  const merged = explore(network, entries, false);
  return merged.starts.every(({ slack }) => slack >= 0) ? merged : explore(network, entries, true);
}

/** With every call's own delay, and so with the ways in their true order. */
export function exactPathsOf(network: Network, entries: readonly Entry[]): Paths {
  return explore(network, entries, true);
}

/** The ways from where the call came in. */
export function waysTo(visit: Visit): Way[] {
  const ways: Way[] = [];
  for (let way = visit.by; way; way = way.from.by) ways.unshift(way);
  return ways;
}

/** Satellite hops once the call has taken this way, with one that the route expects outside the network. */
export function satellitesAfter({ from, group, next }: Way): number {
  const beyond = !next && statedFor(from.treatment, group)?.satelliteBeyond;
  return satellitesSoFar(from.call) + Number(group.satellite) + Number(beyond ?? false);
}
