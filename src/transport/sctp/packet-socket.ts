/** Carries usrsctp's packets: in UDP (RFC 6951), or directly on IP through a raw socket. */
import type { Endpoint } from '../association.js';
import { endpointOf, firstHost } from '../endpoint.js';
import { addressText } from '../ip-address.js';
import {
  AF_INET,
  check,
  ERRNO,
  errno,
  IPPROTO_SCTP,
  ints,
  libc,
  MessageHeader,
  NONBLOCK_CLOEXEC,
  type Pointer,
  pointerTo,
  SO_REUSEADDR,
  SOL_SOCKET,
  setBufferSizes,
  setOption,
} from './libc.js';
import { MIN_PACKET_BYTES } from './peer-table.js';
import { boundAddress, decodeAddresses, encodeAddresses, familyOf, MAX_ADDRESS_BYTES } from './socket-address.js';
import { Watcher } from './watcher.js';

const SOCK_DGRAM = 2;
const SOCK_RAW = 3;
const IPPROTO_IP = 0;
const IPPROTO_IPV6 = 41;
const IP_PKTINFO = 8;
const IPV6_RECVPKTINFO = 49;
const BUFFER_BYTES = 4 * 1024 * 1024;
const PACKETS_PER_TURN = 64;
const NONE = Buffer.alloc(0);

const incoming = Buffer.allocUnsafeSlow(65_536);
const incomingPointer = pointerTo(incoming);
const arrival = new MessageHeader(Buffer.alloc(MAX_ADDRESS_BYTES), Buffer.alloc(40));

export interface PacketReceiver {
  /** The bytes, which `pointer` points to, are good until this returns. */
  packet(bytes: Buffer, pointer: Pointer): void;
  /** Follows the packets of one turn. */
  settle(): void;
  /** ICMP says that nothing takes our packets at the far end of a connected socket. */
  refused(): void;
}

/** Where the packets for one peer go. On a raw socket the ports mean nothing. */
export interface Route {
  readonly local: Endpoint;
  readonly remote: Endpoint;
  send(packet: Pointer, length: number): void;
}

export function openRawSocket(family: number): number {
  return libc.socket(family, SOCK_RAW | NONBLOCK_CLOEXEC, IPPROTO_SCTP);
}

export class PacketSocket {
  readonly local: Endpoint;
  receiver: PacketReceiver | undefined;
  readonly #watcher: Watcher;
  readonly #v4: boolean;
  #refused = false;
  #closed = false;

  constructor(
    private readonly raw: boolean,
    local: Endpoint | undefined,
    remote?: Endpoint,
  ) {
    const family = familyOf([...(local?.hosts ?? []), ...(remote?.hosts ?? [])]);
    const fd = check('socket', raw ? openRawSocket(family) : libc.socket(family, SOCK_DGRAM | NONBLOCK_CLOEXEC, 0));
    this.#v4 = family === AF_INET;
    this.#watcher = new Watcher(fd, () => this.#read());
    const call = (name: 'bind' | 'connect', endpoint: Endpoint) => {
      const address = encodeAddresses(raw ? { ...endpoint, port: 0 } : endpoint);
      check(name, libc[name](fd, address, address.length));
    };
    try {
      setBufferSizes(fd, BUFFER_BYTES);
      // Links to different peers may all go out from one port.
      if (remote && local?.port) setOption(fd, SOL_SOCKET, SO_REUSEADDR, ints(1));
      // A listener answers from the address that it was called on.
      if (!remote && this.#v4) setOption(fd, IPPROTO_IP, IP_PKTINFO, ints(1));
      if (!remote && !this.#v4) setOption(fd, IPPROTO_IPV6, IPV6_RECVPKTINFO, ints(1));
      if (local) call('bind', local);
      if (remote) call('connect', remote);
      this.local = boundAddress(fd);
      this.#watcher.watch(true, false);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** Tells the sender of the packet being received from all others. */
  senderKey(): string {
    return arrival.name.toString('latin1', 0, arrival.nameLength);
  }

  /** The way back to the sender of the packet being received. */
  routeToSender(): Route {
    const name = Buffer.from(arrival.name.subarray(0, arrival.nameLength));
    const control = Buffer.from(arrival.control.subarray(0, arrival.controlLength));
    let host = firstHost(this.local);
    if (control.length > 0) {
      // After its header comes an in_pktinfo or an in6_pktinfo. The interface is left to routing.
      host = addressText(this.#v4 ? control.subarray(20, 24) : control.subarray(16, 32));
      control.writeUInt32LE(0, this.#v4 ? 16 : 32);
    }
    return this.#route(endpointOf(host, this.local.port), decodeAddresses(name), new MessageHeader(name, control));
  }

  /** The way to the peer of a connected socket. */
  routeToPeer(remote: Endpoint): Route {
    return this.#route(this.local, remote, new MessageHeader(NONE, NONE));
  }

  #route(local: Endpoint, remote: Endpoint, header: MessageHeader): Route {
    const send = (packet: Pointer, length: number) => {
      // A packet that can't be sent is a lost packet, which SCTP sends again.
      if (this.#closed || libc.sendmsg(this.#watcher.fd, header.for(packet, length), 0) >= 0) return;
      if (this.#noteRefusal(errno())) setImmediate(() => this.#read());
    };
    return { local, remote, send };
  }

  #noteRefusal(error: number): boolean {
    if (error === ERRNO.ECONNREFUSED || error === ERRNO.ENOPROTOOPT) this.#refused = true;
    return this.#refused;
  }

  #read(): void {
    let drained = false;
    for (let count = 0; count < PACKETS_PER_TURN && !drained && !this.#closed; count++) {
      const length = libc.recvmsg(this.#watcher.fd, arrival.for(incomingPointer, incoming.length), 0);
      if (length < 0) {
        const error = errno();
        drained = error === ERRNO.EAGAIN;
        this.#noteRefusal(error);
        continue;
      }
      const start = this.raw && this.#v4 ? (incoming.readUInt8(0) & 15) * 4 : 0; // past the IP header
      if (length - start < MIN_PACKET_BYTES) continue;
      this.receiver?.packet(incoming.subarray(start, length), incomingPointer + start);
    }
    this.receiver?.settle();
    // An error overtakes the packets that came before it, which may hold the peer's orderly end.
    if (this.#refused && drained && !this.#closed) {
      this.#refused = false;
      this.receiver?.refused();
    }
  }

  close(): void {
    this.#closed = true;
    this.#watcher.close();
  }
}
