import { type SignallingNetwork, unqualified, type Variant } from '../../variant/index.js';
import type { Call } from './call.js';
import type { Circuit } from './circuit.js';
import type { CircuitGroup } from './circuit-group.js';
import type { Query, Request } from './request.js';
import type { Timer } from './timers.js';

/** Traffic toward a congested exchange is cut in this many steps, the last of which stops it. */
export const THROTTLE_STEPS = 4;

/** An exchange at the far end of circuits: a point code in a signalling network. */
export class AdjacentExchange {
  readonly variant: Variant;
  groups: CircuitGroup[] = [];
  private readonly byCic: (Circuit | undefined)[] = [];
  readonly requests = new Map<string, Request>();
  /** By their first CIC. */
  readonly queries = new Map<number, Query>();
  /** By MTP-PAUSE and MTP-RESUME. */
  accessible = false;
  userPartAvailable = true;
  /** The node has restarted, and has yet to compare its circuits with this exchange's. */
  auditDue = false;
  /** When its last message came. */
  heardAt = 0;
  /** While it is paused: since when, and since when it may not have got our messages. */
  pausedAt: number | undefined = undefined;
  silentSince: number | undefined = undefined;

  /** Its last automatic congestion level, and the steps by which MTP congestion has cut the traffic. */
  congestionLevel = 0;
  congestionSteps = 0;
  private offered = 0;

  t4: Timer | undefined = undefined;
  t29: Timer | undefined = undefined;
  t30: Timer | undefined = undefined;
  congestionLevelTimer: Timer | undefined = undefined;

  constructor(
    readonly network: SignallingNetwork,
    /** Qualified. */
    readonly pointCode: number,
  ) {
    this.variant = network.variant;
  }

  get reachable(): boolean {
    return this.accessible && this.userPartAvailable;
  }

  circuit(cic: number): Circuit | undefined {
    return this.byCic[cic];
  }

  circuits(): Circuit[] {
    return this.byCic.filter((circuit) => circuit !== undefined);
  }

  /** Appends the calls that came from it. */
  addCalls(calls: Call[]): void {
    for (const circuit of this.byCic) if (circuit?.state === 'incoming' && circuit.call) calls.push(circuit.call);
  }

  /** Undefined removes the circuit. */
  equip(cic: number, circuit: Circuit | undefined): void {
    while (this.byCic.length < cic) this.byCic.push(undefined);
    this.byCic[cic] = circuit;
  }

  /** Q.764 2.9.1.4: the higher point code controls the even circuits, and the even positions of a multirate call. */
  weControl(cic: number, circuits: number): boolean {
    return (Math.floor(cic / circuits) % 2 === 0) === this.network.pointCode > unqualified(this.pointCode);
  }

  /** Counts an ordinary call, and says whether it is among those that congestion keeps away. */
  sheds(): boolean {
    const steps = Math.max(this.congestionSteps, this.congestionLevel === 0 ? 0 : this.congestionLevel + 1);
    if (steps === 0) return false;
    this.offered = (this.offered + steps) % THROTTLE_STEPS;
    return this.offered < steps;
  }
}
