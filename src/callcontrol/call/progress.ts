/** The messages that cross the node between IAM and REL (Q.764 2.1.4 to 2.1.7, 2.4). */

import { Cause, type IsupMessage, Msg, Param, param, tmrOf, withParam } from '../../isup/index.js';
import { switchPath } from '../bearer/voice-path.js';
import type { Call } from '../model/call.js';
import type { Circuit } from '../model/circuit.js';
import type { Core } from '../model/core.js';
import { speaksVersion2 } from './compatibility.js';
import { withIncomingEchoDevice } from './echo.js';
import { octetOf } from './octets.js';
import { type Edit, passOn } from './pass-on.js';
import { endSetup, releaseCall } from './release.js';

/** Q.763 3.5: no indications, and ISUP used all the way. */
const NO_INDICATION = Uint8Array.of(0, 0x04);

export function onAcm(core: Core, circuit: Circuit, acm: IsupMessage, bytes: Uint8Array | undefined): void {
  const { call } = circuit;
  if (!call || !passOn(core, circuit, acm, bytes, editBackward)) return;
  call.enter('alerting');
  call.addressCompleteAt = core.now;
  core.store(call.incoming);
  call.timer?.stop();
  call.timer = core.timers.start('t9', call, onT9);
  if (call.setup?.earlyCpg) onCpg(core, circuit, call.setup.earlyCpg, undefined);
}

/** Q.764 2.1.5 has CPG only after ACM, so the preceding exchange gets it then. */
export function onEarlyCpg(_core: Core, { call }: Circuit, cpg: IsupMessage): void {
  if (call?.setup) call.setup.earlyCpg = cpg;
}

export function onCpg(core: Core, circuit: Circuit, cpg: IsupMessage, bytes: Uint8Array | undefined): void {
  passOn(core, circuit, cpg, bytes, editBackward);
}

/** ANM or CON. */
export function onAnswer(core: Core, circuit: Circuit, received: IsupMessage, bytes: Uint8Array | undefined): void {
  const { call } = circuit;
  const answer = received.type === Msg.ANM && !call?.confirmed ? asConnect(received) : received;
  if (!call?.incoming || !passOn(core, circuit, answer, answer === received ? bytes : undefined, editAnswer)) return;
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

/** An answer with no ACM before it is a CON (Q.764 2.1.4.2). */
function asConnect(anm: IsupMessage): IsupMessage {
  const given = param(anm, Param.backwardCallIndicators);
  const indicators = given?.length === 2 ? given : NO_INDICATION;
  return { ...withParam(anm, Param.backwardCallIndicators, indicators), type: Msg.CON };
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
  call.timer = isIncomingInternational(core, call)
    ? core.timers.start('t38', call, onT38, since)
    : core.timers.start('t6', call, onT6, since);
}

function isIncomingInternational(core: Core, { inGroup, attempts }: Call): boolean {
  const networkOf = (group = '') => core.groups.get(group)?.settings.network;
  return networkOf(inGroup) === 'international' && networkOf(attempts.at(-1)?.group) !== 'international';
}

function byNetwork(message: IsupMessage): boolean {
  return (octetOf(message, Param.suspendResumeIndicators) & 1) === 1;
}

/** Q.764 2.4.3: the called party has cleared, and has not come back. */
function onT6(core: Core, call: Call): void {
  releaseCall(core, call, { cause: Cause.normalClearing });
}

function onT38(core: Core, call: Call): void {
  releaseCall(core, call, { cause: Cause.recoveryOnTimerExpiry });
}

function onT9(core: Core, call: Call): void {
  releaseCall(core, call, { cause: Cause.noAnswer });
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
