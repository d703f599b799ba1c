/** The usrsctp engine, for `sctp-udp` and, on a raw socket, for `sctp`. */
import { existsSync } from 'node:fs';
import type { Association, Endpoint, SctpSettings } from '../association.js';
import { describeEndpoint, firstHost } from '../endpoint.js';
import type { Engine } from '../engine.js';
import { isLoopback } from '../ip-address.js';
import { handshake, PEER_GONE, REFUSED } from './handshake.js';
import { AF_INET, libc } from './libc.js';
import { openRawSocket, PacketSocket, type Route } from './packet-socket.js';
import { CHUNK_COOKIE_ECHO, CHUNK_INIT, PeerTable } from './peer-table.js';
import { claimPort } from './raw-ports.js';
import { SocketAssociation } from './socket-association.js';
import { acquireAddress, handleTimers, input, releaseAddress, UsrsctpSocket } from './usrsctp-library.js';

/** The room for chunks in a packet. On a network it leaves space for IPv6, UDP and a tunnel. */
const NETWORK_MTU = 1360;
const LOOPBACK_MTU = 8192;

const TICK_MS = 10;
/** After a stall of this process, the acknowledgements that wait in the socket get their turn before timers expire. */
const MAX_TICK_MS = 100;

/** What to look at after each tick. The clock runs only while there is something, so an idle process can end. */
const ticking = new Set<() => void>();
let clock: NodeJS.Timeout | undefined;

function startTicking(look: () => void): void {
  ticking.add(look);
  if (clock) return;
  let last = Math.floor(performance.now());
  clock = setInterval(() => {
    const now = Math.floor(performance.now());
    handleTimers(Math.min(now - last, MAX_TICK_MS));
    last = now;
    for (const each of ticking) each();
  }, TICK_MS);
}

function stopTicking(look: () => void): void {
  ticking.delete(look);
  if (ticking.size > 0) return;
  clearInterval(clock);
  clock = undefined;
}

function mtuOf(route: Route): number {
  return isLoopback(firstHost(route.remote)) ? LOOPBACK_MTU : NETWORK_MTU;
}

function associate(socket: UsrsctpSocket, local: Endpoint, remote: Endpoint, closed: () => void): SocketAssociation {
  const association = new SocketAssociation('usrsctp', socket, local, remote, socket.outboundStreams());
  startTicking(association.service);
  socket.onClose = () => {
    stopTicking(association.service);
    closed();
  };
  return association;
}

/** A packet socket with its port: UDP's own, or one that is claimed for the raw socket. */
function open(raw: boolean, local: Endpoint | undefined, remote?: Endpoint) {
  const packets = new PacketSocket(raw, local, remote);
  try {
    const peer = remote && describeEndpoint(remote);
    const claim = raw ? claimPort(firstHost(packets.local), local?.port ?? 0, peer) : undefined;
    const close = () => {
      packets.close();
      claim?.release();
    };
    return { packets, local: { ...packets.local, port: (claim ?? packets.local).port }, close };
  } catch (error) {
    packets.close();
    throw error;
  }
}

/** One peer of a listener. It has a listening socket to itself, which stays so that its restart is answered. */
class Peer {
  readonly address: number;
  readonly associations = new Set<SocketAssociation>();
  readonly listener: UsrsctpSocket;

  constructor(
    readonly route: Route,
    port: number,
    settings: SctpSettings,
  ) {
    this.address = acquireAddress(route);
    this.listener = UsrsctpSocket.bound(this.address, port, settings, mtuOf(route));
    this.listener.listen();
  }

  drop(): void {
    this.listener.close();
    releaseAddress(this.address);
  }
}

