/** Makes good what an outage of the signalling, or of this node, may have lost: an answer, or a release. */

import { Cause } from '../../isup/index.js';
import { releaseCall, releaseCircuit } from '../call/release.js';
import type { AdjacentExchange } from '../model/adjacent-exchange.js';
import type { Call } from '../model/call.js';
import type { Circuit } from '../model/circuit.js';
import type { Core } from '../model/core.js';
import { type CallRecord, STILL_UP } from '../records.js';
import { DEFAULT_SUPERVISION } from '../settings.js';
import { query } from './query.js';
import { repeatAnswers } from './repeat-answer.js';

const LONGEST_SWEEP_INTERVAL = 60_000;

export function onPause(core: Core, adjacent: AdjacentExchange): void {
  if (!adjacent.accessible) return;
  adjacent.accessible = false;
  adjacent.pausedAt = core.now;
  adjacent.silentSince = adjacent.heardAt;
}

/** When a destination has resumed. */
export function audit(core: Core, adjacent: AdjacentExchange): void {
  const { auditDue, pausedAt, silentSince } = adjacent;
  const { auditAfter } = core.settings.supervision ?? DEFAULT_SUPERVISION;
  adjacent.auditDue = false;
  adjacent.pausedAt = adjacent.silentSince = undefined;
  const circuits = adjacent.circuits();
  if (silentSince !== undefined) repeatAnswers(core, circuits, silentSince, auditDue);
  if (auditDue) {
    for (const { settings, circuits } of adjacent.groups) if (settings.circuitQuery) query(core, circuits);
  } else if (pausedAt !== undefined && core.now - pausedAt >= auditAfter) {
    doubt(core, circuits);
  }
}

/** Asks the far end about the answered calls on these circuits, where it answers CQM. */
function doubt(core: Core, circuits: readonly Circuit[]): void {
  const inCalls = circuits.filter(({ call }) => call?.answeredAt !== undefined);
  for (const { call } of inCalls) if (call) call.doubtful = true;
  query(
    core,
    inCalls.filter(({ group, adjacent }) => group.settings.circuitQuery && adjacent.accessible),
  );
}

/** An IAM on the circuit of a doubtful call shows that the far end has cleared that call. False for any other call. */
export function giveWay(core: Core, circuit: Circuit): boolean {
  const { call, adjacent, cic } = circuit;
  if (!call?.doubtful || circuit.retired) return false;
  core.alarm('state-mismatch', adjacent.pointCode, cic, `an IAM shows that call ${call.id} has ended at the far end`);
  core.enter(circuit, 'idle');
  releaseCall(core, call, { cause: Cause.temporaryFailure });
  return true;
}

/** Raises an alarm for each call that has become too long since the last look, and audits it. */
export function sweepLongCalls(core: Core): void {
  const { longCall } = core.settings.supervision ?? DEFAULT_SUPERVISION;
  const { sweptUpTo } = core;
  const upTo = core.now - longCall;
  if (upTo < core.oldestUnswept || upTo - sweptUpTo < Math.min(longCall / 4, LONGEST_SWEEP_INTERVAL)) return;
  core.sweptUpTo = upTo;
  core.oldestUnswept = core.now;
  const legs: Circuit[] = [];
  for (const { id, incoming, outgoing, startedAt } of core.calls()) {
    if (startedAt > upTo && startedAt < core.oldestUnswept) core.oldestUnswept = startedAt;
    if (startedAt <= sweptUpTo || startedAt > upTo || !incoming || !outgoing) continue;
    const minutes = Math.floor((core.now - startedAt) / 60_000);
    core.alarm('long-call', incoming.adjacent.pointCode, incoming.cic, `call ${id} has lasted ${minutes} min`);
    legs.push(incoming, outgoing);
  }
  doubt(core, legs);
}

/** See `Exchange.releaseRecorded`. */
export function releaseRecorded(
  core: Core,
  records: readonly CallRecord[],
  stands: (record: CallRecord) => void,
): void {
  const named = new Map<string, Call | undefined>(records.map(({ id }) => [id, undefined]));
  for (const call of core.calls()) if (named.has(call.id)) named.set(call.id, call);
  for (const given of records) {
    const call = named.get(given.id);
    if (call && given.cause === STILL_UP) continue;
    const record = given.cause === STILL_UP ? { ...given, cause: Cause.temporaryFailure } : given;
    named.delete(record.id);
    // The other process's T6 ran out, because the RES came here.
    if (call && !call.doubtful && record.releasedBy === 'node') continue;
    stands(record);
    if (call) releaseCall(core, call, { cause: record.cause });
    else if (record.releasedBy === 'node') releaseIdleLegs(core, record);
  }
}

/** The set-up may never have been stored, and both far ends may still have the call. */
function releaseIdleLegs(core: Core, { inGroup, inCic, attempts, cause }: CallRecord): void {
  for (const { group, cic } of [{ group: inGroup, cic: inCic }, ...attempts.slice(-1)]) {
    const circuit = core.groups.get(group)?.adjacent.circuit(cic);
    if (circuit?.state === 'idle') releaseCircuit(core, circuit, { cause });
  }
}
