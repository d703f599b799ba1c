import { open } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { constants, createGunzip } from 'node:zlib';
import { messageOf } from '../../errors.js';
import type { TransportKind } from '../association.js';
import { packetChecksum } from './crc32c.js';
import { type FileFormat, formatOf, GZIP_MAGIC } from './file-format.js';
import { type Datagram, datagramIn, isKnownLinkType, PROTOCOL } from './layers.js';
import { SctpMessages } from './sctp-messages.js';
import { TcpMessages } from './tcp-messages.js';
import { type CapturedMessage, CaptureError, type Findings, type Origin } from './types.js';

const SCTP_TUNNELING_PORT = 9899;
const READABLE_LINKS = 'Ethernet, Linux cooked, raw IP and loopback are';

/**
 * Reads the SCTP user messages, and the M3UA on TCP, from a pcap or pcapng file of any size, in bounded memory. A
 * damaged file gives what it has, and a warning. It throws a CaptureError, and nothing else, where nothing can be read.
 */
export class CaptureReader {
  /** Packets of any kind so far. */
  packets = 0;
  #format: FileFormat | undefined;
  #pending: Buffer = Buffer.alloc(0);
  #records = 0;
  #damage: string | undefined;
  #unknownLink: number | undefined;
  #knownLink = false;
  #found: CapturedMessage[] = [];
  readonly #troubles = new Map<string, { count: number; frame: number }>();
  readonly #findings: Findings = {
    message: (message) => this.#found.push(message),
    trouble: (what, frame) => {
      const trouble = this.#troubles.get(what) ?? { count: 0, frame };
      trouble.count++;
      this.#troubles.set(what, trouble);
    },
  };
  readonly #sctp = new SctpMessages(this.#findings);
  readonly #tcp = new TcpMessages(this.#findings);

  /** Chunks and segments that were left out because they had been seen before. */
  get retransmissions(): number {
    return this.#sctp.retransmissions + this.#tcp.retransmissions;
  }

  /** One sentence for each kind of thing that could not be read. Complete after `end`. */
  get warnings(): string[] {
    const warnings = [...this.#troubles].map(
      ([what, { count, frame }]) => `${what} (${count === 1 ? 'packet' : `${count} times, first in packet`} ${frame})`,
    );
    return this.#damage ? [...warnings, this.#damage] : warnings;
  }

  /** Takes the file's next bytes, and returns the messages that they complete. */
  push(chunk: Uint8Array): CapturedMessage[] {
    if (this.#damage) return [];
    let bytes = Buffer.concat([this.#pending, chunk]);
    if (bytes.length >= 4)
      this.#format ??= formatOf(bytes, (linkType, time, data) => this.#frame(linkType, time, data));
    for (let used = this.#format?.next(bytes); used; used = this.#format?.next(bytes)) {
      if (typeof used === 'string') {
        this.#damage = `the capture is damaged after packet ${this.packets} (${used}), and the rest was not read`;
        break;
      }
      this.#records++;
      bytes = bytes.subarray(used);
    }
    this.#pending = bytes;
    return this.#found.splice(0);
  }

  /** Says that the file has ended, and returns the messages that were waiting for a missing TCP segment. */
  end(): CapturedMessage[] {
    this.#format ??= formatOf(this.#pending, () => {});
    if (this.#records === 0) throw new CaptureError("the capture's header is damaged or cut short");
    if (this.#unknownLink !== undefined && !this.#knownLink) {
      throw new CaptureError(`the capture's link type, ${this.#unknownLink}, is not read: only ${READABLE_LINKS}`);
    }
    if (this.#pending.length > 0) {
      this.#damage ??= `the capture is cut short after packet ${this.packets}: its last ${this.#pending.length} bytes are no whole packet`;
    }
    this.#sctp.end();
    this.#tcp.end();
    return this.#found.splice(0);
  }

  /** Reads a whole file, which may be compressed with gzip. */
  async *readFile(path: string): AsyncGenerator<CapturedMessage> {
    try {
      for await (const chunk of chunksOf(path)) yield* this.push(chunk);
    } catch (error) {
      if (error instanceof CaptureError) throw error;
      if (this.#records === 0) throw new CaptureError(`can't read ${path}: ${messageOf(error)}`, { cause: error });
      this.#damage ??= `the capture can't be read after packet ${this.packets}: ${messageOf(error)}`;
    }
    yield* this.end();
  }

  #frame(linkType: number, time: number, bytes: Buffer): void {
    const frame = ++this.packets;
    if (!isKnownLinkType(linkType)) {
      this.#unknownLink = linkType;
      this.#findings.trouble(`a packet's link type is not read: only ${READABLE_LINKS}`, frame);
      return;
    }
    this.#knownLink = true;
    const datagram = datagramIn(linkType, bytes);
    if (!datagram) return;
    if (datagram.fragment) {
      const mayBeSctp = datagram.protocol === PROTOCOL.sctp || datagram.protocol === PROTOCOL.udp;
      if (mayBeSctp) this.#findings.trouble('an IP fragment was skipped', frame);
    } else if (this.#datagram(datagram, frame, time) && datagram.cutShort) {
      this.#findings.trouble('a packet was captured only in part; capture with a longer snapshot length', frame);
    }
  }

  /** Returns whether it held signalling. */
  #datagram({ source, destination, protocol, payload, cutShort }: Datagram, frame: number, time: number): boolean {
    const origin = (transport: TransportKind): Origin => ({
      frame,
      time,
      transport,
      source: { host: source, port: payload.readUInt16BE(0) },
      destination: { host: destination, port: payload.readUInt16BE(2) },
    });
    if (protocol === PROTOCOL.tcp) return payload.length >= 20 && this.#tcp.segment(origin('tcp'), payload);
    if (protocol === PROTOCOL.sctp) {
      if (payload.length >= 12) this.#sctp.packet(origin('sctp'), payload, cutShort);
      return true;
    }
    if (protocol !== PROTOCOL.udp || payload.length < 8 + 16) return false;
    // On any port but RFC 6951's own, SCTP is known by its checksum.
    const inner = payload.subarray(8);
    const tunnelled =
      payload.readUInt16BE(0) === SCTP_TUNNELING_PORT || payload.readUInt16BE(2) === SCTP_TUNNELING_PORT;
    if (!tunnelled && packetChecksum(inner) !== inner.readUInt32LE(8)) return cutShort;
    this.#sctp.packet(origin('sctp-udp'), inner, cutShort);
    return true;
  }
}

/** Reads from the start without seeking, so that a pipe serves too. */
async function* chunksOf(path: string): AsyncGenerator<Buffer> {
  const file = await open(path);
  try {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(2), 0, 2, null);
    async function* raw() {
      yield buffer.subarray(0, bytesRead);
      yield* file.createReadStream({ autoClose: false });
    }
    if (buffer.readUInt16BE(0) !== GZIP_MAGIC) yield* raw();
    else yield* pipeline(raw, createGunzip({ finishFlush: constants.Z_SYNC_FLUSH }), () => {});
  } finally {
    await file.close();
  }
}

export interface CaptureContents {
  readonly messages: CapturedMessage[];
  readonly warnings: string[];
  readonly packets: number;
  readonly retransmissions: number;
}

/** Reads a capture that is in memory. */
export function readCapture(bytes: Uint8Array): CaptureContents {
  const reader = new CaptureReader();
  const messages = reader.push(bytes).concat(reader.end());
  return { messages, warnings: reader.warnings, packets: reader.packets, retransmissions: reader.retransmissions };
}
