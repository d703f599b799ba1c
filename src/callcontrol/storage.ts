/** Circuits as they are stored. */

import { storedMedia } from './bearer/storage.js';
import type { Call } from './model/call.js';
import type { Circuit } from './model/circuit.js';
import type { Core } from './model/core.js';
import type { CircuitId, StoredCall, StoredCircuit } from './records.js';

export function idOf({ adjacent, cic }: Circuit): CircuitId {
  const { name, base } = adjacent.network;
  return { network: base === 0 ? undefined : name, pointCode: adjacent.pointCode - base, cic };
}

/** By which the exchange knows the circuit's far end. Undefined where it is in a network that the node has left. */
export function pointCodeOf(core: Core, { network, pointCode }: CircuitId): number | undefined {
  const base = network === undefined ? 0 : core.networks.find(network)?.base;
  return base === undefined ? undefined : base + pointCode;
}

export function find(core: Core, id: CircuitId): Circuit | undefined {
  const pointCode = pointCodeOf(core, id);
  return pointCode === undefined ? undefined : core.adjacents.get(pointCode)?.circuit(id.cic);
}

export function stored(core: Core, circuit: Circuit): StoredCircuit {
  const id = idOf(circuit);
  if (circuit.retired && circuit.usage !== 'busy') return nothingStored(id);
  const { release } = circuit;
  const call = circuit.state === 'incoming' ? circuit.call : undefined;
  const answered = call?.answeredAt !== undefined;
  return {
    pointCode: id.pointCode,
    cic: id.cic,
    state: storedState(circuit),
    flags: circuit.flags,
    network: id.network,
    release: release && { cause: release.cause, at: release.at },
    setup: answered ? undefined : call?.data(),
    call: answered && call.outgoing ? storedCall(call, circuit, call.outgoing) : undefined,
    bearer: storedMedia(core, circuit),
  };
}

export function nothingStored({ network, pointCode, cic }: CircuitId): StoredCircuit {
  const [release, setup, call, bearer] = [undefined, undefined, undefined, undefined];
  return { pointCode, cic, state: 'unknown', flags: 0, network, release, setup, call, bearer };
}

/** A continuity test doesn't outlive a restart: its circuit is reset. */
function storedState({ state, usage }: Circuit): StoredCircuit['state'] {
  if (state === 'idle' || state === 'releasing') return state;
  return usage === 'busy' ? 'busy' : 'unknown';
}

function storedCall(call: Call, incoming: Circuit, outgoing: Circuit): StoredCall {
  return {
    id: call.id,
    called: call.called,
    calling: call.calling,
    presentation: call.presentation,
    inGroup: call.inGroup,
    inCic: call.inCic,
    attempts: call.attempts,
    destination: call.destination,
    overflowed: call.overflowed,
    bearer: call.bearer,
    satellites: call.satellites,
    delay: call.delay,
    startedAt: call.startedAt,
    addressCompleteAt: call.addressCompleteAt,
    answeredAt: call.answeredAt,
    out: idOf(outgoing),
    suspendedAt: call.suspendedAt,
    backwardIndicators: call.backwardIndicators,
    inCics: cicsOf(incoming),
    outCics: cicsOf(outgoing),
  };
}

function cicsOf(lead: Circuit): number[] | undefined {
  return lead.members && lead.leg.map(({ cic }) => cic);
}

export function takeChanges(core: Core): StoredCircuit[] {
  const records = core.obsolete.splice(0);
  for (const circuit of core.changes) {
    circuit.dirty = false;
    records.push(stored(core, circuit));
  }
  core.changes = [];
  return records;
}
