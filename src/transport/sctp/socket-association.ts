import { type Endpoint, type EngineName, MAX_MESSAGE_BYTES } from '../association.js';
import { firstHost } from '../endpoint.js';
import { QueuedAssociation, TOO_LONG } from '../queued-association.js';
import { ABORTED_BY_PEER, PEER_GONE, PEER_SILENT } from './handshake.js';
import { ERRNO, errno, ints, pointerTo, systemError } from './libc.js';
import { decodeAddresses } from './socket-address.js';
import type { SctpSocket } from './socket-api.js';

// The kernel's states of a path.
const ADDR_AVAILABLE = 0;
const ADDR_UNREACHABLE = 1;
const ADDR_CONFIRMED = 5;

const ON = ints(1);
const OFF = ints(0);
const outgoing = Buffer.allocUnsafeSlow(MAX_MESSAGE_BYTES);
const outgoingPointer = pointerTo(outgoing);

// Messages are received straight into a slab, one after another, and handed on as views of it. A message that is
// kept holds its slab, so slabs are small; a long message comes in parts.
const SLAB_BYTES = 16 * 1024;
const MIN_ROOM = 512;
let slab = Buffer.alloc(0);
let slabPointer = 0;
let slabUsed = 0;

/**
 * Busy associations take turns of equal time, not of equally many messages. A call brings more messages from the called
 * side than from the caller, so an equal count would take calls in faster than they are finished.
 */
const TURN_MS = 3;
/** Between two looks at the clock. */
const MESSAGES_AT_ONCE = 128;

function describeLoss(error: number): string {
  if (error === ERRNO.ECONNRESET) return ABORTED_BY_PEER;
  if (error === ERRNO.ETIMEDOUT || error === ERRNO.ECONNABORTED) return PEER_SILENT;
  if (error === ERRNO.ECONNREFUSED || error === ERRNO.ENOPROTOOPT) return PEER_GONE;
  return error === 0 || error === ERRNO.EPIPE ? 'the association was lost' : systemError('SCTP', error).message;
}

/** An association on a socket of the kernel or of usrsctp. */
export class SocketAssociation extends QueuedAssociation {
  readonly #socket: SctpSocket;
  readonly #deadPaths = new Set<string>();
  #reading = false;
  /** Its turn was over before it had read all. */
  #awaitsTurn = false;
  #blocked = false;
  #lost = false;
  #endedInOrder = false;
  #sendError = 0;
  #partial: Buffer | undefined;

  constructor(engine: EngineName, socket: SctpSocket, local: Endpoint, remote: Endpoint, outboundStreams: number) {
    super(engine, local, remote, outboundStreams);
    this.#socket = socket;
  }

