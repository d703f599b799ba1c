/** What the API sends. Each schema is both a part of the OpenAPI document and the type that its clients read. */
export * from './calls.js';
export * from './common.js';
export * from './decoding.js';
export * from './network.js';
export * from './node.js';
export * from './routing.js';
