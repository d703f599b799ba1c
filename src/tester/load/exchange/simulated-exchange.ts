import { Category, decode, IsupError, type IsupMessage, Msg, Param, param } from '../../../isup/index.js';
import type { MtpUser } from '../../../transport/index.js';
import {
  onBackward,
  onContinuity,
  onIam,
  onOverload,
  onRelease,
  onReleaseComplete,
  onTimeout,
  onUnexpected,
} from './calls.js';
import type { Circuit, CircuitState } from './circuit.js';
import { CircuitControl } from './circuit-control.js';
import { CircuitGroup } from './circuit-group.js';
import { FRJ, INF, IRS, UPA } from './signals.js';
import {
  onBlocking,
  onGroupBlocking,
  onGroupReset,
  onGroupResetAcknowledgement,
  onQuery,
  onReset,
  onUnequipped,
  resetGroup,
} from './supervision.js';
import type { Account, CallRequest, PlacedCall, SimulatedExchangeOptions } from './types.js';

const IN_CALL: readonly CircuitState[] = ['seized', 'alerted', 'talking', 'awaiting-continuity', 'offered', 'answered'];

const groupIndexOf = (request: CallRequest): number => request.group ?? request.trunk ?? 0;

/** A local exchange that places and answers calls. It does no I/O: its host passes messages in and calls `tick`. */
export class SimulatedExchange implements MtpUser {
  readonly #control: CircuitControl;
  readonly #groups: CircuitGroup[] = [];
  readonly #byPointCode = new Map<number, (Circuit | undefined)[]>();
  readonly #toReset = new Set<CircuitGroup>();
  #reporting = false;

  constructor(options: SimulatedExchangeOptions) {
    this.#control = new CircuitControl(options);
    for (const settings of options.groups ?? options.trunks ?? []) {
      const byCic =
        this.#byPointCode.get(settings.pointCode) ?? new Array(this.#control.variant.maxCic + 1).fill(undefined);
      this.#byPointCode.set(settings.pointCode, byCic);
      const group = new CircuitGroup(options.pointCode, settings, byCic);
      this.#groups.push(group);
      if (options.resetAtStart ?? true) this.#toReset.add(group);
    }
  }

  get account(): Readonly<Account> {
    return this.#control.account;
  }

  /** Every far end is reachable, and has acknowledged our resets. */
  get ready(): boolean {
    return this.#control.resetting === 0 && this.#groups.every((group) => group.reachable);
  }

  /** How many circuits are not idle. When the traffic has ended, those that were left busy. */
  get busy(): number {
    return this.#control.busy;
  }

  busyCircuits(): { pointCode: number; cic: number; state: CircuitState }[] {
    return this.#circuits()
      .filter(({ state }) => state !== 'idle')
      .map(({ group, cic, state }) => ({ pointCode: group.pointCode, cic, state }));
  }

  /** The call is kept up to date. Where no circuit is free, it has its outcome on return. */
  place(request: CallRequest): Readonly<PlacedCall> {
    const group = this.#groups[groupIndexOf(request)];
    if (group === undefined) throw new RangeError(`there is no group ${groupIndexOf(request)}`);
    const call: PlacedCall = {
      request,
      offeredAt: request.offeredAt ?? this.#control.options.now(),
      cic: undefined,
      alertedAt: undefined,
      answeredAt: undefined,
      outcome: undefined,
      cause: undefined,
      dropped: false,
      repeatAttempts: 0,
    };
    this.#control.account.placed++;
    this.#control.seize(group, call);
    this.#report();
    return call;
  }

  /** Clears a call that was placed here, if it is still up. */
  release(call: Readonly<PlacedCall>): void {
    const circuit = this.#groups[groupIndexOf(call.request)]?.byCic[call.cic ?? -1];
    if (circuit?.call === call) this.#clear(circuit);
    this.#report();
  }

