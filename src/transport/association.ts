/** The one message-oriented interface behind which every SCTP engine, and TCP, stands. */

export type TransportKind = 'sctp' | 'sctp-udp' | 'tcp';
export type EngineName = 'kernel' | 'usrsctp' | 'node-sctp' | 'tcp';

/** M3UA's payload protocol identifier (RFC 4666 7.1). */
export const PPID_M3UA = 3;
/** RFC 4165 7.1 */
export const PPID_M2PA = 5;

/** The longest message that an association sends or takes. A longer one from the peer ends the association. */
export const MAX_MESSAGE_BYTES = 65_536;

/**
 * An address to listen on or connect to. More than one host makes the association multi-homed. On `sctp-udp` the
 * port is the UDP port.
 */
export interface Endpoint {
  readonly hosts: readonly string[];
  readonly port: number;
}

/** Times are in milliseconds. */
export interface SctpSettings {
  readonly rtoInitial: number;
  readonly rtoMin: number;
  readonly rtoMax: number;
  readonly heartbeat: number;
  readonly maxRetransmissions: number;
  readonly pathMaxRetransmissions: number;
  readonly streams: number;
  /** How long an acknowledgement may wait for data to travel with. Keep it below the peer's `rtoMin`. */
  readonly sackDelay: number;
  /** On `sctp-udp`: the SCTP port, inside the UDP packets, of the end that listens. */
  readonly innerPort: number;
}

/** Fit for signalling: a lost packet costs a fraction of a second, and a dead peer is noticed within seconds. */
export const DEFAULT_SCTP: SctpSettings = {
  rtoInitial: 500,
  rtoMin: 250,
  rtoMax: 1000,
  heartbeat: 1000,
  maxRetransmissions: 10,
  pathMaxRetransmissions: 3,
  streams: 17, // management, and one for each value of SLS
  sackDelay: 50,
  innerPort: 2905,
};

export interface TransportOptions {
  readonly transport: TransportKind;
  /** Left out: the best engine that the machine has for this transport. */
  readonly engine?: EngineName | undefined;
  readonly sctp?: Partial<SctpSettings> | undefined;
}

export interface ConnectOptions extends TransportOptions {
  readonly remote: Endpoint;
  readonly local?: Endpoint | undefined;
  readonly signal?: AbortSignal | undefined;
}

export interface ListenOptions extends TransportOptions {
  /** Port 0 takes a free one. */
  readonly local: Endpoint;
}

export interface AssociationHandler {
  /** One whole message. The receiver may keep the bytes: the engine does not reuse them. */
  message(stream: number, data: Buffer): void;
  /** The queue has emptied after `send` returned false. */
  drain(): void;
  /** The peer restarted (RFC 4960 5.2.4.1) and has lost its state, but the association goes on. */
  restart(): void;
  /** One of a multi-homed peer's addresses has stopped answering, or answers again. */
  path?(host: string, reachable: boolean): void;
  /** Called once, whoever closed. */
  close(reason: string): void;
}

export interface Association {
  readonly engine: EngineName;
  readonly local: Endpoint;
  readonly remote: Endpoint;
  /** The payload protocol identifier of what is sent. Left out: M3UA's. The protocol that takes it on may set it. */
  ppid?: number;
  /** As negotiated; 1 on TCP. */
  readonly outboundStreams: number;
  /** Bytes that `send` has accepted and the engine has not yet taken. */
  readonly queuedBytes: number;
  /** Starts delivery. Nothing that arrived before is lost. */
  attach(handler: AssociationHandler): void;
  /**
   * Queues a message, which leaves with the others of this event-loop turn. The caller must not change the
   * bytes afterwards. False asks the caller to hold back until `drain`; the message is queued all the same.
   */
  send(stream: number, data: Uint8Array): boolean;
  /** Takes back, in order, the messages that the engine has not yet taken. It still works after `close`. */
  retrieve(): Uint8Array[];
  /** Sends what is queued and shuts down in good order. */
  close(): Promise<void>;
  abort(): void;
}

export interface Listener {
  readonly engine: EngineName;
  readonly local: Endpoint;
  /** Stops accepting. Associations that it has accepted go on; the port is free when they have closed too. */
  close(): Promise<void>;
}
