import { InputError } from '../../errors.js';
import type { TransportKind } from '../association.js';

export interface HostPort {
  readonly host: string;
  readonly port: number;
}

export interface CapturedMessage {
  /** The packet that completed it, counted from 1 as Wireshark does. */
  readonly frame: number;
  /** Milliseconds since 1970, with a fraction. */
  readonly time: number;
  readonly transport: TransportKind;
  /** On `sctp-udp` the ports are UDP's. */
  readonly source: HostPort;
  readonly destination: HostPort;
  /** 0 on TCP. */
  readonly stream: number;
  /** 3 is M3UA, and 5 M2PA. Some stacks send 0. */
  readonly ppid: number;
  readonly payload: Buffer;
}

/** Nothing can be read from the file. */
export class CaptureError extends InputError {
  override name = 'CaptureError';
}

/** Where and when a packet was seen. */
export type Origin = Omit<CapturedMessage, 'stream' | 'ppid' | 'payload'>;

export interface Findings {
  message(message: CapturedMessage): void;
  /** UDP that is no SCTP. Its payload is a view into the frame. */
  datagram?(datagram: Omit<CapturedMessage, 'transport' | 'stream' | 'ppid'>): void;
  /** Notes a kind of trouble. Each kind makes one warning, however often it comes. */
  trouble(what: string, frame: number): void;
}
