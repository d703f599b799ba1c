/** An exchange's recovery from stored circuits. */

import { Cause } from '../isup/index.js';
import type { RestoreOptions } from './api.js';
import { restoreMedia } from './bearer/storage.js';
import { suspend } from './call/progress.js';
import { releaseCall, releaseCircuit } from './call/release.js';
import { adjacentAt } from './equipment.js';
import { Call } from './model/call.js';
import { BLOCKING_KINDS, Circuit, LOCAL, PENDING } from './model/circuit.js';
import { CircuitGroup } from './model/circuit-group.js';
import type { Core } from './model/core.js';
import type { CallData, StoredCall, StoredCircuit } from './records.js';
import { find, nothingStored, pointCodeOf } from './storage.js';
import { announce } from './supervision/blocking-request.js';

const LOST = { cause: Cause.temporaryFailure };

/** Answered calls stay up. Every other circuit that was in use is released, as soon as its destination resumes. */
export function restore(core: Core, records: Iterable<StoredCircuit>, options: RestoreOptions): void {
  const busy = new Set<Circuit>();
  const calls: [Circuit | undefined, StoredCall][] = [];
  const setups: CallData[] = [];
  const releases: [Circuit, NonNullable<StoredCircuit['release']>][] = [];
  const unacknowledged: Circuit[] = [];
  const draining: Circuit[] = [];
  const media: [Circuit | undefined, string][] = [];

  for (const record of records) {
    const circuit = find(core, record) ?? equipToDrain(core, record, options, draining);
    if (record.call) calls.push([circuit, record.call]);
    if (record.setup) setups.push(record.setup);
    if (record.bearer) media.push([circuit, record.bearer]);
    if (!circuit) {
      if (record.state !== 'unknown' || record.flags !== 0 || record.bearer) core.obsolete.push(nothingStored(record));
      continue;
    }
    circuit.flags = record.flags;
    circuit.adjacent.auditDue = true;
    circuit.adjacent.silentSince = options.lastSeenAt;
    if (circuit.has(PENDING.maintenance | PENDING.hardware)) unacknowledged.push(circuit);
    if (record.state === 'unknown') continue;
    core.enter(circuit, 'idle');
    if (record.state === 'releasing' && record.release) releases.push([circuit, record.release]);
    else if (record.state !== 'idle') busy.add(circuit);
  }

  // In order of time, which is the order that a timer queue takes at no cost.
  calls.sort(([, a], [, b]) => (a.suspendedAt ?? 0) - (b.suspendedAt ?? 0));
  releases.sort(([, a], [, b]) => a.at - b.at);
  const broken = calls
    .map(([incoming, data]) => restoreCall(core, incoming, data, busy))
    .filter((call) => !call.incoming || !call.outgoing);
  for (const [circuit, release] of releases) releaseCircuit(core, circuit, release, release.at);
  // So far the exchange has only become what is stored.
  for (const circuit of core.changes.splice(0)) circuit.dirty = false;

  for (const [circuit, text] of media) restoreMedia(core, circuit, text);
  for (const call of broken) releaseCall(core, call, LOST);
  for (const data of setups) releaseCall(core, callOf(core, data, 'proceeding'), LOST);
  for (const circuit of busy) releaseCircuit(core, circuit, LOST);
  for (const circuit of draining) circuit.retired = true;
  for (const kind of BLOCKING_KINDS) {
    for (const blocked of [true, false]) {
      const due = unacknowledged.filter(
        (circuit) => !circuit.retired && circuit.has(PENDING[kind]) && circuit.has(LOCAL[kind]) === blocked,
      );
      announce(core, due, kind, blocked);
    }
  }
  if (core.obsolete.length > 0) core.ports.changed?.();
}

/** A circuit in use that the configuration no longer has stays until it has cleared, in a group that no route has. */
function equipToDrain(core: Core, record: StoredCircuit, options: RestoreOptions, draining: Circuit[]) {
  if (record.state !== 'busy' && record.state !== 'releasing') return undefined;
  const pointCode = pointCodeOf(core, record);
  if (pointCode === undefined) return undefined;
  const inNetwork = (group: { pointCode: number }) => core.networks.of(group.pointCode) === core.networks.of(pointCode);
  const own = core.adjacents.get(pointCode)?.groups[0]?.settings;
  const model = own ?? (options.reaches?.(pointCode) ? core.settings.groups.find(inNetwork) : undefined);
  if (!model) return undefined;
  const adjacent = adjacentAt(core, pointCode);
  const last = draining.at(-1);
  const group =
    last?.adjacent === adjacent ? last.group : new CircuitGroup({ ...model, pointCode, cics: [] }, adjacent);
  const circuit = new Circuit(adjacent, record.cic, group);
  adjacent.equip(record.cic, circuit);
  draining.push(circuit);
  return circuit;
}

function callOf(core: Core, data: CallData, state: Call['state']): Call {
  const call = new Call(data.id, data.inGroup, data.inCic, data.startedAt, state);
  call.setup = undefined;
  call.called = data.called;
  call.calling = data.calling;
  call.presentation = data.presentation;
  call.destination = data.destination;
  call.overflowed = data.overflowed;
  call.attempts = data.attempts;
  call.bearer = data.bearer;
  call.satellites = data.satellites;
  call.delay = data.delay;
  call.addressCompleteAt = data.addressCompleteAt;
  call.answeredAt = data.answeredAt;
  core.counters.activeCalls++;
  return call;
}

/** Takes the call's circuits out of `busy`. It lacks a leg whose circuits are no longer all there. */
function restoreCall(core: Core, incoming: Circuit | undefined, data: StoredCall, busy: Set<Circuit>): Call {
  const call = callOf(core, data, 'answered');
  call.backwardIndicators = data.backwardIndicators;
  call.doubtful = true;
  if (data.suspendedAt !== undefined) suspend(core, call, data.suspendedAt);
  restoreLeg(core, call, 'incoming', incoming, data.inCics, busy);
  restoreLeg(core, call, 'outgoing', find(core, data.out), data.outCics, busy);
  return call;
}

function restoreLeg(
  core: Core,
  call: Call,
  side: 'incoming' | 'outgoing',
  lead: Circuit | undefined,
  cics: readonly number[] | undefined,
  busy: Set<Circuit>,
): void {
  if (!lead) return;
  const members = cics?.slice(1).map((cic) => lead.adjacent.circuit(cic));
  if (members?.some((member) => !member || !busy.has(member)) || !busy.delete(lead)) return;
  const present = members?.filter((member) => member !== undefined);
  core.seize(lead, call, side, present);
  if (present) for (const member of present) busy.delete(member);
}
