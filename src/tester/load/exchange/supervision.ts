/** Blocking (Q.764 2.8.2), query (2.8.3) and reset (2.9.3), as far as an exchange needs them that never blocks. */

import {
  Blocking,
  build,
  CallState,
  Cause,
  type CircuitState,
  encode,
  get,
  type IsupMessage,
  Msg,
  Supervision,
} from '../../../isup/index.js';
import type { Circuit } from './circuit.js';
import type { CircuitControl } from './circuit-control.js';
import type { CircuitGroup } from './circuit-group.js';
import { BLA, RLC, UBA } from './signals.js';

const MAX_RANGE = 31;

/** Resets a group, with a GRS for each run of up to 31 CICs: some exchanges ignore one for 32. */
export function resetGroup(control: CircuitControl, group: CircuitGroup): void {
  const most = Math.min(MAX_RANGE, control.variant.groupSize);
  const runs: Circuit[][] = [];
  for (const circuit of group.circuits) {
    const run = runs.at(-1);
    if (run !== undefined && run.length < most && run.at(-1)?.cic === circuit.cic - 1) run.push(circuit);
    else runs.push([circuit]);
  }
  for (const [first, ...others] of runs) {
    if (first === undefined) continue;
    for (const circuit of others) control.enter(circuit, 'resetting');
    if (others.length === 0) control.reset(first);
    else control.await(first, 'resetting', encode(build('GRS', 0, { rangeAndStatus: { range: others.length } })));
  }
}

export function onGroupResetAcknowledgement(control: CircuitControl, first: Circuit, gra: IsupMessage): void {
  const { range = 0, status = [] } = get(gra, 'rangeAndStatus') ?? {};
  // The range is the last octet of our GRS.
  if (first.pending?.[2] !== Msg.GRS || first.pending.at(-1) !== range) return;
  inRange(first, range).forEach((circuit, index) => {
    if (circuit === undefined) return;
    circuit.maintenanceBlocked = status[index] ?? false;
    control.free(circuit);
  });
}

function inRange(first: Circuit, range: number): (Circuit | undefined)[] {
  return Array.from({ length: range + 1 }, (_, offset) => first.group.byCic[first.cic + offset]);
}

/** Frees circuits without a REL. Calls that have had no backward message are tried again, after `acknowledge`. */
function clear(control: CircuitControl, circuits: readonly Circuit[], acknowledge: () => void): void {
  const heads = [...new Set(circuits.map(({ head }) => head))].filter(({ state }) => state !== 'resetting');
  const withdrawn = heads.map((head) => ({ group: head.group, call: control.withdraw(head) }));
  for (const head of heads) {
    // A multirate call that loses some of its circuits resets the others (Q.764 2.9.3.1).
    const rest = [head, ...(head.joined ?? [])].filter((circuit) => !circuits.includes(circuit));
    control.fail(head);
    control.free(head);
    for (const circuit of rest) control.reset(circuit);
  }
  acknowledge();
  for (const { group, call } of withdrawn) control.repeat(group, call);
}

function reset(control: CircuitControl, circuits: readonly Circuit[], acknowledge: () => void): void {
  control.account.resets++;
  for (const circuit of circuits) {
    circuit.maintenanceBlocked = false;
    circuit.hardwareBlocked = false;
    circuit.unequipped = false;
  }
  clear(control, circuits, acknowledge);
}

export function onReset(control: CircuitControl, circuit: Circuit): void {
  reset(control, [circuit], () => control.send(circuit, RLC));
}

export function onGroupReset(control: CircuitControl, first: Circuit, grs: IsupMessage): void {
  const range = get(grs, 'rangeAndStatus')?.range ?? 0;
  if (range === 0 || range > MAX_RANGE) {
    control.account.unexpected++;
    return;
  }
  const circuits = inRange(first, range).filter((circuit) => circuit !== undefined);
  reset(control, circuits, () => control.send(first, encode(build('GRA', 0, { rangeAndStatus: { range } }))));
}

/** A call that has had no backward message leaves a circuit that is blocked for maintenance. */
function moveCall(control: CircuitControl, { head }: Circuit): void {
  const call = control.withdraw(head);
  if (call === undefined) return;
  control.release(head, Cause.normalUnspecified);
  control.repeat(head.group, call);
}

export function onBlocking(control: CircuitControl, circuit: Circuit, blocked: boolean): void {
  circuit.maintenanceBlocked = blocked;
  control.send(circuit, blocked ? BLA : UBA);
  if (blocked) moveCall(control, circuit);
  else circuit.group.offer(circuit);
}

export function onGroupBlocking(control: CircuitControl, first: Circuit, message: IsupMessage): void {
  const blocked = message.type === Msg.CGB;
  const kind = get(message, 'circuitGroupSupervisionMessageType') ?? Supervision.maintenance;
  const { range = 0, status: asked = [] } = get(message, 'rangeAndStatus') ?? {};
  if (range === 0 || range > MAX_RANGE) {
    control.account.unexpected++;
    return;
  }
  const affected = inRange(first, range).map((circuit, index) => (asked[index] ? circuit : undefined));
  const circuits = affected.filter((circuit) => circuit !== undefined);
  for (const circuit of circuits) {
    if (kind === Supervision.hardware) circuit.hardwareBlocked = blocked;
    else circuit.maintenanceBlocked = blocked;
    circuit.group.offer(circuit);
  }
  const rangeAndStatus = { range, status: affected.map((circuit) => circuit !== undefined) };
  const reply = build(blocked ? 'CGBA' : 'CGUA', 0, { circuitGroupSupervisionMessageType: kind, rangeAndStatus });
  const acknowledge = () => control.send(first, encode(reply));
  if (blocked && kind === Supervision.hardware) {
    clear(control, circuits, acknowledge);
    return;
  }
  acknowledge();
  if (blocked) for (const circuit of circuits) moveCall(control, circuit);
}

export function onUnequipped(control: CircuitControl, circuit: Circuit): void {
  circuit.unequipped = true;
  if (circuit.state === 'resetting') {
    const range = circuit.pending?.[2] === Msg.GRS ? (circuit.pending.at(-1) ?? 0) : 0;
    const others = inRange(circuit, range).slice(1);
    control.free(circuit);
    for (const other of others) if (other !== undefined) control.reset(other);
  } else {
    clear(control, [circuit], () => {});
  }
}

export function onQuery(control: CircuitControl, first: Circuit, cqm: IsupMessage): void {
  const range = get(cqm, 'rangeAndStatus')?.range ?? 0;
  if (range > MAX_RANGE) {
    control.account.unexpected++;
    return;
  }
  const circuitStateIndicator = inRange(first, range).map(stateOf);
  control.send(first, encode(build('CQR', 0, { rangeAndStatus: { range }, circuitStateIndicator })));
}

function stateOf(circuit: Circuit | undefined): Partial<CircuitState> {
  if (circuit === undefined) return { callState: CallState.none, maintenanceBlocking: Blocking.both };
  const { state } = circuit.head;
  // Transient (Q.764 2.8.3.2): an IAM, REL or reset of ours awaits its response.
  if (state === 'seized' || state === 'releasing' || state === 'resetting') return { callState: CallState.none };
  const busy = circuit.incoming ? CallState.incomingBusy : CallState.outgoingBusy;
  return {
    callState: state === 'idle' ? CallState.idle : busy,
    maintenanceBlocking: circuit.maintenanceBlocked ? Blocking.remote : Blocking.none,
    hardwareBlocking: circuit.hardwareBlocked ? Blocking.remote : Blocking.none,
  };
}
