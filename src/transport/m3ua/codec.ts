/** M3UA's messages (RFC 4666 3.1, 3.3 to 3.8) as a table, and the one codec that walks it. */
import { type Layout, type M3uaParameters, padded, readParameters, writeParameters } from './parameters.js';
import { HEADER_BYTES, M3uaError, VERSION } from './protocol.js';

const SSNM = ['networkAppearance', 'routingContexts', 'affected!'] as const;

/** The class in the upper byte, the type in the lower. */
const MESSAGES = {
  ERR: [0x0000, ['errorCode!', 'routingContexts', 'networkAppearance', 'affected', 'diagnostic']],
  NTFY: [0x0001, ['status!', 'aspId', 'routingContexts', 'info']],
  DATA: [0x0101, ['networkAppearance', 'routingContexts', 'protocolData!', 'correlationId']],
  DUNA: [0x0201, [...SSNM, 'info']],
  DAVA: [0x0202, [...SSNM, 'info']],
  DAUD: [0x0203, [...SSNM, 'info']],
  SCON: [0x0204, [...SSNM, 'concernedDestination', 'congestionLevel', 'info']],
  DUPU: [0x0205, [...SSNM, 'userCause!', 'info']],
  DRST: [0x0206, [...SSNM, 'info']],
  ASPUP: [0x0301, ['aspId', 'info']],
  ASPDN: [0x0302, ['info']],
  BEAT: [0x0303, ['heartbeatData']],
  ASPUP_ACK: [0x0304, ['aspId', 'info']],
  ASPDN_ACK: [0x0305, ['info']],
  BEAT_ACK: [0x0306, ['heartbeatData']],
  ASPAC: [0x0401, ['trafficMode', 'routingContexts', 'info']],
  ASPIA: [0x0402, ['routingContexts', 'info']],
  ASPAC_ACK: [0x0403, ['trafficMode', 'routingContexts', 'info']],
  ASPIA_ACK: [0x0404, ['routingContexts', 'info']],
  REG_REQ: [0x0901, ['routingKeys!']],
  REG_RSP: [0x0902, ['registrationResults!']],
  DEREG_REQ: [0x0903, ['routingContexts!']],
  DEREG_RSP: [0x0904, ['deregistrationResults!']],
} as const satisfies Record<string, readonly [number, Layout]>;

export type M3uaType = keyof typeof MESSAGES;
export type M3uaMessage = { readonly type: M3uaType } & M3uaParameters;

const BY_CODE = new Map<number, M3uaType>(
  (Object.keys(MESSAGES) as M3uaType[]).map((type) => [MESSAGES[type][0], type]),
);
const CLASSES = new Set([...BY_CODE.keys()].map((code) => code >> 8));

/** What the header calls the message, whatever else is wrong with it. */
export function m3uaTypeOf(bytes: Uint8Array): M3uaType | undefined {
  return bytes.length < 4 ? undefined : BY_CODE.get(((bytes[2] ?? 0) << 8) | (bytes[3] ?? 0));
}

export function encodeM3ua(message: M3uaMessage): Buffer {
  const [code, layout] = MESSAGES[message.type];
  const bytes = Buffer.concat([Buffer.alloc(HEADER_BYTES), writeParameters(message, layout)]);
  bytes[0] = VERSION;
  bytes.writeUInt16BE(code, 2);
  bytes.writeUInt32BE(bytes.length, 4);
  return bytes;
}

/** Throws an `M3uaError`, and nothing else, whatever the bytes are. The result shares memory with them. */
export function decodeM3ua(message: Uint8Array): M3uaMessage {
  const bytes = Buffer.from(message.buffer, message.byteOffset, message.length);
  if (bytes.length < HEADER_BYTES) throw new M3uaError('protocol error', `${bytes.length} bytes hold no header`);
  if (bytes[0] !== VERSION) throw new M3uaError('invalid version', `${bytes[0]}, not ${VERSION}`);
  const messageClass = bytes.readUInt8(2);
  if (!CLASSES.has(messageClass)) throw new M3uaError('unsupported message class', String(messageClass));
  const type = m3uaTypeOf(bytes);
  if (!type) throw new M3uaError('unsupported message type', `${bytes[3]} in class ${messageClass}`);
  const length = bytes.readUInt32BE(4);
  // 3.1.4: the length may leave out the last padding.
  if (length < HEADER_BYTES || length > bytes.length || padded(length) < bytes.length) {
    throw new M3uaError('protocol error', `${type} is ${bytes.length} bytes long, but its header says ${length}`);
  }
  return { type, ...readParameters(bytes.subarray(HEADER_BYTES, length), MESSAGES[type][1], type) };
}

/** The Routing Context parameter for these contexts: none where the application server has no context. */
export function contextParameter(contexts: Iterable<number>): readonly number[] | undefined {
  const real = [...contexts].filter((context) => context >= 0);
  return real.length > 0 ? real : undefined;
}
