/** The transmit and retransmit queues of a link in service (RFC 4165 4.2.1 to 4.2.3). */
import { type Clock, Timer } from '../mtp3/clock.js';
import type { M2paTimers } from '../mtp3/level2-timers.js';
import { MSU_AT, SEQUENCE_MASK } from './codec.js';

/** Transmit congestion begins at the first and abates at the second. At the third the link fails. */
const ONSET_BYTES = 256 * 1024;
const ABATEMENT_BYTES = ONSET_BYTES / 2;
const LIMIT_BYTES = 8 * 1024 * 1024;
/** Acknowledged messages are taken off the queue's front in batches. */
const BATCH = 256;

export interface TransmissionPort {
  transmit(message: Buffer, fsn: number): void;
  fail(reason: string): void;
}

/** Why nothing may be sent: the peer is busy, or a processor outage has yet to be made good. */
type Hindrance = 'busy' | 'outage';

export class Transmission {
  /** Of the last message that was sent. */
  fsn = SEQUENCE_MASK;
  congested = false;
  /** Acknowledged messages, then from `#first` those that await it, then from `#next` those not yet sent. */
  #queue: Buffer[] = [];
  #sentAt: number[] = [];
  #first = 0;
  #next = 0;
  /** Those that were sent belong to traffic that has been diverted since. */
  #flushed = new WeakSet<Buffer>();
  #bytes = 0;
  readonly #hindrances = new Set<Hindrance>();
  /** T7 does not count the time for which the peer was entitled to withhold acknowledgements. */
  #resumedAt = Number.NEGATIVE_INFINITY;
  readonly #t6: Timer;
  readonly #t7: Timer;

  constructor(
    private readonly clock: Clock,
    private readonly timers: M2paTimers,
    private readonly port: TransmissionPort,
  ) {
    this.#t6 = new Timer(clock);
    this.#t7 = new Timer(clock);
  }

  get empty(): boolean {
    return this.#first === this.#queue.length;
  }

  send(message: Buffer): void {
    this.#queue.push(message);
    this.#bytes += message.length;
    if (this.#bytes > ONSET_BYTES) this.congested = true;
    if (this.#bytes > LIMIT_BYTES) this.port.fail(`${LIMIT_BYTES >> 20} MiB wait for the peer to take them`);
    else this.#transmit();
  }

  /** A BSN that names no outstanding message is passed over, and T7 deals with a peer that sends no better. */
  acknowledge(bsn: number): void {
    const first = this.#indexAfter(bsn);
    if (first === undefined) return;
    while (this.#first < first) this.#bytes -= this.#queue[this.#first++]?.length ?? 0;
    if (this.#bytes < ABATEMENT_BYTES) this.congested = false;
    if (first < BATCH || first * 2 < this.#queue.length) return;
    this.#queue = this.#queue.slice(first);
    this.#sentAt = this.#sentAt.slice(first);
    this.#next -= first;
    this.#first = 0;
  }

  hinder(hindrance: Hindrance, on: boolean): void {
    if (on === this.#hindrances.has(hindrance)) return;
    if (on) this.#hindrances.add(hindrance);
    else this.#hindrances.delete(hindrance);
    if (hindrance === 'busy') this.#t6.stop();
    this.#t7.stop();
    this.#resumedAt = this.clock.now();
    this.#transmit();
  }

  /** After a processor outage (4.1.4): the peer has nothing after `bsn`, so that is sent again under new numbers. */
  resynchronize(bsn: number): void {
    this.acknowledge(bsn);
    this.fsn = (this.fsn - (this.#next - this.#first)) & SEQUENCE_MASK;
    const kept = this.#queue.slice(this.#first).filter((message) => !this.#flushed.has(message));
    this.#replaceQueue(kept.map((message) => Buffer.from(message)));
    this.#first = this.#next = 0;
  }

  flush(): Buffer[] {
    const unsent = this.retrieve();
    const sent = this.#queue.slice(this.#first, this.#next);
    for (const message of sent) this.#flushed.add(message);
    this.#sentAt = this.#sentAt.slice(this.#first);
    this.#replaceQueue(sent);
    this.#first = 0;
    this.#next = sent.length;
    return unsent;
  }

  /** These messages, the last that were sent, never left the association's own queue. */
  takeBack(count: number): void {
    const taken = Math.min(count, this.#next - this.#first);
    this.#next -= taken;
    this.fsn = (this.fsn - taken) & SEQUENCE_MASK;
  }

  /** The MSUs after the far end's last; without a usable FSN, those not yet sent. */
  retrieve(fsn?: number, bits = 24): Buffer[] {
    const from = (fsn === undefined ? undefined : this.#indexAfter(fsn, 2 ** bits - 1)) ?? this.#next;
    const messages = this.#queue.slice(from).filter((message) => !this.#flushed.has(message));
    return messages.map((message) => message.subarray(MSU_AT));
  }

  stop(): void {
    this.#t6.stop();
    this.#t7.stop();
  }

  /** Undefined where no outstanding message has that number, or with few bits more than one may. */
  #indexAfter(fsn: number, mask = SEQUENCE_MASK): number | undefined {
    const index = this.#next - ((this.fsn - fsn) & mask);
    return index >= this.#first && index - mask <= this.#first ? index : undefined;
  }

  #replaceQueue(queue: Buffer[]): void {
    this.#queue = queue;
    this.#bytes = queue.reduce((sum, { length }) => sum + length, 0);
    this.congested = this.#bytes > ONSET_BYTES;
  }

  #transmit(): void {
    if (this.empty) return;
    if (this.#hindrances.size > 0) {
      if (this.#hindrances.has('busy') && !this.#t6.running) {
        this.#t6.start(this.timers.t6, () => this.port.fail('the peer stayed busy (T6)'));
      }
      return;
    }
    const now = this.clock.now();
    for (let message = this.#queue[this.#next]; message; message = this.#queue[this.#next]) {
      this.#sentAt[this.#next++] = now;
      this.fsn = (this.fsn + 1) & SEQUENCE_MASK;
      this.port.transmit(message, this.fsn);
    }
    if (!this.#t7.running) this.#t7.start(this.timers.t7, this.#onT7);
  }

  /** Each message has T7 for itself, so one timer follows the oldest. */
  readonly #onT7 = (): void => {
    if (this.#first === this.#next) return;
    const left = Math.max(this.#sentAt[this.#first] ?? 0, this.#resumedAt) + this.timers.t7 - this.clock.now();
    if (left > 0) this.#t7.start(left, this.#onT7);
    else this.port.fail('the peer did not acknowledge a message in time (T7)');
  };
}
