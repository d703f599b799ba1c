/** The seam between MTP routing and the protocols that carry its messages. Routing knows nothing else of them. */
import type { Log } from '../../log.js';
import type { Variant } from '../../variant/index.js';
import type { EngineName } from '../association.js';
import type { Destination } from './destination.js';
import type { CaptureSink, DestinationStatus, LinkSettings, LinkStatus, MtpUser, UserPartStatus } from './service.js';

/** What links need of their signalling point. */
export interface OwnPoint {
  readonly pointCode: number;
  /** The point code and its aliases. */
  readonly ownCodes: readonly number[];
  readonly networkIndicator: number;
  readonly variant: Variant;
  /** The node is short of capacity, which its links tell those who send to it. */
  congested: boolean;
  readonly user: MtpUser;
  readonly log: Log;
  readonly capture: CaptureSink | undefined;
  linkChanged(status: LinkStatus): void;
}

/** One configured link, as its signalling point runs it. It outlives its associations. */
export interface SignallingLink {
  readonly name: string;
  readonly settings: LinkSettings;
  enabled: boolean;
  engine: EngineName | undefined;
  sent: number;
  received: number;
  dropped: number;
  status(): LinkStatus;
  /** The same route each time, for one of the destinations of its settings. */
  routeTo(destination: Destination): Route;
  start(): void;
  /** The first half of `stop`. Links that stop together all halt first, so that they pass no traffic to each other. */
  halt(reason: string): void;
  /** Goes out of service in good order, and in bounded time. */
  stop(reason: string): Promise<void>;
  /** The configuration no longer has it. */
  remove(): void;
  /** Has its state reported, and its destinations choose their paths anew. */
  changed(): void;
  /** For testers. False: there is no association. */
  sendRaw(message: Uint8Array, stream: number): boolean;
}

/** A destination by way of one link. Whoever changes what it gives calls `reroute`. */
export interface Route {
  readonly link: SignallingLink;
  readonly destination: Destination;
  /** As the far end of the link reports it. `unknown`: it has been asked, and has not answered yet. */
  readonly state: DestinationStatus['state'] | 'unknown';
  /** It has no path, but one is expected, so messages should wait. */
  readonly pending: boolean;
  /** The same object for as long as messages can take it. */
  path(): Path | undefined;
}

export interface Transfer {
  readonly opc: number;
  readonly sls: number;
  readonly data: Uint8Array;
}

/** A route that is in service. Sets of SLS values are numbers with one bit for each. */
export interface Path {
  readonly route: Route;
  readonly congested: boolean;
  /** Its queue has reached its bound. */
  readonly full: boolean;
  /** Its link is going out of service in good order, and still delivers what it has. */
  readonly leaving: boolean;
  /** The SLS values that may have messages on their way. */
  readonly carried: number;
  /** Paths with the same one each get every message. */
  readonly broadcast: Broadcast | undefined;
  send(opc: number, sls: number, data: Uint8Array, correlation?: number): void;
  /** Changeover (Q.704 5.5): takes back, in order, the messages that are known not to have arrived. */
  retrieve(): readonly Transfer[];
  /** Changeback (Q.704 6): resolves when what was sent with these SLS values has arrived, or after the timeout. */
  drain(slsValues: number, timeout: number): Promise<void>;
  /** For testers: says that ISUP is unavailable at this point code of ours. */
  announceUserPart(pointCode: number, status: UserPartStatus): void;
}

export interface Broadcast {
  /** What the copies of the next message with this SLS are to be marked with, if anything. */
  correlate(sls: number): number | undefined;
}

/** How loudly a change of a link's state is logged: a loss is a warning, and the steps on the way up are detail. */
export function levelOfChange(before: LinkStatus['state'], state: LinkStatus['state'], running: boolean): keyof Log {
  if (before === 'active' && running) return 'warn';
  return state === 'active' || before === 'active' || state === 'disabled' ? 'info' : 'debug';
}
