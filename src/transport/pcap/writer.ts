/**
 * Writes SIGTRAN messages as a pcap of SCTP on IP. The packets are made up around the messages, so the capture is the
 * same on every engine, TCP too, and shows no handshake, acknowledgement or retransmission.
 */
import { type Endpoint, PPID_M3UA } from '../association.js';
import { endpointOf, firstHost } from '../endpoint.js';
import { addressBytes } from '../ip-address.js';
import { packetChecksum } from './crc32c.js';
import { PCAP_MAGIC } from './file-format.js';
import { LINKTYPE_RAW, PROTOCOL } from './layers.js';
import { FIRST_FRAGMENT, LAST_FRAGMENT } from './sctp-messages.js';
import type { HostPort } from './types.js';

const RECORD_HEADER_BYTES = 16;
/** A longer message would not fit an IP packet, and goes in fragments. */
const MAX_CHUNK_DATA = 65_000;
const IPV4_MAPPED = Buffer.from('00000000000000000000ffff', 'hex');

export const FILE_HEADER = Buffer.alloc(24);
FILE_HEADER.writeUInt32LE(PCAP_MAGIC, 0);
FILE_HEADER.writeUInt16LE(2, 4); // version 2.4
FILE_HEADER.writeUInt16LE(4, 6);
FILE_HEADER.writeUInt32LE(262_144, 16);
FILE_HEADER.writeUInt32LE(LINKTYPE_RAW, 20);

/** One association in a capture. Times are milliseconds since 1970, with a fraction; left out, now. */
export interface CaptureFlow {
  sent(stream: number, message: Uint8Array, time?: number): void;
  received(stream: number, message: Uint8Array, time?: number): void;
}

let clockOffset = performance.timeOrigin;

/** Finer than Date.now(), which it follows when the system's clock is set. */
function now(): number {
  const elapsed = performance.now();
  if (Math.abs(clockOffset + elapsed - Date.now()) > 100) clockOffset = Date.now() - elapsed;
  return clockOffset + elapsed;
}

function ipHeader(from: Endpoint, to: Endpoint, protocol: number): Buffer {
  const addresses = [from, to].map((endpoint) => addressBytes(firstHost(endpoint)) ?? Buffer.alloc(4));
  if (addresses.every(({ length }) => length === 4)) {
    return Buffer.concat([Buffer.of(0x45, 0, 0, 0, 0, 0, 0x40, 0, 64, protocol, 0, 0), ...addresses]);
  }
  const long = addresses.flatMap((address) => (address.length === 4 ? [IPV4_MAPPED, address] : [address]));
  return Buffer.concat([Buffer.of(0x60, 0, 0, 0, 0, 0, protocol, 64), ...long]);
}

/** The Internet checksum, of an even number of octets. */
function checksum(bytes: Buffer, start: number, end: number): number {
  let sum = 0;
  for (let at = start; at < end; at += 2) sum += bytes.readUInt16BE(at);
  sum = (sum & 0xffff) + (sum >>> 16);
  return ~(sum + (sum >>> 16)) & 0xffff;
}

/** Fills in the record's header, and the length and checksum of the IP header, which ends at `payloadAt`. */
function finishRecord(record: Buffer, payloadAt: number, time: number): void {
  const ip = RECORD_HEADER_BYTES;
  const microseconds = Math.round(time * 1000);
  record.writeUInt32LE(Math.floor(microseconds / 1e6) >>> 0, 0);
  record.writeUInt32LE((microseconds % 1e6) >>> 0, 4);
  record.writeUInt32LE(record.length - ip, 8);
  record.writeUInt32LE(record.length - ip, 12);
  if (payloadAt === ip + 20) {
    record.writeUInt16BE(record.length - ip, ip + 2);
    record.writeUInt16BE(checksum(record, ip, payloadAt), ip + 10);
  } else {
    record.writeUInt16BE(record.length - payloadAt, ip + 4);
  }
}

class Direction {
  /** From the record's header to the DATA chunk's, with all that never changes filled in. */
  readonly #template: Buffer;
  readonly #sctpAt: number;
  readonly #sequenceNumbers: number[] = [];
  #tsn = 0;

  constructor(
    from: Endpoint,
    to: Endpoint,
    tag: number,
    ppid: number,
    private readonly output: (record: Buffer) => void,
  ) {
    const sctp = Buffer.alloc(12 + 16);
    sctp.writeUInt16BE(from.port, 0);
    sctp.writeUInt16BE(to.port, 2);
    sctp.writeUInt32BE(tag, 4);
    sctp.writeUInt32BE(ppid, 24);
    this.#template = Buffer.concat([Buffer.alloc(RECORD_HEADER_BYTES), ipHeader(from, to, PROTOCOL.sctp), sctp]);
    this.#sctpAt = this.#template.length - sctp.length;
  }

