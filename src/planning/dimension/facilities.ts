/** Picks the cheapest facilities for a number of 2 Mbit/s systems (E.175 step IV). */

import { MAX_CIC } from '../../isup/index.js';
import type { StudiedGroup } from '../traffic/studied-groups.js';
import type { Costs, Facility } from './costs.js';

const CICS = MAX_CIC + 1;

/** Present values, by the headings of E.175 step V. */
export interface Cost {
  readonly capital: number;
  readonly extension: number;
  readonly maintenance: number;
  readonly spaceSegment: number;
  readonly total: number;
}

/** Yearly costs fall due at the end of each year. */
export function presentValue(facility: Facility, systems: number, { years, costOfCapital: rate }: Costs): Cost {
  const annuity = rate === 0 ? years : (1 - (1 + rate) ** -years) / rate;
  const used = Math.min(systems, 1);
  const parts = {
    capital: used * facility.capital,
    extension: systems * facility.extension,
    maintenance: used * annuity * facility.maintenance,
    spaceSegment: systems * annuity * facility.spaceSegment,
  };
  return { ...parts, total: parts.capital + parts.extension + parts.maintenance + parts.spaceSegment };
}

export interface Selection {
  readonly cost: number;
  readonly picks: readonly { readonly facility: Facility; readonly systems: number }[];
}

/** The groups that join two exchanges by one medium, which draw on the same facilities. */
export class Span {
  readonly studiedGroups: StudiedGroup[] = [];
  /** By the number of systems. */
  readonly #selections: Selection[] = [{ cost: 0, picks: [] }];

  constructor(
    facilities: readonly Facility[],
    private readonly costs: Costs,
  ) {
    const most = Math.floor(CICS / costs.circuitsPerSystem);
    // A facility costs something as soon as it is used at all, so the cheapest for each system needn't be the cheapest.
    for (const facility of facilities) {
      const without = [...this.#selections];
      for (let systems = 1; systems <= Math.min(facility.systems ?? most, most); systems++) {
        const own = presentValue(facility, systems, costs).total;
        for (const [others, { cost, picks }] of without.slice(0, most - systems + 1).entries()) {
          if (cost + own >= (this.#selections[others + systems]?.cost ?? Number.POSITIVE_INFINITY)) continue;
          this.#selections[others + systems] = { cost: cost + own, picks: [...picks, { facility, systems }] };
        }
      }
    }
  }

  get systems(): number {
    return this.studiedGroups.reduce((sum, studied) => sum + this.systemsOf(studied), 0);
  }

  /** The systems that could still be added. */
  get spare(): number {
    return this.#selections.length - 1 - this.systems;
  }

  /** A group that is still unbounded counts as none. */
  systemsOf({ circuits }: StudiedGroup): number {
    return Number.isFinite(circuits) ? Math.ceil(circuits / this.costs.circuitsPerSystem) : 0;
  }

  select(systems = this.systems): Selection {
    return this.#selections[systems] ?? { cost: Number.POSITIVE_INFINITY, picks: [] };
  }
}

/** A facility without `between` is on offer for every pair that has none of its own. A group with none is left out. */
export function spansOf(studiedGroups: readonly StudiedGroup[], costs: Costs): Map<StudiedGroup, Span> {
  const byEnds = new Map<string, Span>();
  const spans = new Map<StudiedGroup, Span>();
  const keyOf = (ends: readonly string[], satellite: boolean) => JSON.stringify([ends.toSorted(), satellite]);
  for (const studied of studiedGroups) {
    const key = keyOf([studied.centre.name, studied.far], studied.settings.satellite);
    const own = costs.facilities.filter(({ between, satellite }) => between && keyOf(between, satellite) === key);
    const general = costs.facilities.filter(
      ({ between, satellite }) => !between && satellite === studied.settings.satellite,
    );
    if (own.length + general.length === 0) continue;
    const span = byEnds.get(key) ?? new Span(own.length > 0 ? own : general, costs);
    byEnds.set(key, span);
    span.studiedGroups.push(studied);
    spans.set(studied, span);
  }
  return spans;
}
