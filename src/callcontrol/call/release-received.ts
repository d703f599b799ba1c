/** REL and RLC as they arrive on a circuit that carries a call (Q.764 2.3), and crankback (E.170 4.2). */

import { Cause, type IsupMessage, Location, Msg } from '../../isup/index.js';
import { meantCause } from '../interworking/ansi-causes.js';
import type { Call } from '../model/call.js';
import { type Circuit, Flag } from '../model/circuit.js';
import type { Core } from '../model/core.js';
import type { CircuitGroupSettings } from '../settings.js';
import { block } from '../supervision/blocking.js';
import { noteCongestionLevel } from '../supervision/congestion.js';
import { causeOf, causeParameter, hasReadableCause, locationOf, type OwnCause, withCause } from './causes.js';
import { judgeParameters, speaksVersion2 } from './compatibility.js';
import { interrupt, recover } from './interruption.js';
import { crankBack, repeatAttempt } from './outgoing.js';
import { passRelease, releaseCall, releaseCircuit } from './release.js';

export function onRel(core: Core, circuit: Circuit, received: IsupMessage, bytes: Uint8Array | undefined): void {
  const { call } = circuit;
  if (!call) return;
  const from = circuit.group.settings;
  const fromCaller = circuit === call.incoming;
  noteCongestionLevel(core, circuit.adjacent, received);

  const verdict = judgeParameters(core, received, from, call.otherLeg(circuit)?.group.settings);
  const screened = verdict?.action === 'pass' ? verdict : undefined;
  const rel = mapCause(screened?.message ?? received, from);
  const cause = meantCause(rel, from);
  const hadOutgoingLeg = call.outgoing !== undefined;
  completeRelease(core, circuit, call, speaksVersion2(from) ? screened?.notice : undefined);

  // Every route ends at the same user. A private network's location proves nothing: libss7 gives it to every cause.
  if (!fromCaller && call.setup && !call.confirmed && locationOf(rel) !== Location.user) {
    if (cause === Cause.requestedCircuitNotAvailable) {
      repeatAttempt(core, call, 'circuit-unavailable', cause);
      return;
    }
    if (call.setup.crankbackCauses.includes(cause) && call.setup.refused.length < core.settings.routing.maxReroutes) {
      crankBack(core, call, rel, from);
      return;
    }
  }
  if (hadOutgoingLeg) call.endAttempt(undefined, cause);
  passRelease(core, call, rel, from, rel === received ? bytes : undefined, fromCaller ? 'caller' : 'called');
}

/** The far end is overloaded, and has not taken the call, which goes on as after its REL with cause 42. */
export function onOlm(core: Core, circuit: Circuit): void {
  const { call } = circuit;
  if (!call?.setup) return;
  const overload = { cause: Cause.switchingEquipmentCongestion };
  if (call.setup.refused.length >= core.settings.routing.maxReroutes) {
    releaseCall(core, call, overload);
    return;
  }
  releaseCircuit(core, circuit, { cause: Cause.normalUnspecified });
  const rel = { cic: circuit.cic, type: Msg.REL, params: [causeParameter(core, overload)] };
  crankBack(core, call, rel, circuit.group.settings);
}

/** A REL on a circuit without a call. After a collision the circuit still waits for its own RLC (2.3.1 e). */
export function onStrayRel(core: Core, circuit: Circuit, rel: IsupMessage): void {
  noteCongestionLevel(core, circuit.adjacent, rel);
  core.send(circuit, Msg.RLC);
  if (circuit.underTest || circuit.owesRlc) core.enter(circuit, 'idle');
}

/** A REL that names a multirate call's other circuits clears that one, and the rest are reset (2.9.5.1). */
export function onMemberRel(core: Core, circuit: Circuit): void {
  const interruption = interrupt(core, [circuit], 'idle');
  core.send(circuit, Msg.RLC);
  recover(core, interruption, 'unexpected-message');
}

/** An RLC for which no REL was sent: the circuit is released all the same (2.9.5.1 c). */
export function onUnexpectedRlc(core: Core, circuit: Circuit): void {
  const lead = circuit.lead ?? circuit;
  const { call } = lead;
  if (!call) return;
  core.counters.unexpected++;
  const cause = { cause: Cause.protocolError };
  if (lead.unconfirmedCall) {
    releaseCircuit(core, lead, cause);
    repeatAttempt(core, call, 'unexpected-message');
  } else {
    releaseCall(core, call, cause);
  }
}

function mapCause(rel: IsupMessage, from: CircuitGroupSettings): IsupMessage {
  const cause = causeOf(rel);
  const mapped = from.causeMap?.get(cause) ?? cause;
  return mapped === cause && hasReadableCause(rel) ? rel : withCause(rel, mapped);
}

function completeRelease(core: Core, circuit: Circuit, call: Call, notice: OwnCause | undefined): void {
  if (circuit.has(Flag.faulty) && call.confirmed) {
    // A circuit that can't return to idle is blocked before its RLC leaves (2.9.8.1).
    core.alarm('circuit-faulty', circuit.adjacent.pointCode, circuit.cic, 'the circuit is faulty, and is blocked');
    block(core, [circuit], 'maintenance');
    core.enter(circuit, 'idle');
    circuit.owesRlc = true;
    return;
  }
  core.send(circuit, Msg.RLC, notice && [causeParameter(core, notice)]);
  core.enter(circuit, 'idle');
}
