export type { StoreHealth } from './health.js';
