/** Simulated loss beside the prediction, and under the routing schemes side by side. */

import { sum } from '../sum.js';
import type { Demand } from '../traffic/forecast.js';
import type { TrafficModel } from '../traffic/model.js';
import { BATCHES, type RunOptions, runCalls, type Tally } from './run.js';
import { SCHEMES, type Scheme } from './settings.js';

/** Student's t for 95% and 19 degrees of freedom. */
const T_95 = 2.093;

/** Beyond the simulation's own margin, a prediction may be out by `absolute` plus `relative` of the larger loss. */
export const TOLERANCE = { absolute: 0.002, relative: 0.25 } as const;

export interface Measured {
  readonly calls: number;
  readonly lost: number;
  readonly loss: number;
  /** Half of the 95% confidence interval. */
  readonly margin: number;
}

export interface Checked extends Measured {
  readonly predicted: number;
  readonly agrees: boolean;
}

interface Pair {
  readonly from: string;
  readonly to: string;
}

export interface Simulation {
  readonly hours: readonly number[];
  readonly tolerance: typeof TOLERANCE;
  readonly pairs: readonly (Pair & Checked)[];
  readonly total: Checked;
}

export interface Comparison {
  readonly hours: readonly number[];
  readonly schemes: readonly {
    readonly scheme: Scheme;
    readonly overloaded: Measured;
    readonly others: Measured;
    readonly total: Measured;
    readonly pairs: readonly (Pair & Measured & { readonly overloaded: boolean })[];
  }[];
}

const added = (values: readonly number[]) => sum(values, (value) => value);

function measured(tallies: readonly Tally[]): Measured {
  const byBatch = (key: keyof Tally) =>
    Array.from({ length: BATCHES }, (_, batch) => sum(tallies, (tally) => tally[key][batch] ?? 0));
  const [offered, refused] = [byBatch('offered'), byBatch('lost')];
  const [calls, lost] = [added(offered), added(refused)];
  if (calls === 0) return { calls, lost, loss: 0, margin: 1 };
  const loss = lost / calls;
  const squares = sum(refused, (count, batch) => (count - loss * (offered[batch] ?? 0)) ** 2);
  const spread = (T_95 * Math.sqrt((squares * BATCHES) / (BATCHES - 1))) / calls;
  // With no call lost the batches show no spread; the loss may still be 3 in so many calls.
  return { calls, lost, loss, margin: Math.min(1, Math.max(spread, 3 / calls)) };
}

export function simulate(model: TrafficModel, options: Omit<RunOptions, 'scheme'>): Simulation {
  model.solve();
  const tallies = runCalls(model, { ...options, scheme: 'configured' });
  const streams = model.hours.flatMap((hour) => hour.streams);
  const check = (demands: readonly Demand[]): Checked => {
    const own = streams.filter(({ demand }) => demands.includes(demand));
    const predicted = sum(own, ({ erlangs, loss }) => erlangs * loss) / sum(own, ({ erlangs }) => erlangs);
    const result = measured(demands.flatMap((demand) => tallies.get(demand) ?? []));
    const allowed = result.margin + TOLERANCE.absolute + TOLERANCE.relative * Math.max(predicted, result.loss);
    return { ...result, predicted, agrees: Math.abs(result.loss - predicted) <= allowed };
  };
  const active = model.demands.filter((demand) => streams.some((stream) => stream.demand === demand));
  return {
    hours: model.hours.map(({ hour }) => hour),
    tolerance: TOLERANCE,
    pairs: active.map((demand) => ({ from: demand.from.name, to: demand.to, ...check([demand]) })),
    total: check(active),
  };
}

export function compareSchemes(
  model: TrafficModel,
  isOverloaded: (demand: Demand) => boolean,
  options: Omit<RunOptions, 'scheme'>,
): Comparison {
  const schemes = SCHEMES.map((scheme) => {
    const tallies = [...runCalls(model, { ...options, scheme })].filter(([, { offered }]) => added(offered) > 0);
    const of = (wanted: (demand: Demand) => boolean) =>
      measured(tallies.filter(([demand]) => wanted(demand)).map(([, tally]) => tally));
    return {
      scheme,
      overloaded: of(isOverloaded),
      others: of((demand) => !isOverloaded(demand)),
      total: of(() => true),
      pairs: tallies.map(([demand, tally]) => ({
        from: demand.from.name,
        to: demand.to,
        overloaded: isOverloaded(demand),
        ...measured([tally]),
      })),
    };
  });
  return { hours: model.hours.map(({ hour }) => hour), schemes };
}
