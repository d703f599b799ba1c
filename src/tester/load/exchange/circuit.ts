import type { CircuitGroup } from './circuit-group.js';
import type { PlacedCall, Treatment } from './types.js';

export type CircuitState =
  | 'idle'
  /** Outgoing: IAM sent and nothing back; ACM received; answered. */
  | 'seized'
  | 'alerted'
  | 'talking'
  /** Incoming: awaiting COT; not yet answered; answered. */
  | 'awaiting-continuity'
  | 'offered'
  | 'answered'
  /** A further circuit of a multirate call. */
  | 'joined'
  /** Looped for the far end's continuity recheck. */
  | 'testing'
  | 'releasing'
  | 'resetting';

export class Circuit {
  readonly group: CircuitGroup;
  readonly cic: number;
  state: CircuitState = 'idle';
  /** By the far end. */
  maintenanceBlocked = false;
  hardwareBlocked = false;
  unequipped = false;
  call: PlacedCall | undefined = undefined;
  treatment: Treatment | undefined = undefined;
  /** Whether the far end seized it. */
  incoming = false;
  /** Of a multirate call: the circuit that carries its signalling, and there, the others. */
  head: Circuit = this;
  joined: readonly Circuit[] | undefined = undefined;
  /** The REL, RSC or GRS that awaits its acknowledgement, and how often it has been repeated. */
  pending: Uint8Array | undefined = undefined;
  repeats = 0;
  /** Kept by Deadlines. */
  deadline = 0;
  heapIndex = -1;
  /** Kept by CircuitGroup. */
  queued = false;
  next: Circuit | undefined = undefined;

  constructor(group: CircuitGroup, cic: number) {
    this.group = group;
    this.cic = cic;
  }

  get seizable(): boolean {
    return this.state === 'idle' && !this.maintenanceBlocked && !this.hardwareBlocked && !this.unequipped;
  }
}
