/** The faults that only whole paths show. */

import type { Group } from '../../routing/index.js';
import { circuitsOf, placesOf, statedFor } from '../calls.js';
import type { Destination } from '../destinations.js';
import type { Centre, Network } from '../network.js';
import { type Paths, satellitesAfter, type Visit, type Way, waysTo } from '../paths.js';
import type { Finding, Findings, Hop, Observation } from './findings.js';
import { refusalAt } from './refusals.js';

const MOST_CIRCUITS = 4;
const MOST_WITH_DOMESTIC_TRANSIT = 5;

interface Longest {
  circuits: number;
  way: Way | undefined;
}

/** What lies ahead of a visit. */
interface Outlook {
  /** A bit for each centre that the call may still reach. */
  ahead: bigint;
  /** The longest path without a domestic transit, and the longest of any. */
  readonly plain: Longest;
  readonly any: Longest;
  fewest: number;
}

/** The shortest way from a visit back to its centre. */
function circleFrom(start: Visit): Way[] {
  const reached = new Map<Visit, Way[]>([[start, []]]);
  for (const [visit, ways] of reached) {
    for (const way of visit.ways) {
      if (way.next?.centre === start.centre) return [...ways, way];
      if (way.next && !reached.has(way.next)) reached.set(way.next, [...ways, way]);
    }
  }
  return [];
}

const idOf = ({ from, group }: Way) => `${from.centre.index} ${group.name}\n`;
const isSimple = (ways: readonly Way[]) => new Set(ways.map(({ from }) => from.centre)).size === ways.length;

/** Looks at the paths of one kind of call, to one destination, at one time. */
export class PathCheck {
  readonly #outlooks = new Map<Visit, Outlook>();

  constructor(
    private readonly network: Network,
    private readonly destination: Destination,
    private readonly findings: Findings,
  ) {}

  run({ starts, visits }: Paths): void {
    for (const visit of visits) {
      this.#survey(visit);
      this.#satellites(visit);
      if (visit.by && visit.cause !== undefined) this.#refusal(visit, visit.by);
    }
    for (const start of starts) {
      this.#tandem(start);
      if (start.call.from === start.centre.home) this.#order(start);
    }
  }

