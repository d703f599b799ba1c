import type { Frame } from '../transport/pcap/frames.js';
import type { HostPort } from '../transport/pcap/index.js';
import { PROTOCOL } from '../transport/pcap/layers.js';
import { IP_LINKS, PacketReader } from '../transport/pcap/packets.js';
import { SIGTRAN_STREAM } from '../transport/pcap/tcp-messages.js';
import { BAD_MTP2, type Carried, inMessage, inMtp2, inMtp3, inSip } from './carriers.js';
import { readExportedPdu } from './exported-pdu.js';
import { SIP_STREAM } from './sip.js';

const LINKTYPE = { mtp2WithHeader: 139, mtp2: 140, mtp3: 141, sccp: 142, sctp: 248, exportedPdu: 252 };
export const SCTP_LINK = LINKTYPE.sctp;
export const READABLE_LINKS = `MTP2, MTP3, exported PDU, SCTP, ${IP_LINKS}`;
/** Whether it was sent, whether annex A is used, and the link's number. */
const MTP2_PSEUDO_HEADER = 4;

/** Where and when a packet was seen. A signalling link has no addresses. */
export interface Place {
  readonly frame: number;
  readonly time: number;
  readonly source?: HostPort | undefined;
  readonly destination?: HostPort | undefined;
}

/** Takes the layers off frames of every link type that is read, down to what they carry. */
export class Layers {
  readonly #packets: PacketReader;

  constructor(
    private readonly found: (place: Place, carried: Carried) => void,
    private readonly trouble: (what: string, frame: number) => void,
  ) {
    this.#packets = new PacketReader(
      {
        trouble,
        message: (message) => this.#all(message, inMessage(message.payload, message.ppid)),
        datagram: (datagram) => this.#all(datagram, inSip(datagram.payload)),
      },
      [SIGTRAN_STREAM, SIP_STREAM],
    );
  }

  /** Returns whether it knows the link type. */
  frame({ linkType, bytes, frame, time }: Frame): boolean {
    const place = { frame, time };
    switch (linkType) {
      case LINKTYPE.mtp2WithHeader:
        return this.#all(place, [mtp2(bytes.subarray(MTP2_PSEUDO_HEADER), bytes[1] === 1)]);
      case LINKTYPE.mtp2:
        return this.#all(place, [mtp2(bytes, false)]);
      case LINKTYPE.mtp3:
        return this.#all(place, [inMtp3(Buffer.from(bytes), 'mtp3')]);
      case LINKTYPE.sccp:
        return this.#all(place, [{ other: 'SCCP' }]);
      case LINKTYPE.sctp: {
        const bare = { source: '', destination: '', cutShort: false, fragment: undefined };
        return this.#packets.datagram({ ...bare, protocol: PROTOCOL.sctp, payload: bytes }, frame, time);
      }
      case LINKTYPE.exportedPdu:
        return this.#exported(place, Buffer.from(bytes));
      default:
        return this.#packets.frame({ linkType, bytes, frame, time });
    }
  }

  end(): void {
    this.#packets.end();
  }

  #exported(place: Place, bytes: Buffer): boolean {
    const pdu = readExportedPdu(bytes);
    if (!pdu) this.trouble("an exported PDU's tags are damaged, and it was skipped", place.frame);
    else if (pdu.linkType) this.#packets.frame({ ...place, linkType: pdu.linkType, bytes: pdu.payload });
    else this.#all({ ...place, source: pdu.source, destination: pdu.destination }, pdu.carried);
    return true;
  }

  #all({ frame, time, source, destination }: Place, carried: readonly Carried[]): true {
    const place = source?.host ? { frame, time, source, destination } : { frame, time };
    for (const each of carried) this.found(place, each);
    return true;
  }
}

/** Few captures say which header their link has, so the other is tried too. */
function mtp2(bytes: Buffer, extended: boolean): Carried {
  const unit = Buffer.from(bytes);
  return inMtp2(unit, extended) ?? inMtp2(unit, !extended) ?? BAD_MTP2;
}
