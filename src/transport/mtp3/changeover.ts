/** Changeover (Q.704 5; RFC 4165 4.2.3): a link's traffic moves to others, with nothing lost, repeated or reordered. */
import { Timer } from './clock.js';
import type { Retrieval } from './level2.js';
import type { Mtp3Link } from './link.js';
import type { ManagementMessage, ManagementType } from './messages.js';

const ORDERS = { extended: 'XCO', ordinary: 'COO', emergency: 'ECO' } as const;
const ACKNOWLEDGEMENTS: Partial<Record<ManagementType, ManagementType>> = { XCO: 'XCA', COO: 'COA', ECO: 'ECA' };

export class Changeover {
  /** What the link held when it last failed, until that has been diverted. */
  #retrieval: Retrieval | undefined;
  /** Kept for an order that comes late. */
  #bsn: number | undefined;
  /** The failure is the adjacent point's order, which needs none of ours. */
  #ordered = false;
  /** The link is blocked, and its traffic has been dealt with. */
  #blocked = false;
  readonly #timer: Timer;

  constructor(private readonly link: Mtp3Link) {
    this.#timer = new Timer(link.point.clock);
  }

  /** The link's traffic is held meanwhile. */
  get running(): boolean {
    return this.#timer.running;
  }

  /** `tested`: it had passed its test, and so may have carried traffic. */
  linkFailed(retrieval: Retrieval, tested: boolean): void {
    const { link } = this;
    this.#bsn = retrieval.bsn;
    this.#blocked = false;
    this.#timer.stop();
    if (!tested) return;
    this.#retrieval = retrieval;
    link.set.sharing.cancelChangebacks(link);
    const unanswered = () => {
      link.options.warn('changeover', 'changeover without retrieval: messages that were not acknowledged may be lost');
      this.#finish();
    };
    this.#timer.start(link.timers.t2, unanswered);
    if (this.#ordered) return;
    const type = ORDERS[link.options.changeover ?? 'extended'];
    if (link.point.sendManagement(link.set.adjacent, { type, slc: link.slc, fsn: retrieval.bsn })) return;
    // 5.6.2: no order can reach the adjacent point.
    this.#timer.start(link.timers.t1, unanswered);
  }

  /** 5.6.2: processor outage and inhibiting use no order. If they end within T1, the traffic stays where it is. */
  linkBlocked(blocked: boolean): void {
    const { link } = this;
    if (blocked === this.#blocked) return;
    this.#blocked = blocked;
    if (!blocked) {
      this.#timer.stop();
      return;
    }
    link.set.sharing.cancelChangebacks(link);
    this.#timer.start(link.timers.t1, () => {
      link.set.sharing.divert(link, link.level2.flush());
      link.set.review();
    });
  }

  /** An order, or the acknowledgement of ours. Each serves as the other where two orders cross (5.4.1). */
  receive({ type, fsn }: ManagementMessage, via: Mtp3Link): void {
    const { link } = this;
    const answer = ACKNOWLEDGEMENTS[type];
    if (answer) {
      this.#ordered = true;
      if (link.aligned) link.level2.stop('the adjacent point ordered a changeover');
      this.#ordered = false;
      const reply = { type: this.#bsn === undefined ? 'ECA' : answer, slc: link.slc, fsn: this.#bsn ?? 0 } as const;
      link.point.sendManagement(link.set.adjacent, reply, via);
    }
    if (this.#retrieval) this.#finish(fsn, type === 'COO' || type === 'COA' ? 7 : 24);
  }

  /** The link is being removed, or its traffic has nowhere to go. */
  abandon(): void {
    if (this.#retrieval) this.#finish();
  }

  #finish(fsn?: number, bits?: number): void {
    const { link } = this;
    const retrieved = this.#retrieval?.after(fsn, bits) ?? [];
    this.#retrieval = undefined;
    this.#timer.stop();
    link.set.sharing.divert(link, retrieved);
    link.restoreLater();
    link.set.review();
  }
}
