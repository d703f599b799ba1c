/** Earlier names, which keep working. */

import type { SimulatedGroupSettings } from './load/exchange/types.js';
import { SimulatedNode, type SimulatedNodeOptions } from './load/simulated-node.js';
import type { AdjacentExchange } from './scenario/adjacent-exchange.js';
import type { TestEnvironment } from './scenario/environment.js';
import type { TestEvent } from './scenario/scenario.js';

/** @deprecated Use `SimulatedNode`. */
export const Station = SimulatedNode;
/** @deprecated Use `SimulatedNode`. */
export type Station = SimulatedNode;
/** @deprecated Use `SimulatedNodeOptions`. */
export type StationOptions = SimulatedNodeOptions;
/** @deprecated Use `SimulatedGroupSettings`. */
export type TrunkSettings = SimulatedGroupSettings;
/** @deprecated Use `TestEnvironment`. */
export type Bench = TestEnvironment;
/** @deprecated Use `AdjacentExchange`. */
export type Peer = AdjacentExchange;
/** @deprecated Use `TestEvent`. */
export type Step = TestEvent;
