/** One period in service: sequence numbers (RFC 4165 4.2.1), busy (4.1.5) and processor outage (4.1.4). */
import { type Clock, Timer } from '../mtp3/clock.js';
import type { Level2User } from '../mtp3/level2.js';
import type { M2paTimers } from '../mtp3/level2-timers.js';
import { DATA_STREAM, encodeM2pa, type M2paStatus, numbered, SEQUENCE_MASK, STATUS_STREAM } from './codec.js';
import { Transmission } from './transmission.js';

/** A peer goes on sending only until it hears of our processor outage. */
const MAX_BUFFERED = 65_536;

export interface ServicePort {
  send(stream: number, message: Buffer): void;
  fail(reason: string): void;
}

export class Service {
  readonly transmission: Transmission;
  /** The FSN of the last message that level 3 was given. */
  accepted: number;
  /** The BSN that the peer last had from us. */
  #acknowledged: number;
  #acknowledgementDue = false;
  #anyReceived = false;
  #busy = false;
  /** `recovering`: Processor Recovered has been sent, and Ready is awaited. */
  #localOutage: 'no' | 'yes' | 'recovering' = 'no';
  #remoteOutage = false;
  #buffered: Buffer[] = [];
  #ended = false;
  readonly #recovery: Timer;

  /** `peerFsn` is what the peer's Link Status had as its FSN: the RFC leaves the first number open. */
  constructor(
    private readonly clock: Clock,
    private readonly timers: M2paTimers,
    private readonly port: ServicePort,
    private readonly user: Level2User,
    peerFsn: number,
  ) {
    this.accepted = this.#acknowledged = peerFsn;
    this.#recovery = new Timer(clock);
    this.transmission = new Transmission(clock, timers, {
      transmit: (message, fsn) => port.send(DATA_STREAM, numbered(message, this.#nextBsn(), fsn)),
      fail: port.fail,
    });
  }

  end(): void {
    this.#ended = true;
    this.#recovery.stop();
    this.transmission.stop();
  }

  receiveData(bsn: number, fsn: number, msu: Buffer | undefined): void {
    this.transmission.acknowledge(bsn);
    // What comes before the peer's Ready still has the old numbers, and the peer knows that it was not accepted.
    if (!msu || this.#localOutage === 'recovering') return;
    if (!this.#anyReceived && fsn <= 1) this.accepted = (fsn - 1) & SEQUENCE_MASK;
    const expected = (this.accepted + this.#buffered.length + 1) & SEQUENCE_MASK;
    if (fsn !== expected) {
      this.user.discarded('FSN', `User Data dropped: its FSN is ${fsn}, but the next is ${expected}`);
      return;
    }
    this.#anyReceived = true;
    if (this.#localOutage === 'no') this.#accept(msu);
    else if (this.#buffered.push(msu) > MAX_BUFFERED) this.port.fail('the peer ignores our processor outage');
  }

  receiveStatus(status: M2paStatus, bsn: number): void {
    const { transmission } = this;
    if (status === 'Busy' || status === 'Busy Ended') transmission.hinder('busy', status === 'Busy');
    else if (status === 'Processor Outage') {
      this.#remoteOutage = true;
      this.#outageChanged();
    } else if (status === 'Processor Recovered') {
      this.#remoteOutage = false;
      transmission.hinder('outage', true);
      transmission.resynchronize(bsn);
      this.sendStatus('Ready', DATA_STREAM, this.accepted);
      this.#outageChanged();
    } else if (status === 'Ready' && this.#localOutage === 'recovering') {
      this.#recovery.stop();
      this.#localOutage = 'no';
      // A peer that is in an outage of its own has yet to say what it keeps.
      if (!this.#remoteOutage) transmission.resynchronize(bsn);
      this.sendStatus('Ready', DATA_STREAM, this.accepted);
      this.#outageChanged();
    }
  }

  /** Receive congestion: messages are still accepted, but not acknowledged. */
  setBusy(busy: boolean): void {
    if (busy === this.#busy) return;
    this.#acknowledge();
    this.#busy = busy;
    this.sendStatus(busy ? 'Busy' : 'Busy Ended');
    this.#acknowledge();
  }

  setProcessorOutage(outage: boolean): void {
    if (outage === (this.#localOutage === 'yes')) return;
    this.#localOutage = outage ? 'yes' : 'recovering';
    // The RFC's Flush: the peer learns from our BSN what it has to send again.
    this.#buffered = [];
    this.#acknowledge();
    if (outage) {
      this.#recovery.stop();
      this.sendStatus('Processor Outage', DATA_STREAM);
    } else {
      this.#recovery.start(this.timers.t7, () => this.port.fail('the peer sent no Ready after Processor Recovered'));
      this.sendStatus('Processor Recovered', DATA_STREAM, this.accepted);
    }
    this.#outageChanged();
  }

  /** Its BSN acknowledges nothing new, which Yate takes for an error. */
  sendStatus(status: M2paStatus, stream = STATUS_STREAM, bsn = this.#acknowledged): void {
    this.port.send(stream, encodeM2pa({ type: 'Link Status', status, bsn, fsn: this.transmission.fsn }));
  }

  #outageChanged(): void {
    this.transmission.hinder('outage', this.#remoteOutage || this.#localOutage === 'recovering');
    this.user.processorOutage(this.#localOutage !== 'no' ? 'local' : this.#remoteOutage ? 'remote' : undefined);
  }

  #accept(msu: Buffer): void {
    this.accepted = (this.accepted + 1) & SEQUENCE_MASK;
    if (!this.#acknowledgementDue) {
      this.#acknowledgementDue = true;
      this.clock.soon(this.#acknowledge);
    }
    this.user.receive(msu);
  }

  #nextBsn(): number {
    if (!this.#busy) this.#acknowledged = this.accepted;
    return this.#acknowledged;
  }

  /** With an empty User Data, unless a message has carried the acknowledgement meanwhile. */
  readonly #acknowledge = (): void => {
    this.#acknowledgementDue = false;
    if (this.#ended || this.#busy || this.#acknowledged === this.accepted) return;
    const { fsn } = this.transmission;
    this.port.send(DATA_STREAM, encodeM2pa({ type: 'User Data', bsn: this.#nextBsn(), fsn, msu: undefined }));
  };
}
