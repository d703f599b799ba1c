import type { TransportKind } from '../association.js';
import { packetChecksum } from './crc32c.js';
import type { Frame } from './frames.js';
import { IpFragments } from './ip-fragments.js';
import { type Datagram, datagramIn, isKnownLinkType, PROTOCOL } from './layers.js';
import { SctpMessages } from './sctp-messages.js';
import { type StreamFormat, TcpMessages } from './tcp-messages.js';
import type { Findings, Origin } from './types.js';

const SCTP_TUNNELING_PORT = 9899;
const UDP_HEADER_BYTES = 8;
/** The common header and one chunk. */
const MIN_SCTP_BYTES = 16;

export const IP_LINKS = 'Ethernet, Linux cooked, raw IP and loopback';

/** From frames with IP in them to the messages of SCTP and TCP, and to the datagrams of UDP. */
export class PacketReader {
  readonly #fragments: IpFragments;
  readonly #sctp: SctpMessages;
  readonly #tcp: TcpMessages;

  constructor(
    private readonly findings: Findings,
    onTcp: readonly StreamFormat[],
  ) {
    this.#fragments = new IpFragments(findings);
    this.#sctp = new SctpMessages(findings);
    this.#tcp = new TcpMessages(findings, onTcp);
  }

  get retransmissions(): number {
    return this.#sctp.retransmissions + this.#tcp.retransmissions;
  }

  /** Returns whether it knows the link type. */
  frame({ frame, time, linkType, bytes }: Frame): boolean {
    const found = datagramIn(linkType, bytes);
    const datagram = found && Object.values(PROTOCOL).includes(found.protocol) && this.#fragments.add(found, frame);
    if (datagram && this.datagram(datagram, frame, time) && datagram.cutShort) {
      this.findings.trouble('a packet was captured only in part; capture with a longer snapshot length', frame);
    }
    return isKnownLinkType(linkType);
  }

  /** Returns whether it held signalling, or may have. */
  datagram({ source, destination, protocol, payload, cutShort }: Datagram, frame: number, time: number): boolean {
    const ends = () => ({
      source: { host: source, port: payload.readUInt16BE(0) },
      destination: { host: destination, port: payload.readUInt16BE(2) },
    });
    const origin = (transport: TransportKind): Origin => ({ frame, time, transport, ...ends() });
    if (protocol === PROTOCOL.tcp) return payload.length >= 20 && this.#tcp.segment(origin('tcp'), payload);
    if (protocol === PROTOCOL.sctp) {
      if (payload.length >= 12) this.#sctp.packet(origin('sctp'), payload, cutShort);
      return true;
    }
    const inner = payload.subarray(UDP_HEADER_BYTES);
    if (inner.length < MIN_SCTP_BYTES) return false;
    // On any port but RFC 6951's own, SCTP is known by its checksum.
    const tunnelled =
      payload.readUInt16BE(0) === SCTP_TUNNELING_PORT || payload.readUInt16BE(2) === SCTP_TUNNELING_PORT;
    if (tunnelled || packetChecksum(inner) === inner.readUInt32LE(8)) {
      this.#sctp.packet(origin('sctp-udp'), inner, cutShort);
      return true;
    }
    if (!cutShort) this.findings.datagram?.({ frame, time, ...ends(), payload: inner });
    return cutShort;
  }

  end(): void {
    this.#fragments.end();
    this.#sctp.end();
    this.#tcp.end();
  }
}
