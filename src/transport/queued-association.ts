import {
  type Association,
  type AssociationHandler,
  type Endpoint,
  type EngineName,
  MAX_MESSAGE_BYTES,
  PPID_M3UA,
} from './association.js';

/** `send` asks the caller to hold back from here on. */
const HIGH_WATER_BYTES = 256 * 1024;
/** A shutdown that the peer has not completed by then becomes an abort. */
const CLOSE_TIMEOUT_MS = 3000;

export const CLOSED_HERE = 'closed by this end';
export const CLOSED_BY_PEER = 'closed by the peer';
export const TOO_LONG = `the peer sent a message of more than ${MAX_MESSAGE_BYTES} bytes`;

/** What all engines share: the send queue with its back-pressure, and the order of closing. */
export abstract class QueuedAssociation implements Association {
  ppid = PPID_M3UA;
  queuedBytes = 0;
  protected handler: AssociationHandler | undefined;
  protected state: 'open' | 'draining' | 'shutting-down' | 'closed' = 'open';
  #messages: Uint8Array[] = [];
  #streams: number[] = [];
  #flushScheduled = false;
  #drainOwed = false;
  #closeReason = '';
  #closeTimer: NodeJS.Timeout | undefined;
  #resolveClosed = () => {};
  readonly #closed = new Promise<void>((resolve) => {
    this.#resolveClosed = resolve;
  });

  constructor(
    readonly engine: EngineName,
    readonly local: Endpoint,
    readonly remote: Endpoint,
    public outboundStreams: number,
  ) {}

  /**
   * Hands the engine messages from the front of the queue, and returns how many it took. Where it leaves some, the
   * engine calls `flush` once it has room.
   */
  protected abstract transmit(messages: readonly Uint8Array[], streams: readonly number[]): number;
  /** Until this is called the engine reads nothing, so flow control holds the peer back. */
  protected abstract startReading(): void;
  /** Starts the orderly shutdown, whose end the engine reports with `finish`. */
  protected abstract shutDown(): void;
  /** Frees what the engine holds, aborting the association if it still stands. Called once. */
  protected abstract release(): void | Promise<void>;

  attach(handler: AssociationHandler): void {
    this.handler = handler;
    const closedBefore = this.state === 'closed';
    queueMicrotask(() => {
      if (closedBefore) handler.close(this.#closeReason);
      else if (this.state !== 'closed') this.startReading();
    });
  }

  send(stream: number, data: Uint8Array): boolean {
    if (!(stream >= 0 && stream < this.outboundStreams)) {
      throw new RangeError(`stream ${stream} is not one of the association's ${this.outboundStreams}`);
    }
    if (data.length === 0 || data.length > MAX_MESSAGE_BYTES) {
      throw new RangeError(`a message has 1 to ${MAX_MESSAGE_BYTES} bytes, not ${data.length}`);
    }
    this.#messages.push(data);
    this.#streams.push(stream);
    this.queuedBytes += data.length;
    if (this.state !== 'open') return false;
    if (!this.#flushScheduled) {
      this.#flushScheduled = true;
      setImmediate(this.#flushAtEndOfTurn);
    }
    if (this.queuedBytes < HIGH_WATER_BYTES) return true;
    this.#drainOwed = true;
    return false;
  }

  retrieve(): Uint8Array[] {
    const messages = this.#messages;
    this.#messages = [];
    this.#streams = [];
    this.queuedBytes = 0;
    if (this.#drainOwed || this.state === 'draining') setImmediate(this.#flushAtEndOfTurn);
    return messages;
  }

  close(): Promise<void> {
    if (this.state === 'open') {
      this.state = 'draining';
      this.#closeTimer = setTimeout(() => this.finish('the peer did not complete the shutdown'), CLOSE_TIMEOUT_MS);
      if (!this.handler) this.startReading(); // the peer's answer has to be read
      this.flush();
    }
    return this.#closed;
  }

  abort(): void {
    this.finish('aborted by this end');
  }

  readonly #flushAtEndOfTurn = () => {
    this.#flushScheduled = false;
    this.flush();
  };

  protected flush(): void {
    if (this.state !== 'open' && this.state !== 'draining') return;
    const messages = this.#messages;
    const taken = messages.length === 0 ? 0 : this.transmit(messages, this.#streams);
    if (taken < messages.length) {
      for (const message of messages.splice(0, taken)) this.queuedBytes -= message.length;
      this.#streams.splice(0, taken);
      return;
    }
    this.#messages = [];
    this.#streams = [];
    this.queuedBytes = 0;
    if (this.state === 'draining') {
      this.state = 'shutting-down';
      this.shutDown();
    } else if (this.#drainOwed && this.state === 'open') {
      this.#drainOwed = false;
      this.handler?.drain();
    }
  }

  /** Ends the association after an orderly shutdown, whichever end began it. */
  protected finishShutdown(): void {
    this.finish(this.state === 'open' ? CLOSED_BY_PEER : CLOSED_HERE);
  }

  protected finish(reason: string): void {
    if (this.state === 'closed') return;
    this.state = 'closed';
    this.#closeReason = reason;
    clearTimeout(this.#closeTimer);
    const { handler } = this;
    // The handler hears of it afterwards, so never from inside its own call to `abort` or `close`.
    void Promise.resolve(this.release()).then(() => {
      this.#resolveClosed();
      handler?.close(reason);
    });
  }
}
