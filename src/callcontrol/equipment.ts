/** Makes the exchange's circuits those of its settings, at the start and at a reload. */

import { Location } from '../isup/index.js';
import { AdjacentExchange } from './model/adjacent-exchange.js';
import { Circuit } from './model/circuit.js';
import { CircuitGroup } from './model/circuit-group.js';
import type { Core } from './model/core.js';
import type { ExchangeSettings } from './settings.js';
import { resetUnknownCircuits } from './supervision/availability.js';
import { endRequest, withdraw } from './supervision/requests.js';

/** MTP may report a destination before any group leads there. */
export function adjacentAt(core: Core, pointCode: number): AdjacentExchange {
  let adjacent = core.adjacents.get(pointCode);
  if (!adjacent) {
    adjacent = new AdjacentExchange(core.networks.of(pointCode), pointCode);
    core.adjacents.set(pointCode, adjacent);
  }
  return adjacent;
}

/** A circuit is known by its point code and CIC: it keeps its call and its blocks when it moves to another group. */
export function equip(core: Core, settings: ExchangeSettings): void {
  core.settings = settings;
  core.timers.configure(settings.timers);
  const international = settings.groups.some(({ network }) => network === 'international');
  core.location = international ? Location.international : Location.transit;

  for (const { circuits } of core.groups.values()) {
    for (const circuit of circuits) {
      circuit.group.count(circuit, 'unavailable');
      circuit.retired = true;
    }
  }
  core.groups.clear();
  for (const adjacent of core.adjacents.values()) adjacent.groups = [];

  for (const given of settings.groups) {
    const adjacent = adjacentAt(core, given.pointCode);
    const group = new CircuitGroup(given, adjacent);
    adjacent.groups.push(group);
    core.groups.set(given.name, group);
    for (const cic of given.cics) {
      const circuit = adjacent.circuit(cic) ?? new Circuit(adjacent, cic, group);
      adjacent.equip(cic, circuit);
      circuit.group = group;
      circuit.retired = false;
      group.circuits.push(circuit);
      group.count(circuit);
    }
  }

  for (const adjacent of core.adjacents.values()) {
    removeRetired(core, adjacent);
    if (adjacent.accessible) resetUnknownCircuits(core, adjacent);
  }
}

/** Those with a call stay until it has cleared. */
function removeRetired(core: Core, adjacent: AdjacentExchange): void {
  const retired = adjacent.circuits().filter((circuit) => circuit.retired);
  if (retired.length === 0) return;
  for (const request of adjacent.requests.values()) {
    if (request.kind) withdraw(request, retired);
    else if ([...request.circuits].some((circuit) => circuit.retired)) {
      // Its range is no longer all ours. What is left of it is reset afresh.
      endRequest(request);
      for (const circuit of request.circuits) circuit.resets--;
    }
  }
  for (const circuit of retired) if (circuit.usage !== 'busy') core.enter(circuit, 'idle');
}
