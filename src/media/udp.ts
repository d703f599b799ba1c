/** The sockets through which a call agent reaches its gateways, and hears from them alone. */

import { createSocket, type RemoteInfo, type Socket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { isIP, isIPv6 } from 'node:net';
import { InputError, messageOf } from '../errors.js';
import type { Log } from '../log.js';
import type { GatewaySettings, UdpAddress } from './settings.js';

/** A name is looked up again this often: a gateway that restarts may come back at another address. */
const LOOKUP_INTERVAL = 5000;

export type DatagramSink = (from: UdpAddress, to: UdpAddress, datagram: Uint8Array) => void;

export interface SocketOptions {
  readonly log: Log;
  readonly capture?: DatagramSink | undefined;
  receive(gateway: string, datagram: string): void;
}

interface Bound {
  readonly socket: Socket;
  readonly local: UdpAddress;
}

interface Peer extends Bound {
  readonly address: UdpAddress;
  /** Undefined until its name has been found. */
  ip: string | undefined;
  lookedUpAt: number;
}

export function formatAddress({ host, port }: UdpAddress): string {
  return `${isIPv6(host) ? `[${host}]` : host}:${port}`;
}

export class GatewaySockets {
  /** Datagrams from an address and port that are no gateway's. */
  #strangers = 0;
  readonly #bound = new Map<string, Bound>();
  readonly #peers = new Map<string, Peer>();

  constructor(private readonly options: SocketOptions) {}

  /**
   * Gateways with one `listen` share a socket. The function that it gives takes the addresses into use. Gateways that
   * are left out keep theirs, since they may still have calls.
   */
  async open(gateways: readonly GatewaySettings[]): Promise<() => void> {
    const peers = new Map<string, Peer>();
    for (const { name, address, listen = anyPortFor(address) } of gateways) {
      const ip = isIP(address.host) ? canonical(address.host) : undefined;
      const peer = { ...(await this.#bind(name, listen)), address, ip, lookedUpAt: Number.NEGATIVE_INFINITY };
      await this.#lookUp(peer);
      peers.set(name, peer);
    }
    return () => {
      for (const [name, peer] of peers) this.#peers.set(name, peer);
    };
  }

  /** Drops the gateways but these, and the sockets that only they used. */
  keep(names: readonly string[]): void {
    for (const name of this.#peers.keys()) if (!names.includes(name)) this.#peers.delete(name);
    const used = new Set([...this.#peers.values()].map(({ socket }) => socket));
    for (const [key, { socket }] of this.#bound) {
      if (used.has(socket)) continue;
      socket.close();
      this.#bound.delete(key);
    }
  }

  localAddress(gateway: string): UdpAddress | undefined {
    return this.#peers.get(gateway)?.local;
  }

  /** A datagram that can't be sent is as one that was lost. */
  send(gateway: string, datagram: string): void {
    const peer = this.#peers.get(gateway);
    if (!peer) return;
    void this.#lookUp(peer);
    if (peer.ip === undefined) return;
    const bytes = Buffer.from(datagram, 'latin1');
    this.options.capture?.(peer.local, { host: peer.ip, port: peer.address.port }, bytes);
    peer.socket.send(bytes, peer.address.port, peer.ip, () => {});
  }

  async #bind(name: string, listen: UdpAddress): Promise<Bound> {
    const key = formatAddress(listen);
    const existing = this.#bound.get(key);
    if (existing) return existing;
    const socket = createSocket(isIPv6(listen.host) ? 'udp6' : 'udp4');
    try {
      await once(socket.bind(listen.port, listen.host), 'listening');
    } catch (error) {
      socket.close();
      throw new InputError(`media gateway ${name}: can't listen on ${key}: ${messageOf(error)}`);
    }
    const { address: host, port } = socket.address();
    const bound = { socket, local: { host, port } };
    socket.on('message', (bytes, from) => this.#receive(bound, bytes, from));
    socket.on('error', (error) => this.options.log.warn({ local: key, reason: messageOf(error) }, 'MGCP socket error'));
    this.#bound.set(key, bound);
    return bound;
  }

  #receive({ socket, local }: Bound, bytes: Buffer, from: RemoteInfo): void {
    const remote = { host: from.address, port: from.port };
    for (const [name, peer] of this.#peers) {
      if (peer.socket !== socket || peer.ip !== from.address || peer.address.port !== from.port) continue;
      this.options.capture?.(remote, local, bytes);
      this.options.receive(name, bytes.toString('latin1'));
      return;
    }
    // The first, the tenth, the hundredth and so on.
    if (!Number.isInteger(Math.log10(++this.#strangers))) return;
    const fields = { from: formatAddress(remote), count: this.#strangers };
    this.options.log.warn(fields, 'MGCP from an address that is no configured gateway is ignored');
  }

  async #lookUp(peer: Peer): Promise<void> {
    const { host } = peer.address;
    if (isIP(host) || performance.now() - peer.lookedUpAt < LOOKUP_INTERVAL) return;
    const first = peer.lookedUpAt === Number.NEGATIVE_INFINITY;
    peer.lookedUpAt = performance.now();
    try {
      peer.ip = (await lookup(host, isIPv6(peer.local.host) ? 6 : 4)).address;
    } catch (error) {
      if (first) this.options.log.warn({ host, reason: messageOf(error) }, "a media gateway's name can't be found");
    }
  }
}

/** As a socket reports it. */
function canonical(ip: string): string {
  return isIPv6(ip) && !ip.includes('%') ? new URL(`udp://[${ip}]`).hostname.slice(1, -1) : ip;
}

function anyPortFor({ host }: UdpAddress): UdpAddress {
  if (isIPv6(host)) return { host: canonical(host) === '::1' ? '::1' : '::', port: 0 };
  return { host: host === 'localhost' || /^127\.[\d.]+$/.test(host) ? '127.0.0.1' : '0.0.0.0', port: 0 };
}
