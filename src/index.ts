/** A whole node, or its exchange alone. The codec, M3UA, routing and the tester have entry points of their own. */

import type { CircuitGroupSettings } from './callcontrol/index.js';
import type { VirtualPoint } from './simulation/index.js';

export * from './callcontrol/index.js';
export { type Config, ConfigError, configFrom, loadConfig, parseConfig } from './config/index.js';
export { InputError } from './errors.js';
export type { Log } from './log.js';
export { startNode, type TandemNode } from './node/index.js';
export * from './simulation/index.js';

/** @deprecated Use `CircuitGroupSettings`. */
export type CircuitGroup = CircuitGroupSettings;
/** @deprecated Use `VirtualPoint`. */
export type Station = VirtualPoint;
