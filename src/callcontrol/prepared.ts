/** Stored circuits as a standby keeps them: in little memory, and with what would cost `restore` most already done. */

import { Call } from './model/call.js';
import type { CallData, CircuitId, StoredCall, StoredCircuit } from './records.js';

/** An answered call, for one `restore` alone. The id is that of its outgoing circuit. */
export interface PreparedCall extends CircuitId {
  readonly answered: Call;
  /** Only where it is multirate or suspended. */
  readonly data: StoredCall | undefined;
}

export interface PreparedCircuit extends StoredCircuit {
  readonly prepared?: PreparedCall | undefined;
}

/** A circuit without flags is mostly no more than its state, or its call. */
export type KeptCircuit = StoredCircuit['state'] | PreparedCall | PreparedCircuit;

export function keepCircuit(record: StoredCircuit): KeptCircuit {
  const { state, flags, call, setup, release, bearer } = record;
  if (flags === 0 && !setup && !release && bearer === undefined) {
    if (!call) return state;
    if (state === 'busy') return prepareCall(call);
  }
  return call ? { prepared: prepareCall(call), ...record, call: undefined } : record;
}

export function keptCircuit({ network, pointCode, cic }: CircuitId, kept: KeptCircuit): PreparedCircuit {
  if (typeof kept !== 'string' && 'flags' in kept) return kept;
  const state = typeof kept === 'string' ? kept : 'busy';
  const prepared = typeof kept === 'string' ? undefined : kept;
  return { network, pointCode, cic, state, flags: 0, call: undefined, release: undefined, prepared };
}

export function prepareCall(data: StoredCall): PreparedCall {
  const answered = callOf(data, 'answered');
  answered.backwardIndicators = data.backwardIndicators;
  answered.doubtful = true;
  const { network, pointCode, cic } = data.out;
  const plain = !data.inCics && !data.outCics && data.suspendedAt === undefined;
  return { network, pointCode, cic, answered, data: plain ? undefined : data };
}

export function callOf(data: CallData, state: Call['state']): Call {
  const call = new Call(data.id, data.inGroup, data.inCic, data.startedAt, state);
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
  return call;
}
