import { EventEmitter } from 'node:events';
import { messageOf } from '../../errors.js';
import { type Endpoint, MAX_MESSAGE_BYTES, type SctpSettings } from '../association.js';
import { QueuedAssociation, TOO_LONG } from '../queued-association.js';
import { ABORTED_BY_PEER, PEER_SILENT } from './handshake.js';
import { type LibraryAssociation, LibraryEndpoint, library } from './node-sctp-library.js';

const INBOUND_STREAMS = 1024;
const WINDOW_BYTES = 128 * 1024;
const DATA_HEADER_BYTES = 16;

/** One endpoint of the library, for one association with one peer. */
export class Stack {
  readonly #transport;
  readonly #endpoint: LibraryEndpoint;

  constructor(
    port: number,
    private readonly settings: SctpSettings,
    output: (packet: Buffer) => void,
  ) {
    this.#transport = Object.assign(new EventEmitter(), {
      send(packet: Buffer, _port: number, _host: string, sent?: () => void) {
        output(packet);
        sent?.();
      },
    });
    const made: LibraryEndpoint[] = [];
    LibraryEndpoint.INITIALIZE(
      { localPort: port, MIS: Math.max(settings.streams, INBOUND_STREAMS), OS: settings.streams, a_rwnd: WINDOW_BYTES },
      { udpTransport: this.#transport, udpPeer: {} },
      (_error, endpoint) => made.push(endpoint),
    );
    if (!made[0]) throw new Error(`node-sctp can't use port ${port}`);
    this.#endpoint = made[0];
  }

  /** The library reads its parameters, which are global, when it makes an association. */
  #configure(): void {
    const { rtoInitial, rtoMin, rtoMax, sackDelay } = this.settings;
    library.defaults({
      rto_initial: rtoInitial,
      rto_min: rtoMin,
      rto_max: rtoMax,
      sack_timeout: sackDelay,
      PMTU: 1380,
    });
  }

  connect(remotePort: number): LibraryAssociation {
    this.#configure();
    return this.#endpoint.ASSOCIATE({ remotePort });
  }

  /** Takes a packet of a peer's handshake, and returns the association if that completes it. */
  answer(packet: Buffer): LibraryAssociation | undefined {
    const made: LibraryAssociation[] = [];
    this.#endpoint.removeAllListeners('association').on('association', (association) => made.push(association));
    this.#configure();
    this.input(packet);
    return made[0];
  }

  /** Returns what went wrong, if anything: the library throws at some malformed packets. */
  input(packet: Buffer): string | undefined {
    try {
      this.#transport.emit('message', packet);
      return undefined;
    } catch (error) {
      return messageOf(error);
    }
  }

  destroy(): void {
    this.#endpoint.DESTROY();
  }
}

/** Adds what the library leaves out: sending within the windows, noticing a dead peer, and a shutdown that waits. */
export class NodeSctpAssociation extends QueuedAssociation {
  #stack: Stack;
  #inner: LibraryAssociation;
  /** What arrived before `attach`. It counts against the receive window. */
  #held: [stream: number, data: Buffer][] | undefined = [];
  // The handler is called after the library has returned, never from inside it.
  readonly #arrived: [stream: number, data: Buffer][] = [];
  #ending: (() => void) | undefined;
  #silentPeriods = 0;
  readonly #watchdog: NodeJS.Timeout;

  constructor(
    stack: Stack,
    inner: LibraryAssociation,
    local: Endpoint,
    remote: Endpoint,
    private readonly settings: SctpSettings,
    private readonly closed: () => Promise<void> | void,
  ) {
    super('node-sctp', local, remote, inner.OS);
    this.#stack = stack;
    this.#inner = inner;
    this.#adopt();
    this.#watchdog = setInterval(() => this.#checkPeer(), settings.heartbeat || settings.rtoMax);
  }

  #adopt(): void {
    const inner = this.#inner;
    // The library takes the first sequence number that it sees for a stream's start, and so skips a lost one.
    inner.reassembly.peer_ssn.length = Math.max(this.settings.streams, INBOUND_STREAMS);
    inner.reassembly.peer_ssn.fill(0);
    inner.duplicates = []; // it reads this, unset, when data crosses its SHUTDOWN
    inner.on('DATA ARRIVE', (stream: number) => this.#arrived.push([stream, inner.RECEIVE().subarray()]));
    inner.on('COMMUNICATION LOST', () => {
      this.#ending = () => this.finish(ABORTED_BY_PEER);
    });
    inner.on('SHUTDOWN COMPLETE', () => {
      this.#ending = () => this.finishShutdown();
    });
  }

