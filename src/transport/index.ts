export { formatPointCode, MAX_POINT_CODE, parsePointCode } from '../variant/index.js';
export { parseAllowList } from './allow-list.js';
export * from './association.js';
export { describeEndpoint as formatEndpoint } from './endpoint.js';
export { chooseEngine, connect, listen } from './engines.js';
export { decodeM3ua, encodeM3ua, type M3uaMessage, type M3uaType, m3uaTypeOf } from './m3ua/codec.js';
export type { M3uaParameters, MaskedPointCode, ProtocolData } from './m3ua/parameters.js';
export {
  ERROR_CODES as M3UA_ERROR_CODES,
  M3uaError,
  STATUSES as M3UA_STATUSES,
  TRAFFIC_MODES as M3UA_TRAFFIC_MODES,
} from './m3ua/protocol.js';
export { NETWORK_INDICATORS, SI_ISUP } from './mtp/numbers.js';
export * from './mtp/service.js';
export { parseEndpoint } from './parse-endpoint.js';
export * from './pcap/index.js';
export { SignallingPoint, type SignallingPointOptions } from './signalling-point.js';
