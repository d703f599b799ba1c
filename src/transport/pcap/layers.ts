/** From a captured frame down to what IP carries. */
import { addressText } from '../ip-address.js';

export const LINKTYPE_RAW = 101;
export const PROTOCOL = { tcp: 6, udp: 17, sctp: 132 };

const ETHERTYPES_IP = [0x0800, 0x86dd];
const ETHERTYPES_VLAN = [0x8100, 0x88a8, 0x9100];
/** Hop-by-hop options, routing, destination options. */
const IPV6_EXTENSIONS = [0, 43, 60];
const IPV6_FRAGMENT = 44;

/** Where the link layer's header ends, and where in it the Ethernet type is, if it has one. */
const LINK_LAYERS = new Map<number, { bytes: number; typeAt?: number }>([
  [0, { bytes: 4 }], // BSD loopback
  [1, { bytes: 14, typeAt: 12 }], // Ethernet
  [12, { bytes: 0 }], // raw IP, as some systems number it
  [14, { bytes: 0 }],
  [LINKTYPE_RAW, { bytes: 0 }],
  [108, { bytes: 4 }], // OpenBSD loopback
  [113, { bytes: 16, typeAt: 14 }], // Linux cooked
  [228, { bytes: 0 }], // IPv4
  [229, { bytes: 0 }], // IPv6
  [276, { bytes: 20, typeAt: 0 }], // Linux cooked v2
]);

export interface Datagram {
  readonly source: string;
  readonly destination: string;
  readonly protocol: number;
  readonly payload: Buffer;
  /** The capture holds less of it than was sent. */
  readonly cutShort: boolean;
  readonly fragment: { readonly id: number; readonly offset: number; readonly last: boolean } | undefined;
}

export function isKnownLinkType(linkType: number): boolean {
  return LINK_LAYERS.has(linkType);
}

/** Undefined where the frame holds no IP. */
export function datagramIn(linkType: number, frame: Buffer): Datagram | undefined {
  const layer = LINK_LAYERS.get(linkType);
  if (!layer || frame.length < layer.bytes) return undefined;
  let at = layer.bytes;
  if (layer.typeAt !== undefined) {
    let type = frame.readUInt16BE(layer.typeAt);
    for (; ETHERTYPES_VLAN.includes(type) && at + 4 <= frame.length; at += 4) type = frame.readUInt16BE(at + 2);
    if (!ETHERTYPES_IP.includes(type)) return undefined;
  }
  const packet = frame.subarray(at);
  const version = (packet[0] ?? 0) >> 4;
  if (version === 4 && packet.length >= 20) return ipv4(packet);
  return version === 6 && packet.length >= 40 ? ipv6(packet) : undefined;
}

function ipv4(packet: Buffer): Datagram {
  const length = packet.readUInt16BE(2) || packet.length; // 0 where the network card was left to segment it
  const place = packet.readUInt16BE(6) & 0x3fff;
  return {
    source: addressText(packet.subarray(12, 16)),
    destination: addressText(packet.subarray(16, 20)),
    protocol: packet.readUInt8(9),
    payload: packet.subarray((packet.readUInt8(0) & 15) * 4, length),
    cutShort: length > packet.length,
    fragment: place ? { id: packet.readUInt16BE(4), offset: (place & 0x1fff) * 8, last: place < 0x2000 } : undefined,
  };
}

function ipv6(packet: Buffer): Datagram {
  const length = 40 + (packet.readUInt16BE(4) || packet.length - 40);
  let protocol = packet.readUInt8(6);
  let fragment: Datagram['fragment'];
  let at = 40;
  while ((IPV6_EXTENSIONS.includes(protocol) || protocol === IPV6_FRAGMENT) && at + 8 <= packet.length) {
    const place = protocol === IPV6_FRAGMENT ? packet.readUInt16BE(at + 2) & 0xfff9 : 0;
    if (place) fragment = { id: packet.readUInt32BE(at + 4), offset: place & ~1, last: (place & 1) === 0 };
    protocol = packet.readUInt8(at);
    at += 8 + packet.readUInt8(at + 1) * 8;
  }
  return {
    source: addressText(packet.subarray(8, 24)),
    destination: addressText(packet.subarray(24, 40)),
    protocol,
    payload: packet.subarray(at, length),
    cutShort: length > packet.length,
    fragment,
  };
}
