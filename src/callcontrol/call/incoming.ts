/** The IAM and the SAMs of an incoming call (Q.764 2.1.1, 2.1.2), and dual seizure (2.9.1). */

import { bearerOf, Category, Cause, type IsupMessage, Msg, Param } from '../../isup/index.js';
import type { RoutingStep } from '../../routing/index.js';
import { hasPriority, isAnsi } from '../interworking/ansi.js';
import { Call } from '../model/call.js';
import { type Circuit, Flag, REMOTE_BLOCKS } from '../model/circuit.js';
import type { Core } from '../model/core.js';
import { circuitsNeeded } from '../model/multirate.js';
import { Tracing } from '../model/tracing.js';
import type { CallTrace } from '../ports.js';
import { announceBlocks } from '../supervision/blocking-request.js';
import { appendDigits, receiveIam } from '../transit/index.js';
import { judgeValues } from './compatibility.js';
import { expectContinuity } from './continuity.js';
import { asIsupError, octetOf } from './octets.js';
import { awaitAddressComplete, repeatAttempt, routeCall } from './outgoing.js';
import { passOn } from './pass-on.js';
import { releaseCall, releaseCircuit } from './release.js';
import { announcesSegment, awaitSegment } from './segmentation.js';

const NO_CALLS: readonly Call[] = [];

/** Why a call is released before it is routed. */
interface Refusal {
  readonly cause: number;
  readonly reason: string;
  readonly clause: string;
}

const REFUSALS = {
  outgoingOnly: { cause: Cause.callRejected, reason: 'the group is for outgoing calls only', clause: 'E.170 1.3.1' },
  noSpan: {
    cause: Cause.bearerCapabilityNotImplemented,
    reason: 'the group lacks some of the circuits of a multirate call that starts at this CIC',
    clause: 'ETS 300 334 5.1.2',
  },
  spanBusy: {
    cause: Cause.requestedCircuitNotAvailable,
    reason: 'some of the circuits of this multirate call are in use',
    clause: 'Q.764 2.9.5.1',
  },
} as const satisfies Record<string, Refusal>;

/** An IAM on a circuit that is free, under test, or seized by an outgoing call that is still unconfirmed. */
export function onIam(core: Core, circuit: Circuit, iam: IsupMessage, bytes: Uint8Array | undefined): void {
  const from = circuit.group.settings;
  const count = isAnsi(from) ? 1 : circuitsNeeded(bearerOf(octetOf(iam, Param.transmissionMediumRequirement)));
  const span = count === 1 ? [circuit] : circuit.group.span(circuit, count);
  const wanted = span ?? [circuit];
  const category = octetOf(iam, Param.callingPartysCategory);

  const displaced = settleDualSeizure(core, circuit, wanted);
  if (!displaced) return;

  let call: Call | undefined;
  if (!refusedByBlocking(core, wanted, category === Category.test)) {
    if (refusedInOverload(core, hasPriority(category, from))) {
      core.counters.refusedInOverload++;
      releaseCircuit(core, circuit, { cause: Cause.switchingEquipmentCongestion });
    } else {
      call = accept(core, circuit, iam, bytes, span);
    }
  }
  for (const other of displaced) repeatAttempt(core, other, 'dual-seizure');
  if (call) proceed(core, call, circuit, iam);
}

export function onSam(core: Core, circuit: Circuit, sam: IsupMessage, bytes: Uint8Array | undefined): void {
  const { call } = circuit;
  const setup = call?.setup;
  if (!call || !setup?.received || call.confirmed) return;
  // T35 only stopped the waiting here. The next exchange may still want more digits.
  if (setup.received.facts.complete && !setup.digitsTimedOut) return;
  try {
    setup.received = appendDigits(setup.received, sam);
  } catch (error) {
    core.malformed(circuit.adjacent.pointCode, circuit.cic, asIsupError(error));
    releaseCall(core, call, { cause: Cause.invalidNumberFormat });
    return;
  }
  call.called = setup.received.facts.called;
  core.store(call.incoming);
  if (!call.outgoing) {
    routeCall(core, call);
    return;
  }
  // The call has its route, but these digits may have made the number too long for it.
  const decision = core.ports.router.query(setup.received.facts, core.availability, { refused: setup.refused });
  if (decision.kind === 'release' && decision.cause === Cause.invalidNumberFormat) {
    releaseCall(core, call, decision);
  } else if (passOn(core, circuit, sam, bytes)) {
    awaitAddressComplete(core, call);
  }
}

/** The outgoing calls that had to give way to this IAM, or undefined where one of them prevails over it. */
export function settleDualSeizure(
  core: Core,
  circuit: Circuit,
  wanted: readonly Circuit[],
): readonly Call[] | undefined {
  if (circuit.state === 'idle' && wanted.length === 1) return NO_CALLS;
  const rivals = [...new Set(wanted.map((each) => each.unconfirmedCall))].filter((call) => call !== undefined);
  if (rivals.length === 0) return NO_CALLS;
  core.counters.dualSeizures++;

  const prevails = ({ outgoing }: Call) => {
    if (outgoing?.media?.withholdsIam) return false;
    const ours = outgoing?.leg.length ?? 0;
    return ours === wanted.length ? circuit.adjacent.weControl(circuit.cic, ours) : ours > wanted.length;
  };
  const winner = rivals.find(prevails);
  if (winner?.setup) {
    winner.setup.disregardedIam = true;
    return undefined;
  }
  // The far end disregards our IAM, so no REL is sent.
  for (const { outgoing } of rivals) if (outgoing) core.enter(outgoing, 'idle');
  return rivals;
}

