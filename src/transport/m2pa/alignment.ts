/** Initial alignment and proving (RFC 4165 4.1.3, 5.1). */
import { type Clock, Timer } from '../mtp3/clock.js';
import type { M2paTimers } from '../mtp3/level2-timers.js';
import type { M2paStatus } from './codec.js';

const ALIGNMENT_INTERVAL = 1000;
/** The RFC's Proving_Interval. */
const PROVING_INTERVAL = 200;

const AWAITING = {
  idle: undefined,
  'not aligned': 'waiting for Alignment from the peer',
  aligned: 'waiting for Proving from the peer',
  proving: 'proving',
  'aligned ready': 'waiting for Ready from the peer',
} as const;

export interface AlignmentPort {
  send(status: M2paStatus): void;
  complete(): void;
  fail(reason: string): void;
}

export class Alignment {
  state: keyof typeof AWAITING = 'idle';
  /** The peer has finished its proving. */
  peerReady = false;
  #emergency = false;
  #shortProving = false;
  readonly #limit: Timer;
  readonly #repetition: Timer;

  constructor(
    clock: Clock,
    private readonly timers: M2paTimers,
    private readonly port: AlignmentPort,
  ) {
    this.#limit = new Timer(clock);
    this.#repetition = new Timer(clock);
  }

  get awaiting(): string | undefined {
    return AWAITING[this.state];
  }

  start(emergency: boolean): void {
    this.#emergency = this.#shortProving = emergency;
    this.peerReady = false;
    this.state = 'not aligned';
    this.#limit.start(this.timers.t2, () => this.port.fail('the peer sent no Alignment (T2)'));
    this.#repetition.repeat(ALIGNMENT_INTERVAL, () => this.port.send('Alignment'));
  }

  stop(): void {
    this.state = 'idle';
    this.#limit.stop();
    this.#repetition.stop();
  }

  receive(status: M2paStatus): void {
    const { state } = this;
    if (status === 'Out of Service') {
      // A peer that has only now started has missed our Alignment.
      if (state === 'not aligned') this.port.send('Alignment');
      else this.port.fail('the peer went out of service during alignment');
    } else if (status === 'Alignment') {
      if (state === 'aligned ready') this.port.fail('the peer began to align again');
      else if (state !== 'aligned') this.#aligned();
    } else if (status === 'Proving Normal' || status === 'Proving Emergency') {
      const shortened = status === 'Proving Emergency' && !this.#shortProving;
      this.#shortProving ||= shortened;
      if (state === 'not aligned' || state === 'aligned' || (state === 'proving' && shortened)) this.#prove();
    } else if ((status === 'Ready' || status === 'Processor Outage') && state !== 'not aligned') {
      this.peerReady = true;
      if (state === 'aligned ready') this.#complete();
      // A peer may leave proving out.
      else if (state === 'aligned') this.#prove();
    }
  }

  /** User Data says that the peer is in service. It may have overtaken the Ready, which takes the other stream. */
  receiveData(): void {
    if (this.state === 'proving') this.port.send('Ready');
    if (this.state === 'proving' || this.state === 'aligned ready') this.#complete();
  }

  readonly #sendProving = () => this.port.send(this.#emergency ? 'Proving Emergency' : 'Proving Normal');

  #aligned(): void {
    this.state = 'aligned';
    this.peerReady = false;
    this.#limit.start(this.timers.t3, () => this.port.fail('the peer sent no Proving (T3)'));
    this.#repetition.repeat(PROVING_INTERVAL, this.#sendProving);
  }

  #prove(): void {
    this.state = 'proving';
    this.#limit.start(this.#shortProving ? this.timers.t4e : this.timers.t4n, () => this.#proved());
    this.#repetition.repeat(PROVING_INTERVAL, this.#sendProving);
  }

  #proved(): void {
    this.state = 'aligned ready';
    this.#repetition.stop();
    this.#limit.start(this.timers.t1, () => this.port.fail('the peer sent no Ready (T1)'));
    this.port.send('Ready');
    if (this.peerReady) this.#complete();
  }

  #complete(): void {
    this.stop();
    this.port.complete();
  }
}
