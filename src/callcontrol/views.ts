/** What an operator sees of the exchange. */

import type { CallView, CircuitView, GroupView } from './api.js';
import type { Call } from './model/call.js';
import { BLOCKING_KINDS, type Circuit, Flag, LOCAL, REMOTE } from './model/circuit.js';
import type { CircuitGroup } from './model/circuit-group.js';

export function groupView(group: CircuitGroup): GroupView {
  const { settings, adjacent, circuits, busy } = group;
  const idle = adjacent.reachable ? group.idle : 0;
  return {
    name: settings.name,
    pointCode: adjacent.pointCode,
    reachable: adjacent.reachable,
    congestionLevel: adjacent.congestionLevel,
    circuits: circuits.length,
    idle,
    busy,
    unavailable: circuits.length - idle - busy,
  };
}

export function circuitView(circuit: Circuit): CircuitView {
  const { state, call } = circuit.lead ?? circuit;
  return {
    cic: circuit.cic,
    state:
      state === 'awaiting-ccr' || state === 'looped' || state === 'rechecking' || state === 'member'
        ? 'testing'
        : state === 'reserved'
          ? 'incoming'
          : state,
    localBlocks: BLOCKING_KINDS.filter((kind) => circuit.has(LOCAL[kind])),
    remoteBlocks: BLOCKING_KINDS.filter((kind) => circuit.has(REMOTE[kind])),
    faulty: circuit.has(Flag.faulty),
    unequipped: circuit.has(Flag.unequipped),
    callId: call?.id,
  };
}

export function callView(call: Call): CallView {
  return Object.assign(call.data(), { state: call.state });
}