/** An IAM on a circuit that we have blocked is discarded, and the far end reminded (2.8.2.1). */
export function refusedByBlocking(core: Core, circuits: readonly Circuit[], testCall: boolean): boolean {
  const barring = testCall ? Flag.localHardware : Flag.localHardware | Flag.localMaintenance;
  let refused = false;
  for (const circuit of circuits) refused ||= circuit.has(barring);
  if (refused) announceBlocks(core, circuits);
  // Any other call but a test shows that the far end no longer blocks the circuit (2.8.2.3).
  else if (!testCall) for (const circuit of circuits) core.setFlags(circuit, REMOTE_BLOCKS, false);
  return refused;
}

function refusedInOverload(core: Core, priority: boolean): boolean {
  const { refuse, refusePriority } = core.admission;
  if (priority) return refusePriority;
  if (refuse === 0) return false;
  core.refusalCredit += refuse;
  if (core.refusalCredit < 1) return false;
  core.refusalCredit -= 1;
  return true;
}

/** Starts a call on its incoming circuits. Undefined where it had to be released at once. */
function accept(
  core: Core,
  circuit: Circuit,
  iam: IsupMessage,
  bytes: Uint8Array | undefined,
  span: readonly Circuit[] | undefined,
): Call | undefined {
  const id = `${core.ports.callIdPrefix}${++core.counters.calls}`;
  const call = new Call(id, circuit.group.settings.name, circuit.cic, core.now);
  core.counters.activeCalls++;
  const unreadable = read(core, call, circuit, iam);
  const unfit = unfitCircuits(circuit, span);

  call.tracing = startTracing(core, call);
  if (bytes) call.tracing?.message('in', circuit.adjacent.pointCode, bytes);
  core.seize(circuit, call, 'incoming', !unfit && span && span.length > 1 ? span.slice(1) : undefined);

  const refusal = unfit ?? unreadable;
  if (!refusal) return call;
  refuse(core, call, refusal);
  return undefined;
}

function refuse(core: Core, call: Call, { cause, reason, clause }: Refusal): void {
  call.tracing?.routed({ kind: 'release', cause, destination: undefined }, [
    { step: 'admission', outcome: 'released', reason, clause },
  ]);
  releaseCall(core, call, { cause });
}

function unfitCircuits(circuit: Circuit, span: readonly Circuit[] | undefined): Refusal | undefined {
  if (circuit.group.settings.direction === 'out') return REFUSALS.outgoingOnly;
  if (!span) return REFUSALS.noSpan;
  for (const each of span) {
    if (each.state !== 'idle' && !each.underTest) return REFUSALS.spanBusy;
  }
  return undefined;
}

/** Takes the call's facts from its IAM, unless that is to be refused. */
function read(core: Core, call: Call, circuit: Circuit, iam: IsupMessage): Refusal | undefined {
  const from = circuit.group.settings;
  const verdict = judgeValues(core, iam, from);
  if (verdict?.action === 'release') {
    return { cause: verdict.cause.cause, reason: 'a mandatory field has a spare value', clause: 'Q.763 annex A' };
  }
  const mended = verdict?.action === 'pass' ? verdict.message : iam;
  let received: ReturnType<typeof receiveIam>;
  try {
    received = receiveIam(mended, from, core.settings, core.now);
  } catch (error) {
    const fault = asIsupError(error);
    core.malformed(circuit.adjacent.pointCode, circuit.cic, fault);
    return { cause: Cause.invalidParameterContents, reason: fault.message, clause: 'Q.764 2.9.5' };
  }
  if ('cause' in received) {
    // Only a refused call pays for the reason.
    const steps: RoutingStep[] = [];
    receiveIam(mended, from, core.settings, core.now, steps);
    const { reason = '', clause = '' } = steps.at(-1) ?? {};
    return { cause: received.cause, reason, clause };
  }
  if (call.setup) {
    call.setup.iam = iam;
    call.setup.received = received;
  }
  call.called = received.facts.called;
  call.calling = received.calling;
  call.presentation = received.presentation;
  call.bearer = received.facts.tmr;
  call.satellites = received.facts.satellites;
  call.delay = received.facts.delay ?? from.priorDelay;
  return undefined;
}

function startTracing(core: Core, call: Call): Tracing | undefined {
  let traces: CallTrace[] | undefined;
  for (const observer of core.observers) {
    const trace = observer.trace?.(call);
    if (trace) traces = [...(traces ?? []), trace];
  }
  return traces && new Tracing(traces);
}

function proceed(core: Core, call: Call, circuit: Circuit, iam: IsupMessage): void {
  expectContinuity(core, call, iam);
  if (announcesSegment(iam)) awaitRestOfIam(core, call, circuit, iam);
  else routeCall(core, call);
}

function awaitRestOfIam(core: Core, call: Call, circuit: Circuit, iam: IsupMessage): void {
  awaitSegment(core, call, circuit, iam, (whole) => {
    const refusal = read(core, call, circuit, whole);
    if (refusal) refuse(core, call, refusal);
    else routeCall(core, call);
  });
}

/** What may follow an IAM that lost a dual seizure. */
export function followsDisregardedIam(circuit: Circuit, type: number): boolean {
  const disregarded = circuit.unconfirmedCall?.setup?.disregardedIam === true;
  return disregarded && (type === Msg.SAM || type === Msg.COT);
}
