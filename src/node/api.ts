import type { Exchange } from '../callcontrol/index.js';
import type { Config } from '../config/config.js';
import type { Log } from '../log.js';

/** A running node. */
export interface TandemNode {
  /** The configuration in force. */
  readonly config: Config;
  readonly role: 'active' | 'standby';
  /** The same object for the node's whole life. On a standby it has no state yet. */
  readonly exchange: Exchange;
  readonly log: Log;
  /** Reads the configuration file again, and returns its warnings. An `InputError` leaves everything as it was. */
  reload(): Promise<string[]>;
  /** Takes the links down in good order. Calls that are up stay in Redis. */
  stop(): Promise<void>;
}
