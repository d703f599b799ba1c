/** An exchange's recovery from stored circuits. */

import { Cause } from '../isup/index.js';
import type { RestoreOptions } from './api.js';
import { restoreMedia } from './bearer/storage.js';
import { suspend } from './call/progress.js';
import { releaseCall, releaseCircuit } from './call/release.js';
import { adjacentAt } from './equipment.js';
import type { Call } from './model/call.js';
import { BLOCKING_KINDS, Circuit, LOCAL, PENDING } from './model/circuit.js';
import { CircuitGroup } from './model/circuit-group.js';
import type { Core } from './model/core.js';
import { callOf, type PreparedCall, type PreparedCircuit, prepareCall } from './prepared.js';
import type { CallData, StoredCircuit } from './records.js';
import { find, nothingStored, pointCodeOf } from './storage.js';
import { announce } from './supervision/blocking-request.js';

const LOST = { cause: Cause.temporaryFailure };
/** As its revision, marks a busy circuit that no call has taken yet. A set of them would double a takeover's time. */
const UNCLAIMED = -1;
const unclaimed = (circuit: Circuit | undefined): circuit is Circuit => circuit?.revision === UNCLAIMED;

/** Answered calls stay up. Every other circuit that was in use is released, as soon as its destination resumes. */
export function restore(core: Core, records: Iterable<PreparedCircuit>, options: RestoreOptions): void {
  const busy: Circuit[] = [];
  const calls: PreparedCall[] = [];
  const callers: (Circuit | undefined)[] = [];
  const setups: CallData[] = [];
  const releases: [Circuit, NonNullable<StoredCircuit['release']>][] = [];
  const unacknowledged: Circuit[] = [];
  const draining: Circuit[] = [];
  const media: [Circuit | undefined, string][] = [];

  core.restoring = true;
  core.oldestUnswept = Number.NEGATIVE_INFINITY;
  for (const record of records) {
    const circuit = find(core, record) ?? equipToDrain(core, record, options, draining);
    const call = record.call ? prepareCall(record.call) : record.prepared;
    if (call) {
      calls.push(call);
      callers.push(circuit);
    }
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
    if (record.state === 'idle') {
      core.enter(circuit, 'idle');
    } else if (record.state === 'releasing' && record.release) {
      core.enter(circuit, 'idle');
      releases.push([circuit, record.release]);
    } else {
      circuit.revision = UNCLAIMED;
      busy.push(circuit);
    }
  }

  const broken: Call[] = [];
  const suspended: [Call, number][] = [];
  for (const [index, prepared] of calls.entries()) {
    const { answered: call, data } = prepared;
    restoreLeg(core, call, 'incoming', callers[index], data?.inCics);
    restoreLeg(core, call, 'outgoing', find(core, prepared), data?.outCics);
    if (!call.incoming || !call.outgoing) broken.push(call);
    else if (data?.suspendedAt !== undefined) suspended.push([call, data.suspendedAt]);
  }
  core.counters.activeCalls += calls.length + setups.length;
  // In order of time, which is the order that a timer queue takes at no cost.
  for (const [call, since] of suspended.sort(([, a], [, b]) => a - b)) suspend(core, call, since);
  releases.sort(([, a], [, b]) => a.at - b.at);
  for (const [circuit, release] of releases) releaseCircuit(core, circuit, release, release.at);
  const lost = busy.filter(unclaimed);
  for (const circuit of lost) core.enter(circuit, 'idle');
  core.restoring = false;

  for (const [circuit, text] of media) restoreMedia(core, circuit, text);
  for (const call of broken) releaseCall(core, call, LOST);
  for (const data of setups) releaseCall(core, callOf(data, 'proceeding'), LOST);
  for (const circuit of lost) releaseCircuit(core, circuit, LOST);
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

/** The call goes without a leg whose circuits are no longer all there. */
function restoreLeg(
  core: Core,
  call: Call,
  side: 'incoming' | 'outgoing',
  lead: Circuit | undefined,
  cics: readonly number[] | undefined,
): void {
  if (!unclaimed(lead)) return;
  const members = cics && membersOf(lead, cics);
  if (members && !members.every(unclaimed)) return;
  core.enter(lead, 'idle');
  if (members) for (const member of members) core.enter(member, 'idle');
  core.seize(lead, call, side, members);
}

function membersOf({ adjacent }: Circuit, cics: readonly number[]): (Circuit | undefined)[] {
  return cics.slice(1).map((cic) => adjacent.circuit(cic));
}
