/** Circuits are blocked while their endpoints are not in service (Q.764 2.8.2). The operator's blocks are kept apart. */

import type { BlockingKind } from '../api.js';
import { BLOCKING_KINDS, type Circuit, LOCAL } from '../model/circuit.js';
import type { Core } from '../model/core.js';
import { block, unblock } from '../supervision/blocking.js';
import type { EndpointService, ServiceEvent } from './media-port.js';
import { CircuitMedia } from './termination.js';

const CALLS_FOR: Readonly<Record<BlockingKind, EndpointService>> = {
  hardware: 'out-of-service',
  maintenance: 'draining',
};

export function onServiceEvent(core: Core, { group: name, cics, service, reason }: ServiceEvent): void {
  const adjacent = core.groups.get(name)?.adjacent;
  if (!adjacent) return;
  const circuits = cics.flatMap((cic) => adjacent.circuit(cic) ?? []);
  const { length } = circuits;
  if (reason) {
    const text = `${reason}, so ${length === 1 ? 'a circuit' : `${length} circuits`} of ${name} ${length === 1 ? 'is' : 'are'} blocked`;
    core.alarm('endpoint-failed', adjacent.pointCode, circuits[0]?.cic, text);
  }
  setService(core, circuits, service);
}

/** After a restart or a reload: no gateway will ever lift the blocks of a group that has lost its media. */
export function unblockWithoutMedia(core: Core): void {
  for (const { settings, circuits } of core.groups.values()) {
    if (!settings.media) setService(core, circuits, 'in-service');
  }
}

/** The operator's block outlasts the gateway's trouble. */
export function blockForOperator(core: Core, circuits: readonly Circuit[], kind: BlockingKind): void {
  for (const circuit of circuits) if (circuit.media) own(core, circuit, kind, false);
  block(core, circuits, kind);
}

/** A circuit that its gateway needs blocked stays so, until the gateway no longer does. */
export function unblockForOperator(core: Core, circuits: readonly Circuit[], kind: BlockingKind): void {
  const needed = (circuit: Circuit) => circuit.media?.service === CALLS_FOR[kind];
  for (const circuit of circuits) if (circuit.media) own(core, circuit, kind, needed(circuit));
  unblock(
    core,
    circuits.filter((circuit) => !needed(circuit)),
    kind,
  );
}

function setService(core: Core, all: readonly Circuit[], service: EndpointService): void {
  const circuits = service === 'in-service' ? all.filter(({ media }) => media) : all;
  for (const circuit of circuits) CircuitMedia.of(circuit).service = service;
  const kind = BLOCKING_KINDS.find((each) => CALLS_FOR[each] === service);
  if (kind) {
    const open = circuits.filter((circuit) => !circuit.has(LOCAL[kind]));
    for (const circuit of open) own(core, circuit, kind, true);
    block(core, open, kind);
  }
  for (const other of BLOCKING_KINDS.filter((each) => each !== kind)) {
    const ours = circuits.filter(({ media }) => (media?.blocks ?? 0) & LOCAL[other]);
    for (const circuit of ours) own(core, circuit, other, false);
    unblock(core, ours, other);
  }
}

function own(core: Core, circuit: Circuit, kind: BlockingKind, byGateway: boolean): void {
  const media = CircuitMedia.of(circuit);
  media.blocks = byGateway ? media.blocks | LOCAL[kind] : media.blocks & ~LOCAL[kind];
  core.changed(circuit);
}
