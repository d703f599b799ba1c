/** M3UA on TCP: one stream, in which the length in the common header (RFC 4666 3.1.4) marks off the messages. */
import { once } from 'node:events';
import { type AddressInfo, createConnection, createServer, type Socket } from 'node:net';
import { MAX_MESSAGE_BYTES, type SctpSettings } from './association.js';
import { describeEndpoint, endpointOf, firstHost } from './endpoint.js';
import type { Engine } from './engine.js';
import { QueuedAssociation } from './queued-association.js';

const HEADER_BYTES = 8;
const CONNECT_TIMEOUT_MS = 5000;
const BATCH_BYTES = 64 * 1024;

class TcpAssociation extends QueuedAssociation {
  readonly #socket: Socket;
  #partial: Buffer | undefined;
  /** The padding that may follow the last message, whose length left it out (RFC 4666 3.1.4). */
  #padding = 0;

  constructor(socket: Socket, settings: SctpSettings) {
    super(
      'tcp',
      endpointOf(socket.localAddress ?? '', socket.localPort ?? 0),
      endpointOf(socket.remoteAddress ?? '', socket.remotePort ?? 0),
      1,
    );
    this.#socket = socket;
    socket.setNoDelay(true).setKeepAlive(settings.heartbeat > 0, Math.max(1000, settings.heartbeat));
    socket.on('drain', () => this.flush());
    socket.on('error', (error) => this.finish(error.message));
    socket.on('close', () => this.finishShutdown());
  }

  protected startReading(): void {
    if (this.#socket.listenerCount('data') === 0) this.#socket.on('data', (chunk: Buffer) => this.#receive(chunk));
  }

  #receive(chunk: Buffer): void {
    const bytes = this.#partial ? Buffer.concat([this.#partial, chunk]) : chunk;
    let at = 0;
    while (this.state !== 'closed') {
      // A header starts with its version, which is never 0.
      for (; this.#padding > 0 && bytes[at] === 0; this.#padding--) at++;
      if (bytes.length - at < HEADER_BYTES) break;
      const length = bytes.readUInt32BE(at + 4);
      if (length < HEADER_BYTES || length > MAX_MESSAGE_BYTES) {
        // Nothing marks where the next message starts.
        const header = bytes.toString('hex', at, at + HEADER_BYTES);
        this.finish(`the peer sent ${header}, which is no M3UA header: its length is ${length}`);
        return;
      }
      if (bytes.length - at < length) break;
      this.handler?.message(0, bytes.subarray(at, at + length));
      at += length;
      this.#padding = -length & 3;
    }
    this.#partial = at < bytes.length ? bytes.subarray(at) : undefined;
  }

  protected transmit(messages: readonly Uint8Array[]): number {
    const socket = this.#socket;
    let taken = 0;
    while (taken < messages.length && socket.writable && !socket.writableNeedDrain) {
      const first = taken;
      let bytes = 0;
      while (taken < messages.length && bytes < BATCH_BYTES) bytes += messages[taken++]?.length ?? 0;
      socket.write(Buffer.concat(messages.slice(first, taken), bytes));
    }
    return taken;
  }

  protected shutDown(): void {
    this.#socket.end();
  }

  protected release(): void {
    // A socket whose FIN is on its way can't be reset.
    if (this.#socket.destroyed || this.#socket.writableEnded) this.#socket.destroy();
    else this.#socket.resetAndDestroy();
  }
}

export const tcp: Engine = {
  async connect({ remote, local, signal }, settings) {
    const from = local && { localAddress: firstHost(local), localPort: local.port };
    const socket = createConnection({ host: firstHost(remote), port: remote.port, ...from });
    const silence = () => socket.destroy(new Error(`can't connect to ${describeEndpoint(remote)}: no answer`));
    const timer = setTimeout(silence, CONNECT_TIMEOUT_MS);
    try {
      await once(socket, 'connect', { signal });
    } catch (error) {
      socket.destroy();
      throw error;
    } finally {
      clearTimeout(timer);
    }
    return new TcpAssociation(socket, settings);
  },

  async listen({ local }, settings, accept) {
    const server = createServer((socket) => accept(new TcpAssociation(socket, settings)));
    await once(server.listen(local.port, firstHost(local)), 'listening');
    server.on('error', () => {}); // a connection that could not be accepted: its peer tries again
    const { address, port } = server.address() as AddressInfo;
    return {
      engine: 'tcp',
      local: endpointOf(address, port),
      async close() {
        server.close();
      },
    };
  },
};
