import type { Admission, Exchange, Observer } from '../callcontrol/index.js';
import type { Config } from '../config/config.js';
import type { Log } from '../log.js';
import type { DatagramSink, GatewayView } from '../media/index.js';
import type { Controls, CurrentAdvice, Router } from '../routing/index.js';
import type { StoreHealth } from '../state/index.js';
import type { CaptureSink, SignallingPoint } from '../transport/index.js';

export interface NodeOptions {
  /** Left out: nothing is logged. */
  readonly log?: Log | undefined;
  /** The file that `reload` reads. */
  readonly configPath?: string | undefined;
  /** Redis holds this node's state under another point code, which was this exchange's. */
  readonly renumbered?: boolean | undefined;
  /** Gets every M3UA message, beside the file that `pcap:` names. */
  readonly capture?: CaptureSink | undefined;
  /** The same for MGCP datagrams. */
  readonly captureMgcp?: DatagramSink | undefined;
}

export interface OverloadState extends Admission {
  /** What makes the node refuse calls; undefined while it takes them all. */
  readonly reason: 'load' | 'store' | 'records' | 'pinned' | 'stopping' | undefined;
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
  /** A standby's links are down. */
  readonly signalling: SignallingPoint;
  /** Its media gateways. A standby has none. */
  readonly gateways: readonly GatewayView[];
  readonly router: Router;
  /** What is changed here is stored. */
  readonly controls: Controls;
  readonly advice: CurrentAdvice;
  readonly store: StoreHealth;
  readonly overload: OverloadState;
  /** Of the console, with the port that it got; undefined without `api:`. */
  readonly apiUrl: string | undefined;
  readonly log: Log;
  /** As `exchange.observe`, for the node's whole life. */
  observe(observer: Observer): () => void;
  /** What `pinCongestion` has set. */
  readonly pinned: Admission | undefined;
  /** It was started from a file. */
  readonly reloadable: boolean;
  /**
   * Holds the congestion level that every REL carries, whatever the load; undefined lets go. `refuse` is the share
   * of ordinary calls to refuse meanwhile; a real overload may refuse more.
   */
  pinCongestion(level: 0 | 1 | 2 | undefined, refuse?: number): void;
  /**
   * Reads the configuration file again, and returns its warnings. An `InputError` leaves everything as it was. Only
   * `force` takes a file that removes all links, groups or routes.
   */
  reload(options?: { readonly force?: boolean }): Promise<string[]>;
  /** Takes the links down in good order. Calls that are up stay in Redis; without Redis they are released. */
  stop(): Promise<void>;
  /** Settles when the node has stopped. It rejects where the node could not go on, and stopped by itself. */
  readonly stopped: Promise<void>;
}
