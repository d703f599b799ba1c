/** Blocking and unblocking of circuits and circuit groups (Q.764 2.8.2). */

import { Cause, get, IsupError, type IsupMessage, Msg, messageName, Supervision, set } from '../../isup/index.js';
import type { BlockingKind } from '../api.js';
import { interrupt, recover } from '../call/interruption.js';
import { repeatAttempt } from '../call/outgoing.js';
import { releaseCircuit } from '../call/release.js';
import type { AdjacentExchange } from '../model/adjacent-exchange.js';
import { BLOCKING_KINDS, type Circuit, Flag, LOCAL, PENDING, REMOTE } from '../model/circuit.js';
import type { Core } from '../model/core.js';
import type { RequestId } from '../model/request.js';
import { announce } from './blocking-request.js';
import { circuitsInRange, endRequest, findRequest, MAX_RANGE } from './requests.js';
import { reset } from './reset.js';

/** Maintenance blocking lets calls go on. Hardware blocking ends them at both ends, without a REL. */
export function block(core: Core, circuits: readonly Circuit[], kind: BlockingKind): void {
  for (const circuit of circuits) core.setFlags(circuit, LOCAL[kind], true);
  const interruption = interrupt(core, kind === 'hardware' ? circuits : [], 'idle');
  announce(core, circuits, kind, true);
  recover(core, interruption, 'blocked');
}

export function unblock(core: Core, circuits: readonly Circuit[], kind: BlockingKind): void {
  // The far end may have missed the CGB that ended these circuits' calls.
  const doubtful = circuits.filter(
    (circuit) => kind === 'hardware' && circuit.has(Flag.localHardware) && circuit.has(Flag.hardwarePending),
  );
  for (const circuit of circuits) core.setFlags(circuit, LOCAL[kind], false);
  announce(core, circuits, kind, false);
  reset(core, doubtful, 'reset');
}

export function onBlo(core: Core, circuit: Circuit): void {
  core.setFlags(circuit, Flag.remoteMaintenance, true);
  core.send(circuit, Msg.BLA);
  moveUnconfirmedCalls(core, [circuit]);
}

export function onUbl(core: Core, circuit: Circuit): void {
  core.setFlags(circuit, Flag.remoteMaintenance, false);
  core.send(circuit, Msg.UBA);
}

/** BLA or UBA. */
export function onBlockingAck(core: Core, circuit: Circuit, { type, cic }: IsupMessage): void {
  const name = type === Msg.BLA ? 'BLO' : 'UBL';
  acknowledged(core, circuit.adjacent, { name, cic, range: 0, kind: 'maintenance' }, [circuit]);
  if (type === Msg.BLA && circuit.owesRlc) {
    circuit.owesRlc = false;
    core.send(circuit, Msg.RLC);
  }
}

/** CGB or CGU. The acknowledgement has no bit for a circuit that is not equipped. */
export function onGroupBlocking(core: Core, adjacent: AdjacentExchange, message: IsupMessage): void {
  const { kind, range, marked, circuits } = readGroupMessage(adjacent, message);
  const blocked = message.type === Msg.CGB;
  for (const circuit of circuits) core.setFlags(circuit, REMOTE[kind], blocked);
  const interruption = interrupt(core, blocked && kind === 'hardware' ? circuits : [], 'idle');
  const status = marked.map((circuit) => circuit !== undefined);
  core.sendTo(adjacent, { ...set(message, 'rangeAndStatus', { range, status }), type: blocked ? Msg.CGBA : Msg.CGUA });
  recover(core, interruption, 'blocked');
  if (blocked) moveUnconfirmedCalls(core, circuits);
}

/** CGBA or CGUA. */
export function onGroupBlockingAck(core: Core, adjacent: AdjacentExchange, message: IsupMessage): void {
  const { kind, range, circuits } = readGroupMessage(adjacent, message);
  acknowledged(
    core,
    adjacent,
    { name: message.type === Msg.CGBA ? 'CGB' : 'CGU', cic: message.cic, range, kind },
    circuits,
  );
}

/** Throws an IsupError for a message that 2.8.2.3 says to discard. */
function readGroupMessage(adjacent: AdjacentExchange, message: IsupMessage) {
  const refuse = (why: string) => new IsupError('bad-parameter', `${messageName(message.type)} ${why}`);
  const code = get(message, 'circuitGroupSupervisionMessageType');
  const kind = BLOCKING_KINDS.find((each) => Supervision[each] === code);
  if (!kind) throw refuse('is neither maintenance nor hardware failure oriented');
  const { range = 0, status } = get(message, 'rangeAndStatus') ?? {};
  if (range === 0 || !status) throw refuse('has range 0 or no status');
  if (status.filter(Boolean).length > MAX_RANGE + 1) throw refuse('concerns more than 32 circuits');
  const marked = circuitsInRange(adjacent, message.cic, range).map((circuit, i) => (status[i] ? circuit : undefined));
  return { kind, range, marked, circuits: marked.filter((circuit) => circuit !== undefined) };
}

function acknowledged(
  core: Core,
  adjacent: AdjacentExchange,
  id: RequestId & { kind: BlockingKind },
  circuits: readonly Circuit[],
): void {
  const { kind } = id;
  const request = findRequest(adjacent, id);
  if (request) {
    endRequest(request);
    for (const circuit of request.circuits) core.setFlags(circuit, PENDING[kind], false);
    const missed = [...request.circuits].filter((circuit) => !circuits.includes(circuit)).map(({ cic }) => cic);
    if (missed.length > 0) {
      core.alarm(
        'blocking-incomplete',
        adjacent.pointCode,
        id.cic,
        `${id.name} was not acknowledged for CIC ${missed.join(', ')}`,
      );
    }
  }
  // 2.8.2.3: an acknowledgement that shows the far end to be mistaken is answered with the truth.
  const saysBlocked = id.name === 'BLO' || id.name === 'CGB';
  const mistaken = circuits.filter(
    (circuit) => !circuit.has(PENDING[kind]) && circuit.has(LOCAL[kind]) !== saysBlocked,
  );
  announce(core, mistaken, kind, !saysBlocked);
}

/** A call whose IAM crossed the blocking is released on that circuit, and tries another (2.8.2.1). */
function moveUnconfirmedCalls(core: Core, circuits: readonly Circuit[]): void {
  for (const circuit of circuits) {
    const call = circuit.unconfirmedCall;
    if (!call?.outgoing) continue;
    releaseCircuit(core, call.outgoing, { cause: Cause.normalUnspecified });
    repeatAttempt(core, call, 'blocked');
  }
}
