/** Continuity checks on a circuit without a call: rechecks after a failure, and test calls (Q.764 2.1.8). */

import { Cause, type IsupMessage, Msg, Param } from '../../isup/index.js';
import { checksContinuity, startTest } from '../bearer/voice-path.js';
import { octetOf } from '../call/octets.js';
import { releaseCircuit } from '../call/release.js';
import { type Circuit, Flag } from '../model/circuit.js';
import type { Core } from '../model/core.js';
import { requestReset } from './reset-request.js';

const PASSED = { cause: Cause.normalUnspecified };

/** Starts a check. True where it has passed at once; otherwise the tone may still come back within T24. */
export function sendCheckTone(core: Core, circuit: Circuit): boolean {
  if (circuit.has(Flag.faulty)) return false;
  if (checksContinuity(core, circuit)) {
    // A call has a termination already, which sends the tone while T24 runs.
    if (!circuit.call) startTest(core, circuit, 'check');
    return false;
  }
  const { bearer } = core.ports;
  return !bearer || bearer.checkContinuity(circuit.adjacent.pointCode, circuit.cic) === true;
}

export function sendCot(core: Core, circuit: Circuit, passed: boolean): void {
  core.send(circuit, Msg.COT, [{ code: Param.continuityIndicators, value: Uint8Array.of(passed ? 1 : 0) }]);
}

export function reportsContinuity(cot: IsupMessage): boolean {
  return (octetOf(cot, Param.continuityIndicators) & 1) === 1;
}

/** After a call's check has failed. */
export function scheduleRecheck(core: Core, circuit: Circuit): void {
  core.enter(circuit, 'rechecking');
  circuit.timer = core.timers.start('t25', circuit, recheck);
}

/** A check that passes ends with a REL, which has the far end take its loop away. */
export function recheck(core: Core, circuit: Circuit): void {
  core.enter(circuit, 'rechecking');
  core.send(circuit, Msg.CCR);
  if (sendCheckTone(core, circuit)) releaseCircuit(core, circuit, PASSED);
  else circuit.timer = core.timers.start('t24', circuit, onT24);
}

export function onRecheckTone(core: Core, circuit: Circuit): void {
  if (core.timers.runs('t24', circuit.timer)) releaseCircuit(core, circuit, PASSED);
}

function onT24(core: Core, circuit: Circuit): void {
  circuit.media?.current?.delete(core);
  sendCot(core, circuit, false);
  core.alarm('continuity-failed', circuit.adjacent.pointCode, circuit.cic, 'the check tone did not come back');
  circuit.timer = core.timers.start('t26', circuit, recheck);
}

/** The far end's check has failed. */
export function awaitCcr(core: Core, circuit: Circuit): void {
  core.enter(circuit, 'awaiting-ccr');
  circuit.timer = core.timers.start('t27', circuit, abandonCheck);
}

export function onCcr(core: Core, circuit: Circuit): void {
  core.enter(circuit, 'looped');
  if (checksContinuity(core, circuit)) startTest(core, circuit, 'loop');
  // An ANSI exchange sends its tone only when it has heard that the loop is there.
  if (circuit.adjacent.variant.name === 'ansi') core.send(circuit, Msg.LPA);
  circuit.timer = core.timers.start('t36', circuit, abandonCheck);
}

/** Where both ends check at once, the one that controls the circuit goes on. */
export function onCrossingCcr(core: Core, circuit: Circuit): void {
  if (!circuit.adjacent.weControl(circuit.cic, 1)) onCcr(core, circuit);
}

export function onRecheckCot(core: Core, circuit: Circuit, cot: IsupMessage): void {
  if (reportsContinuity(cot)) return;
  core.alarm('continuity-failed', circuit.adjacent.pointCode, circuit.cic, "the far end's recheck failed");
  awaitCcr(core, circuit);
}

function abandonCheck(core: Core, circuit: Circuit): void {
  requestReset(core, [circuit]);
}
