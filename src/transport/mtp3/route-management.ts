/** What an adjacent transfer point says of its routes (Q.704 13.2 to 13.4), and the route set test (13.5). */
import { Timer } from './clock.js';
import type { Mtp3Link } from './link.js';
import type { LinkSet } from './link-set.js';
import type { ManagementType } from './messages.js';

export type RouteState = 'available' | 'restricted' | 'unavailable';

/** The state, and how many low bits of the destination don't count: ANSI can name a whole cluster. */
const TRANSFER_MESSAGES: Partial<Record<ManagementType, readonly [RouteState, number]>> = {
  TFP: ['unavailable', 0],
  TFR: ['restricted', 0],
  TFA: ['available', 0],
  TCP: ['unavailable', 8],
  TCR: ['restricted', 8],
  TCA: ['available', 8],
};

export class RouteManagement {
  /** Those that are not available. */
  readonly #states = new Map<number, RouteState>();
  readonly #t10: Timer;

  constructor(private readonly set: LinkSet) {
    this.#t10 = new Timer(set.point.clock);
  }

  stateOf(destination: number): RouteState {
    return this.#states.get(destination) ?? 'available';
  }

  /** After a restart every route counts as available until the adjacent point says otherwise. */
  reset(): void {
    this.#states.clear();
    this.#t10.stop();
  }

  receive(type: ManagementType, named: number, link: Mtp3Link): void {
    const [state, wildBits = 0] = TRANSFER_MESSAGES[type] ?? [];
    if (!state) return;
    const { set } = this;
    for (const destination of set.destinations.keys()) {
      if (destination >> wildBits !== named >> wildBits || destination === set.adjacent) continue;
      if (state === 'available') this.#states.delete(destination);
      else this.#states.set(destination, state);
    }
    if (!this.#t10.running) this.#testLater(link.timers.t10);
    set.point.host.routesChanged(set);
  }

  #testLater(t10: number): void {
    if (this.#states.size === 0) return;
    this.#t10.start(t10, () => {
      this.#testLater(t10);
      for (const [destination, state] of this.#states) {
        this.set.point.sendManagement(this.set.adjacent, { type: state === 'restricted' ? 'RSR' : 'RST', destination });
      }
    });
  }
}
