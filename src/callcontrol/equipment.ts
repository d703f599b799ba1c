/** Makes the exchange's circuits those of its settings, at the start and at a reload. */

import { Location } from '../isup/index.js';
import { Circuit } from './model/circuit.js';
import type { Core } from './model/core.js';
import { Peer } from './model/peer.js';
import { Trunk } from './model/trunk.js';
import type { ExchangeSettings } from './settings.js';
import { resetUnknownCircuits } from './supervision/availability.js';
import { endRequest, withdraw } from './supervision/requests.js';

/** MTP may report a destination before any group leads there. */
export function peerAt(core: Core, pointCode: number): Peer {
  let peer = core.peers.get(pointCode);
  if (!peer) {
    peer = new Peer(pointCode, core.settings.node.pointCode);
    core.peers.set(pointCode, peer);
  }
  return peer;
}

/** A circuit is known by its point code and CIC: it keeps its call and its blocks when it moves to another group. */
export function equip(core: Core, settings: ExchangeSettings): void {
  core.settings = settings;
  core.timers.durations = settings.timers;
  const international = settings.groups.some(({ network }) => network === 'international');
  core.location = international ? Location.international : Location.transit;

  for (const { circuits } of core.trunks.values()) {
    for (const circuit of circuits) {
      circuit.trunk.count(circuit, 'unavailable');
      circuit.retired = true;
    }
  }
  core.trunks.clear();
  for (const peer of core.peers.values()) peer.trunks = [];

  for (const group of settings.groups) {
    const peer = peerAt(core, group.pointCode);
    const trunk = new Trunk(group, peer);
    peer.trunks.push(trunk);
    core.trunks.set(group.name, trunk);
    for (const cic of group.cics) {
      const circuit = peer.circuit(cic) ?? new Circuit(peer, cic, trunk);
      peer.equip(cic, circuit);
      circuit.trunk = trunk;
      circuit.retired = false;
      trunk.circuits.push(circuit);
      trunk.count(circuit);
    }
  }

  for (const peer of core.peers.values()) {
    removeRetired(core, peer);
    if (peer.accessible) resetUnknownCircuits(core, peer);
  }
}

/** Those with a call stay until it has cleared. */
function removeRetired(core: Core, peer: Peer): void {
  const retired = peer.circuits().filter((circuit) => circuit.retired);
  if (retired.length === 0) return;
  for (const request of peer.requests.values()) {
    if (request.kind) withdraw(request, retired);
    else if ([...request.circuits].some((circuit) => circuit.retired)) {
      // Its range is no longer all ours. What is left of it is reset afresh.
      endRequest(request);
      for (const circuit of request.circuits) circuit.resets--;
    }
  }
  for (const circuit of retired) if (circuit.usage !== 'busy') core.enter(circuit, 'idle');
}
