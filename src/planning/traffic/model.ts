/**
 * Routes a forecast over the network (E.175 step III) and predicts its losses. The paths are the router's. Groups
 * are taken to be busy independently; each is offered what the rest of a path lets through, and that is repeated
 * until the losses stand still (the reduced load approximation). series.ts then mends the worst of that assumption.
 */

import { InputError } from '../../errors.js';
import { Cause, causeName } from '../../isup/index.js';
import type { Group } from '../../routing/index.js';
import { entering, SPEECH, statedFor } from '../calls.js';
import type { Network } from '../network.js';
import { exactPathsOf, type Visit } from '../paths.js';
import { type Demand, HOURS } from './forecast.js';
import { Load, type Parcel } from './load.js';
import { type Choices, type OverflowStage, offer, type Witness } from './offer.js';
import { ordersOf } from './orders.js';
import { Series } from './series.js';
import { type StudiedGroup, studiedGroupsOf } from './studied-groups.js';

const HOUR = 3_600_000;
const SETTLED = 1e-5;
const FREE_ROUNDS = 8;
const MOST_ROUNDS = 300;
/** Steps of one pair in one hour. Only a plan with long circles comes near it. */
const MOST_STEPS = 20_000;

/** The time at which an hour's calls are routed. */
export const middleOf = (day: number, hour: number): number => day + (hour + 0.5) * HOUR;

/** One pair in one hour. */
export interface Stream {
  readonly demand: Demand;
  readonly erlangs: number;
  readonly choices: Choices;
  loss: number;
}

const add: Witness = (parcel, erlangs) => {
  parcel.erlangs += erlangs;
};

const share: Witness = (_, erlangs, { after }) => {
  if (after && after.parcel.loss < 1) after.series.shared += erlangs / (1 - after.parcel.loss);
};

/** The groups on which a call that has got this far is finally refused. */
function lastResortOf(choices: Choices | undefined): Load[] {
  const stage = choices?.orders[0]?.stages.at(-1);
  return stage?.parcel ? [stage.parcel.load, ...lastResortOf(stage.onward)] : [];
}

const ignore: Witness = () => {};

export class HourModel {
  readonly loads = new Map<StudiedGroup, Load>();
  readonly streams: Stream[];
  readonly #series = new Map<string, Series>();
  #stages = 0;
  #solvedFor: string | undefined;

