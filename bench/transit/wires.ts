/** The least of M3UA, and of M2PA with MTP3, with which the driver can carry ISUP to a node. */

import type { Association } from '../../dist/transport/index.js';
import { NODE } from './scenario.js';

export type Protocol = 'm3ua' | 'm2pa';

export interface Wire {
  send(opc: number, dpc: number, cic: number, isup: Uint8Array): void;
  abort(): void;
}

/** The ISUP message begins at `at`. */
export type Receiver = (wire: Wire, opc: number, dpc: number, bytes: Buffer, at: number) => void;

const listen = (association: Association, message: (stream: number, bytes: Buffer) => void) =>
  association.attach({ message, drain() {}, restart() {}, close() {} });

/** An M3UA DATA without routing context: the common header, and then protocol data with its routing label. */
const ISUP_AT = 24;
const ASP_UP = Buffer.from('0100030100000008', 'hex');
const ASP_ACTIVE = Buffer.from('0100040100000008', 'hex');
const [DATA, ASP_UP_ACK, ASP_ACTIVE_ACK] = [0x0101, 0x0304, 0x0403];

/** Resolves when the ASP is active, or at once where the far end needs no `handshake`. */
export function m3uaWire(association: Association, receive: Receiver, handshake: boolean): Promise<Wire> {
  const wire: Wire = {
    abort: () => association.abort(),
    send(opc, dpc, cic, isup) {
      const bytes = Buffer.allocUnsafe((ISUP_AT + isup.length + 3) & ~3);
      bytes.writeUInt32BE(0, bytes.length - 4);
      bytes.writeUInt32BE(0x0100_0000 | DATA, 0);
      bytes.writeUInt32BE(bytes.length, 4);
      bytes.writeUInt32BE(0x0210_0000 | (16 + isup.length), 8);
      bytes.writeUInt32BE(opc, 12);
      bytes.writeUInt32BE(dpc, 16);
      bytes.writeUInt32BE(0x0500_0000 | (cic & 15), 20);
      bytes.set(isup, ISUP_AT);
      bytes.writeUInt16LE(cic, ISUP_AT);
      association.send(1 + ((cic & 15) % (association.outboundStreams - 1)), bytes);
    },
  };
  return new Promise((active) => {
    listen(association, (_stream, bytes) => {
      const kind = bytes.readUInt16BE(2);
      if (kind === DATA) {
        // An STP puts its routing context first.
        const at = bytes[9] === 0x06 ? ISUP_AT + 8 : ISUP_AT;
        receive(wire, bytes.readUInt16BE(at - 10), bytes.readUInt16BE(at - 6), bytes, at);
      } else if (kind === ASP_UP_ACK) association.send(0, ASP_ACTIVE);
      else if (kind === ASP_ACTIVE_ACK) active(wire);
    });
    if (handshake) association.send(0, ASP_UP);
    else active(wire);
  });
}

/** M2PA User Data: two headers, the priority, and then an MSU with ITU's label. */
const [HEADERS, SIO_AT, LABEL_AT, USER_AT] = [16, 17, 18, 22];
const [USER_DATA, OUT_OF_SERVICE] = [1, 9];
const [SI_MANAGEMENT, SI_TEST, SI_ISUP] = [0, 1, 5];
const [SLTM, SLTA, TRA] = [0x11, 0x21, 0x17];

/** Plays the transfer point `adjacent`. Resolves when the node has sent its TRA. */
export function m2paWire(association: Association, receive: Receiver, adjacent: number): Promise<Wire> {
  let [fsn, bsn, acknowledged] = [0xff_ffff, 0xff_ffff, 0xff_ffff];
  const userData = (length: number) => {
    const bytes = Buffer.allocUnsafe(length);
    bytes.writeUInt32BE(0x0100_0b00 | USER_DATA, 0);
    bytes.writeUInt32BE(length, 4);
    bytes.writeUInt32BE(bsn, 8);
    bytes.writeUInt32BE(fsn, 12);
    acknowledged = bsn;
    return bytes;
  };
  const msu = (si: number, opc: number, dpc: number, sls: number, body: Uint8Array) => {
    fsn = (fsn + 1) & 0xff_ffff;
    const bytes = userData(USER_AT + body.length);
    bytes.writeUInt16BE(si, HEADERS);
    bytes.writeInt32LE(dpc | (opc << 14) | (sls << 28), LABEL_AT);
    bytes.set(body, USER_AT);
    return bytes;
  };
  const acknowledge = () => acknowledged === bsn || association.send(1, userData(HEADERS));
  const wire: Wire = {
    abort: () => association.abort(),
    send(opc, dpc, cic, isup) {
      const bytes = msu(SI_ISUP, opc, dpc, cic & 15, isup);
      bytes.writeUInt16LE(cic, USER_AT);
      association.send(1, bytes);
    },
  };
  association.ppid = 5;
  return new Promise((restarted) =>
    listen(association, (_stream, bytes) => {
      // Each link status is answered with itself, which aligns the link.
      if (bytes[3] !== USER_DATA) return bytes[19] === OUT_OF_SERVICE || association.send(0, Buffer.from(bytes));
      if (bytes.length === HEADERS) return;
      if (acknowledged === bsn) setImmediate(acknowledge);
      bsn = bytes.readUInt32BE(12);
      const [si, label] = [bytes[SIO_AT], bytes.readUInt32LE(LABEL_AT)];
      if (si === SI_ISUP) return receive(wire, (label >> 14) & 0x3fff, label & 0x3fff, bytes, USER_AT);
      const body = Buffer.from(bytes.subarray(USER_AT));
      if (si === SI_TEST && body[0] === SLTM) association.send(1, msu(si, adjacent, NODE, 0, body.fill(SLTA, 0, 1)));
      if (si !== SI_MANAGEMENT || body[0] !== TRA) return;
      association.send(1, msu(si, adjacent, NODE, 0, body));
      restarted(wire);
    }),
  );
}
