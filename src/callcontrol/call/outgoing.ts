/** Routing a call and sending its IAM (Q.764 2.1.1.2), and doing so again: repeat attempts (2.8.1) and crankback. */

import { Cause, type IsupMessage } from '../../isup/index.js';
import type { Decision, Rerouting, RoutedChoice, RoutingStep } from '../../routing/index.js';
import { prepareOutgoing, switchPath } from '../bearer/voice-path.js';
import type { Call, Setup } from '../model/call.js';
import type { Circuit } from '../model/circuit.js';
import type { Core } from '../model/core.js';
import { circuitsNeeded } from '../model/multirate.js';
import type { Attempt } from '../records.js';
import type { CircuitGroupSettings } from '../settings.js';
import { type ReceivedIam, sendIam } from '../transit/index.js';
import { causeOf } from './causes.js';
import { judgeParameters, sendConfusion } from './compatibility.js';
import { checkOutgoingCircuit, continuityIndicator, failCheck, sendCotIfDue } from './continuity.js';
import { echoDeviceForward, hasOutgoingEchoDevice } from './echo.js';
import { asIsupError } from './octets.js';
import { endCall, passRelease, releaseCall } from './release.js';
import { encodeSegments, forgetSegment } from './segmentation.js';

export type RepeatReason = Exclude<Attempt['left'], 'crankback' | undefined>;

/** Q.764 sets no bound; without one, a group whose circuits all fail would hold a call for ever. */
const MAX_REPEATS = 3;

/** A call that has been routed, and the circuit that it is to take. */
interface Seizure {
  readonly choice: RoutedChoice;
  readonly circuit: Circuit;
}

export function routeCall(core: Core, call: Call, rerouting?: Rerouting): void {
  const { setup } = call;
  if (!setup?.received) return;
  const { received } = setup;
  core.store(call.incoming);
  const steps = call.tracing && [];
  const decision = core.ports.router.route(received.facts, core.availability, rerouting, steps);
  call.timer?.stop();

  if (decision.kind === 'wait') {
    explain(call, decision, steps);
    call.timer = core.timers.start(decision.enBloc ? 't10' : 't35', call, onT35);
    return;
  }
  call.destination = decision.destination ?? call.destination;
  if (decision.kind === 'release') {
    explain(call, decision, steps);
    giveUp(core, call, decision.cause);
    return;
  }
  const seizure = firstSeizure(core, decision.choices, received.facts.priority, steps);
  if (!seizure) {
    const cause = Cause.switchingEquipmentCongestion;
    explain(call, { kind: 'release', cause, destination: decision.destination }, steps);
    giveUp(core, call, cause);
    return;
  }
  const passedOver = decision.choices.indexOf(seizure.choice);
  call.overflowed ||= decision.overflowed || passedOver > 0;
  setup.crankbackCauses = decision.crankbackCauses;
  const taken = passedOver === 0 ? decision : { ...decision, choices: decision.choices.slice(passedOver) };
  attempt(core, call, setup, received, seizure, taken, steps);
}

/** The call has lost its outgoing circuit, and tries another: of the same group first, and none that it has tried. */
export function repeatAttempt(core: Core, call: Call, reason: RepeatReason, cause?: number): void {
  const setup = abandonAttempt(call, reason, cause);
  if (!setup || ++setup.repeats > MAX_REPEATS) {
    releaseCall(core, call, { cause: Cause.noCircuitAvailable });
    return;
  }
  core.counters.repeatAttempts++;
  const tried = call.attempts.map(({ group, cic }) => core.groups.get(group)?.adjacent.circuit(cic));
  const hidden = tried.filter((circuit): circuit is Circuit => circuit?.counted === 'idle');
  for (const circuit of hidden) circuit.group.count(circuit, 'unavailable');
  routeCall(core, call, { refused: setup.refused, repeatOn: tried.at(-1)?.group.settings });
  for (const circuit of hidden) circuit.group.count(circuit);
}

export function crankBack(core: Core, call: Call, rel: IsupMessage, from: CircuitGroupSettings): void {
  const setup = abandonAttempt(call, 'crankback', causeOf(rel));
  if (!setup) return;
  core.counters.crankbacks++;
  setup.refused = [...setup.refused, from.pointCode];
  setup.refusal = { rel, from };
  routeCall(core, call, { refused: setup.refused });
}

/** T7 runs from the latest address message. */
export function awaitAddressComplete(core: Core, call: Call): void {
  call.timer?.stop();
  call.timer = core.timers.start('t7', call, onT7);
}

function onT7(core: Core, call: Call): void {
  releaseCall(core, call, { cause: Cause.recoveryOnTimerExpiry });
}

function onT24(core: Core, call: Call): void {
  if (!call.outgoing) return;
  failCheck(core, call.outgoing);
  if (call.mayRepeat) repeatAttempt(core, call, 'continuity');
  else releaseCall(core, call, { cause: Cause.temporaryFailure });
}

/** No more digits will come. The number goes on if it has a route as it stands, and is otherwise incomplete. */
function onT35(core: Core, call: Call): void {
  const { setup } = call;
  if (!setup?.received) return;
  setup.received = { ...setup.received, facts: { ...setup.received.facts, complete: true } };
  setup.digitsTimedOut = true;
  routeCall(core, call, call.attempts.length > 0 ? { refused: setup.refused } : undefined);
}

