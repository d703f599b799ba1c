/** The node-sctp engine for `sctp-udp`. It is all JavaScript, so it runs anywhere, and it is slow. */
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { isIPv6 } from 'node:net';
import type { Association, Endpoint } from '../association.js';
import { endpointOf, firstHost } from '../endpoint.js';
import type { Engine } from '../engine.js';
import { handshake, PEER_GONE, REFUSED } from './handshake.js';
import { NodeSctpAssociation, Stack } from './node-sctp-association.js';
import { CHUNK_COOKIE_ECHO, CHUNK_INIT, MIN_PACKET_BYTES, PeerTable } from './peer-table.js';

/** The library takes no higher one. */
const MAX_PORT = 65_534;

async function openUdp(local: Endpoint | undefined, remote?: Endpoint) {
  const socket = createSocket({
    type: [local, remote].some((endpoint) => endpoint && isIPv6(firstHost(endpoint))) ? 'udp6' : 'udp4',
    reuseAddr: Boolean(remote && local?.port), // links to different peers may all go out from one port
  });
  try {
    await once(socket.bind(local?.port ?? 0, local && firstHost(local)), 'listening');
    if (remote) {
      socket.connect(remote.port, firstHost(remote));
      await once(socket, 'connect');
    }
  } catch (error) {
    socket.close();
    throw error;
  }
  const { address, port } = socket.address();
  let closing: Promise<void> | undefined;
  return {
    socket,
    local: endpointOf(address, port),
    /** A packet that can't be sent is a lost packet, which SCTP sends again. */
    send(packet: Buffer, to?: { address: string; port: number }) {
      if (closing) return;
      if (to) socket.send(packet, to.port, to.address);
      else socket.send(packet);
    },
    /** Waits a turn, in which the last packet leaves. */
    close() {
      closing ??= new Promise((resolve) => setImmediate(() => socket.close(resolve)));
      return closing;
    },
  };
}

interface Peer {
  /** Answers a handshake: the first, or that of a restart. */
  answering: Stack | undefined;
  association: NodeSctpAssociation | undefined;
  drop(): void;
}

export const nodeSctp: Engine = {
  async connect(options, settings) {
    const { remote } = options;
    const { socket, local, send, close } = await openUdp(options.local, remote);
    return handshake<Association>(options, settings, (attempt) => {
      const stack = new Stack(Math.min(local.port, MAX_PORT), settings, send);
      const inner = stack.connect(settings.innerPort);
      let association: NodeSctpAssociation | undefined;
      let cookieTimer: NodeJS.Timeout | undefined;
      inner.once('init_ack', ({ state_cookie: cookie }: { state_cookie: Buffer }) => {
        // The library sends its COOKIE ECHO only once.
        cookieTimer = setInterval(() => inner._sendChunk('cookie_echo', { cookie }), settings.rtoInitial);
      });
      inner.once('COMMUNICATION LOST', () => {
        if (!association) attempt.fail(`${REFUSED} on SCTP port ${settings.innerPort} (innerPort)`);
      });
      inner.once('COMMUNICATION UP', () => {
        clearInterval(cookieTimer);
        association = new NodeSctpAssociation(stack, inner, local, remote, settings, close);
        attempt.succeed(association);
      });
      socket.on('message', (packet) => (association ?? stack).input(packet));
      socket.on('error', ({ code }: NodeJS.ErrnoException) => {
        if (code !== 'ECONNREFUSED') return;
        // The error overtakes the packets that came before it, which may hold the peer's orderly end.
        if (association) setTimeout(() => association?.lose(PEER_GONE), settings.sackDelay).unref();
        else attempt.fail(REFUSED);
      });
      return () => {
        clearInterval(cookieTimer);
        inner._destroy();
        stack.destroy();
        void close();
      };
    });
  },

  async listen(options, settings, accept) {
    const { socket, local, send, close } = await openUdp(options.local);
    let closing: Promise<void> | undefined;
    const peers = new PeerTable<Peer>(() => {
      closing = close();
    });

    socket.on('error', () => {}); // of one packet, which counts as lost
    socket.on('message', (packet, from) => {
      if (packet.length < MIN_PACKET_BYTES) return;
      const port = packet.readUInt16BE(2);
      if (port === 0 || port > MAX_PORT) return;
      const newStack = () => new Stack(port, settings, (answer) => send(answer, from));
      const key = `${from.address} ${from.port} ${packet.readUInt32BE(0)}`;
      const chunk = packet[12];
      if (chunk === CHUNK_INIT && peers.listening && !peers.get(key)) {
        peers.begin(key, {
          answering: undefined,
          association: undefined,
          drop() {
            this.answering?.destroy();
          },
        });
      }
      const peer = peers.get(key);
      if (peer && chunk === CHUNK_INIT) peer.answering ??= newStack();
      const stack = chunk === CHUNK_INIT || chunk === CHUNK_COOKIE_ECHO ? peer?.answering : undefined;
      const inner = stack?.answer(packet);
      if (!peer || !stack || !inner) {
        if (chunk === CHUNK_INIT) return;
        if (peer?.association) return peer.association.input(packet);
        // Out of the blue (RFC 4960 8.4): the ABORT tells a peer at once that we have restarted.
        const passing = newStack();
        passing.input(packet);
        passing.destroy();
        return;
      }
      peer.answering = undefined;
      if (peer.association) return peer.association.restarted(stack, inner);
      const remote = endpointOf(from.address, from.port);
      peer.association = new NodeSctpAssociation(stack, inner, local, remote, settings, () => {
        peer.association = undefined;
        peers.ended(key);
        return closing;
      });
      peers.established(key);
      accept(peer.association);
    });

    return {
      engine: 'node-sctp',
      local,
      async close() {
        peers.stopListening();
        await closing;
      },
    };
  },
};
