/** DATA (RFC 4666 3.3.1) in its common layout, written and read in place. Any other layout is left to the codec. */
import { Buffer } from 'node:buffer';
import { padded } from './parameters.js';
import { HEADER_BYTES, NO_CONTEXT } from './protocol.js';

const DATA_HEADER = 0x0100_0101;
const NETWORK_APPEARANCE = 0x0200_0008;
const ROUTING_CONTEXT = 0x0006_0008;
const PROTOCOL_DATA = 0x0210;
/** Tag, length, OPC, DPC, SI, NI, MP and SLS. */
const LABEL_BYTES = 16;

function wordAt(bytes: Uint8Array, at: number): number {
  return (
    (((bytes[at] ?? 0) << 24) | ((bytes[at + 1] ?? 0) << 16) | ((bytes[at + 2] ?? 0) << 8) | (bytes[at + 3] ?? 0)) >>> 0
  );
}

/** `template` is the encoded DATA without user data. */
export function fillData(template: Uint8Array, opc: number, sls: number, data: Uint8Array): Buffer {
  const head = template.length;
  const length = padded(head + data.length);
  const bytes = Buffer.allocUnsafe(length);
  bytes[length - 3] = bytes[length - 2] = bytes[length - 1] = 0;
  bytes.set(template);
  bytes.set(data, head);
  bytes[6] = length >> 8;
  bytes[7] = length;
  bytes[head - LABEL_BYTES + 2] = (LABEL_BYTES + data.length) >> 8;
  bytes[head - LABEL_BYTES + 3] = LABEL_BYTES + data.length;
  bytes[head - LABEL_BYTES + 5] = opc >> 16;
  bytes[head - LABEL_BYTES + 6] = opc >> 8;
  bytes[head - LABEL_BYTES + 7] = opc;
  bytes[head - 1] = sls;
  return bytes;
}

/** The fields of one DATA. One object serves for message after message. */
export class DataFields {
  networkAppearance: number | undefined;
  context = NO_CONTEXT;
  opc = 0;
  dpc = 0;
  si = 0;
  ni = 0;
  data: Uint8Array = new Uint8Array(0);

  /** False: this is no sound DATA of the common layout. */
  read(bytes: Uint8Array): boolean {
    if (wordAt(bytes, 0) !== DATA_HEADER || wordAt(bytes, 4) !== bytes.length) return false;
    let at = HEADER_BYTES;
    this.networkAppearance = undefined;
    this.context = NO_CONTEXT;
    if (wordAt(bytes, at) === NETWORK_APPEARANCE) {
      this.networkAppearance = wordAt(bytes, at + 4);
      at += 8;
    }
    if (wordAt(bytes, at) === ROUTING_CONTEXT) {
      this.context = wordAt(bytes, at + 4);
      at += 8;
    }
    const tagAndLength = wordAt(bytes, at);
    const length = tagAndLength & 0xffff;
    if (tagAndLength >>> 16 !== PROTOCOL_DATA || length < LABEL_BYTES || at + padded(length) !== bytes.length) {
      return false;
    }
    this.opc = wordAt(bytes, at + 4);
    this.dpc = wordAt(bytes, at + 8);
    this.si = bytes[at + 12] ?? 0;
    this.ni = bytes[at + 13] ?? 0;
    this.data = bytes.subarray(at + LABEL_BYTES, at + length);
    return true;
  }
}
