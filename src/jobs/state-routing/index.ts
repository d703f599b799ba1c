// This loads BullMQ, so a node imports it only when it takes part.
export type { StateRoutingSettings } from './board.js';
export { runProcessor } from './processor.js';
export { type Reporter, runReporter } from './reporter.js';
