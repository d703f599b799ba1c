/** The voice path, as call control commands it. What becomes of a command comes back later, as an event. */

import type { MediaCounts } from '../records.js';

/** By its name in RTP. */
export type Coding = 'PCMA' | 'PCMU' | 'CLEARMODE';

export interface TerminationSettings {
  /**
   * `open`: nothing crosses. `loop`: the circuit gets back what it sends. `check`: it is sent the check tone, whose
   * return is reported. `through`: it is joined to the termination that it faces, once that is `through` too.
   */
  readonly mode: 'open' | 'loop' | 'check' | 'through';
  readonly coding: Coding;
  readonly echoControl: boolean;
}

/** Where the circuits of one leg of a call meet the voice path. The port numbers them. */
export type TerminationId = number;

export interface TerminationRequest extends TerminationSettings {
  readonly group: string;
  readonly cics: readonly number[];
  /** The call's other leg, which from now on faces this one. */
  readonly facing: TerminationId | undefined;
  /** Whether `message` events are wanted. */
  readonly traced: boolean;
}

export interface MediaPort {
  /** Whether the group's circuits can be looped, and the check tone sent and heard on them. */
  checksContinuity(group: string): boolean;
  /** Ends in `created` or `failed`, unless it is deleted first. */
  create(request: TerminationRequest): TerminationId;
  modify(id: TerminationId, settings: TerminationSettings): void;
  /** Ends in `deleted`. A termination that has failed has to be deleted too. */
  delete(id: TerminationId): void;
  /** What `adopt` needs, as a value that JSON can hold. */
  stored(id: TerminationId): unknown;
  /** Takes over a termination that an earlier process made. */
  adopt(stored: unknown, settings: TerminationSettings, facing: TerminationId | undefined): TerminationId;
}

/** `circuit`: another circuit may do. `coding`: the bearer can't be carried. `lost`: it had been created. */
export type MediaFailure = 'circuit' | 'resources' | 'coding' | 'lost';

/** `draining`: calls may go on, but no new ones should start. */
export type EndpointService = 'in-service' | 'draining' | 'out-of-service';

export interface GatewayMessage {
  readonly direction: 'in' | 'out';
  readonly gateway: string;
  readonly text: string;
}

export type TerminationEvent = { readonly id: TerminationId } & (
  | { readonly kind: 'created' | 'tone-returned' }
  /** What `stored` gives has changed. */
  | { readonly kind: 'changed' }
  | { readonly kind: 'failed'; readonly failure: MediaFailure; readonly reason: string }
  /** The gateway can't delete it now. It will be asked until it has, but nothing should wait for that. */
  | { readonly kind: 'overdue' }
  | { readonly kind: 'deleted'; readonly counts: MediaCounts | undefined }
  | { readonly kind: 'message'; readonly message: GatewayMessage }
);

export interface ServiceEvent {
  readonly kind: 'service';
  readonly group: string;
  readonly cics: readonly number[];
  readonly service: EndpointService;
  /** Why they are not in service. */
  readonly reason: string | undefined;
}

export type MediaEvent = TerminationEvent | ServiceEvent;
