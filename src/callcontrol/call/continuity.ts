/** The continuity check of a call (Q.764 2.1.8). */

import { Cause, type IsupMessage, Param } from '../../isup/index.js';
import { loopIncoming, switchPath } from '../bearer/voice-path.js';
import type { Call, Setup } from '../model/call.js';
import type { Circuit } from '../model/circuit.js';
import type { Core } from '../model/core.js';
import { awaitCcr, reportsContinuity, scheduleRecheck, sendCheckTone, sendCot } from '../supervision/recheck.js';
import { requestReset } from '../supervision/reset-request.js';
import { octetOf } from './octets.js';
import { releaseCall } from './release.js';

const FAILURE = { cause: Cause.temporaryFailure };

/** An IAM that speaks of a check, on this circuit or on a previous one, is followed by a COT. */
export function expectContinuity(core: Core, call: Call, iam: IsupMessage): void {
  const indicator = (octetOf(iam, Param.natureOfConnectionIndicators) >> 2) & 3;
  if (call.setup && (indicator === 1 || indicator === 2)) call.setup.t8 = core.timers.start('t8', call, onT8);
  if (indicator === 1 && call.incoming) loopIncoming(core, call, call.incoming);
}

/** For the IAM that leaves: 1 is a check on this circuit, and 2 one on a previous circuit that is still under way. */
export function continuityIndicator(setup: Setup, checkHere: boolean): 0 | 1 | 2 {
  if (checkHere) return 1;
  return setup.t8?.running ? 2 : 0;
}

export function checkOutgoingCircuit(
  core: Core,
  call: Call,
  circuit: Circuit,
  onT24: (core: Core, call: Call) => void,
): void {
  if (sendCheckTone(core, circuit)) sendCotIfDue(core, call);
  else if (call.setup) call.setup.t24 = core.timers.start('t24', call, onT24);
}

export function onCheckTone(core: Core, call: Call): void {
  if (!call.setup?.t24?.running) return;
  call.setup.t24.stop();
  switchPath(core, call);
  sendCotIfDue(core, call);
}

/** Takes a circuit whose check has failed from its call. */
export function failCheck(core: Core, circuit: Circuit): void {
  const { members = [] } = circuit;
  sendCot(core, circuit, false);
  scheduleRecheck(core, circuit);
  // Only the first circuit of a multirate call is checked; a reset frees the others at the far end too.
  requestReset(core, members);
}

/** A COT on the incoming circuit while T8 runs. */
export function onCot(core: Core, circuit: Circuit, call: Call, cot: IsupMessage): void {
  call.setup?.t8?.stop();
  if (reportsContinuity(cot)) {
    switchPath(core, call);
    sendCotIfDue(core, call);
    return;
  }
  awaitCcr(core, circuit);
  releaseCall(core, call, FAILURE);
}

/** The COT says that every circuit up to the next exchange has passed. */
export function sendCotIfDue(core: Core, { setup, outgoing }: Call): void {
  if (!outgoing || outgoing.media?.withholdsIam) return;
  if (!setup?.owesCot || setup.t8?.running || setup.t24?.running) return;
  setup.owesCot = false;
  sendCot(core, outgoing, true);
}

function onT8(core: Core, call: Call): void {
  releaseCall(core, call, FAILURE);
}
