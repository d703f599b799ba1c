/** MTP restart at an end point (Q.704 9): when a link set comes up, traffic waits until both ends have sent TRA. */
import { Timer } from './clock.js';
import type { Mtp3Link } from './link.js';
import type { LinkSet } from './link-set.js';

export class Restart {
  #sent = false;
  #allowed = false;
  readonly #t19: Timer;
  readonly #t21: Timer;

  constructor(private readonly set: LinkSet) {
    this.#t19 = new Timer(set.point.clock);
    this.#t21 = new Timer(set.point.clock);
  }

  get complete(): boolean {
    return this.#sent && this.#allowed;
  }

  /** A link works. An end point has no routes to announce, so its TRA goes at once. */
  begin(link: Mtp3Link): void {
    if (this.#sent) return;
    this.#sent = true;
    if (!this.#allowed) this.#t21.start(link.timers.t21, () => this.allow());
    this.#sendTra(link);
  }

  /** No link is left. */
  reset(): void {
    this.#sent = this.#allowed = false;
    this.#t19.stop();
    this.#t21.stop();
  }

  receiveTra(link: Mtp3Link): void {
    if (!this.complete) this.allow();
    else if (!this.#t19.running) {
      // 9.5: the adjacent point has restarted unnoticed. T19 keeps two ends from answering each other for ever.
      this.#t19.start(link.timers.t19, () => {});
      this.#sendTra(link);
    }
  }

  /** By TRA, by T21, or by traffic from a point that knows no restart procedure. */
  allow(): void {
    this.#allowed = true;
    this.#t21.stop();
    this.set.review();
  }

  #sendTra(link: Mtp3Link): void {
    this.set.point.sendManagement(this.set.adjacent, { type: 'TRA' }, link);
  }
}
