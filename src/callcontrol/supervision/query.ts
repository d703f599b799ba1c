/** Circuit group query (Q.764 2.8.3). */

import {
  Blocking,
  build,
  CallState,
  Cause,
  type CircuitState,
  get,
  IsupError,
  type IsupMessage,
} from '../../isup/index.js';
import { releaseCall } from '../call/release.js';
import type { AdjacentExchange } from '../model/adjacent-exchange.js';
import { BLOCKING_KINDS, type Circuit, Flag, LOCAL, PENDING, REMOTE } from '../model/circuit.js';
import type { Core } from '../model/core.js';
import type { Query } from '../model/request.js';
import { announce } from './blocking-request.js';
import { batchesOf, circuitsInRange, MAX_RANGE } from './requests.js';
import { reset } from './reset.js';
import { markUnequipped } from './unequipped.js';

const TRANSIENT: CircuitState = { callState: CallState.none, maintenanceBlocking: 0, hardwareBlocking: 0 };
const UNEQUIPPED: CircuitState = { ...TRANSIENT, maintenanceBlocking: 3 };
const FIELD = { maintenance: 'maintenanceBlocking', hardware: 'hardwareBlocking' } as const;

export function query(core: Core, circuits: readonly Circuit[]): void {
  for (const { adjacent, cic, range } of batchesOf(circuits, false)) {
    adjacent.queries.get(cic)?.timer?.stop();
    const pending: Query = { adjacent, cic, range, revision: core.revision, timer: undefined };
    pending.timer = core.timers.start('t28', pending, onT28);
    adjacent.queries.set(cic, pending);
    core.sendTo(adjacent, build('CQM', cic, { rangeAndStatus: { range } }));
  }
}

function onT28(core: Core, { adjacent, cic }: Query): void {
  adjacent.queries.delete(cic);
  core.alarm('t28-expired', adjacent.pointCode, cic, 'CQM is not answered');
}

export function onCqm(core: Core, adjacent: AdjacentExchange, cqm: IsupMessage): void {
  const range = get(cqm, 'rangeAndStatus')?.range ?? 0;
  if (range > MAX_RANGE) throw new IsupError('bad-parameter', `CQM has range ${range}, not 0 to 31`);
  const circuitStateIndicator = circuitsInRange(adjacent, cqm.cic, range).map(stateOf);
  core.sendTo(adjacent, build('CQR', cqm.cic, { rangeAndStatus: { range }, circuitStateIndicator }));
}

export function onCqr(core: Core, adjacent: AdjacentExchange, cqr: IsupMessage): void {
  const pending = adjacent.queries.get(cqr.cic);
  const states = get(cqr, 'circuitStateIndicator') ?? [];
  if (!pending || get(cqr, 'rangeAndStatus')?.range !== pending.range) return;
  pending.timer?.stop();
  adjacent.queries.delete(cqr.cic);

  const circuits = circuitsInRange(adjacent, cqr.cic, pending.range).flatMap((circuit, offset) => {
    const theirs = states[offset];
    if (!circuit || !theirs) return [];
    const ours = stateOf(circuit);
    const settled = circuit.revision <= pending.revision && ours !== TRANSIENT;
    const mended = (settled && mend(core, circuit, ours, theirs).join('; ')) || undefined;
    const row = { cic: circuit.cic, local: inWords(ours), remote: inWords(theirs), mended };
    if (mended)
      core.alarm('state-mismatch', adjacent.pointCode, row.cic, `here ${row.local}, there ${row.remote}: ${mended}`);
    return [row];
  });
  for (const observer of core.observers) observer.queried?.({ pointCode: adjacent.pointCode, circuits });
}

/** A circuit that awaits an answer to an IAM or to a supervision message is transient (2.8.3.2). */
function stateOf(circuit: Circuit | undefined): CircuitState {
  if (!circuit) return UNEQUIPPED;
  const { state, call } = circuit.lead ?? circuit;
  if (circuit.has(Flag.maintenancePending | Flag.hardwarePending)) return TRANSIENT;
  if (state !== 'idle' && !call?.confirmed) return TRANSIENT;
  const blocking = (kind: keyof typeof LOCAL) =>
    (circuit.has(LOCAL[kind]) ? Blocking.local : 0) | (circuit.has(REMOTE[kind]) ? Blocking.remote : 0);
  const busy = state === 'incoming' ? CallState.incomingBusy : CallState.outgoingBusy;
  return {
    callState: state === 'idle' ? CallState.idle : busy,
    maintenanceBlocking: blocking('maintenance'),
    hardwareBlocking: blocking('hardware'),
  };
}

/** Brings the two ends into line (2.8.3.3), and says what that took. */
function mend(core: Core, circuit: Circuit, ours: CircuitState, theirs: CircuitState): string[] {
  if (theirs.callState === CallState.none) {
    if (theirs.maintenanceBlocking !== UNEQUIPPED.maintenanceBlocking || circuit.has(Flag.unequipped)) return [];
    markUnequipped(core, circuit);
    return ['taken out of service'];
  }
  core.setFlags(circuit, Flag.unequipped, false);
  const { call } = circuit.lead ?? circuit;
  if (!call && theirs.callState !== CallState.idle) {
    reset(core, [circuit], 'reset');
    return ['reset'];
  }
  const done: string[] = [];
  if (call && (theirs.callState === CallState.idle || theirs.callState === ours.callState)) {
    releaseCall(core, call, { cause: Cause.temporaryFailure });
    done.push('call released');
  }
  for (const kind of BLOCKING_KINDS) {
    const theyBlock = (theirs[FIELD[kind]] & Blocking.local) !== 0;
    if (theyBlock !== circuit.has(REMOTE[kind])) {
      core.setFlags(circuit, REMOTE[kind], theyBlock);
      done.push(`remote ${kind} block ${theyBlock ? 'noted' : 'lifted'}`);
    }
    const weBlock = circuit.has(LOCAL[kind]);
    if (weBlock !== ((theirs[FIELD[kind]] & Blocking.remote) !== 0) && !circuit.has(PENDING[kind])) {
      announce(core, [circuit], kind, weBlock);
      done.push(`${kind} ${weBlock ? 'blocking' : 'unblocking'} sent`);
    }
  }
  return done;
}

function inWords(state: CircuitState): string {
  if (state.callState === CallState.none) return state.maintenanceBlocking === 3 ? 'unequipped' : 'transient';
  const words = [['incoming busy', 'outgoing busy', 'idle'][state.callState - 1]];
  for (const kind of BLOCKING_KINDS) {
    if (state[FIELD[kind]] & Blocking.local) words.push(`locally blocked (${kind})`);
    if (state[FIELD[kind]] & Blocking.remote) words.push(`remotely blocked (${kind})`);
  }
  return words.join(', ');
}
