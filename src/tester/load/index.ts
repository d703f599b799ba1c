export { type Random, seededRandom } from '../../util/random.js';
export { type Arrivals, arrivalsAt, arrivalsFrom, type RateProfile } from './arrivals.js';
export { SimulatedExchange } from './exchange/simulated-exchange.js';
export type {
  Account,
  CallListener,
  CallRequest,
  Outcome,
  PlacedCall,
  SimulatedExchangeOptions,
  SimulatedGroupSettings,
  SimulatedTimers,
  Treatment,
} from './exchange/types.js';
export {
  FAR_END_BEHAVIOURS,
  type FarEndBehaviour,
  farEnd,
  type IamSource,
  iamFor,
  iamsFrom,
  iamsOf,
  type Mix,
} from './mix.js';
export { chooser, type Distribution, sampler, type Weighted } from './random.js';
export { type Check, resultOf, type Thresholds, type TrialResult } from './result.js';
export { type RunOptions, runTrial } from './run-trial.js';
export { type Search, type SearchStep, searchRate } from './search.js';
export { SimulatedNode, type SimulatedNodeOptions } from './simulated-node.js';
export type { Percentiles, TimelinePoint } from './statistics.js';
export { type Caller, Trial, type TrialPlan } from './trial.js';
