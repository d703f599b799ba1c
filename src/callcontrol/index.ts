export type * from './api.js';
export type * from './bearer/media-port.js';
export type * from './bearer/port.js';
export { createExchange } from './exchange.js';
export type * from './ports.js';
export type * from './records.js';
export * from './settings.js';
