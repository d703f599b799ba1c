/** Basic call control (Q.764 2.1 to 2.3) at an originating and a destination exchange. */

import { Cause, ContinuityCheck, get, type IsupMessage, Location, Msg, Param, param } from '../../../isup/index.js';
import type { Circuit } from './circuit.js';
import type { CircuitControl } from './circuit-control.js';
import { widthOf } from './circuit-group.js';
import { ACM, ANM, CON, RLC } from './signals.js';
import type { Treatment } from './types.js';

const ANSWER_AT_ONCE: Treatment = { kind: 'answer' };

export function onIam(control: CircuitControl, circuit: Circuit, iam: IsupMessage): void {
  const width = widthOf(param(iam, Param.transmissionMediumRequirement)?.[0]);
  if (width === 1 && circuit.state === 'idle') {
    accept(control, circuit, iam, undefined);
    return;
  }
  const others = width > 1 ? circuit.group.following(circuit, width) : [];
  const rivals = [...new Set([circuit, ...(others ?? [])].map(({ head }) => head))].filter(
    ({ state }) => state !== 'idle' && state !== 'testing',
  );
  // Our REL or reset is on its way, and will clear this call at the far end.
  if (rivals.some(({ state }) => state === 'releasing' || state === 'resetting')) return;
  const inCall = rivals.filter(({ state }) => state !== 'seized');
  if (inCall.length > 0) {
    control.account.seizedTwice++;
    for (const rival of inCall) control.reset(rival);
    return;
  }
  if (rivals.length > 0) control.account.dualSeizures++;
  if (rivals.some((rival) => wins(rival, width))) return;
  const withdrawn = rivals.map((rival) => control.withdraw(rival));
  for (const rival of rivals) control.free(rival);
  if (others === undefined) control.release(circuit, Cause.requestedCircuitNotAvailable, Location.publicRemote);
  else accept(control, circuit, iam, others);
  for (const call of withdrawn) control.repeat(circuit.group, call);
}

/** The wider call wins a dual seizure; between equals, the exchange that controls the circuit. */
function wins(ours: Circuit, theirWidth: number): boolean {
  const width = 1 + (ours.joined?.length ?? 0);
  return width === theirWidth ? ours.group.controls(ours.cic, width) : width > theirWidth;
}

function accept(control: CircuitControl, circuit: Circuit, iam: IsupMessage, others: Circuit[] | undefined): void {
  control.account.received++;
  circuit.incoming = true;
  circuit.treatment = control.options.treat?.(iam, circuit.group.pointCode) ?? ANSWER_AT_ONCE;
  if (others !== undefined) control.join(circuit, others);
  const check = ((param(iam, Param.natureOfConnectionIndicators)?.[0] ?? 0) >> 2) & 3;
  if (check === ContinuityCheck.thisCircuit || check === ContinuityCheck.previousCircuit) {
    control.enter(circuit, 'awaiting-continuity', control.timers.setup);
  } else {
    offer(control, circuit);
  }
}

function offer(control: CircuitControl, circuit: Circuit): void {
  const treatment = circuit.treatment ?? ANSWER_AT_ONCE;
  if (treatment.kind === 'reject') {
    control.release(circuit, treatment.cause, treatment.location ?? Location.publicRemote);
  } else if (treatment.kind === 'answer') {
    if (!treatment.connect) control.send(circuit, ACM);
    if (treatment.after) control.enter(circuit, 'offered', treatment.after);
    else answer(control, circuit);
  } else {
    if (treatment.kind === 'ring') control.send(circuit, ACM);
    control.enter(circuit, 'offered');
  }
}

function answer(control: CircuitControl, circuit: Circuit): void {
  const { treatment } = circuit;
  if (treatment?.kind !== 'answer') return;
  control.account.receivedAnswered++;
  control.enter(circuit, 'answered', treatment.clearAfter);
  control.send(circuit, treatment.connect ? CON : ANM);
}