  /** Reads what has arrived, and sends what had to wait. */
  readonly service = (): void => {
    if (this.#reading && !this.#awaitsTurn) this.#takeTurn();
    if (this.#blocked) this.flush();
  };

  /** The engine knows, from below SCTP, that the peer is gone. */
  lose(reason: string): void {
    while (this.#reading && this.#read());
    this.finish(reason);
  }

  protected startReading(): void {
    this.#reading = true;
    this.#socket.await(true, this.#blocked);
    this.#takeTurn();
  }

  protected transmit(messages: readonly Uint8Array[], streams: readonly number[]): number {
    const socket = this.#socket;
    const { noDelay } = socket.dialect.option;
    const last = messages.length - 1;
    const lastStream = this.outboundStreams - 1; // a restart may have left fewer
    // With Nagle's algorithm on for all but the last, the messages are bundled and none is left waiting.
    if (last > 0) socket.setOption(noDelay, OFF);
    let taken = 0;
    let error = 0;
    for (const message of messages) {
      if (taken === last && last > 0) socket.setOption(noDelay, ON);
      outgoing.set(message);
      if (socket.send(Math.min(streams[taken] ?? 0, lastStream), this.ppid, outgoingPointer, message.length) < 0) {
        error = errno();
        break;
      }
      taken++;
    }
    if (taken < last) socket.setOption(noDelay, ON);
    this.#blocked = error === ERRNO.EAGAIN;
    // Any other error means that the association is ending, which reading will show.
    if (!this.#blocked) this.#sendError ||= error;
    socket.await(this.#reading, this.#blocked);
    return taken;
  }

  readonly #takeTurn = (): void => {
    this.#awaitsTurn = false;
    if (!this.#read()) return;
    const end = performance.now() + TURN_MS;
    while (performance.now() < end) if (!this.#read()) return;
    this.#awaitsTurn = true;
    setImmediate(this.#takeTurn);
  };

  /** True where more may wait. */
  #read(): boolean {
    const socket = this.#socket;
    const { msgEor, msgNotification } = socket.dialect;
    for (let count = 0; count < MESSAGES_AT_ONCE; count++) {
      if (this.state === 'closed') return false;
      if (slab.length - slabUsed < MIN_ROOM) {
        slab = Buffer.allocUnsafeSlow(SLAB_BYTES);
        slabPointer = pointerTo(slab);
        slabUsed = 0;
      }
      const length = socket.receive(slabPointer + slabUsed, slab.length - slabUsed);
      if (length <= 0) {
        this.#nothingRead(length < 0 ? errno() : 0);
        return false;
      }
      const data = slab.subarray(slabUsed, slabUsed + length);
      slabUsed += length;
      const { flags } = socket;
      if (flags & msgNotification) this.#notified(data);
      else if (flags & msgEor && !this.#partial) this.handler?.message(socket.stream, data);
      else this.#assemble(data, (flags & msgEor) !== 0);
    }
    return true;
  }

  #nothingRead(error: number): void {
    if (error !== 0 && error !== ERRNO.EAGAIN) this.finish(describeLoss(this.#sendError || error));
    else if (this.#lost) this.finish(describeLoss(this.#sendError));
    else if (error === 0) this.#shutDownCompleted();
  }

  #assemble(part: Buffer, complete: boolean): void {
    const data = this.#partial ? Buffer.concat([this.#partial, part]) : part;
    this.#partial = complete ? undefined : data;
    if (data.length > MAX_MESSAGE_BYTES) this.finish(TOO_LONG);
    else if (complete) this.handler?.message(this.#socket.stream, data);
  }

  #notified(notification: Buffer): void {
    const { dialect } = this.#socket;
    if (notification.length >= 140 && notification.readUInt16LE(0) === dialect.peerAddrChange) {
      this.#pathChanged(firstHost(decodeAddresses(notification.subarray(8))), notification.readUInt32LE(136));
    }
    if (notification.length < 16 || notification.readUInt16LE(0) !== dialect.assocChange) return;
    const state = notification.readUInt16LE(8);
    if (state === dialect.commLost) {
      this.#lost = true; // the next read gives the cause
    } else if (state === dialect.shutdownComplete) {
      this.#shutDownCompleted();
    } else if (state === dialect.restart) {
      this.#partial = undefined;
      this.outboundStreams = notification.readUInt16LE(12);
      this.handler?.restart();
    }
  }

  #pathChanged(host: string, state: number): void {
    if (this.remote.hosts.length < 2) return; // the loss of the only path ends the association
    if (state === ADDR_UNREACHABLE && !this.#deadPaths.has(host)) {
      this.#deadPaths.add(host);
      this.handler?.path?.(host, false);
    } else if ((state === ADDR_AVAILABLE || state === ADDR_CONFIRMED) && this.#deadPaths.delete(host)) {
      this.handler?.path?.(host, true);
    }
  }

  #shutDownCompleted(): void {
    this.#endedInOrder = true;
    this.finishShutdown();
  }

  protected shutDown(): void {
    this.#socket.shutDown();
  }

  protected release(): void {
    this.#socket.close(!this.#endedInOrder);
  }
}
