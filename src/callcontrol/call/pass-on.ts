/** The way of a message from one leg of a call to the other. */

import { type IsupMessage, Param, param, withCic } from '../../isup/index.js';
import type { RoutingStep } from '../../routing/index.js';
import { adaptPath } from '../bearer/voice-path.js';
import type { Call } from '../model/call.js';
import type { Circuit } from '../model/circuit.js';
import type { Core } from '../model/core.js';
import { passMessage } from '../transit/index.js';
import { judgeParameters, judgeUnknownMessage, judgeValues, sendConfusion, type Verdict } from './compatibility.js';
import { leavesAsItCame } from './octets.js';
import { releaseCall } from './release.js';
import { answerRequest } from './requests.js';
import { encodeSegments } from './segmentation.js';

export type Edit = (message: IsupMessage, call: Call, from: Circuit, to: Circuit) => IsupMessage;

/**
 * Passes a message to the call's other leg. False where it was discarded, or the call released, instead. `bytes` is the
 * message as it came, which leaves as it is unless something has to change.
 */
export function passOn(
  core: Core,
  circuit: Circuit,
  received: IsupMessage,
  bytes: Uint8Array | undefined,
  edit?: Edit,
): boolean {
  const { call } = circuit;
  const other = call?.otherLeg(circuit);
  if (!call) return false;
  if (!other) {
    answerRequest(core, call, circuit, received);
    return false;
  }
  const from = circuit.group.settings;
  const to = other.group.settings;

  const known = obey(core, circuit, received, judgeParameters(core, received, from, to));
  const valid = known && obey(core, circuit, known, judgeValues(core, known, from));
  if (!valid) return false;
  const notes: RoutingStep[] | undefined = call.tracing && [];
  const passed = passMessage(valid, from, to, circuit === call.incoming ? 'forward' : 'backward', core.settings, notes);
  call.tracing?.edited(valid.type, notes);
  if (!passed) {
    answerRequest(core, call, circuit, valid);
    // A message that the other side's signalling lacks still counts at this exchange.
    return true;
  }

  const onward = edit ? edit(passed, call, circuit, other) : passed;
  if (edit && call.path) adaptPath(core, call, param(valid, Param.transmissionMediumUsed) !== undefined);
  if (onward !== passed) noteAdded(call, passed, onward);
  if (onward === received && bytes && leavesAsItCame(received, bytes, other))
    core.sendBytes(other, withCic(bytes, other.cic, other.adjacent.variant));
  else for (const segment of encodeSegments(call, other, onward)) core.sendBytes(other, segment);
  return true;
}

function noteAdded(call: Call, before: IsupMessage, after: IsupMessage): void {
  const added = after.params.filter(({ code }) => !param(before, code) && !call.ownParameters.includes(code));
  if (added.length > 0) call.ownParameters = [...call.ownParameters, ...added.map(({ code }) => code)];
}

export function onUnknownMessage(core: Core, circuit: Circuit, message: IsupMessage, bytes: Uint8Array): void {
  const other = circuit.call?.otherLeg(circuit);
  const verdict = judgeUnknownMessage(core, message, circuit.group.settings, other?.group.settings);
  if (obey(core, circuit, message, verdict) && other && bytes.length <= other.adjacent.variant.maxMessageLength) {
    core.sendBytes(other, withCic(bytes, other.cic, other.adjacent.variant));
  }
}

/** Carries a verdict out, and gives the message that goes on, if one does. */
function obey(
  core: Core,
  circuit: Circuit,
  message: IsupMessage,
  verdict: Verdict | undefined,
): IsupMessage | undefined {
  if (!verdict) return message;
  if (verdict.action === 'release') {
    if (circuit.call) releaseCall(core, circuit.call, verdict.cause);
    else sendConfusion(core, circuit, message.type, verdict.cause);
    return undefined;
  }
  sendConfusion(core, circuit, message.type, verdict.notice);
  return verdict.action === 'pass' ? verdict.message : undefined;
}
