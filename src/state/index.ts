export { configurationFault, connectRedis, type RedisClient, Script } from './connection.js';
export { checkFormat, compareIds, type Keys, keysOf } from './keys.js';
export { type DirectOutput, MemoryStore } from './memory-store.js';
export { RedisStore } from './redis-store.js';
export * from './settings.js';
export * from './store.js';
