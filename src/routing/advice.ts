/** State-dependent routing (E.170 4.4.1): what the exchanges report, and what the routing processor makes of it. */

export interface GroupOccupancy {
  /** The far end. */
  readonly pointCode: number;
  /** Circuits that an outgoing call could take now: 0 where the far end is unreachable. */
  readonly idle: number;
}

export interface OccupancyReport {
  readonly pointCode: number;
  readonly overloaded: boolean;
  /** Those that calls can leave by. */
  readonly groups: readonly GroupOccupancy[];
}

export interface TransitPath {
  readonly via: number;
  /** Idle circuits on the fuller of its two links. */
  readonly idle: number;
}

/** For one exchange. Plain data, which travels as JSON. */
export interface Advice {
  readonly pointCode: number;
  /** Exchanges that get no transit traffic. */
  readonly overloaded: readonly number[];
  /** A call with a direct route keeps to it. */
  readonly generalOverload: boolean;
  /** For each exchange within two links, the paths to it, best first. */
  readonly destinations: readonly { readonly pointCode: number; readonly paths: readonly TransitPath[] }[];
}

/** The share of overloaded exchanges, or of full links, from which overload is general. The figure is ours. */
const GENERAL_OVERLOAD = 0.5;

/** Idle circuits to each neighbour, over all the groups to it. */
function linksOf(report: OccupancyReport): Map<number, number> {
  const links = new Map<number, number>();
  for (const { pointCode, idle } of report.groups) links.set(pointCode, (links.get(pointCode) ?? 0) + idle);
  return links;
}

/** The routing processor: advice for each exchange that reported. */
export function rankPaths(reports: readonly OccupancyReport[]): Advice[] {
  const network = new Map(reports.map((report) => [report.pointCode, linksOf(report)]));
  const overloaded = reports.filter((report) => report.overloaded).map((report) => report.pointCode);
  const inner = [...network.values()].flatMap((links) => [...links].filter(([to]) => network.has(to)));
  const full = inner.filter(([, idle]) => idle === 0);
  const generalOverload =
    overloaded.length > GENERAL_OVERLOAD * network.size || full.length > GENERAL_OVERLOAD * inner.length;

  return [...network].map(([pointCode, firstLinks]) => {
    const paths = new Map<number, TransitPath[]>();
    for (const [via, first] of firstLinks) {
      if (overloaded.includes(via)) continue;
      for (const [to, second] of network.get(via) ?? []) {
        if (to === pointCode) continue;
        const known = paths.get(to) ?? [];
        known.push({ via, idle: Math.min(first, second) });
        paths.set(to, known);
      }
    }
    const destinations = [...paths].map(([to, known]) => ({
      pointCode: to,
      paths: known.sort((a, b) => b.idle - a.idle),
    }));
    return { pointCode, overloaded, generalOverload, destinations };
  });
}

/** The advice that one exchange holds. Past its time, routes fall back to their configured order. */
export class CurrentAdvice {
  #advice: Advice | undefined;
  #staleAt = Number.NEGATIVE_INFINITY;
  #idle = new Map<number, Map<number, number>>();

  /** `staleAt` is by the clock of the calls, in milliseconds since the epoch. */
  update(advice: Advice, staleAt: number): void {
    this.#staleAt = staleAt;
    if (advice === this.#advice) return;
    this.#advice = advice;
    this.#idle = new Map(
      advice.destinations.map(({ pointCode, paths }) => [
        pointCode,
        new Map(paths.map(({ via, idle }) => [via, idle])),
      ]),
    );
  }

  /** Undefined where there is none, or it is stale. */
  at(time: number): Advice | undefined {
    return time < this.#staleAt ? this.#advice : undefined;
  }

  idleVia(transit: number, destination: number): number | undefined {
    return this.#idle.get(destination)?.get(transit);
  }
}
