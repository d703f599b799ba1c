/** A signalling link as level 3 sees it: its activation and restoration (Q.704 12), and whether it is available (3.2). */
import { Changeover } from './changeover.js';
import { Timer } from './clock.js';
import type { EndPoint } from './end-point.js';
import type { Level2, Level2User, Retrieval } from './level2.js';
import type { LinkSet } from './link-set.js';
import { LinkTest } from './link-test.js';
import { type Msu, writeMsuHead } from './msu.js';
import type { Mtp3Timers } from './timers.js';

export interface Mtp3LinkOptions<Below extends Level2 = Level2> {
  readonly slc: number;
  readonly destinations: readonly number[];
  readonly timers: Mtp3Timers;
  /** Left out: emergency where the link set has no other link. */
  readonly proving?: 'normal' | 'emergency' | undefined;
  /** The order that we send: XCO, COO or ECO. Left out: extended. */
  readonly changeover?: 'extended' | 'ordinary' | 'emergency' | undefined;
  /** Of user part messages; `dropped` is of any. */
  readonly counts: { sent: number; received: number; dropped: number };
  level2(user: Level2User): Below;
  /** Its state or its reason may have changed. */
  changed(): void;
  /** `kind` is from a fixed set. */
  warn(kind: string, text: string): void;
}

export class Mtp3Link<Below extends Level2 = Level2> implements Level2User {
  readonly slc: number;
  readonly timers: Mtp3Timers;
  readonly point: EndPoint;
  readonly level2: Below;
  readonly test: LinkTest;
  readonly changeover: Changeover;
  /** At level 2. */
  aligned = false;
  outage: 'local' | 'remote' | undefined;
  /** By the adjacent point's management. */
  inhibited = false;
  /** It is to be in service, and so is restored after each failure. */
  active = false;
  /** It is about to be deactivated. */
  leaving = false;
  /** Why it last failed, until it passes its test again. */
  failure: string | undefined;
  readonly counts: Mtp3LinkOptions['counts'];
  readonly #head: Buffer;
  readonly #t17: Timer;

  constructor(
    readonly set: LinkSet,
    readonly options: Mtp3LinkOptions<Below>,
  ) {
    this.slc = options.slc;
    this.counts = options.counts;
    this.timers = options.timers;
    this.point = set.point;
    this.#head = Buffer.alloc(1 + this.point.variant.label.length);
    this.#t17 = new Timer(this.point.clock);
    this.test = new LinkTest(this);
    this.changeover = new Changeover(this);
    this.level2 = options.level2(this);
  }

  /** It can carry management messages. */
  get working(): boolean {
    return this.test.passed && !this.outage;
  }

  get available(): boolean {
    return this.working && !this.inhibited;
  }

  /** Why it carries no traffic. */
  get reason(): string | undefined {
    if (!this.aligned) {
      const { awaiting } = this.level2;
      return awaiting && this.failure ? `${awaiting}; before that, ${this.failure}` : (awaiting ?? this.failure);
    }
    if (!this.test.passed)
      return this.test.mismatch ? `the link test fails: ${this.test.mismatch}` : 'waiting for SLTA';
    if (this.outage) return this.outage === 'local' ? 'processor outage at this end' : 'processor outage at the peer';
    if (this.inhibited) return 'inhibited by the peer';
    return this.set.restart.complete ? undefined : 'waiting for TRA from the adjacent point';
  }

  activate(): void {
    this.active = true;
    this.leaving = false;
    this.failure = undefined;
    this.#start();
  }

  deactivate(reason: string): void {
    this.active = false;
    this.#t17.stop();
    this.level2.stop(reason);
  }

  /** Level 2 starts again only after the changeover, so that a late order can't be taken for a new one. */
  restoreLater(): void {
    if (this.active && !this.aligned) this.#t17.start(this.timers.t17, () => this.#start());
  }

  send(msu: Msu): void {
    this.level2.send(writeMsuHead(this.#head, msu, this.point.variant), msu.data);
  }

  sendOwn(si: number, dpc: number, sls: number, data: Uint8Array): void {
    this.send({ ni: this.point.networkIndicator, si, opc: this.point.pointCode, dpc, sls, data });
  }

  connected(): void {
    this.#start();
  }

  inService(): void {
    this.aligned = true;
    this.test.mismatch = undefined;
    this.test.start();
    this.options.changed();
  }

  outOfService(reason: string, retrieval: Retrieval | undefined): void {
    const { passed, mismatch } = this.test;
    const untold = retrieval && !passed && mismatch && !reason.includes(mismatch);
    this.failure = untold ? `the link test failed: ${mismatch}` : reason;
    this.aligned = false;
    this.outage = undefined;
    this.test.stop();
    if (retrieval) this.changeover.linkFailed(retrieval, passed);
    if (!this.changeover.running) this.restoreLater();
    this.set.review();
  }

  processorOutage(end: 'local' | 'remote' | undefined): void {
    this.outage = end;
    this.blockingChanged();
  }

  /** After a change of `outage` or `inhibited`. */
  blockingChanged(): void {
    if (this.aligned) this.changeover.linkBlocked(this.outage !== undefined || this.inhibited);
    this.set.review();
  }

  receive(message: Buffer): void {
    this.point.receive(this, message);
  }

  discarded(kind: string, why: string): void {
    this.counts.dropped++;
    if (!this.aligned) this.failure = why;
    this.options.warn(kind, why);
  }

  #start(): void {
    if (!this.active || this.changeover.running) return;
    this.#t17.stop();
    const { proving } = this.options;
    this.level2.start(proving ? proving === 'emergency' : !this.set.links.some(({ available }) => available));
    this.options.changed();
  }
}