  /** International circuits on this way; where it leaves the network, as many as its route states. */
  #circuits({ from, group, next }: Way): number {
    return (next ? undefined : statedFor(from.treatment, group)?.circuits) ?? circuitsOf(group);
  }

  #survey(visit: Visit): void {
    const none = () => ({ circuits: Number.NEGATIVE_INFINITY, way: undefined });
    const outlook: Outlook = { ahead: 0n, plain: none(), any: none(), fewest: Number.POSITIVE_INFINITY };
    const bit = (centre: Centre) => 1n << BigInt(centre.index);
    for (const way of visit.ways) {
      const beyond = way.next && this.#outlooks.get(way.next);
      if (way.next) outlook.ahead |= bit(way.next.centre) | (beyond?.ahead ?? 0n);
      // A visit that is not surveyed yet is further back on the same path: this way closes a circle.
      if (way.next && !beyond) continue;
      const circuits = this.#circuits(way);
      outlook.fewest = Math.min(outlook.fewest, circuits + (beyond?.fewest ?? 0));
      for (const sort of way.group.domesticTransit ? (['any'] as const) : (['any', 'plain'] as const)) {
        const total = circuits + (beyond?.[sort].circuits ?? 0);
        if (total > outlook[sort].circuits) Object.assign(outlook[sort], { circuits: total, way });
      }
    }
    this.#outlooks.set(visit, outlook);
    if (outlook.ahead & bit(visit.centre)) this.#circle(visit);
  }

  #circle(visit: Visit): void {
    const circle = circleFrom(visit);
    if (!isSimple(circle)) return; // The smaller circle inside it is reported.
    const back = circle.at(-1);
    const again = back?.next?.ways.some((way) => way.group === circle[0]?.group);
    const hairpin = circle.length === 2 && !again;
    const severity = hairpin ? 'warning' : 'error';
    const message = hairpin
      ? `the call returns to ${visit.centre.name}, as allowReturn at ${back?.from.centre.name} permits`
      : `the call can come back to ${visit.centre.name}${again ? ', and go round again' : ''}`;
    const fault = { kind: 'circular-routing', severity, clause: 'E.171 2.3 f', message } as const;
    this.#report(fault, circle.map(idOf).sort().join(), () => [...waysTo(visit), ...circle]);
  }

  #satellites(visit: Visit): void {
    for (const way of visit.ways) {
      const added = way.group.satellite || !way.next;
      const total = added ? satellitesAfter(way) : 0;
      if (total < 2 || (!way.group.satellite && total === visit.call.satellites)) continue;
      const excused = statedFor(visit.treatment, way.group)?.secondSatellite;
      const message = `the connection has ${total} satellite hops${excused ? ', as secondSatellite permits' : ''}`;
      const fault = { kind: 'two-satellites', severity: 'error', clause: 'E.171 2.3 h, A.3', message } as const;
      this.#report(fault, idOf(way), () => [...waysTo(visit), way]);
    }
  }

  #refusal(visit: Visit, by: Way): void {
    const fault = refusalAt(this.network, visit);
    if (fault) this.#report(fault, `${idOf(by)} ${visit.cause}`, () => waysTo(visit));
  }

  #tandem(start: Visit): void {
    const { from } = start.call;
    for (const sort of from.domesticTransit ? (['any'] as const) : (['plain', 'any'] as const)) {
      const limit = sort === 'plain' ? MOST_CIRCUITS : MOST_WITH_DOMESTIC_TRANSIT;
      const circuits = from.priorCircuits + (this.#outlooks.get(start)?.[sort].circuits ?? 0);
      if (circuits <= limit) continue;
      const ways: Way[] = [];
      const longest = (visit: Visit | undefined) => visit && this.#outlooks.get(visit)?.[sort].way;
      for (let way = longest(start); way; way = longest(way.next)) ways.push(way);
      if (!isSimple(ways)) return; // It is reported as a circle.
      const before = from.priorCircuits > 0 ? `, ${from.priorCircuits} of them before ${from.name}` : '';
      const message = `the connection has ${circuits} international circuits in tandem${before}; the limit is ${limit}`;
      const clause = sort === 'plain' ? 'E.171 3.1' : 'E.171 3.3.2';
      this.#report(
        { kind: 'too-many-circuits', severity: 'error', clause, message },
        ways.map(idOf).join(),
        () => ways,
      );
      return;
    }
  }

  #order({ ways, treatment, centre }: Visit): void {
    if (!treatment || treatment.select === 'least-busy' || ways.length < 2) return;
    const length = (way: Way) => this.#circuits(way) + (way.next ? (this.#outlooks.get(way.next)?.fewest ?? 0) : 0);
    const isDirect = (way: Way) => length(way) <= 1;
    if (!ways.some(isDirect)) return;
    const places = placesOf(treatment);
    const place = (group: Group) => places.findIndex((names) => names.includes(group.name));
    for (const indirect of ways) {
      if (isDirect(indirect) || !Number.isFinite(length(indirect))) continue;
      const direct = ways.find((way) => isDirect(way) && place(way.group) > place(indirect.group));
      if (!direct) continue;
      const message = `${centre.name} tries ${indirect.group.name}, with ${length(indirect)} circuits, before the direct ${direct.group.name}`;
      const fault = { kind: 'indirect-first', severity: 'warning', clause: 'E.171 5.1.1 a', message } as const;
      this.#report(fault, idOf(indirect) + idOf(direct), () => [indirect]);
    }
  }

  #report(fault: Omit<Observation, 'path'>, identity: string, path: () => readonly Way[]): void {
    const { kind, severity, clause, message } = fault;
    this.findings.add(kind, severity, identity, this.destination.names, () => {
      const ways = path();
      return { clause, message, path: this.#hops(ways), ...this.#example(ways[0]?.from) };
    });
  }

  #hops(ways: readonly Way[]): Hop[] {
    const end = ways.slice(-1).map(({ group }) => ({ node: this.network.nameAt(group.pointCode) }));
    return [...ways.map(({ from, group }) => ({ node: from.centre.name, group: group.name })), ...end];
  }

  #example(start: Visit | undefined): Pick<Finding, 'example'> {
    if (!start) return {};
    const { from, tmr = 'speech', ipi, at } = start.call;
    const timed = this.destination.instants.length > 1;
    return { example: { from: from.name, tmr, ipi, ...(timed && { at: new Date(at).toISOString() }) } };
  }
}
