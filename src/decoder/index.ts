export { CALLS_HEADING, CallTotals, callAsJson, callAsText, callsPage, MAX_PAGE_CALLS } from './call-report.js';
export { callsIn } from './calls.js';
export type { CapturedCall } from './captured-call.js';
export { NotHexError } from './hex-text.js';
export { decodePaste, openInput, type Warn } from './input.js';
export { FRAMING_NAMES, VARIANT_NAMES } from './names.js';
export { asJson, asStep, asText, cicOf, type Decoded, headingOf, irregularities } from './present.js';
export type { Choice } from './reading.js';
export { type Replay, readReplay } from './replay.js';
