/**
 * Routes a forecast over the network (E.175 step III) and predicts its losses. The paths are the router's. Trunks
 * are taken to be busy independently; each is offered what the rest of a path lets through, and that is repeated
 * until the losses stand still (the reduced load approximation).
 */

import { InputError } from '../../errors.js';
import { Cause, causeName } from '../../isup/index.js';
import type { Group } from '../../routing/index.js';
import { entering, SPEECH, statedFor } from '../calls.js';
import type { Network } from '../network.js';
import { exactPathsOf, type Visit } from '../paths.js';
import { type Demand, HOURS } from './forecast.js';
import { Load, type Parcel } from './load.js';
import { ordersOf } from './orders.js';
import { type Trunk, trunksOf } from './trunks.js';

const HOUR = 3_600_000;
const SETTLED = 1e-6;
const MOST_ROUNDS = 300;
/** Steps of one pair in one hour. Only a plan with long circles comes near it. */
const MOST_STEPS = 20_000;

/** The time at which an hour's calls are routed. */
export const middleOf = (day: number, hour: number): number => day + (hour + 0.5) * HOUR;

interface Step {
  /** Undefined on a group that is never busy. */
  readonly parcel: Parcel | undefined;
  readonly pointCode: number;
  /** A refusal by one of these exchanges closes this step (E.170 4.2). */
  readonly closedBy: readonly number[];
  /** Undefined where the call has arrived. */
  readonly onward: Choices | undefined;
}

interface Choices {
  /** Empty where the exchange releases the call. */
  readonly orders: readonly { readonly weight: number; readonly steps: readonly Step[] }[];
  readonly crankback: boolean;
}

/** Told of the traffic that is offered to each parcel. */
export type Witness = (parcel: Parcel, erlangs: number) => void;

/** Offers traffic to an exchange's choices, and gives the share of it that arrives. */
function offer({ orders, crankback }: Choices, erlangs: number, witness: Witness): number {
  let arrives = 0;
  for (const { weight, steps } of orders) {
    let left = weight;
    /** Of what is left, the shares that exchanges have refused. */
    let refused: Map<number, number> | undefined;
    for (const { parcel, pointCode, closedBy, onward } of steps) {
      let tries = left;
      if (refused) for (const code of closedBy) tries *= 1 - (refused.get(code) ?? 0);
      const passes = tries * (1 - (parcel?.loss ?? 0));
      const beyond = onward ? offer(onward, erlangs * passes, witness) : 1;
      if (parcel) witness(parcel, erlangs * tries * beyond);
      arrives += passes * beyond;
      const back = crankback ? passes * (1 - beyond) : 0;
      const earlier = left * (refused?.get(pointCode) ?? 0);
      left = Math.max(0, left - passes + back);
      if (left > 0 && (back > 0 || earlier > 0)) {
        refused ??= new Map();
        refused.set(pointCode, Math.min(1, (earlier + back) / left));
      }
    }
  }
  return arrives;
}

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

export class HourModel {
  readonly loads = new Map<Trunk, Load>();
  readonly streams: Stream[];
  #steps = 0;

  constructor(
    network: Network,
    private readonly trunks: ReadonlyMap<Group, Trunk>,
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
      this.#steps = 0;
      return [{ demand, erlangs, choices: this.#choices(start, undefined, []), loss: 0 }];
    });
  }

  /** Gives the work that it took, in no particular unit. */
  solve(): number {
    let round = 0;
    for (let change = 1; change > SETTLED && round < MOST_ROUNDS; round++) {
      for (const { parcels } of this.loads.values()) for (const parcel of parcels) parcel.erlangs = 0;
      for (const stream of this.streams) stream.loss = Math.max(0, 1 - offer(stream.choices, stream.erlangs, add));
      change = 0;
      // Full steps can swing to and fro in heavy overload.
      for (const load of this.loads.values()) change = Math.max(change, load.update(round < 8 ? 1 : 0.5));
    }
    return round * (this.streams.length + this.loads.size);
  }

  follow(stream: Stream, witness: Witness): void {
    offer(stream.choices, stream.erlangs, witness);
  }

  #choices(visit: Visit, source: Load | undefined, behind: readonly Visit[]): Choices {
    const { centre, treatment, call } = visit;
    if (behind.some((earlier) => earlier === visit) || ++this.#steps > MOST_STEPS) {
      throw new InputError(`calls to +${call.called} can circle through ${centre.name}; \`tandem check\` shows how`);
    }
    const { crankbackCauses, maxReroutes } = centre.config.routing;
    const crankback =
      maxReroutes > 0 && (treatment?.crankbackCauses ?? crankbackCauses).includes(Cause.noCircuitAvailable);
    const orders = ordersOf(visit).map(({ weight, ways }) => {
      let overflowed = source;
      const steps = ways.map(({ group, next }, index): Step => {
        const load = this.#load(group);
        const parcel = load?.parcel(overflowed, index > 0 ? group.reserve : 0, index === ways.length - 1);
        const onward = next && this.#choices(next, overflowed, [...behind, visit]);
        overflowed = load;
        const closedBy = [group.pointCode, ...(statedFor(treatment, group)?.via ?? [])];
        return { parcel, pointCode: group.pointCode, closedBy, onward };
      });
      return { weight, steps };
    });
    return { orders, crankback };
  }

  #load(group: Group): Load | undefined {
    const trunk = this.trunks.get(group);
    if (trunk && !this.loads.has(trunk)) this.loads.set(trunk, new Load(trunk));
    return trunk && this.loads.get(trunk);
  }
}

export class TrafficModel {
  readonly trunkOf: ReadonlyMap<Group, Trunk>;
  readonly trunks: readonly Trunk[];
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
    this.trunkOf = trunksOf(network);
    this.trunks = [...new Set(this.trunkOf.values())];
    this.hours = hours
      .map((hour) => new HourModel(network, this.trunkOf, demands, hour, day))
      .filter(({ streams }) => streams.length > 0);
  }

  /** Predicts the losses with the circuits that the trunks have now. */
  solve(): void {
    for (const hour of this.hours) this.work += hour.solve();
  }

  loadsOf(trunk: Trunk): Load[] {
    return this.hours.flatMap(({ loads }) => loads.get(trunk) ?? []);
  }
}
