/** The messages that cross the node between IAM and REL (Q.764 2.1.4 to 2.1.7, 2.4). */

import { Cause, type IsupMessage, Param, param, tmrOf, withCic, withParam } from '../../isup/index.js';
import { adaptPath, switchPath } from '../bearer/voice-path.js';
import type { Call } from '../model/call.js';
import type { Circuit } from '../model/circuit.js';
import type { Core } from '../model/core.js';
import { passMessage } from '../transit/index.js';
import {
  judgeParameters,
  judgeUnknownMessage,
  judgeValues,
  sendConfusion,
  speaksVersion2,
  type Verdict,
} from './compatibility.js';
import { withIncomingEchoDevice } from './echo.js';
import { octetOf } from './octets.js';
import { endSetup, releaseCall } from './release.js';
import { encodeSegments } from './segmentation.js';

type Edit = (message: IsupMessage, call: Call, from: Circuit, to: Circuit) => IsupMessage;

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
  if (!call || !other) return false;
  const from = circuit.group.settings;
  const to = other.group.settings;

  const known = obey(core, circuit, received, judgeParameters(core, received, from, to));
  const valid = known && obey(core, circuit, known, judgeValues(core, known, from));
  if (!valid) return false;
  const passed = passMessage(valid, from, to, circuit === call.incoming ? 'forward' : 'backward', core.settings);
  // A message that the other side's signalling lacks still counts at this exchange.
  if (!passed) return true;

  const onward = edit ? edit(passed, call, circuit, other) : passed;
  if (edit && call.path) adaptPath(core, call, param(valid, Param.transmissionMediumUsed) !== undefined);
  if (onward === received && bytes && bytes.length <= other.adjacent.variant.maxMessageLength)
    core.sendBytes(other, withCic(bytes, other.cic, other.adjacent.variant));
  else for (const segment of encodeSegments(call, other, onward)) core.sendBytes(other, segment);
  return true;
}

export function onUnknownMessage(core: Core, circuit: Circuit, message: IsupMessage, bytes: Uint8Array): void {
  const other = circuit.call?.otherLeg(circuit);
  const verdict = judgeUnknownMessage(core, message, circuit.group.settings, other?.group.settings);
  if (obey(core, circuit, message, verdict) && other && bytes.length <= other.adjacent.variant.maxMessageLength) {
    core.sendBytes(other, withCic(bytes, other.cic, other.adjacent.variant));
  }
}

export function onAcm(core: Core, circuit: Circuit, acm: IsupMessage, bytes: Uint8Array | undefined): void {
  const { call } = circuit;
  if (!call || !passOn(core, circuit, acm, bytes, editBackward)) return;
  call.enter('alerting');
  call.addressCompleteAt = core.now;
  core.store(call.incoming);
  call.timer?.stop();
  call.timer = core.timers.start('t9', call, onT9);
}

export function onCpg(core: Core, circuit: Circuit, cpg: IsupMessage, bytes: Uint8Array | undefined): void {
  passOn(core, circuit, cpg, bytes, editBackward);
}

/** ANM or CON. */
export function onAnswer(core: Core, circuit: Circuit, answer: IsupMessage, bytes: Uint8Array | undefined): void {
  const { call } = circuit;
  if (!call?.incoming || !passOn(core, circuit, answer, bytes, editAnswer)) return;
  call.enter('answered');
  call.addressCompleteAt ??= core.now;
  call.answeredAt = core.now;
  call.timer?.stop();
  call.timer = undefined;
  endSetup(call);
  switchPath(core, call);
  core.counters.answered++;
  core.changed(call.incoming);
}

/** Only a suspension by the called party's network is timed here; a user's is timed by that user's exchange. */
export function onSus(core: Core, circuit: Circuit, sus: IsupMessage, bytes: Uint8Array | undefined): void {
  const { call } = circuit;
  if (!call?.incoming || !passOn(core, circuit, sus, bytes)) return;
  if (circuit !== call.outgoing || !byNetwork(sus) || call.state === 'suspended') return;
  suspend(core, call, core.now);
  core.changed(call.incoming);
}

export function onRes(core: Core, circuit: Circuit, res: IsupMessage, bytes: Uint8Array | undefined): void {
  const { call } = circuit;
  if (!call?.incoming || !passOn(core, circuit, res, bytes)) return;
  if (circuit !== call.outgoing || !byNetwork(res) || call.state !== 'suspended') return;
  call.enter('answered');
  call.suspendedAt = undefined;
  call.doubtful = false;
  call.timer?.stop();
  core.changed(call.incoming);
}

export function suspend(core: Core, call: Call, since: number): void {
  call.enter('suspended');
  call.suspendedAt = since;
  call.timer = core.timers.start('t6', call, onT6, since);
}

function byNetwork(message: IsupMessage): boolean {
  return (octetOf(message, Param.suspendResumeIndicators) & 1) === 1;
}

function onT6(core: Core, call: Call): void {
  releaseCall(core, call, { cause: Cause.recoveryOnTimerExpiry });
}

function onT9(core: Core, call: Call): void {
  releaseCall(core, call, { cause: Cause.noAnswer });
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

const editBackward: Edit = (message, call, from, to) => {
  const { setup, bearer, path } = call;
  if (!setup) return message;
  let edited = message;
  if (setup.echoDevice && (from.group.settings.echoControl || to.group.settings.echoControl)) {
    edited = withIncomingEchoDevice(edited);
    if (path && edited !== message) path.incomingDevice = true;
  }
  // Q.764 2.5.2.2.2: the first backward message says that the call fell back, and to what.
  if (setup.fallbackUntold && bearer && speaksVersion2(to.group.settings)) {
    setup.fallbackUntold = false;
    edited = withParam(edited, Param.transmissionMediumUsed, Uint8Array.of(tmrOf(bearer)));
  }
  const indicators = param(edited, Param.backwardCallIndicators);
  if (indicators) call.backwardIndicators = (indicators[0] ?? 0) | ((indicators[1] ?? 0) << 8);
  return edited;
};

/** Q.764 2.6: the last exchange that the delay counter reached returns it as the call history. */
const editAnswer: Edit = (message, call, from, to) => {
  const edited = editBackward(message, call, from, to);
  if (speaksVersion2(from.group.settings) || !speaksVersion2(to.group.settings)) return edited;
  if (param(edited, Param.callHistoryInformation)) return edited;
  return withParam(edited, Param.callHistoryInformation, Uint8Array.of(call.delay >> 8, call.delay & 0xff));
};
