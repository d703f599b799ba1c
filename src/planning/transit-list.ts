/** The list of international transit capabilities (E.171 annex C). */

import { circuitsOf, entering, SPEECH, statedFor } from './calls.js';
import { destinationsOf } from './destinations.js';
import { type Centre, imaginedGroup, type Network } from './network.js';
import { exactPathsOf, satellitesAfter, type Visit, type Way } from './paths.js';

export interface TransitCapability {
  /** Column 1. */
  readonly destination: string;
  /** The exchange at which the best path ends, where that is known. */
  readonly terminatingIsc: string | undefined;
  /** Column 2. */
  readonly transitIsc: string;
  /** Column 3: the first choice, then what it overflows to. Routes that change with the time list each period's. */
  readonly routes: readonly { readonly type: 'DIR' | 'IND' | 'ALT'; readonly via?: string }[];
  /** Column 4. */
  readonly terrestrialPossible: boolean;
  /** Column 5: the centre's own calls have a choice that transit calls don't (E.171 5.2.4). */
  readonly restrictions: boolean;
}

/** Five international circuits, and a few national ones. It keeps the search short in a plan full of circles. */
const MOST_HOPS = 8;

/** The complete paths that start with this way, and pass no centre twice. */
function* completions(network: Network, way: Way, before: readonly Way[] = []): Generator<Way[]> {
  const ways = [...before, way];
  if (!way.next) {
    if (!network.farEnd(way.group)) yield ways;
  } else if (ways.length < MOST_HOPS && ways.every(({ from }) => from.centre !== way.next?.centre)) {
    for (const next of way.next.ways) yield* completions(network, next, ways);
  }
}

function lengthOf(path: readonly Way[]): number {
  return path.reduce(
    (sum, { from, group, next }) =>
      sum + ((next ? undefined : statedFor(from.treatment, group)?.circuits) ?? circuitsOf(group)),
    0,
  );
}

function endOf(network: Network, path: readonly Way[]): string | undefined {
  const last = path.at(-1);
  if (!last || circuitsOf(last.group) === 0) return last?.from.centre.name;
  const via = statedFor(last.from.treatment, last.group)?.via?.at(-1);
  if (via !== undefined) return network.nameAt(via);
  return lengthOf([last]) === 1 ? network.nameAt(last.group.pointCode) : undefined;
}

function isTerrestrial(network: Network, way: Way): boolean {
  for (const path of completions(network, way)) if (path.every((each) => satellitesAfter(each) === 0)) return true;
  return false;
}

/** One period's routes. Undefined where the centre can't pass the call on, or it ends here. */
function capabilityOf(network: Network, transit: Visit, own: Visit | undefined) {
  const usable = transit.ways.flatMap((way) => {
    const [best] = completions(network, way);
    return best ? [{ way, best }] : [];
  });
  const [first] = usable;
  if (!first || lengthOf(first.best) === 0) return undefined;
  const routes = usable.flatMap(({ way, best }): TransitCapability['routes'] => {
    if (lengthOf(best) <= 1) return [{ type: 'DIR' }];
    const isFirst = way.group.pointCode === first.way.group.pointCode;
    return [{ type: isFirst ? 'IND' : 'ALT', via: network.nameAt(way.group.pointCode) }];
  });
  return {
    terminatingIsc: endOf(network, first.best),
    routes,
    terrestrialPossible: usable.some(({ way }) => isTerrestrial(network, way)),
    restrictions: own?.ways.some(({ group }) => transit.ways.every((way) => way.group !== group)) ?? false,
  };
}

/** By prefix, and so by world zone. A prefix that is served like the shorter one above it is left out. */
export function transitList(network: Network, centres: readonly Centre[] = network.centres): TransitCapability[] {
  const rows: TransitCapability[] = [];
  for (const { names, targets, instants } of destinationsOf(network)) {
    const [target] = targets;
    if (!target || target.tns !== undefined) continue;
    for (const centre of centres) {
      const doors = [imaginedGroup('international', centre.config.node.countryCode), centre.home];
      const periods = instants.flatMap((at) => {
        const entries = doors.map((from) => ({ centre, call: entering(from, target, SPEECH, at) }));
        const [transit, own] = exactPathsOf(network, entries).starts;
        return (transit && capabilityOf(network, transit, own)) ?? [];
      });
      if (periods.length === 0) continue;
      const routes = new Map(periods.flatMap((each) => each.routes).map((route) => [route.type + route.via, route]));
      const row = {
        terminatingIsc: periods[0]?.terminatingIsc,
        transitIsc: centre.name,
        routes: [...routes.values()],
        terrestrialPossible: periods.some((each) => each.terrestrialPossible),
        restrictions: periods.some((each) => each.restrictions),
      };
      for (const destination of names) rows.push({ destination, ...row });
    }
  }
  const listed = new Map<string, string>();
  return rows
    .sort((a, b) => Number(a.destination > b.destination) - Number(a.destination < b.destination))
    .filter(({ destination, ...row }) => {
      const service = JSON.stringify(row);
      const key = (length: number) => `${destination.slice(0, length)} ${row.transitIsc}`;
      let above: string | undefined;
      for (let length = destination.length - 1; length > 0 && !above; length--) above = listed.get(key(length));
      listed.set(key(destination.length), service);
      return above !== service;
    });
}
