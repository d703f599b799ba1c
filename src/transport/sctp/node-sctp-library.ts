/**
 * The parts of the `sctp` package (node-sctp 1.0) that we use. Its sockets can't listen on UDP, and send one message
 * per timer, so we drive the endpoint and the association that lie under them: the primitives of RFC 4960 10.
 */
import type { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';

export interface LibraryAssociation extends EventEmitter {
  state: string;
  readonly OS: number;
  readonly cwnd: number;
  readonly peer_rwnd: number;
  readonly flightsize: number;
  /** Chunks that are not yet acknowledged, by TSN. */
  readonly sent: Record<string, unknown>;
  readonly reassembly: { rwnd: number; readonly peer_ssn: number[] };
  bundling: number;
  duplicates?: number[];
  send(data: Buffer, options: { stream_id: number; ppid: number }, done: () => void): void;
  RECEIVE(): Buffer;
  SHUTDOWN(): void;
  ABORT(): void;
  onShutdown(): void;
  _bundle(): void;
  _sack(): void;
  _sendChunk(type: string, fields: object): void;
  _destroy(): void;
}

export interface LibraryEndpoint extends EventEmitter {
  ASSOCIATE(options: { remotePort: number }): LibraryAssociation;
  DESTROY(): void;
}

/** The part of a UDP socket that the library uses. */
export interface LibraryTransport extends EventEmitter {
  send(packet: Buffer, port: number, host: string, sent?: () => void): void;
}

const require = createRequire(import.meta.url);

export const library: { defaults(parameters: Record<string, number>): void } = require('sctp');

export const LibraryEndpoint: {
  INITIALIZE(
    options: { localPort: number; MIS: number; OS: number; a_rwnd: number },
    transport: { udpTransport: LibraryTransport; udpPeer: object },
    /** Called before INITIALIZE returns. */
    done: (error: Error | null, endpoint: LibraryEndpoint) => void,
  ): void;
} = require('sctp/lib/endpoint.js');