function engine(raw: boolean): Engine {
  return {
    connect: (options, settings) =>
      handshake<Association>(options, settings, (attempt) => {
        const { remote } = options;
        const { packets, local, close } = open(raw, options.local, remote);
        const route = packets.routeToPeer(remote);
        const address = acquireAddress(route);
        const release = () => {
          releaseAddress(address);
          close();
        };
        let socket: UsrsctpSocket;
        try {
          // Inside UDP our SCTP port is our UDP port, so a restart from a fixed port is seen as one.
          socket = UsrsctpSocket.bound(address, local.port, settings, mtuOf(route));
        } catch (error) {
          release();
          throw error;
        }
        const remotePort = raw ? remote.port : settings.innerPort;
        let association: SocketAssociation | undefined;

        const look = () => {
          const progress = socket.progress();
          if (progress === 'failed') attempt.fail(raw ? REFUSED : `${REFUSED} on SCTP port ${remotePort} (innerPort)`);
          if (progress !== 'connected') return;
          association = associate(socket, local, remote, release);
          stopTicking(look);
          attempt.succeed(association);
        };
        packets.receiver = {
          packet(bytes, pointer) {
            // A raw socket gets the packets of every association between the two hosts.
            if (bytes.readUInt16BE(0) !== remotePort || bytes.readUInt16BE(2) !== local.port) return;
            input(address, pointer, bytes.length, 0);
            if (!association) look();
          },
          settle: () => association?.service(),
          refused: () => (association ? association.lose(PEER_GONE) : attempt.fail(REFUSED)),
        };
        startTicking(look);
        socket.connect(address, remotePort);
        return () => {
          stopTicking(look);
          socket.close();
          release();
        };
      }),

    async listen(options, settings, accept) {
      UsrsctpSocket.open(settings, NETWORK_MTU).close(); // so that a setting is refused now, and not when a peer calls
      const { packets, local, close } = open(raw, options.local);
      const peers = new PeerTable<Peer>(close);
      const heardFrom = new Set<Peer>();

      const acceptFrom = (peer: Peer, key: string, sourcePort: number) => {
        const socket = peer.listener.accept();
        if (!socket) return;
        if (!peers.listening) return socket.close();
        const { route } = peer;
        const remote = raw ? { ...route.remote, port: sourcePort } : route.remote;
        const association = associate(socket, { ...route.local, port: local.port }, remote, () => {
          peer.associations.delete(association);
          if (peer.associations.size === 0) peers.ended(key);
        });
        peer.associations.add(association);
        peers.established(key);
        accept(association);
      };

      packets.receiver = {
        packet(bytes, pointer) {
          // Inside UDP the listener is known by its UDP port, and answers on whichever SCTP port the peer calls.
          const port = bytes.readUInt16BE(2);
          if (raw ? port !== local.port : port === 0) return;
          const key = packets.senderKey() + bytes.toString('latin1', 0, 4);
          const chunk = bytes[12];
          let peer = peers.get(key);
          if (!peer && chunk === CHUNK_INIT && peers.listening) {
            peer = new Peer(packets.routeToSender(), port, settings);
            peers.begin(key, peer);
          }
          if (!peer) {
            // Out of the blue (RFC 4960 8.4): the ABORT tells a peer at once that we have restarted.
            const address = acquireAddress(packets.routeToSender());
            input(address, pointer, bytes.length, 0);
            releaseAddress(address);
            return;
          }
          input(peer.address, pointer, bytes.length, 0);
          heardFrom.add(peer);
          if (chunk === CHUNK_COOKIE_ECHO) acceptFrom(peer, key, bytes.readUInt16BE(0));
        },
        settle() {
          for (const peer of heardFrom) for (const association of peer.associations) association.service();
          heardFrom.clear();
        },
        refused() {}, // only a connected socket hears of it
      };
      return { engine: 'usrsctp', local, close: async () => peers.stopListening() };
    },
  };
}

export const usrsctpOverUdp = engine(false);

/** Throws, with the reason, where a raw socket can't serve. */
export function usrsctpOverIp(): Engine {
  if (existsSync('/proc/net/sctp')) {
    throw new Error("the kernel has SCTP, and would abort a raw socket's associations (use engine kernel)");
  }
  const fd = openRawSocket(AF_INET);
  if (fd < 0) throw new Error('a raw socket needs root or CAP_NET_RAW');
  libc.close(fd);
  return engine(true);
}
