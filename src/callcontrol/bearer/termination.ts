/** What a circuit has in a media gateway, and the messages that wait for it. */

import { Msg } from '../../isup/index.js';
import type { Call } from '../model/call.js';
import type { Circuit } from '../model/circuit.js';
import type { Core } from '../model/core.js';
import type { Tracing } from '../model/tracing.js';
import type { CallRecord, MediaCounts } from '../records.js';
import type { EndpointService, TerminationId, TerminationSettings } from './media-port.js';

/** These answer for the circuit, and say nothing of a call on it. */
const NEVER_HELD: readonly number[] = [Msg.BLA, Msg.UBA, Msg.UPA];

const typeOf = (message: Uint8Array) => message[2] ?? 0;

export class Termination {
  phase: 'creating' | 'created' | 'deleting' | 'overdue' | 'deleted' = 'creating';
  counts: MediaCounts | undefined = undefined;
  tracing: Tracing | undefined;

  /** The first circuit signals for them all. A continuity test has no call. */
  constructor(
    readonly id: TerminationId,
    readonly circuits: readonly Circuit[],
    public settings: TerminationSettings,
    readonly call: Call | undefined,
  ) {
    this.tracing = call?.tracing?.hold();
  }

  get live(): boolean {
    return this.phase === 'creating' || this.phase === 'created';
  }

  attach(core: Core): this {
    core.terminations.set(this.id, this);
    for (const circuit of this.circuits) CircuitMedia.of(circuit).terminations.push(this);
    return this;
  }

  modify(core: Core, changes: Partial<TerminationSettings>): void {
    const [old, next] = [this.settings, { ...this.settings, ...changes }];
    if (!this.live || (next.mode === old.mode && next.coding === old.coding && next.echoControl === old.echoControl)) {
      return;
    }
    this.settings = next;
    core.ports.media?.modify(this.id, next);
    this.changed(core);
  }

  delete(core: Core): void {
    if (!this.live) return;
    this.phase = 'deleting';
    core.ports.media?.delete(this.id);
    this.changed(core);
  }

  changed(core: Core): void {
    for (const circuit of this.circuits) core.changed(circuit);
  }
}

/** The two terminations of a call. */
export class VoicePath {
  incoming: Termination | undefined = undefined;
  /** Of the latest attempt. */
  outgoing: Termination | undefined = undefined;
  /** The record of a call that has ended, while it waits for the gateway's counts. */
  record: CallRecord | undefined = undefined;
  /** The echo control devices that this exchange has said that it includes (Q.764 2.7.3). */
  outgoingDevice = false;
  incomingDevice = false;

  /** A termination whose counts are still to come. */
  get awaited(): Termination | undefined {
    return [this.incoming, this.outgoing].find((termination) => termination?.phase === 'deleting');
  }
}

/**
 * An IAM waits until its circuit has a connection, so that a refusal costs the far end nothing. REL and RLC wait until
 * the connection is gone, so that the far end never reuses a circuit that still carries the last call's audio.
 */
export class CircuitMedia {
  /** Oldest first. Only the last can be live. */
  terminations: Termination[] = [];
  /** The far end does not know yet that the circuit has been seized. */
  withholdsIam = false;
  service: EndpointService = 'in-service';
  /** The local blocks, as flags, that the circuit has for its gateway's sake and not the operator's. */
  blocks = 0;
  private held: Uint8Array[] = [];

  private constructor(private readonly circuit: Circuit) {}

  static of(circuit: Circuit): CircuitMedia {
    circuit.media ??= new CircuitMedia(circuit);
    return circuit.media;
  }

  /** The live termination that this circuit signals for. */
  get current(): Termination | undefined {
    const last = this.terminations.at(-1);
    return last?.live && last.circuits[0] === this.circuit ? last : undefined;
  }

  /** Takes a message that has to wait. */
  holds(message: Uint8Array): boolean {
    const type = typeOf(message);
    const frees = type === Msg.REL || type === Msg.RLC;
    const waits = frees ? this.connected : (this.withholdsIam || this.awaitsLoop) && !NEVER_HELD.includes(type);
    // A REL may be repeated while it waits.
    if (waits && !this.held.includes(message)) this.held.push(message);
    return waits;
  }

  /** The circuit has a new state, which ends its termination and all that its last state had yet to send, but an RLC. */
  entered(core: Core): void {
    const { state } = this.circuit;
    this.current?.delete(core);
    this.withholdsIam = false;
    if (this.held.length === 0) return;
    const seizedByFarEnd = state === 'incoming' || state === 'member' || state === 'looped' || state === 'reserved';
    this.held = seizedByFarEnd ? [] : this.held.filter((message) => typeOf(message) === Msg.RLC);
    if (state === 'rechecking') this.send(core, undefined);
  }

  /** Sends what no longer has to wait. */
  flush(core: Core, tracing: Tracing | undefined): void {
    if (this.current ? this.current.phase === 'created' : !this.connected) this.send(core, tracing);
  }

  /** ANSI's LPA and CRA tell the far end that the loop is there. */
  private get awaitsLoop(): boolean {
    const { current } = this;
    return current?.phase === 'creating' && current.settings.mode === 'loop' && !current.call;
  }

  private get connected(): boolean {
    return this.terminations.some(({ phase }) => phase !== 'overdue');
  }

  private send(core: Core, tracing: Tracing | undefined): void {
    const { adjacent, cic } = this.circuit;
    this.withholdsIam = false;
    for (const message of this.held.splice(0)) {
      tracing?.message('out', adjacent.pointCode, message);
      core.transmit(adjacent, cic, message);
    }
  }
}
