/** A planning study (E.175 steps III to V), and its result as plain data. */

import type { Centre } from '../network.js';
import { HOURS } from '../traffic/forecast.js';
import type { TrafficModel } from '../traffic/model.js';
import type { StudiedGroup } from '../traffic/studied-groups.js';
import type { Costs } from './costs.js';
import { type Cost, presentValue, type Span, spansOf } from './facilities.js';
import { isFinal, Sizer, type Sizing } from './sizing.js';

export interface PlannedGroup {
  readonly node: string;
  readonly group: string;
  readonly far: string;
  readonly satellite: boolean;
  /** `fixed`: no facility is on offer for it, so it keeps its circuits. */
  readonly role: 'final' | 'high-usage' | 'unused' | 'fixed';
  readonly configured: number;
  readonly circuits: number;
  readonly systems: number;
  /** The next three are of this hour. */
  readonly busyHour: number;
  readonly erlangs: number;
  readonly peakedness: number;
  /** The share of calls that find it busy. */
  readonly blocking: number;
  /** Offered in each hour. */
  readonly hourly: readonly number[];
}

export interface PlannedPair {
  readonly from: string;
  readonly to: string;
  readonly busyHour: number;
  readonly erlangs: number;
  /** In its worst hour. */
  readonly loss: number;
  readonly lossAsConfigured: number;
}

export interface PlannedFacility extends Cost {
  readonly name: string;
  readonly between: readonly [string, string];
  readonly systems: number;
}

export interface CostShare extends Cost {
  readonly administration: string;
  readonly share: number;
}

export interface Study extends Sizing {
  readonly loss: number;
  /** Every pair keeps to `loss` in every hour. */
  readonly met: boolean;
  readonly years: number;
  readonly costOfCapital: number;
  readonly currency: string | undefined;
  readonly presentValue: number;
  /** Erlangs that each centre's country offers in each hour. */
  readonly traffic: readonly { readonly node: string; readonly hourly: readonly number[] }[];
  readonly groups: readonly PlannedGroup[];
  readonly pairs: readonly PlannedPair[];
  readonly facilities: readonly PlannedFacility[];
  readonly administrations: readonly CostShare[];
}

const HEADINGS = ['capital', 'extension', 'maintenance', 'spaceSegment', 'total'] as const;

const busiest = (hourly: readonly number[]): number => hourly.indexOf(Math.max(...hourly));

function worstLosses({ demands, hours }: TrafficModel): number[] {
  const worst = new Map(demands.map((demand) => [demand, 0]));
  for (const { demand, loss } of hours.flatMap((hour) => hour.streams)) {
    worst.set(demand, Math.max(worst.get(demand) ?? 0, loss));
  }
  return [...worst.values()];
}

function groupOf(model: TrafficModel, studied: StudiedGroup, span: Span | undefined, perSystem: number): PlannedGroup {
  const loads = HOURS.map((hour) => model.hours.find((each) => each.hour === hour)?.loads.get(studied));
  const hourly = loads.map((load) => load?.offered ?? 0);
  const busyHour = busiest(hourly);
  const { offered = 0, blocking = 0, peakedness = 1 } = loads[busyHour] ?? {};
  const used = loads.some(Boolean) ? (isFinal(model, studied) ? 'final' : 'high-usage') : 'unused';
  return {
    node: studied.centre.name,
    group: studied.settings.name,
    far: studied.far,
    satellite: studied.settings.satellite,
    role: span ? used : 'fixed',
    configured: studied.settings.cics.length,
    circuits: studied.circuits,
    systems: Math.ceil(studied.circuits / perSystem),
    busyHour,
    erlangs: offered,
    peakedness,
    blocking,
    hourly,
  };
}

function facilitiesOf(span: Span, costs: Costs): PlannedFacility[] {
  const between = [span.studiedGroups[0]?.centre.name ?? '', span.studiedGroups[0]?.far ?? ''] as const;
  return span.select().picks.map(({ facility, systems }) => ({
    name: facility.name,
    between,
    systems,
    ...presentValue(facility, systems, costs),
  }));
}

/** Each span's cost goes to the administrations whose calls it carries, by their erlang-hours over the day. */
function sharesOf(
  model: TrafficModel,
  spans: ReadonlyMap<StudiedGroup, Span>,
  costs: Costs,
  whole: number,
): CostShare[] {
  const administrationOf = ({ name, config }: Centre) =>
    Object.entries(costs.administrations).find(([, nodes]) => nodes.includes(name))?.[0] ??
    `+${config.node.countryCode}`;
  const names = model.network.centres.map(administrationOf);
  const use = new Map([...spans.values()].map((span) => [span, names.map(() => 0)]));
  for (const hour of model.hours) {
    for (const stream of hour.streams) {
      hour.follow(stream, ({ load, loss }, erlangs) => {
        const span = spans.get(load.studied);
        const byCentre = span && use.get(span);
        const { index } = stream.demand.from;
        if (byCentre) byCentre[index] = (byCentre[index] ?? 0) + erlangs * (1 - loss);
      });
    }
  }
  return [...new Set(names)].map((administration) => {
    const cost = { capital: 0, extension: 0, maintenance: 0, spaceSegment: 0, total: 0 };
    for (const [span, byCentre] of use) {
      const all = byCentre.reduce((sum, erlangs) => sum + erlangs, 0);
      const own = byCentre.reduce((sum, erlangs, index) => (names[index] === administration ? sum + erlangs : sum), 0);
      for (const facility of own > 0 ? facilitiesOf(span, costs) : []) {
        for (const heading of HEADINGS) cost[heading] += (facility[heading] * own) / all;
      }
    }
    return { administration, ...cost, share: whole > 0 ? cost.total / whole : 0 };
  });
}

/** Leaves the planned sizes in the model's groups. */
export function study(model: TrafficModel, costs: Costs): Study {
  model.solve();
  const before = worstLosses(model);
  const spans = spansOf(model.studiedGroups, costs);
  const sizing = new Sizer(model, spans, costs).run();
  const after = worstLosses(model);
  const facilities = [...new Set(spans.values())].flatMap((span) => facilitiesOf(span, costs));
  const total = facilities.reduce((sum, facility) => sum + facility.total, 0);
  const offeredBy = (centre: Centre, hour: number) =>
    model.demands.reduce((sum, { from, erlangs }) => (from === centre ? sum + (erlangs[hour] ?? 0) : sum), 0);
  return {
    loss: costs.loss,
    met: after.every((loss) => loss <= costs.loss + 1e-6),
    years: costs.years,
    costOfCapital: costs.costOfCapital,
    currency: costs.currency,
    presentValue: total,
    ...sizing,
    traffic: model.network.centres.map((centre) => ({
      node: centre.name,
      hourly: HOURS.map((hour) => offeredBy(centre, hour)),
    })),
    groups: model.studiedGroups.map((studied) => groupOf(model, studied, spans.get(studied), costs.circuitsPerSystem)),
    pairs: model.demands.map(({ from, to, erlangs }, index) => ({
      from: from.name,
      to,
      busyHour: busiest(erlangs),
      erlangs: Math.max(...erlangs),
      loss: after[index] ?? 0,
      lossAsConfigured: before[index] ?? 0,
    })),
    facilities,
    administrations: sharesOf(model, spans, costs, total),
  };
}