  /** Clears every call, or only the answered ones that were placed here. */
  releaseAll(which: 'all' | 'answered' = 'all'): void {
    for (const circuit of this.#circuits()) if (which === 'all' || circuit.state === 'talking') this.#clear(circuit);
    this.#report();
  }

  transfer(opc: number, data: Uint8Array): void {
    try {
      const message = decode(data, this.#control.variant);
      const circuit = this.#byPointCode.get(opc)?.[message.cic];
      if (circuit === undefined) this.#control.account.unequipped++;
      else this.#dispatch(circuit, message);
    } catch (error) {
      if (!(error instanceof IsupError)) throw error;
      this.#control.account.malformed++;
    }
    this.#report();
  }

  pause(pointCode: number): void {
    for (const group of this.#groups) if (group.pointCode === pointCode) group.reachable = false;
  }

  /** What was unanswered when the far end went away is sent again at once. */
  resume(pointCode: number): void {
    for (const group of this.#groups) {
      if (group.pointCode !== pointCode || group.reachable) continue;
      group.reachable = true;
      if (this.#toReset.delete(group) && this.#isIdle(group)) resetGroup(this.#control, group);
      else for (const circuit of group.circuits) this.#control.sendAgain(circuit);
    }
  }

  /** A load generator goes on offering calls whatever MTP says of congestion. */
  status(): void {}

  /** Runs the timers that are due. */
  tick(): void {
    const { deadlines, options } = this.#control;
    const now = options.now();
    for (let due = deadlines.first; due !== undefined && due.deadline <= now; due = deadlines.first) {
      deadlines.clear(due);
      onTimeout(this.#control, due);
    }
    this.#report();
  }

  nextDeadline(): number | undefined {
    return this.#control.deadlines.first?.deadline;
  }

  #circuits(): Circuit[] {
    return this.#groups.flatMap((group) => group.circuits);
  }

  #isIdle(group: CircuitGroup): boolean {
    return group.circuits.every(({ state }) => state === 'idle');
  }

  #clear(circuit: Circuit): void {
    if (!IN_CALL.includes(circuit.state)) return;
    this.#control.settle(circuit.call, 'aborted');
    this.#control.release(circuit);
  }

  #dispatch(circuit: Circuit, message: IsupMessage): void {
    const control = this.#control;
    switch (message.type) {
      case Msg.IAM:
        // Any call but a test call ends the far end's maintenance blocking (Q.764 2.8.2.3).
        if (circuit.maintenanceBlocked && param(message, Param.callingPartysCategory)?.[0] !== Category.test) {
          circuit.maintenanceBlocked = false;
        }
        onIam(control, circuit, message);
        break;
      case Msg.ACM:
      case Msg.CON:
      case Msg.ANM:
        onBackward(control, circuit, message.type);
        break;
      case Msg.REL:
        onRelease(control, circuit, message);
        break;
      case Msg.RLC:
        onReleaseComplete(control, circuit);
        break;
      case Msg.COT:
        onContinuity(control, circuit, message);
        break;
      case Msg.CPG:
      case Msg.SAM:
      case Msg.SUS:
      case Msg.RES:
        if (circuit.state === 'idle') onUnexpected(control, circuit);
        break;
      default:
        this.#supervise(circuit, message);
    }
  }

  #supervise(circuit: Circuit, message: IsupMessage): void {
    const control = this.#control;
    const { type } = message;
    if (type === Msg.RSC) onReset(control, circuit);
    else if (type === Msg.GRS) onGroupReset(control, circuit, message);
    else if (type === Msg.GRA) onGroupResetAcknowledgement(control, circuit, message);
    else if (type === Msg.BLO || type === Msg.UBL) onBlocking(control, circuit, type === Msg.BLO);
    else if (type === Msg.CGB || type === Msg.CGU) onGroupBlocking(control, circuit, message);
    else if (type === Msg.CQM) onQuery(control, circuit, message);
    else if (type === Msg.UCIC) onUnequipped(control, circuit);
    else if (type === Msg.UPT) control.send(circuit, UPA);
    else if (type === Msg.INR && circuit.call) control.send(circuit, INF);
    else if (type === Msg.IDR && circuit.call) control.send(circuit, IRS);
    else if (type === Msg.FAR && IN_CALL.includes(circuit.state)) control.send(circuit, FRJ);
    else if (type === Msg.OLM && circuit.state === 'seized') onOverload(control, circuit);
    else if (type === Msg.CCR && circuit.state === 'idle') {
      circuit.incoming = true;
      control.enter(circuit, 'testing');
    }
  }

  /** Listeners may place calls; what those add is reported in the same pass. */
  #report(): void {
    const { settled, ended, options } = this.#control;
    if (this.#reporting || settled.length + ended.length === 0) return;
    this.#reporting = true;
    try {
      while (settled.length + ended.length > 0) {
        const call = settled.pop();
        const over = call === undefined ? ended.pop() : undefined;
        if (call !== undefined) (call.request.listener ?? options).settled?.(call);
        if (over !== undefined) (over.request.listener ?? options).ended?.(over);
      }
    } finally {
      this.#reporting = false;
    }
  }
}
