/** Link state control (RFC 4165 3.2, 4.1): out of service, aligning, or in service. It does no I/O. */
import type { LinkCondition } from '../mtp/service.js';
import type { Clock } from '../mtp3/clock.js';
import type { Level2, Level2User } from '../mtp3/level2.js';
import type { M2paTimers } from '../mtp3/level2-timers.js';
import { Alignment } from './alignment.js';
import { decodeM2pa, encodeM2pa, type M2paStatus, MSU_AT, SEQUENCE_MASK, STATUS_STREAM, userData } from './codec.js';
import { Service } from './service.js';

/** What a link needs of its association. */
export interface Wire {
  send(stream: number, message: Buffer): void;
  /** Takes back the messages that have not left yet. */
  retrieve(): Uint8Array[];
}

const LINK_STATUS_BYTES = 20;

export class LinkStateControl implements Level2 {
  #wire: Wire | undefined;
  #service: Service | undefined;
  #peerFsn = SEQUENCE_MASK;
  /** The peer ended its proving with Processor Outage, while ours went on. */
  #earlyOutage = false;
  readonly #conditions = new Set<LinkCondition>();
  readonly #alignment: Alignment;

  constructor(
    private readonly clock: Clock,
    private readonly timers: M2paTimers,
    private readonly user: Level2User,
  ) {
    this.#alignment = new Alignment(clock, timers, {
      send: (status) => this.#sendStatus(status),
      complete: () => this.#enterService(),
      fail: (reason) => this.stop(reason),
    });
  }

  get congested(): boolean {
    return this.#service?.transmission.congested ?? false;
  }

  get awaiting(): string | undefined {
    return this.#alignment.awaiting;
  }

  get empty(): boolean {
    return this.#service?.transmission.empty ?? true;
  }

  connect(wire: Wire): void {
    this.#wire = wire;
    this.#sendStatus('Out of Service');
    this.user.connected();
  }

  disconnect(reason: string): void {
    const unsent = this.#wire?.retrieve().filter(({ length }) => length > Math.max(MSU_AT, LINK_STATUS_BYTES));
    this.#wire = undefined;
    this.#service?.transmission.takeBack(unsent?.length ?? 0);
    this.#leaveService(reason);
  }

  start(emergency: boolean): void {
    if (!this.#wire || this.#service || this.#alignment.state !== 'idle') return;
    this.#earlyOutage = false;
    this.#alignment.start(emergency);
  }

  /** The association stays (4.1.6). */
  stop(reason: string): void {
    if (!this.#service && this.#alignment.state === 'idle') return;
    this.#sendStatus('Out of Service');
    this.#leaveService(reason);
  }

  send(head: Uint8Array, rest: Uint8Array): void {
    this.#service?.transmission.send(userData(head, rest));
  }

  flush(): Buffer[] {
    return this.#service?.transmission.flush() ?? [];
  }

  /** It lasts until it is ended, through any new alignment. */
  setCondition(condition: LinkCondition, on: boolean): void {
    if (on) this.#conditions.add(condition);
    else this.#conditions.delete(condition);
    this.#declareConditions();
  }

  receive(bytes: Buffer): void {
    const message = decodeM2pa(bytes);
    if (message.type === 'fault') {
      this.user.discarded(message.kind, `message dropped: ${message.why}`);
      // 4.1.9
      if (message.kind === 'version' && !this.#service) this.stop(`the peer is refused: ${message.why}`);
    } else if (message.type === 'User Data') {
      // Anything but a first message is left over from before a failure.
      if (!this.#service && message.msu && (message.fsn <= 1 || message.fsn === this.#peerFsn + 1)) {
        this.#alignment.receiveData();
      }
      this.#service?.receiveData(message.bsn, message.fsn, message.msu);
    } else if (this.#service) this.#receiveInService(this.#service, message.status, message.bsn);
    else if (this.#alignment.state !== 'idle') {
      if (message.status !== 'Out of Service') this.#peerFsn = message.fsn;
      if (message.status === 'Processor Outage') this.#earlyOutage = true;
      this.#alignment.receive(message.status);
    }
  }

  #receiveInService(service: Service, status: M2paStatus, bsn: number): void {
    const proving = status === 'Proving Normal' || status === 'Proving Emergency';
    if (status === 'Ready') this.#alignment.peerReady = true;
    if (status === 'Out of Service') this.stop('the peer took the link out of service');
    // Until its Ready has come, Proving may only have been overtaken by User Data.
    else if (status === 'Alignment' || (proving && this.#alignment.peerReady))
      this.stop('the peer began to align again');
    else service.receiveStatus(status, bsn);
  }

  #enterService(): void {
    const wire = this.#wire;
    if (!wire) return;
    const port = { send: wire.send, fail: (reason: string) => this.stop(reason) };
    this.#service = new Service(this.clock, this.timers, port, this.user, this.#peerFsn);
    this.user.inService();
    if (this.#earlyOutage) this.#service?.receiveStatus('Processor Outage', SEQUENCE_MASK);
    this.#declareConditions();
  }

  #leaveService(reason: string): void {
    const service = this.#service;
    this.#service = undefined;
    this.#peerFsn = SEQUENCE_MASK;
    this.#alignment.stop();
    service?.end();
    this.user.outOfService(
      reason,
      service && { bsn: service.accepted, after: (fsn, bits) => service.transmission.retrieve(fsn, bits) },
    );
  }

  #declareConditions(): void {
    this.#service?.setBusy(this.#conditions.has('busy'));
    this.#service?.setProcessorOutage(this.#conditions.has('processor-outage'));
  }

  #sendStatus(status: M2paStatus): void {
    if (this.#service) this.#service.sendStatus(status);
    else {
      const message = encodeM2pa({ type: 'Link Status', status, bsn: SEQUENCE_MASK, fsn: SEQUENCE_MASK });
      this.#wire?.send(STATUS_STREAM, message);
    }
  }
}
