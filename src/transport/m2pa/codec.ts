/** M2PA's two messages (RFC 4165 2). */

export const M2PA_VERSION = 1;
export const M2PA_CLASS = 11;
const USER_DATA = 1;
const LINK_STATUS = 2;

/** The common header, BSN and FSN. */
export const HEADER_BYTES = 16;
/** In User Data the priority octet comes first, and then the SIO. */
export const MSU_AT = HEADER_BYTES + 1;
export const SEQUENCE_MASK = 0xff_ffff;

export const STATUS_STREAM = 0;
export const DATA_STREAM = 1;

/** In the order of their codes, from 1. */
export const LINK_STATUSES = [
  'Alignment',
  'Proving Normal',
  'Proving Emergency',
  'Ready',
  'Processor Outage',
  'Processor Recovered',
  'Busy',
  'Busy Ended',
  'Out of Service',
] as const;
export type M2paStatus = (typeof LINK_STATUSES)[number];

export type M2paMessage = { readonly bsn: number; readonly fsn: number } & (
  | { readonly type: 'Link Status'; readonly status: M2paStatus }
  /** `msu` is the SIO and the SIF. An acknowledgement has none. */
  | { readonly type: 'User Data'; readonly msu: Buffer | undefined }
);

export interface M2paFault {
  readonly type: 'fault';
  readonly kind: 'length' | 'version' | 'class' | 'type' | 'status';
  readonly why: string;
}

const M3UA_CLASSES = [0, 1, 2, 3, 4, 9];
const fault = (kind: M2paFault['kind'], why: string): M2paFault => ({ type: 'fault', kind, why });

/** Never throws. The MSU is a view of `bytes`. */
export function decodeM2pa(bytes: Buffer): M2paMessage | M2paFault {
  const { length } = bytes;
  if (length < 8) return fault('length', `it has ${length} bytes, less than a header`);
  const messageClass = bytes[2] ?? 0;
  if (messageClass !== M2PA_CLASS) {
    const hint = M3UA_CLASSES.includes(messageClass) ? ": the peer seems to speak M3UA; check the link's protocol" : '';
    return fault('class', `its message class is ${messageClass}, not ${M2PA_CLASS}${hint}`);
  }
  if (bytes[0] !== M2PA_VERSION) return fault('version', `its M2PA version is ${bytes[0]}, not ${M2PA_VERSION}`);
  const stated = bytes.readUInt32BE(4);
  // Some stacks pad to four bytes, as the other adaptation layers do.
  if (stated < HEADER_BYTES || stated > length || length - stated > 3) {
    return fault('length', `its header gives ${stated} bytes, and it has ${length}`);
  }
  const bsn = bytes.readUInt32BE(8) & SEQUENCE_MASK;
  const fsn = bytes.readUInt32BE(12) & SEQUENCE_MASK;
  if (bytes[3] === USER_DATA) {
    return { type: 'User Data', bsn, fsn, msu: stated > MSU_AT ? bytes.subarray(MSU_AT, stated) : undefined };
  }
  if (bytes[3] !== LINK_STATUS) return fault('type', `its message type is ${bytes[3]}`);
  if (stated < HEADER_BYTES + 4) return fault('length', 'it is a Link Status without a state');
  const code = bytes.readUInt32BE(HEADER_BYTES);
  const status = LINK_STATUSES[code - 1];
  return status ? { type: 'Link Status', bsn, fsn, status } : fault('status', `its link state is ${code}`);
}

export function encodeM2pa(message: M2paMessage): Buffer {
  let bytes: Buffer;
  if (message.type === 'Link Status') {
    bytes = allocate(LINK_STATUS, HEADER_BYTES + 4);
    bytes.writeUInt32BE(LINK_STATUSES.indexOf(message.status) + 1, HEADER_BYTES);
  } else bytes = message.msu ? userData(message.msu, NOTHING) : allocate(USER_DATA, HEADER_BYTES);
  return numbered(bytes, message.bsn, message.fsn);
}

export const NOTHING = new Uint8Array(0);

/** User Data that has yet to be `numbered`. */
export function userData(head: Uint8Array, rest: Uint8Array): Buffer {
  const bytes = allocate(USER_DATA, MSU_AT + head.length + rest.length);
  bytes[HEADER_BYTES] = 0;
  for (let at = 0; at < head.length; at++) bytes[MSU_AT + at] = head[at] ?? 0;
  bytes.set(rest, MSU_AT + head.length);
  return bytes;
}

export function numbered(bytes: Buffer, bsn: number, fsn: number): Buffer {
  bytes.writeInt32BE(bsn, 8);
  bytes.writeInt32BE(fsn, 12);
  return bytes;
}

function allocate(type: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  bytes.writeInt32BE((M2PA_VERSION << 24) | (M2PA_CLASS << 8) | type, 0);
  bytes.writeInt32BE(length, 4);
  return bytes;
}
