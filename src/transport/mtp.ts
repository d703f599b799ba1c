/** The MTP service (Q.701 8) that a signalling point offers to ISUP, and the settings of its links. */

import type { Endpoint, EngineName, SctpSettings, TransportKind } from './association.js';

export type NetworkIndicator = 'international' | 'international-spare' | 'national' | 'national-spare';

/** Why MTP-STATUS is raised (Q.764 2.11, 2.13). */
export type MtpStatus = 'congested' | 'user-unknown' | 'user-unequipped' | 'user-inaccessible';

export interface MtpUser {
  /** An ISUP message, from its CIC on. The user may keep the bytes. */
  transfer(opc: number, data: Uint8Array): void;
  pause(pointCode: number): void;
  /** A destination counts as paused until its first resume. */
  resume(pointCode: number): void;
  status(pointCode: number, status: MtpStatus): void;
}

export interface LinkSettings {
  readonly name: string;
  readonly role: 'asp' | 'sgp' | 'ipsp';
  readonly transport: TransportKind;
  readonly engine?: EngineName | undefined;
  readonly sctp?: Partial<SctpSettings> | undefined;
  /** Exactly one of `listen` and `connect` is set. */
  readonly listen?: Endpoint | undefined;
  readonly connect?: Endpoint | undefined;
  /** The source address of a link that connects. */
  readonly local?: Endpoint | undefined;
  readonly routingContexts?: readonly number[] | undefined;
  readonly destinations: readonly number[];
}

export interface LinkStatus {
  readonly name: string;
  readonly role: LinkSettings['role'];
  readonly transport: TransportKind;
  readonly engine: EngineName | undefined;
  /** `down`: no association; `connected`: one whose ASP is down; then the ASP states of RFC 4666 4.3.1. */
  readonly state: 'disabled' | 'down' | 'connected' | 'inactive' | 'active';
  /** Where it listens (with the port that it got), or the source of its association. */
  readonly local: Endpoint | undefined;
  readonly remote: Endpoint | undefined;
  readonly destinations: readonly number[];
  /** Why it last went down or failed to come up. */
  readonly reason: string | undefined;
  readonly sent: number;
  readonly received: number;
  readonly dropped: number;
}

export interface DestinationStatus {
  readonly pointCode: number;
  readonly state: 'available' | 'restricted' | 'unavailable';
  readonly congested: boolean;
  readonly links: readonly string[];
}
