export type { NodeOptions, OverloadState, TandemNode } from './api.js';
export { startNode } from './node.js';