  constructor(
    network: Network,
    private readonly studiedGroups: ReadonlyMap<Group, StudiedGroup>,
    demands: readonly Demand[],
    readonly hour: number,
    day: number,
  ) {
    this.streams = demands.flatMap((demand) => {
      const erlangs = demand.erlangs[hour] ?? 0;
      if (erlangs === 0) return [];
      const call = entering(demand.from.home, demand, SPEECH, middleOf(day, hour));
      const [start] = exactPathsOf(network, [{ centre: demand.from, call }]).starts;
      if (!start || start.cause !== undefined) {
        const cause = start?.cause ?? 0;
        throw new InputError(
          `${demand.from.name} releases calls to ${demand.to} in hour ${hour} with cause ${cause} (${causeName(cause)}); add a route, or name a prefix that has one`,
        );
      }
      this.#stages = 0;
      return [{ demand, erlangs, choices: this.#choices(start, [], []), loss: 0 }];
    });
  }

  /** Gives the work that it took, in no particular unit. */
  solve(): number {
    const sizes = [...this.loads.keys()].map(({ circuits }) => circuits).join();
    if (sizes === this.#solvedFor) return 0;
    this.#solvedFor = sizes;
    let round = 0;
    for (let change = 1; change > SETTLED && round < MOST_ROUNDS; round++) {
      for (const { parcels } of this.loads.values()) for (const parcel of parcels) parcel.erlangs = 0;
      for (const stream of this.streams) this.follow(stream, add);
      change = 0;
      // In heavy overload, full steps and a free choice of sources can swing to and fro.
      const early = round < FREE_ROUNDS;
      for (const load of this.loads.values()) {
        if (early) load.chooseSources();
        change = Math.max(change, load.update(early ? 1 : 0.5));
      }
    }
    for (const series of this.#series.values()) series.shared = 0;
    for (const stream of this.streams) this.follow(stream, share);
    for (const series of this.#series.values()) series.update();
    for (const stream of this.streams)
      stream.loss = Math.max(0, 1 - offer(stream.choices, stream.erlangs, ignore, true));
    return round * (this.streams.length + this.loads.size);
  }

  follow(stream: Stream, witness: Witness): void {
    offer(stream.choices, stream.erlangs, witness);
  }

  #choices(visit: Visit, refusers: readonly Load[], behind: readonly Visit[], arrival?: Parcel): Choices {
    const { centre, treatment, call } = visit;
    if (++this.#stages > MOST_STEPS) {
      throw new InputError(`calls to +${call.called} have more than ${MOST_STEPS} ways to go; give them fewer choices`);
    }
    if (behind.includes(visit)) {
      throw new InputError(`calls to +${call.called} can circle through ${centre.name}; \`tandem check\` shows how`);
    }
    const { crankbackCauses, maxReroutes } = centre.config.routing;
    const crankback =
      maxReroutes > 0 && (treatment?.crankbackCauses ?? crankbackCauses).includes(Cause.noCircuitAvailable);
    const orders = ordersOf(visit).map(({ weight, ways }) => {
      let overflowed = refusers;
      const stages = ways.map(({ group, next }, index): OverflowStage => {
        const load = this.#load(group);
        const parcel = load?.parcel(overflowed, index > 0 ? group.reserve : 0, index === ways.length - 1);
        const onward = next && this.#choices(next, overflowed, [...behind, visit], parcel);
        const after = arrival && load && { parcel: arrival, series: this.#seriesOf(arrival.load, load) };
        overflowed = [...(load ? [load] : []), ...(crankback ? lastResortOf(onward) : [])];
        const closedBy = [group.pointCode, ...(statedFor(treatment, group)?.via ?? [])];
        return { parcel, after, pointCode: group.pointCode, closedBy, onward };
      });
      return { weight, stages };
    });
    return { orders, crankback };
  }

  #seriesOf(a: Load, b: Load): Series {
    const key = [a, b]
      .map(({ studied }) => `${studied.centre.index} ${studied.settings.name}`)
      .sort()
      .join('\n');
    const series = this.#series.get(key) ?? new Series(a, b);
    this.#series.set(key, series);
    return series;
  }

  #load(group: Group): Load | undefined {
    const studied = this.studiedGroups.get(group);
    if (studied && !this.loads.has(studied)) this.loads.set(studied, new Load(studied));
    return studied && this.loads.get(studied);
  }
}

export class TrafficModel {
  readonly studiedOf: ReadonlyMap<Group, StudiedGroup>;
  readonly studiedGroups: readonly StudiedGroup[];
  /** Those that have traffic. */
  readonly hours: readonly HourModel[];
  /** All that `solve` has done. */
  work = 0;

  /** `day` is the midnight, in UTC, that the forecast's day starts at. */
  constructor(
    readonly network: Network,
    readonly demands: readonly Demand[],
    readonly day: number,
    hours: readonly number[] = HOURS,
  ) {
    this.studiedOf = studiedGroupsOf(network);
    this.studiedGroups = [...new Set(this.studiedOf.values())];
    this.hours = hours
      .map((hour) => new HourModel(network, this.studiedOf, demands, hour, day))
      .filter(({ streams }) => streams.length > 0);
  }

  /** Predicts the losses with the circuits that the groups have now. */
  solve(): void {
    for (const hour of this.hours) this.work += hour.solve();
  }

  loadsOf(studied: StudiedGroup): Load[] {
    return this.hours.flatMap(({ loads }) => loads.get(studied) ?? []);
  }
}
