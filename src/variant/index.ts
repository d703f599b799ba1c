export type { LabelFormat, RoutingLabel } from './label.js';
export * from './names.js';
export * from './networks.js';
export { bitsOf, fieldsOf, maxPointCode, type PointCodeFormat } from './point-code.js';
export { SharedNetworks } from './shared-networks.js';
export * from './variant.js';
