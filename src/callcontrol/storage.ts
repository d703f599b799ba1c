/** Circuits as they are stored, and the exchange's recovery from them. */

import { Cause } from '../isup/index.js';
import { restoreMedia, storedMedia } from './bearer/storage.js';
import { suspend } from './call/progress.js';
import { releaseCall, releaseCircuit } from './call/release.js';
import { Call } from './model/call.js';
import { BLOCKING_KINDS, type Circuit, LOCAL, PENDING } from './model/circuit.js';
import type { Core } from './model/core.js';
import type { CircuitId, StoredCall, StoredCircuit } from './records.js';
import { announce } from './supervision/blocking-request.js';

const LOST = { cause: Cause.temporaryFailure };

export function stored(core: Core, circuit: Circuit): StoredCircuit {
  const { adjacent, cic, release } = circuit;
  const gone = circuit.retired && circuit.usage !== 'busy';
  return {
    pointCode: adjacent.pointCode,
    cic,
    state: gone ? 'unknown' : storedState(circuit),
    flags: gone ? 0 : circuit.flags,
    call: circuit.state === 'incoming' ? storedCall(circuit) : undefined,
    release: release && { cause: release.cause, at: release.at },
    bearer: gone ? undefined : storedMedia(core, circuit),
  };
}

/** A continuity test doesn't outlive a restart: its circuit is reset. */
function storedState({ state, usage }: Circuit): StoredCircuit['state'] {
  if (state === 'idle' || state === 'releasing') return state;
  return usage === 'busy' ? 'busy' : 'unknown';
}

function storedCall(incoming: Circuit): StoredCall | undefined {
  const { call } = incoming;
  if (call?.answeredAt === undefined || !call.outgoing) return undefined;
  return Object.assign(call.data(), {
    out: { pointCode: call.outgoing.adjacent.pointCode, cic: call.outgoing.cic },
    inCics: cicsOf(incoming),
    outCics: cicsOf(call.outgoing),
    suspendedAt: call.suspendedAt,
  });
}

function cicsOf(lead: Circuit): number[] | undefined {
  return lead.members && lead.leg.map(({ cic }) => cic);
}

/** Answered calls stay up. Every other circuit that was in use is released, as soon as its destination resumes. */
export function restore(core: Core, records: Iterable<StoredCircuit>): void {
  const busy = new Set<Circuit>();
  const calls: [Circuit | undefined, StoredCall][] = [];
  const releases: [Circuit, NonNullable<StoredCircuit['release']>][] = [];
  const unacknowledged: Circuit[] = [];
  const media: [Circuit | undefined, string][] = [];

  for (const record of records) {
    const circuit = find(core, record);
    if (record.call) calls.push([circuit, record.call]);
    if (record.bearer) media.push([circuit, record.bearer]);
    if (!circuit) {
      core.obsolete.push({
        ...record,
        state: 'unknown',
        flags: 0,
        call: undefined,
        release: undefined,
        bearer: undefined,
      });
      continue;
    }
    circuit.flags = record.flags;
    circuit.adjacent.auditDue = true;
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
  for (const circuit of busy) releaseCircuit(core, circuit, LOST);
  for (const kind of BLOCKING_KINDS) {
    for (const blocked of [true, false]) {
      const due = unacknowledged.filter(
        (circuit) => circuit.has(PENDING[kind]) && circuit.has(LOCAL[kind]) === blocked,
      );
      announce(core, due, kind, blocked);
    }
  }
  if (core.obsolete.length > 0) core.ports.changed?.();
}

function find(core: Core, { pointCode, cic }: CircuitId): Circuit | undefined {
  return core.adjacents.get(pointCode)?.circuit(cic);
}

/** Takes the call's circuits out of `busy`. It lacks a leg whose circuits are no longer all there. */
function restoreCall(core: Core, incoming: Circuit | undefined, data: StoredCall, busy: Set<Circuit>): Call {
  const call = new Call(data.id, data.inGroup, data.inCic, data.startedAt, 'answered');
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
  if (data.suspendedAt !== undefined) suspend(core, call, data.suspendedAt);

  const take = (lead: Circuit | undefined, side: 'incoming' | 'outgoing', cics: readonly number[] | undefined) => {
    if (!lead || !busy.has(lead)) return;
    const members = cics?.slice(1).map((cic) => lead.adjacent.circuit(cic));
    if (members?.some((member) => !member || !busy.has(member))) return;
    core.seize(
      lead,
      call,
      side,
      members?.filter((member) => member !== undefined),
    );
    for (const circuit of lead.leg) busy.delete(circuit);
  };
  take(incoming, 'incoming', data.inCics);
  take(find(core, data.out), 'outgoing', data.outCics);
  return call;
}

export function takeChanges(core: Core): StoredCircuit[] {
  const records = core.obsolete.splice(0);
  for (const circuit of core.changes) {
    circuit.dirty = false;
    records.push(stored(core, circuit));
  }
  core.changes = [];
  return records;
}