  input(packet: Buffer): void {
    if (this.state === 'closed') return;
    this.#silentPeriods = 0;
    const fault = this.#stack.input(packet);
    for (const [stream, data] of this.#arrived.splice(0)) this.#deliver(stream, data);
    if (fault) this.finish(`node-sctp failed on a packet from the peer: ${fault}`);
    else if (!this.#ending) this.#proceed();
    else if (!this.#held?.length) this.#ending();
  }

  /** The peer has completed a new handshake from the same port. */
  restarted(stack: Stack, inner: LibraryAssociation): void {
    this.#inner._destroy();
    this.#stack.destroy();
    this.#stack = stack;
    this.#inner = inner;
    this.outboundStreams = inner.OS;
    this.#held &&= [];
    this.#adopt();
    this.handler?.restart();
  }

  lose(reason: string): void {
    if (!this.#ending) this.finish(reason);
  }

  #deliver(stream: number, data: Buffer): void {
    if (this.state === 'closed') return;
    if (data.length > MAX_MESSAGE_BYTES) {
      this.finish(TOO_LONG);
    } else if (this.#held) {
      this.#held.push([stream, data]);
      this.#inner.reassembly.rwnd -= data.length;
    } else {
      this.handler?.message(stream, data);
    }
  }

  protected startReading(): void {
    const held = this.#held ?? [];
    this.#held = undefined;
    for (const [stream, data] of held) {
      this.#inner.reassembly.rwnd += data.length;
      this.#deliver(stream, data);
    }
    if (this.#ending) this.#ending();
    else if (held.length > 0 && this.state !== 'closed') this.#inner._sack(); // the window is open again
  }

  #proceed(): void {
    const inner = this.#inner;
    this.flush();
    this.#sendBundle();
    if (this.state === 'closed' || Object.keys(inner.sent).length > 0) return;
    // All is acknowledged. The library would shut down without waiting for that, and never answers a SHUTDOWN that
    // came before it.
    if (inner.state === 'ESTABLISHED' && this.state === 'shutting-down') {
      inner.SHUTDOWN();
    } else if (inner.state === 'SHUTDOWN-RECEIVED') {
      inner.state = 'ESTABLISHED';
      inner.onShutdown();
    }
  }

  /** Sends now what the library would send after a timer. */
  #sendBundle(): void {
    this.#inner.bundling = 1;
    this.#inner._bundle();
    this.#inner.bundling = 0;
  }

  protected transmit(messages: readonly Uint8Array[], streams: readonly number[]): number {
    const inner = this.#inner;
    if (inner.state !== 'ESTABLISHED') return 0;
    let room = Math.min(inner.cwnd, inner.peer_rwnd) - inner.flightsize;
    if (inner.flightsize === 0) room = Math.max(room, 1); // one message probes a closed window (RFC 4960 6.1 A)
    let taken = 0;
    for (const message of messages) {
      if (room <= 0) break;
      const data = Buffer.from(message.buffer, message.byteOffset, message.length);
      inner.send(data, { stream_id: Math.min(streams[taken++] ?? 0, inner.OS - 1), ppid: this.ppid }, ignore);
      room -= message.length + DATA_HEADER_BYTES;
    }
    this.#sendBundle();
    return taken;
  }

  #checkPeer(): void {
    const { heartbeat, maxRetransmissions } = this.settings;
    if (heartbeat === 0 && this.#inner.flightsize === 0) return;
    if (++this.#silentPeriods > maxRetransmissions + 1) this.finish(PEER_SILENT);
    else if (heartbeat > 0) this.#inner._sendChunk('heartbeat', { heartbeat_info: Buffer.alloc(12) });
  }

  protected shutDown(): void {
    this.#proceed();
  }

  protected release(): Promise<void> | void {
    clearInterval(this.#watchdog);
    if (this.#inner.state !== 'CLOSED') this.#inner.ABORT();
    this.#stack.destroy();
    return this.closed();
  }
}

function ignore(): void {}
