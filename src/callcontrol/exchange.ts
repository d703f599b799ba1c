import { InputError } from '../errors.js';
import { Cause } from '../isup/index.js';
import type { Admission, BlockingKind, CallView, CircuitView, Exchange, GroupView, RestoreOptions } from './api.js';
import { dispatchBearerEvent } from './bearer/events.js';
import type { MediaEvent } from './bearer/media-port.js';
import type { BearerEvent } from './bearer/port.js';
import { blockForOperator, unblockForOperator, unblockWithoutMedia } from './bearer/service.js';
import { releaseCall } from './call/release.js';
import { followClockStep } from './clock-step.js';
import { dispatch } from './dispatch.js';
import { adjacentAt, equip } from './equipment.js';
import type { Call } from './model/call.js';
import { type Circuit, Flag } from './model/circuit.js';
import { Core } from './model/core.js';
import type { ExchangePorts, Observer } from './ports.js';
import type { CallData, CallRecord, CircuitId, StoredCircuit } from './records.js';
import { restore } from './restore.js';
import type { ExchangeSettings } from './settings.js';
import { find, nothingStored, stored, takeChanges } from './storage.js';
import { onPause, releaseRecorded, sweepLongCalls } from './supervision/audit.js';
import { onResume, onUserPartUnavailable } from './supervision/availability.js';
import { onMtpCongestion } from './supervision/congestion.js';
import { query } from './supervision/query.js';
import { recheck } from './supervision/recheck.js';
import { reset } from './supervision/reset.js';
import { callView, circuitView, groupView } from './views.js';

/** A transit exchange. It does no I/O: its host passes in messages and time, and takes out messages and state. */
export function createExchange(settings: ExchangeSettings, ports: ExchangePorts): Exchange {
  return new TransitExchange(settings, ports);
}

class TransitExchange implements Exchange {
  private readonly core: Core;
  readonly availability: Exchange['availability'];
  readonly counters: Exchange['counters'];

  constructor(settings: ExchangeSettings, ports: ExchangePorts) {
    this.core = new Core(settings, ports);
    this.availability = this.core.availability;
    this.counters = this.core.counters;
    equip(this.core, settings);
  }

  transfer(opc: number, data: Uint8Array): void {
    dispatch(this.event(), opc, data);
  }

  pause(pointCode: number): void {
    onPause(this.event(), adjacentAt(this.core, pointCode));
  }

  resume(pointCode: number): void {
    onResume(this.event(), adjacentAt(this.core, pointCode));
  }

  status(pointCode: number, status: Parameters<Exchange['status']>[1]): void {
    const adjacent = adjacentAt(this.core, pointCode);
    if (status === 'congested') onMtpCongestion(this.event(), adjacent);
    else onUserPartUnavailable(this.event(), adjacent, status !== 'user-unequipped');
  }

  bearerEvent(event: BearerEvent | MediaEvent): void {
    dispatchBearerEvent(this.event(), event);
  }

  tick(): void {
    this.event().timers.runDue();
    sweepLongCalls(this.core);
  }

  clockStepped(step: number): void {
    followClockStep(this.event(), step);
  }

  nextDeadline(): number | undefined {
    return this.core.timers.earliest()?.deadline;
  }

  takeChanges(): StoredCircuit[] {
    return takeChanges(this.core);
  }

  *snapshot(): Iterable<StoredCircuit> {
    for (const circuit of this.allCircuits()) yield stored(this.core, circuit);
  }

  stored(id: CircuitId): StoredCircuit {
    const circuit = find(this.core, id);
    return circuit ? stored(this.core, circuit) : nothingStored(id);
  }

  releaseRecorded(records: readonly CallRecord[], stands: (record: CallRecord) => void): void {
    releaseRecorded(this.event(), records, stands);
  }

  restore(circuits: Iterable<StoredCircuit>, options: RestoreOptions = {}): void {
    restore(this.event(), circuits, options);
    unblockWithoutMedia(this.core);
  }

  reconfigure(settings: ExchangeSettings): void {
    equip(this.event(), settings);
    unblockWithoutMedia(this.core);
  }

  setAdmission(admission: Admission): void {
    this.core.admission = admission;
  }

  observe(observer: Observer): () => void {
    const { core } = this;
    core.observers = [...core.observers, observer];
    return () => {
      core.observers = core.observers.filter((other) => other !== observer);
    };
  }

  groups(): GroupView[] {
    return [...this.core.groups.values()].map(groupView);
  }

  circuits(group: string): CircuitView[] {
    return this.select(group, undefined).map(circuitView);
  }

  *calls(): Iterable<CallView> {
    for (const call of this.core.calls()) yield callView(call);
  }

  callsUp(): readonly CallData[] {
    const calls: Call[] = [];
    for (const adjacent of this.core.adjacents.values()) adjacent.addCalls(calls);
    return calls;
  }

  call(id: string): CallView | undefined {
    const call = this.findCall(id);
    return call && callView(call);
  }

  block(group: string, cics?: readonly number[], kind: BlockingKind = 'maintenance'): void {
    blockForOperator(this.event(), this.select(group, cics), kind);
  }

  unblock(group: string, cics?: readonly number[], kind: BlockingKind = 'maintenance'): void {
    unblockForOperator(this.event(), this.select(group, cics), kind);
  }

  reset(group: string, cics?: readonly number[]): void {
    reset(this.event(), this.select(group, cics), 'reset');
  }

  query(group: string, cics?: readonly number[]): void {
    query(this.event(), this.select(group, cics));
  }

  checkContinuity(group: string, cics?: readonly number[]): void {
    for (const circuit of this.select(group, cics)) {
      if (circuit.state === 'idle' || circuit.state === 'rechecking') recheck(this.event(), circuit);
    }
  }

  setFaulty(group: string, cics: readonly number[] | undefined, faulty: boolean): void {
    for (const circuit of this.select(group, cics)) this.core.setFlags(circuit, Flag.faulty, faulty);
  }

  releaseCall(id: string, cause: number = Cause.normalUnspecified): boolean {
    if (!Number.isInteger(cause) || cause < 1 || cause > 127) throw new InputError(`a cause is 1 to 127, not ${cause}`);
    const call = this.findCall(id);
    if (call) releaseCall(this.event(), call, { cause });
    return call !== undefined;
  }

  releaseAll(cause: number): void {
    const core = this.event();
    for (const call of core.calls()) releaseCall(core, call, { cause });
  }

  /** The core, with its clock read. */
  private event(): Core {
    this.core.now = this.core.ports.now();
    return this.core;
  }

  private *allCircuits(): Iterable<Circuit> {
    for (const adjacent of this.core.adjacents.values()) yield* adjacent.circuits();
  }

  private findCall(id: string): Call | undefined {
    for (const adjacent of this.core.adjacents.values()) {
      for (const { call } of adjacent.circuits()) if (call?.id === id) return call;
    }
    return undefined;
  }

  private select(name: string, cics: readonly number[] | undefined): readonly Circuit[] {
    const group = this.core.groups.get(name);
    if (!group) throw new InputError(`there is no group "${name}"`);
    if (!cics) return group.circuits;
    return [...new Set(cics)].map((cic) => {
      const circuit = group.adjacent.circuit(cic);
      if (circuit?.group !== group) throw new InputError(`group "${name}" has no CIC ${cic}`);
      return circuit;
    });
  }
}
