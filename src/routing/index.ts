export {
  type Advice,
  CurrentAdvice,
  type GroupOccupancy,
  type OccupancyReport,
  rankPaths,
  type TransitPath,
} from './advice.js';
export { CONTROL_KINDS, type Control, type ControlSpec, controlSpecSchema, describeControl } from './control-spec.js';
export { Controls } from './controls.js';
export type * from './decision.js';
export {
  ANSI_BEARERS,
  canSignal,
  defaultBearers,
  type GroupInput,
  ROUTING_DEFAULTS,
  SELECTIONS,
  SIGNALLING_SYSTEMS,
  WEEKDAYS,
  withGroupDefaults,
} from './defaults.js';
export { LocalTime } from './local-time.js';
export type * from './plan.js';
export { delaySoFar, isDigital, satellitesSoFar } from './request.js';
export { ALL_IDLE, Router, type RouterOptions } from './router.js';
export * from './services.js';
