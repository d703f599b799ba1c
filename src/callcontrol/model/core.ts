import { encode, type IsupError, type IsupMessage, Location, type Parameter } from '../../isup/index.js';
import type { Availability } from '../../routing/index.js';
import { networksOf, type SignallingNetworks, slsOf } from '../../variant/index.js';
import type { Admission, ExchangeCounters } from '../api.js';
import type { TerminationId } from '../bearer/media-port.js';
import type { Termination } from '../bearer/termination.js';
import type { AlarmKind, ExchangePorts, Observer } from '../ports.js';
import type { StoredCircuit } from '../records.js';
import type { ExchangeSettings } from '../settings.js';
import type { AdjacentExchange } from './adjacent-exchange.js';
import type { Call } from './call.js';
import type { Circuit, CircuitState } from './circuit.js';
import type { CircuitGroup } from './circuit-group.js';
import { shortageOf } from './shortage.js';
import { Timers } from './timers.js';
import { CIRCUIT_TRANSITIONS, transition } from './transitions.js';

const NO_PARAMETERS: readonly Parameter[] = [];

/** The state that all procedures share, and the few operations through which they change it and signal. */
export class Core {
  /** Read once for each event. */
  now = 0;
  readonly timers: Timers<Core>;
  readonly networks: SignallingNetworks;
  /** By their qualified point codes. */
  readonly adjacents = new Map<number, AdjacentExchange>();
  readonly groups = new Map<string, CircuitGroup>();
  readonly terminations = new Map<TerminationId, Termination>();
  observers: readonly Observer[] = [];
  admission: Admission = { level: 0, refuse: 0, refusePriority: false };
  refusalCredit = 0;
  /** The location of the causes that this exchange originates (Q.850 2.2.3). */
  location: number = Location.international;
  changes: Circuit[] = [];
  /** The exchange is only becoming what is stored, which is no change. */
  restoring = false;
  /** Stored circuits that the configuration no longer has, as the changes that remove them. */
  readonly obsolete: StoredCircuit[] = [];
  revision = 0;
  /** The calls that began by then have been reported as long. */
  sweptUpTo = Number.NEGATIVE_INFINITY;
  /** None of the later calls began before this. */
  oldestUnswept = Number.NEGATIVE_INFINITY;

  readonly counters: { -readonly [Name in keyof ExchangeCounters]: number } = {
    calls: 0,
    activeCalls: 0,
    answered: 0,
    crankbacks: 0,
    repeatAttempts: 0,
    dualSeizures: 0,
    refusedInOverload: 0,
    malformed: 0,
    unexpected: 0,
  };

  readonly availability: Availability = {
    idle: ({ name }) => {
      const group = this.groups.get(name);
      return group?.adjacent.reachable ? group.idle : 0;
    },
    canSeize: ({ name }, bearer) => {
      const group = this.groups.get(name);
      return group?.adjacent.reachable === true && group.hunt(bearer) !== undefined;
    },
    shortage: ({ name }) => {
      const group = this.groups.get(name);
      return group && shortageOf(group);
    },
  };

  constructor(
    public settings: ExchangeSettings,
    readonly ports: ExchangePorts,
  ) {
    this.networks = networksOf(settings);
    this.timers = new Timers<Core>(this, settings.timers);
  }

  transmit(adjacent: AdjacentExchange, cic: number, bytes: Uint8Array): void {
    if (adjacent.accessible) this.ports.send(adjacent.pointCode, slsOf(cic, adjacent.variant), bytes);
  }

  sendTo(adjacent: AdjacentExchange, message: IsupMessage): void {
    this.transmit(adjacent, message.cic, encode(message, adjacent.variant));
  }

  sendBytes(circuit: Circuit, bytes: Uint8Array): void {
    if (circuit.media?.holds(bytes)) return;
    circuit.tracing?.message('out', circuit.adjacent.pointCode, bytes);
    this.transmit(circuit.adjacent, circuit.cic, bytes);
  }

  send(circuit: Circuit, type: number, params = NO_PARAMETERS): void {
    this.sendBytes(circuit, encode({ cic: circuit.cic, type, params }, circuit.adjacent.variant));
  }

  /** Gives a call its leg: one circuit, with the others of a multirate call as its members. */
  seize(circuit: Circuit, call: Call, side: 'incoming' | 'outgoing', members: readonly Circuit[] | undefined): void {
    this.enter(circuit, side);
    call[side] = circuit;
    circuit.call = call;
    circuit.tracing = call.tracing?.hold();
    circuit.members = members;
    if (!members) return;
    for (const member of members) {
      this.enter(member, 'member');
      member.lead = circuit;
    }
  }

  /** Ends all that belonged to the circuit's last state. A leg keeps its members and its trace until its RLC. */
  enter(circuit: Circuit, state: CircuitState): void {
    circuit.state = transition(CIRCUIT_TRANSITIONS, circuit.state, state);
    const { call, members, tracing } = circuit;
    if (call?.incoming === circuit) call.incoming = undefined;
    if (call?.outgoing === circuit) call.outgoing = undefined;
    circuit.timer?.stop();
    circuit.longTimer?.stop();
    circuit.timer = circuit.longTimer = circuit.call = circuit.lead = circuit.release = undefined;
    circuit.owesRlc = false;
    circuit.media?.entered(this);
    if (state !== 'releasing') {
      circuit.members = circuit.tracing = undefined;
      if (members) for (const member of members) this.enter(member, 'idle');
      tracing?.letGo();
    }
    this.changed(circuit);
  }

  setFlags(circuit: Circuit, flags: number, on: boolean): void {
    const next = on ? circuit.flags | flags : circuit.flags & ~flags;
    if (next === circuit.flags) return;
    circuit.flags = next;
    this.changed(circuit);
  }

  changed(circuit: Circuit): void {
    circuit.revision = ++this.revision;
    if (!circuit.retired) circuit.group.count(circuit);
    else if (circuit.usage !== 'busy') circuit.adjacent.equip(circuit.cic, undefined);
    this.store(circuit);
  }

  /** For a change that only storage cares about, such as to a call's data. */
  store(circuit: Circuit | undefined): void {
    if (!circuit || circuit.dirty || this.restoring || !this.ports.changed) return;
    circuit.dirty = true;
    if (this.changes.push(circuit) === 1) this.ports.changed();
  }

  *calls(): Iterable<Call> {
    for (const adjacent of this.adjacents.values()) {
      for (const { state, call } of adjacent.circuits()) if (call && state === 'incoming') yield call;
    }
  }

  malformed(pointCode: number, cic: number | undefined, error: IsupError): void {
    this.counters.malformed++;
    this.alarm('malformed-message', pointCode, cic, error.message);
  }

  alarm(kind: AlarmKind, pointCode: number, cic: number | undefined, text: string): void {
    for (const observer of this.observers) observer.alarm?.({ kind, pointCode, cic, text, at: this.now });
  }
}
