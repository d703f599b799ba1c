import type { Transactions } from './mgcp/transactions.js';
import type { UdpAddress } from './settings.js';

export interface GatewayStatus extends Readonly<Transactions['counters']> {
  readonly name: string;
  readonly address: UdpAddress;
  /** `starting`: it has yet to answer, or to be given up on. */
  readonly state: 'starting' | 'up' | 'down';
  readonly endpoints: number;
  readonly outOfService: number;
  /** Why the gateway, or the first of those endpoints, is out of service. */
  readonly reason: string | undefined;
  readonly connections: number;
  readonly inFlight: number;
  readonly waiting: number;
  /** Milliseconds, smoothed. */
  readonly roundTrip: number | undefined;
}

/** With both ends' addresses as text. */
export interface GatewayView extends Omit<GatewayStatus, 'address'> {
  readonly address: string;
  readonly local: string | undefined;
}
