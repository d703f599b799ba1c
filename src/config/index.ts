export type { Config, LoadedConfig } from './config.js';
export { LIMITS } from './limits.js';
export { configFrom, loadConfig, parseConfig } from './load.js';
export { formatCics, formatDuration, parseCics, parseDuration, parseSize } from './notation.js';
export { ConfigError, type Finding, type Problem, quote, suggest } from './problems.js';
export * as scalars from './scalars.js';
export { link as linkSchema } from './sections/links.js';
export { loadSource, parseSource, type Source, sourceFrom } from './source.js';
export { refusal, validate } from './validate.js';
