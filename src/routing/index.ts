export type * from './decision.js';
export type * from './plan.js';
