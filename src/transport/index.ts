export * from './association.js';
export { describeEndpoint as formatEndpoint } from './endpoint.js';
export { chooseEngine, connect, listen } from './engines.js';
export * from './mtp.js';
export { parseEndpoint } from './parse-endpoint.js';
export { formatPointCode, MAX_POINT_CODE, parsePointCode } from './point-code.js';
