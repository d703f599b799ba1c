import { encode, type IsupMessage, Msg, Param, param, withCic, withoutParams, withParam } from '../../isup/index.js';
import type { RoutingStep } from '../../routing/index.js';
import { isAnsi } from '../interworking/ansi.js';
import { causeToAnsi, meantCause } from '../interworking/ansi-causes.js';
import { toVersion1 } from '../interworking/version1.js';
import type { Call } from '../model/call.js';
import type { Circuit } from '../model/circuit.js';
import type { Core } from '../model/core.js';
import type { Tracing } from '../model/tracing.js';
import type { CallRecord } from '../records.js';
import type { CircuitGroupSettings } from '../settings.js';
import { resetUnanswered } from '../supervision/reset-request.js';
import { Draft } from '../transit/draft.js';
import { passMessage } from '../transit/index.js';
import { causeOf, causeParameter, locationOf, type OwnCause } from './causes.js';
import { asIsupError, leavesAsItCame } from './octets.js';
import { forgetSegment } from './segmentation.js';

/** Releases a circuit with a cause of our own. `since` is when the first REL left, where that was before a restart. */
export function releaseCircuit(core: Core, circuit: Circuit, cause: OwnCause, since = core.now): void {
  sendRel(core, circuit, ownRel(core, circuit, cause), undefined, since);
}

/** Releases whichever legs the call still has, with a cause of our own. */
export function releaseCall(core: Core, call: Call, cause: OwnCause): void {
  if (call.outgoing) {
    call.endAttempt(undefined, cause.cause);
    releaseCircuit(core, call.outgoing, cause);
  }
  if (call.incoming) releaseCircuit(core, call.incoming, cause);
  endCall(core, call, cause.cause, core.location, 'node');
}

/** Ends a call by a REL that came on one leg, and passes it to the other. `bytes` is that REL, where it is unedited. */
export function passRelease(
  core: Core,
  call: Call,
  rel: IsupMessage,
  from: CircuitGroupSettings,
  bytes: Uint8Array | undefined,
  by: 'caller' | 'called',
): void {
  const to = by === 'caller' ? call.outgoing : call.incoming;
  if (to) {
    const notes: RoutingStep[] | undefined = call.tracing && [];
    const onward = onwardRel(core, rel, from, to, by === 'caller' ? 'forward' : 'backward', notes);
    call.tracing?.edited(Msg.REL, notes);
    sendRel(core, to, onward, onward === rel ? bytes : undefined, core.now);
  }
  endCall(core, call, meantCause(rel, from), locationOf(rel), by);
}

/** Stops the call's timers and hands out its record, unless that waits for a gateway. Its circuits are dealt with. */
export function endCall(core: Core, call: Call, cause: number, location: number, by: CallRecord['releasedBy']): void {
  call.timer?.stop();
  endSetup(call);
  forgetSegment(call);
  core.counters.activeCalls--;
  if (core.observers.length === 0 && !call.tracing) return;
  const record = call.record(core.now, cause, location, by);
  if (call.path?.awaited) call.path.record = record;
  else handOutRecord(core, record, call.tracing);
}

export function handOutRecord(core: Core, record: CallRecord, tracing: Tracing | undefined): void {
  for (const observer of core.observers) observer.callEnded?.(record);
  tracing?.callEnded(record);
}

export function endSetup(call: Call): void {
  call.setup?.t8?.stop();
  call.setup?.t24?.stop();
  call.setup = undefined;
}

export function repeatRel(core: Core, circuit: Circuit): void {
  if (!circuit.release) return;
  core.sendBytes(circuit, circuit.release.bytes);
  circuit.timer?.stop();
  circuit.timer = core.timers.start('t1', circuit, repeatRel);
}

function onwardRel(
  core: Core,
  rel: IsupMessage,
  from: CircuitGroupSettings,
  to: Circuit,
  direction: 'forward' | 'backward',
  notes: RoutingStep[] | undefined,
): IsupMessage {
  // A congestion level is for the adjacent exchange alone (2.11).
  const level = Param.automaticCongestionLevel;
  const onward = param(rel, level) ? withoutParams(rel, level) : rel;
  try {
    return passMessage(onward, from, to.group.settings, direction, core.settings, notes) ?? bareRel(core, to, rel);
  } catch (error) {
    asIsupError(error);
    return bareRel(core, to, rel);
  }
}

/** For a REL whose other contents can't go on. */
function bareRel(core: Core, circuit: Circuit, rel: IsupMessage): IsupMessage {
  return ownRel(core, circuit, { cause: causeOf(rel) });
}

/** Toward Q.767 and ANSI our own cause is mapped as another exchange's is. */
function ownRel(core: Core, { cic, group }: Circuit, cause: OwnCause): IsupMessage {
  const rel = { cic, type: Msg.REL, params: [causeParameter(core, cause)] };
  const ansi = isAnsi(group.settings) && causeToAnsi(rel);
  if (ansi) return withParam(rel, Param.causeIndicators, ansi);
  if (group.settings.signalling === 'isup-v2') return rel;
  const draft = new Draft(rel);
  toVersion1(draft, group.settings);
  return draft.message();
}

function sendRel(core: Core, circuit: Circuit, rel: IsupMessage, raw: Uint8Array | undefined, since: number): void {
  if (circuit.media?.withholdsIam) {
    core.enter(circuit, 'idle');
    return;
  }
  const { level } = core.admission;
  const { variant } = circuit.adjacent;
  const asItCame = raw && level === 0 && leavesAsItCame(rel, raw, circuit);
  const bytes = asItCame ? withCic(raw, circuit.cic, variant) : encodeRel(core, rel, circuit);
  core.enter(circuit, 'releasing');
  circuit.release = { cause: causeOf(rel), at: since, bytes };
  circuit.longTimer = core.timers.start('t5', circuit, resetUnanswered, since);
  repeatRel(core, circuit);
}

function encodeRel(core: Core, rel: IsupMessage, circuit: Circuit): Uint8Array {
  const { level } = core.admission;
  const whole = level === 0 ? rel : withParam(rel, Param.automaticCongestionLevel, Uint8Array.of(level));
  try {
    return encode({ cic: circuit.cic, type: Msg.REL, params: whole.params }, circuit.adjacent.variant);
  } catch (error) {
    asIsupError(error);
    return encodeRel(core, bareRel(core, circuit, rel), circuit);
  }
}