  readonly write = (stream: number, message: Uint8Array, time = now()): void => {
    const sequenceNumber = this.#sequenceNumbers[stream] ?? 0;
    this.#sequenceNumbers[stream] = (sequenceNumber + 1) & 0xffff;
    for (let at = 0; at < message.length; at += MAX_CHUNK_DATA) {
      const flags = (at === 0 ? FIRST_FRAGMENT : 0) | (at + MAX_CHUNK_DATA >= message.length ? LAST_FRAGMENT : 0);
      const data = message.length > MAX_CHUNK_DATA ? message.subarray(at, at + MAX_CHUNK_DATA) : message;
      this.output(this.#record(time, flags, stream, sequenceNumber, data));
    }
  };

  #record(time: number, flags: number, stream: number, sequenceNumber: number, data: Uint8Array): Buffer {
    const template = this.#template;
    const record = Buffer.allocUnsafe(template.length + ((data.length + 3) & ~3));
    record.writeUInt32LE(0, record.length - 4); // the padding
    record.set(template);
    record.set(data, template.length);

    const sctp = this.#sctpAt;
    finishRecord(record, sctp, time);

    this.#tsn = (this.#tsn + 1) >>> 0;
    record[sctp + 13] = flags;
    record.writeUInt16BE(16 + data.length, sctp + 14);
    record.writeUInt32BE(this.#tsn, sctp + 16);
    record.writeUInt16BE(stream, sctp + 20);
    record.writeUInt16BE(sequenceNumber, sctp + 22);
    record.writeUInt32LE(packetChecksum(record, sctp), sctp + 8);
    return record;
  }
}

export abstract class Capture {
  /** Captures that are merged later keep their associations apart by this. */
  #tag = Math.floor(Math.random() * 2 ** 31);

  protected abstract append(record: Buffer): void;

  /** A UDP datagram, such as MGCP's. */
  datagram(from: HostPort, to: HostPort, payload: Uint8Array, time = now()): void {
    const ip = ipHeader(endpointOf(from.host, from.port), endpointOf(to.host, to.port), PROTOCOL.udp);
    const data = payload.subarray(0, MAX_CHUNK_DATA);
    const udp = Buffer.alloc(8);
    udp.writeUInt16BE(from.port, 0);
    udp.writeUInt16BE(to.port, 2);
    udp.writeUInt16BE(8 + data.length, 4);
    const pseudoHeader = [ip.subarray(ip.length === 20 ? 12 : 8), Buffer.of(0, PROTOCOL.udp), udp.subarray(4, 6)];
    const covered = Buffer.concat([...pseudoHeader, udp, data, Buffer.alloc(data.length % 2)]);
    udp.writeUInt16BE(checksum(covered, 0, covered.length) || 0xffff, 6);
    const record = Buffer.concat([Buffer.alloc(RECORD_HEADER_BYTES), ip, udp, data]);
    finishRecord(record, RECORD_HEADER_BYTES + ip.length, time);
    this.append(record);
  }

  /** Call it once for each association. A host that is no IP address shows as 0.0.0.0. */
  flow(local: Endpoint, remote: Endpoint, ppid = PPID_M3UA): CaptureFlow {
    const output = (record: Buffer) => this.append(record);
    return {
      sent: new Direction(local, remote, ++this.#tag, ppid, output).write,
      received: new Direction(remote, local, ++this.#tag, ppid, output).write,
    };
  }
}

/** Keeps the newest packets, up to `maxBytes`. */
export class MemoryCapture extends Capture {
  /** Packets that made way for newer ones. */
  dropped = 0;
  #records: Buffer[] = [];
  #oldest = 0;
  #bytes = FILE_HEADER.length;

  constructor(private readonly maxBytes = 64 * 1024 * 1024) {
    super();
  }

  protected append(record: Buffer): void {
    this.#records.push(record);
    this.#bytes += record.length;
    for (; this.#bytes > this.maxBytes && this.#oldest < this.#records.length; this.dropped++) {
      this.#bytes -= this.#records[this.#oldest++]?.length ?? 0;
    }
    if (this.#oldest * 4 > this.#records.length) {
      this.#records = this.#records.slice(this.#oldest);
      this.#oldest = 0;
    }
  }

  /** The pcap file. */
  bytes(): Buffer {
    return Buffer.concat([FILE_HEADER, ...this.#records.slice(this.#oldest)]);
  }
}
