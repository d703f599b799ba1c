import type { Admission, Exchange, Observer } from '../callcontrol/index.js';
import type { Config } from '../config/index.js';
import type { Log } from '../log.js';
import type { GatewayView } from '../media/index.js';
import type { Controls, Router } from '../routing/index.js';
import type { StoreHealth } from '../state/index.js';
import type { DestinationStatus, LinkStatus } from '../transport/index.js';

/** What the API needs of a node. Each member is read at each use, since a reload or a takeover replaces some. */
export interface ManagedNode {
  readonly config: Config;
  readonly role: 'active' | 'standby';
  readonly exchange: Exchange;
  readonly signalling: {
    links(): readonly LinkStatus[];
    destinations(): readonly DestinationStatus[];
    setLinkEnabled(name: string, enabled: boolean): unknown;
  };
  readonly gateways: readonly GatewayView[];
  readonly router: Router;
  readonly controls: Controls;
  readonly store: StoreHealth;
  readonly overload: Admission & {
    readonly reason: string | undefined;
    readonly utilization: number;
    /** Milliseconds. */
    readonly eventLoopDelay: number;
  };
  /** What `pinCongestion` has set. */
  readonly pinned: Admission | undefined;
  /** It was started from a file. */
  readonly reloadable: boolean;
  readonly log: Log;
  observe(observer: Observer): () => void;
  /** Holds the level that every REL carries, and refuses this share of ordinary calls; undefined lets go. */
  pinCongestion(level: 0 | 1 | 2 | undefined, refuse?: number): void;
  /** Returns the warnings. An `InputError` leaves everything as it was. */
  reload(options?: { readonly force?: boolean }): Promise<string[]>;
}
