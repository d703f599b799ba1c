import type { BlockingKind } from '../api.js';
import type { CircuitMedia } from '../bearer/termination.js';
import type { AdjacentExchange } from './adjacent-exchange.js';
import type { Call } from './call.js';
import type { CircuitGroup } from './circuit-group.js';
import type { Timer } from './timers.js';
import type { Tracing } from './tracing.js';

export type CircuitState =
  | 'idle'
  | 'incoming'
  | 'outgoing'
  /** A circuit of a multirate call other than the first, which signals for them all. */
  | 'member'
  /** REL has been sent, and RLC is awaited. */
  | 'releasing'
  /** RSC or GRS is due or has been sent, and its acknowledgement is awaited. */
  | 'resetting'
  /** The far end's check failed, and its CCR is awaited (T27). */
  | 'awaiting-ccr'
  /** The far end is checking, through our loop (T36). */
  | 'looped'
  /** The far end's CRM has been acknowledged, and its IAM is awaited. */
  | 'reserved'
  /** Our check failed, and we repeat it until it passes (T24 to T26). */
  | 'rechecking';

/** These bits are stored: their values must not change. */
export const Flag = {
  localMaintenance: 1,
  localHardware: 2,
  remoteMaintenance: 4,
  remoteHardware: 8,
  faulty: 16,
  unequipped: 32,
  /** The far end has yet to acknowledge our last blocking or unblocking of this kind. */
  maintenancePending: 64,
  hardwarePending: 128,
} as const;

export const BLOCKING_KINDS = ['maintenance', 'hardware'] as const satisfies BlockingKind[];
export const LOCAL = { maintenance: Flag.localMaintenance, hardware: Flag.localHardware };
export const REMOTE = { maintenance: Flag.remoteMaintenance, hardware: Flag.remoteHardware };
export const PENDING = { maintenance: Flag.maintenancePending, hardware: Flag.hardwarePending };
export const REMOTE_BLOCKS = Flag.remoteMaintenance | Flag.remoteHardware;

const OUT_OF_SERVICE =
  Flag.localMaintenance | Flag.localHardware | REMOTE_BLOCKS | Flag.unequipped | Flag.hardwarePending;

export type Usage = 'idle' | 'busy' | 'unavailable';

export interface Release {
  readonly cause: number;
  readonly at: number;
  /** The REL, for T1 to send again. */
  readonly bytes: Uint8Array;
}

export class Circuit {
  /** Only `Core.enter` changes it. */
  state: CircuitState = 'resetting';
  flags = 0;
  /** In the states `incoming` and `outgoing`. */
  call: Call | undefined = undefined;
  /** In the state `releasing`. */
  release: Release | undefined = undefined;
  /** In the state `member`: the call's first circuit. */
  lead: Circuit | undefined = undefined;
  /** Of a multirate call's first circuit: the others. */
  members: readonly Circuit[] | undefined = undefined;
  /** The timers of the present state. */
  timer: Timer | undefined = undefined;
  longTimer: Timer | undefined = undefined;
  tracing: Tracing | undefined = undefined;
  /** Undefined until it first has to do with a media gateway. */
  media: CircuitMedia | undefined = undefined;
  /** The RSC and GRS that cover it and await their acknowledgement. */
  resets = 0;
  /** A REL could not return it to idle, and gets its RLC after the BLA. */
  owesRlc = false;
  /** The configuration no longer has it, and it goes once its call has cleared. */
  retired = false;
  /** The exchange's count of changes when this circuit last changed. */
  revision = 0;
  dirty = false;

  /** How its group counts it, and its place among the idle circuits. */
  counted: Usage = 'unavailable';
  previous: Circuit | undefined = undefined;
  next: Circuit | undefined = undefined;

  constructor(
    readonly adjacent: AdjacentExchange,
    readonly cic: number,
    public group: CircuitGroup,
  ) {}

  has(flags: number): boolean {
    return (this.flags & flags) !== 0;
  }

  get usage(): Usage {
    const { state } = this;
    if (state === 'idle') {
      if (this.has(OUT_OF_SERVICE)) return 'unavailable';
      // Its last call's connection has yet to be deleted.
      return this.media?.terminations.length ? 'busy' : 'idle';
    }
    const busy = state === 'incoming' || state === 'outgoing' || state === 'releasing' || state === 'member';
    return busy ? 'busy' : 'unavailable';
  }

  /** It has no call, but an IAM may take it, and a REL frees it. */
  get underTest(): boolean {
    return (
      this.state === 'awaiting-ccr' ||
      this.state === 'looped' ||
      this.state === 'rechecking' ||
      this.state === 'reserved'
    );
  }

  /** The call whose IAM left on this circuit and has had no backward message: it can still move to another. */
  get unconfirmedCall(): Call | undefined {
    const { state, call } = this.lead ?? this;
    return state === 'outgoing' && call?.mayRepeat ? call : undefined;
  }

  /** It and the other circuits of its multirate call. */
  get leg(): Circuit[] {
    const lead = this.lead ?? this;
    return [lead, ...(lead.members ?? [])];
  }
}
