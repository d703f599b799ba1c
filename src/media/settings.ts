/** What the call agent is configured with. Times are in milliseconds. */

import type { CircuitGroupSettings } from '../callcontrol/index.js';

export interface UdpAddress {
  readonly host: string;
  readonly port: number;
}

export interface GatewaySettings {
  readonly name: string;
  readonly address: UdpAddress;
  /** Where our commands come from, and the gateway's own go. Undefined: any free port. */
  readonly listen?: UdpAddress | undefined;
  /** It can loop a circuit, and send and detect the check tone. */
  readonly trunkPackage: boolean;
  readonly timeout: number;
  readonly heartbeat: number;
  readonly maxInFlight: number;
}

export interface MediaSettings {
  readonly mediaGateways?: readonly GatewaySettings[] | undefined;
  readonly groups: readonly Pick<CircuitGroupSettings, 'name' | 'cics' | 'media'>[];
}
