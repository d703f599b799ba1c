/** Finds the ISUP messages among the SCTP user messages of a capture. */

import { decodeM3ua, M3uaError, m3uaTypeOf, PPID_M3UA, type ProtocolData, SI_ISUP } from '../transport/index.js';
import type { CapturedMessage } from '../transport/pcap/index.js';
import { ITU } from '../variant/index.js';

const PPID_M2UA = 2;
const PPID_M2PA = 5;
/** Class and type of the messages that carry data, and the parameters in which a whole MTP3 message stands. */
const M2UA_DATA = 0x0601;
const M2UA_PROTOCOL_DATA = 0x0300;
const M2PA_USER_DATA = 0x0b01;
const DRAFT_M3UA_PROTOCOL_DATA = 0x0002;
/** The common header, two sequence numbers and the priority (RFC 4165 2.3.1). */
const M2PA_HEADER = 17;

/** The ISUP message with its routing label; an M3uaError where DATA is malformed; undefined for anything else. */
export function isupIn({ ppid, payload }: CapturedMessage): ProtocolData | M3uaError | undefined {
  const carried = payload.length < 8 || payload[0] !== 1 ? undefined : userPartIn(ppid, payload);
  return carried instanceof M3uaError || carried?.si === SI_ISUP ? carried : undefined;
}

function userPartIn(ppid: number, payload: Buffer): ProtocolData | M3uaError | undefined {
  const kind = payload.readUInt16BE(2);
  if (ppid === PPID_M2UA && kind === M2UA_DATA) return readMtp3(parameterOf(payload, M2UA_PROTOCOL_DATA));
  if (ppid === PPID_M2PA && kind === M2PA_USER_DATA) return readMtp3(payload.subarray(M2PA_HEADER));
  // Some stacks leave the payload protocol identifier 0.
  if ((ppid !== PPID_M3UA && ppid !== 0) || m3uaTypeOf(payload) !== 'DATA') return undefined;
  try {
    return decodeM3ua(payload).protocolData;
  } catch (error) {
    if (!(error instanceof M3uaError)) throw error;
    return readMtp3(parameterOf(payload, DRAFT_M3UA_PROTOCOL_DATA)) ?? error;
  }
}

function parameterOf(message: Buffer, tag: number): Buffer | undefined {
  for (let at = 8; at + 4 <= message.length; ) {
    const length = message.readUInt16BE(at + 2);
    if (length < 4) break;
    if (message.readUInt16BE(at) === tag) return message.subarray(at + 4, at + length);
    at += (length + 3) & ~3;
  }
  return undefined;
}

/** The service information octet and the routing label (Q.704 14.2, 2.2). */
function readMtp3(message: Buffer | undefined, { label } = ITU): ProtocolData | undefined {
  if (message === undefined || message.length <= label.length) return undefined;
  const sio = message.readUInt8(0);
  const data = message.subarray(1 + label.length);
  return { ...label.read(message, 1), si: sio & 0x0f, mp: (sio >> 4) & 3, ni: sio >> 6, data };
}
