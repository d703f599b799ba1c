/** What carries ISUP: SIP, the SIGTRAN adaptation layers and MTP2, each taken off down to MTP3 or the message itself. */
import { decodeM3ua, M3uaError, m3uaTypeOf, SI_ISUP } from '../transport/index.js';
import type { Framing } from './names.js';
import { readSip, type SipMessage } from './sip.js';

export interface Label {
  readonly opc: number;
  readonly dpc: number;
  /** An exported PDU has only the point codes. */
  readonly ni?: number | undefined;
  readonly sls?: number | undefined;
}

/** What may be ISUP, before its variant is known. */
export interface UserPart {
  readonly framing: Framing;
  readonly bytes: Uint8Array;
  /** What the octets begin with. `sio` is MTP3's service information octet, which the routing label follows. */
  readonly from: 'sio' | 'cic' | 'type';
  readonly label?: Label | undefined;
  readonly sip?: SipMessage | undefined;
  /** The carrier's own word on the variant. */
  readonly version?: string | undefined;
  /** Octets after the carrier's end. */
  readonly trailer?: Uint8Array | undefined;
}

/** Something other than ISUP, by name; with `fault`, a carrier that is malformed. */
export interface Other {
  readonly other: string;
  readonly fault?: string | undefined;
  readonly sip?: SipMessage | undefined;
}

export type Carried = UserPart | Other;

const USER_PARTS: Readonly<Record<number, string>> = {
  0: 'MTP3 management',
  1: 'MTP3 link tests',
  2: 'MTP3 link tests',
  3: 'SCCP',
  4: 'TUP',
  9: 'B-ISUP',
  12: 'AAL2 signalling',
  13: 'BICC',
  14: 'H.248',
};
const userPart = (si: number): Other => ({ other: USER_PARTS[si] ?? `MTP3 user part ${si}` });

/** From the service information octet on (Q.704 14.2). */
export function inMtp3(bytes: Uint8Array, framing: Framing, trailer?: Uint8Array): Carried {
  if (bytes.length < 5) return { other: 'MTP3', fault: `${bytes.length} octets hold no routing label` };
  const si = (bytes[0] ?? 0) & 0x0f;
  return si === SI_ISUP ? { framing, bytes, from: 'sio', trailer } : userPart(si);
}

export const BAD_MTP2: Other = { other: 'MTP2', fault: 'its length indicator does not fit its length' };

const CHECK_BYTES = 2;
/** It stands for any greater length too (Q.703 2.3.3). */
const LONGEST_LI = 63;

/** Whether the signal unit ends in its check bits (Q.703 4.2). */
function hasCheckBits(unit: Uint8Array): boolean {
  let crc = 0xffff;
  for (const octet of unit) {
    crc ^= octet;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0x8408 : crc >> 1;
  }
  return crc === 0xf0b8;
}

/**
 * A signal unit, with or without its check bits; undefined where its length indicator does not fit. `extended` is the
 * header of a high-speed link (Q.703 annex A).
 */
export function inMtp2(unit: Buffer, extended: boolean): Carried | undefined {
  const header = extended ? 6 : 3;
  if (unit.length < header) return undefined;
  const li = extended ? unit.readUInt16LE(4) & 0x1ff : unit.readUInt8(2) & 0x3f;
  const rest = unit.subarray(header);
  const checked = rest.length >= li + CHECK_BYTES && hasCheckBits(unit);
  const length = !extended && li === LONGEST_LI ? Math.max(li, rest.length - (checked ? CHECK_BYTES : 0)) : li;
  if (rest.length !== length && rest.length !== length + CHECK_BYTES) return undefined;
  if (length <= 2) return { other: length === 0 ? 'MTP2 fill-in' : 'MTP2 link status' };
  return inMtp3(rest.subarray(0, length), 'mtp2', checked ? undefined : rest.subarray(length));
}

