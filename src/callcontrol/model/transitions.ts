/** The states that may follow each state. `Core.enter` and `Call.enter` make the transitions, and refuse any other. */

import type { CallView } from '../api.js';
import type { CircuitState } from './circuit.js';

export type CallState = CallView['state'];
/** Every message goes through these, and a short list is searched faster than an object is indexed by a name. */
type Table<State extends string> = readonly { readonly from: State; readonly to: readonly State[] }[];

function tableOf<State extends string>(rows: Record<State, readonly State[]>): Table<State> {
  return (Object.keys(rows) as State[]).map((from) => ({ from, to: rows[from] }));
}

/** A reset, a hardware blocking or a UCIC frees a circuit in any state. */
const FREED = ['idle', 'resetting'] as const;
/** An IAM takes the circuit, or is refused in overload. A CCR has it looped, and a CRM reserved. */
const TAKEN = ['incoming', 'member', 'releasing', 'looped', 'reserved'] as const;

export const CIRCUIT_TRANSITIONS = tableOf<CircuitState>({
  resetting: ['idle'],
  idle: [...FREED, ...TAKEN, 'outgoing', 'rechecking'],
  incoming: [...FREED, 'releasing', 'awaiting-ccr'],
  outgoing: [...FREED, 'releasing', 'rechecking'],
  member: FREED,
  releasing: FREED,
  'awaiting-ccr': [...FREED, ...TAKEN],
  looped: [...FREED, ...TAKEN, 'awaiting-ccr'],
  reserved: [...FREED, ...TAKEN, 'awaiting-ccr'],
  rechecking: [...FREED, ...TAKEN, 'rechecking'],
});

/** A call can be released in any state. */
export const CALL_TRANSITIONS = tableOf<CallState>({
  collecting: ['proceeding'],
  // A repeat attempt or a crankback takes it back to routing.
  proceeding: ['collecting', 'alerting', 'answered'],
  alerting: ['answered'],
  answered: ['suspended'],
  suspended: ['answered'],
});

/** Gives `to`. What it throws is a fault of the program: no message from outside may lead there. */
export function transition<State extends string>(table: Table<State>, from: State, to: State): State {
  for (const row of table) {
    if (row.from === from) for (const state of row.to) if (state === to) return to;
  }
  throw new Error(`there is no transition from ${from} to ${to}`);
}