function explain(call: Call, decision: Decision, steps: RoutingStep[] | undefined): void {
  if (steps) call.tracing?.routed(decision, steps);
}

function abandonAttempt(call: Call, left: Attempt['left'], cause: number | undefined): Setup | undefined {
  call.endAttempt(left, cause);
  call.enter('collecting');
  call.setup?.t24?.stop();
  forgetSegment(call);
  return call.setup;
}

/** After a crankback the last refusal goes backward, with its location and diagnostics. */
function giveUp(core: Core, call: Call, cause: number): void {
  const { refusal, digitsTimedOut } = call.setup ?? {};
  if (refusal) {
    if (call.attempts.at(-1)?.left === 'crankback') call.endAttempt(undefined, causeOf(refusal.rel));
    passRelease(core, call, refusal.rel, refusal.from, undefined, 'called');
    return;
  }
  if (cause === Cause.exchangeRoutingError && call.incoming) {
    const { adjacent, cic } = call.incoming;
    core.alarm('routing-loop', adjacent.pointCode, cic, 'the hop counter ran out: the call may be going in a circle');
  }
  const incomplete = digitsTimedOut && call.destination === undefined && cause === Cause.noRouteToDestination;
  releaseCall(core, call, { cause: incomplete ? Cause.invalidNumberFormat : cause });
}

function firstSeizure(
  core: Core,
  choices: readonly RoutedChoice[],
  priority: boolean,
  steps: RoutingStep[] | undefined,
): Seizure | undefined {
  for (const choice of choices) {
    const group = core.groups.get(choice.group.name);
    const circuit = group?.hunt(choice.bearer);
    if (!circuit) continue;
    if (priority || !circuit.adjacent.sheds()) return { choice, circuit };
    steps?.push({
      step: 'congestion',
      group: choice.group.name,
      outcome: 'removed',
      reason: 'its exchange is congested, and this call is among those that are kept from it',
      clause: 'Q.764 2.10, 2.11',
    });
  }
  return undefined;
}

function attempt(
  core: Core,
  call: Call,
  setup: Setup,
  received: ReceivedIam,
  { choice, circuit }: Seizure,
  decision: Decision,
  steps: RoutingStep[] | undefined,
): void {
  const { incoming } = call;
  if (!incoming) return;
  const { group } = circuit;
  const verdict = judgeParameters(core, received.iam, incoming.group.settings, group.settings);
  if (verdict && verdict.action !== 'release' && verdict.notice && !setup.confusionSent) {
    setup.confusionSent = true;
    sendConfusion(core, incoming, received.iam.type, verdict.notice);
  }
  if (verdict && verdict.action !== 'pass') {
    explain(call, decision, steps);
    if (verdict.action === 'release') releaseCall(core, call, verdict.cause);
    else discardIam(core, call, incoming);
    return;
  }

  const checkHere = group.takeContinuityCheck();
  const nature = {
    continuity: continuityIndicator(setup, checkHere),
    echoDevice: echoDeviceForward(received.iam, group.settings, choice.bearer),
  };
  let segments: Uint8Array[];
  try {
    const source = verdict ? { ...received, iam: verdict.message } : received;
    const sent = sendIam(source, choice, core.settings, circuit.cic, nature, steps);
    segments = encodeSegments(call, circuit, sent.iam);
    setup.sentIam = sent.iam;
    call.satellites = sent.satellites;
    call.delay = sent.delay;
  } catch (error) {
    explain(call, decision, steps);
    core.malformed(incoming.adjacent.pointCode, incoming.cic, asIsupError(error));
    releaseCall(core, call, { cause: Cause.invalidParameterContents });
    return;
  }
  explain(call, decision, steps);

  const count = circuitsNeeded(choice.bearer);
  core.seize(circuit, call, 'outgoing', count > 1 ? group.span(circuit, count)?.slice(1) : undefined);
  call.enter('proceeding');
  call.bearer = choice.bearer;
  const seized = { group: group.settings.name, cic: circuit.cic, left: undefined, cause: undefined };
  call.attempts = call.attempts.length === 0 ? [seized] : [...call.attempts, seized];
  setup.disregardedIam = setup.heardBackward = false;
  setup.earlyCpg = undefined;
  setup.fallbackUntold = choice.fallback;
  setup.echoDevice = nature.echoDevice;
  setup.owesCot = nature.continuity !== 0;
  setup.checksOutgoing = checkHere;
  if (group.settings.media) prepareOutgoing(core, call, nature.echoDevice && !hasOutgoingEchoDevice(received.iam));
  for (const segment of segments) core.sendBytes(circuit, segment);
  awaitAddressComplete(core, call);
  if (!circuit.media?.withholdsIam) onIamSent(core, call);
}

/** At once, or when the outgoing circuit has its connection. */
export function onIamSent(core: Core, call: Call): void {
  if (call.outgoing && call.setup?.checksOutgoing) checkOutgoingCircuit(core, call, call.outgoing, onT24);
  else sendCotIfDue(core, call);
  switchPath(core, call);
}

/** As if the IAM had never come: the preceding exchange clears its circuit when its T7 runs out. */
function discardIam(core: Core, call: Call, incoming: Circuit): void {
  core.enter(incoming, 'idle');
  endCall(core, call, Cause.messageWithUnrecognizedParameterDiscarded, core.location, 'node');
}
