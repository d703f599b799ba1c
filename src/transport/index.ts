export {
  ANSI,
  CHINA,
  formatPointCode,
  ITU,
  MAX_POINT_CODE,
  networksOf,
  parsePointCode,
  type SignallingNetwork,
  SignallingNetworks,
  unqualified,
  type Variant,
  type VariantName,
} from '../variant/index.js';
export { parseAllowList } from './allow-list.js';
export * from './association.js';
export { describeEndpoint as formatEndpoint } from './endpoint.js';
export { chooseEngine, connect, listen } from './engines.js';
export { decodeM2pa, encodeM2pa, type M2paFault, type M2paMessage, type M2paStatus } from './m2pa/codec.js';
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
export { M2PA_TIMERS } from './mtp3/level2-timers.js';
export {
  decodeManagement,
  decodeTest,
  encodeManagement,
  encodeTest,
  type ManagementMessage,
  type TestMessage,
} from './mtp3/messages.js';
export { decodeMsu, encodeMsu, type Msu } from './mtp3/msu.js';
export { MTP3_TIMERS } from './mtp3/timers.js';
export { parseEndpoint } from './parse-endpoint.js';
export * from './pcap/index.js';
export { SignallingPoint, type SignallingPointOptions } from './signalling-point.js';
