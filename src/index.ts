/** A whole node, or its exchange alone. The codec, M3UA, routing and the tester have entry points of their own. */

export * from './callcontrol/index.js';
export { type Config, ConfigError, configFrom, loadConfig, parseConfig } from './config/index.js';
export { InputError } from './errors.js';
export type { Log } from './log.js';
export { startNode, type TandemNode } from './node/index.js';
export * from './simulation/index.js';