const PPIDS: Readonly<Record<number, string>> = {
  1: 'IUA',
  2: 'M2UA',
  3: 'M3UA',
  4: 'SUA',
  5: 'M2PA',
  7: 'H.248',
  8: 'BICC',
  18: 'S1AP',
  46: 'Diameter',
  60: 'NGAP',
};
/** By message class, for stacks that leave the payload protocol identifier 0. */
const CLASSES: Readonly<Record<number, string>> = { 5: 'IUA', 6: 'M2UA', 7: 'SUA', 8: 'SUA', 10: 'M2UA', 11: 'M2PA' };
/** Class and type of the messages that carry data, and the parameters in which a whole MTP3 message stands. */
const M2UA_DATA = 0x0601;
const M2UA_PROTOCOL_DATA = 0x0300;
/** With a priority octet in front, as Japanese links have. */
const M2UA_TTC_PROTOCOL_DATA = 0x0301;
const M2PA_USER_DATA = 0x0b01;
const DRAFT_M3UA_PROTOCOL_DATA = 0x0002;
/** The common header and two sequence numbers. The priority follows (RFC 4165 2.3.1). */
const M2PA_HEADER = 16;

function parameterOf(message: Buffer, tag: number): Buffer | undefined {
  for (let at = 8; at + 4 <= message.length; ) {
    const length = message.readUInt16BE(at + 2);
    if (length < 4 || at + length > message.length) break;
    if (message.readUInt16BE(at) === tag) return message.subarray(at + 4, at + length);
    at += (length + 3) & ~3;
  }
  return undefined;
}

function inM3ua(message: Buffer): Carried {
  if (m3uaTypeOf(message) !== 'DATA') return { other: 'M3UA management' };
  try {
    const { protocolData } = decodeM3ua(message);
    if (protocolData?.si !== SI_ISUP) return userPart(protocolData?.si ?? 0);
    const { opc, dpc, ni, sls, data } = protocolData;
    return { framing: 'm3ua', bytes: data, from: 'cic', label: { opc, dpc, ni, sls } };
  } catch (error) {
    if (!(error instanceof M3uaError)) throw error;
    const draft = parameterOf(message, DRAFT_M3UA_PROTOCOL_DATA);
    return draft ? inMtp3(draft, 'm3ua') : { other: 'M3UA', fault: error.message };
  }
}

function inM2ua(message: Buffer): Carried {
  if (message.readUInt16BE(2) !== M2UA_DATA) return { other: 'M2UA management' };
  const data = parameterOf(message, M2UA_PROTOCOL_DATA) ?? parameterOf(message, M2UA_TTC_PROTOCOL_DATA)?.subarray(1);
  return data ? inMtp3(data, 'm2ua') : { other: 'M2UA', fault: 'its DATA has no whole protocol data' };
}

function inM2pa(message: Buffer): Carried {
  if (message.readUInt16BE(2) !== M2PA_USER_DATA) return { other: 'M2PA link status' };
  const length = message.readUInt32BE(4);
  if (length > message.length) return { other: 'M2PA', fault: `it has ${message.length} of ${length} octets` };
  if (length <= M2PA_HEADER) return { other: 'M2PA acknowledgements' };
  return inMtp3(message.subarray(M2PA_HEADER + 1, length), 'm2pa', message.subarray(length));
}

const ADAPTATION_LAYERS = new Map(Object.entries({ M3UA: inM3ua, M2UA: inM2ua, M2PA: inM2pa }));

/** The protocol of a message with SIGTRAN's common header; undefined for any other. */
export function layerOf(message: Buffer): string | undefined {
  if (message.length < 8 || message[0] !== 1 || message[1] !== 0) return undefined;
  return CLASSES[message.readUInt8(2)] ?? (m3uaTypeOf(message) && 'M3UA');
}

/** Nothing where the bytes are no SIP message. */
export function inSip(message: Buffer): Carried[] {
  const found = readSip(message);
  if (!found) return [];
  const { sip, bodies, cutShort } = found;
  if (cutShort) return [{ other: 'SIP', fault: 'its body is shorter than its Content-Length' }];
  if (bodies.length === 0) return [{ other: 'SIP without ISUP', sip }];
  return bodies.map(({ bytes, version }) => ({ framing: 'sip', bytes, from: 'type', sip, version }));
}

/** A user message of SCTP, or one that was cut from a TCP stream. Some stacks leave the identifier 0. */
export function inMessage(message: Buffer, ppid = 0): Carried[] {
  const byHeader = layerOf(message);
  const name = ppid === 0 || (ppid === 3 && byHeader) ? byHeader : PPIDS[ppid];
  const read = ADAPTATION_LAYERS.get(name ?? '');
  if (!read) return name ? [{ other: name }] : inSip(message);
  return [message.length >= 8 && message[0] === 1 ? read(message) : { other: name ?? '', fault: 'it has no header' }];
}