export function onContinuity(control: CircuitControl, circuit: Circuit, cot: IsupMessage): void {
  const successful = get(cot, 'continuityIndicators')?.successful;
  if (circuit.state === 'awaiting-continuity' && successful) offer(control, circuit);
  else if (circuit.state === 'awaiting-continuity') control.enter(circuit, 'testing');
  else if (circuit.state !== 'testing') onUnexpected(control, circuit);
}

/** ACM, CON or ANM. */
export function onBackward(control: CircuitControl, circuit: Circuit, type: number): void {
  const { call, state } = circuit;
  if (call === undefined || !(state === 'seized' || (state === 'alerted' && type === Msg.ANM))) {
    onUnexpected(control, circuit);
    return;
  }
  const now = control.options.now();
  call.alertedAt ??= now;
  if (type === Msg.ACM) {
    control.enter(circuit, 'alerted', control.timers.answer);
    return;
  }
  call.answeredAt = now;
  control.settle(call, 'answered');
  if (call.request.hold > 0) control.enter(circuit, 'talking', call.request.hold);
  else control.release(circuit);
}

export function onRelease(control: CircuitControl, circuit: Circuit, message: IsupMessage): void {
  control.send(circuit, RLC);
  // In a collision the circuit is free once our own REL has been acknowledged too (Q.764 2.3.1 e).
  if (circuit.state === 'releasing' || circuit.state === 'resetting' || circuit.state === 'joined') return;
  const value = param(message, Param.causeIndicators);
  const cause = value !== undefined && value.length >= 2 ? get(message, 'causeIndicators')?.cause : undefined;
  if (cause === undefined) control.account.malformed++;
  if (circuit.call !== undefined) circuit.call.cause = cause;
  control.settle(circuit.call, 'rejected');
  if (cause !== Cause.normalClearing) control.fail(circuit);
  control.free(circuit);
}

/** An OLM refuses the call as cause 42 does, but leaves the release of the circuit to us. */
export function onOverload(control: CircuitControl, circuit: Circuit): void {
  if (circuit.call !== undefined) circuit.call.cause = Cause.switchingEquipmentCongestion;
  control.settle(circuit.call, 'rejected');
  control.release(circuit);
}

export function onReleaseComplete(control: CircuitControl, circuit: Circuit): void {
  if (circuit.state === 'releasing' || (circuit.state === 'resetting' && circuit.pending?.[2] === Msg.RSC)) {
    control.free(circuit);
  } else if (circuit.state !== 'idle' && circuit.state !== 'resetting') {
    // Q.764 2.9.5.1 c.
    control.account.unexpected++;
    control.fail(circuit.head);
    if (circuit.head.pending === undefined) control.release(circuit.head, Cause.protocolError);
  }
}

/** Q.764 2.9.5.1: an idle circuit, or one that has had no backward message, is reset; later the message is dropped. */
export function onUnexpected(control: CircuitControl, circuit: Circuit): void {
  if (circuit.state === 'releasing' || circuit.state === 'resetting') return;
  control.account.unexpected++;
  if (circuit.state !== 'idle' && circuit.state !== 'seized') return;
  const call = control.withdraw(circuit);
  control.reset(circuit);
  control.repeat(circuit.group, call);
}

export function onTimeout(control: CircuitControl, circuit: Circuit): void {
  switch (circuit.state) {
    case 'seized':
      control.settle(circuit.call, 'timeout');
      control.release(circuit, Cause.recoveryOnTimerExpiry, Location.publicLocal);
      break;
    case 'alerted':
      control.settle(circuit.call, 'no-answer');
      control.release(circuit);
      break;
    case 'awaiting-continuity':
      control.release(circuit, Cause.temporaryFailure, Location.publicRemote);
      break;
    case 'offered':
      answer(control, circuit);
      break;
    case 'talking':
    case 'answered':
      control.release(circuit);
      break;
    default:
      control.sendAgain(circuit);
  }
}
