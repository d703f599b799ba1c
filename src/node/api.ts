import type { Admission, Exchange, Observer } from '../callcontrol/index.js';
import type { Config } from '../config/config.js';
import type { Log } from '../log.js';
import type { StoreHealth } from '../state/index.js';

export interface OverloadState extends Admission {
  /** What makes the node refuse calls; undefined while it takes them all. */
  readonly reason: 'load' | 'store' | 'records' | 'pinned' | undefined;
  /** The share, 0 to 1, of recent time in which the event loop had work. */
  readonly utilization: number;
  /** How late the event loop has lately been, in milliseconds. */
  readonly eventLoopDelay: number;
}

/**
 * A running node. One that loses its lease becomes a standby with a new, empty exchange and new links, so read
 * `exchange` and `signalling` at each use, and observe through the node.
 */
export interface TandemNode {
  /** The configuration in force. */
  readonly config: Config;
  readonly role: 'active' | 'standby';
  /** On a standby it has no state. */
  readonly exchange: Exchange;
  readonly store: StoreHealth;
  readonly overload: OverloadState;
  readonly log: Log;
  /** As `exchange.observe`, for the node's whole life. */
  observe(observer: Observer): () => void;
  /**
   * Holds the congestion level that every REL carries, whatever the load; undefined lets go. `refuse` is the share
   * of ordinary calls to refuse meanwhile.
   */
  pinCongestion(level: 0 | 1 | 2 | undefined, refuse?: number): void;
  /** Reads the configuration file again, and returns its warnings. An `InputError` leaves everything as it was. */
  reload(): Promise<string[]>;
  /** Takes the links down in good order. Calls that are up stay in Redis. */
  stop(): Promise<void>;
}
