/** Reset of circuits and circuit groups (Q.764 2.9.3). A reset also ends both ends' memory of the other's blocks. */

import { build, get, IsupError, type IsupMessage, Msg } from '../../isup/index.js';
import { interrupt, recover } from '../call/interruption.js';
import type { RepeatReason } from '../call/outgoing.js';
import type { AdjacentExchange } from '../model/adjacent-exchange.js';
import { type Circuit, Flag, REMOTE_BLOCKS } from '../model/circuit.js';
import type { Core } from '../model/core.js';
import type { Request } from '../model/request.js';
import { announceBlocks } from './blocking-request.js';
import { circuitsInRange, endRequest, findRequest, MAX_RANGE } from './requests.js';
import { dropReset, requestReset, resetId } from './reset-request.js';

/** Resets circuits, whatever they are doing. */
export function reset(core: Core, circuits: readonly Circuit[], reason: RepeatReason): void {
  const interruption = interrupt(core, circuits, 'resetting');
  requestReset(core, circuits);
  recover(core, interruption, reason);
}

export function onRsc(core: Core, circuit: Circuit): void {
  const interruption = interrupt(core, [circuit], 'idle');
  core.setFlags(circuit, REMOTE_BLOCKS, false);
  announceBlocks(core, [circuit]);
  core.send(circuit, Msg.RLC);
  recover(core, interruption, 'reset');
}

export function onGrs(core: Core, adjacent: AdjacentExchange, grs: IsupMessage): void {
  const range = get(grs, 'rangeAndStatus')?.range ?? 0;
  if (range === 0 || range > MAX_RANGE) throw new IsupError('bad-parameter', `GRS has range ${range}, not 1 to 31`);
  const inRange = circuitsInRange(adjacent, grs.cic, range);
  const circuits = inRange.filter((circuit) => circuit !== undefined);
  const interruption = interrupt(core, circuits, 'idle');
  for (const circuit of circuits) core.setFlags(circuit, REMOTE_BLOCKS | Flag.unequipped, false);
  announceBlocks(core, circuits, ['hardware']);
  const status = inRange.map((circuit) => circuit?.has(Flag.localMaintenance) ?? false);
  core.sendTo(adjacent, build('GRA', grs.cic, { rangeAndStatus: { range, status } }));
  recover(core, interruption, 'reset');
}

/** An RLC on a circuit that is being reset. */
export function onResetAck(core: Core, circuit: Circuit): void {
  const request = findRequest(circuit.adjacent, resetId(circuit.cic, 0));
  if (request) completeReset(core, request);
}

/** A GRA that matches no GRS is discarded. */
export function onGra(core: Core, adjacent: AdjacentExchange, gra: IsupMessage): void {
  const { range = 0, status = [] } = get(gra, 'rangeAndStatus') ?? {};
  const request = findRequest(adjacent, { name: 'GRS', cic: gra.cic, range, kind: undefined });
  if (!request) return;
  for (const circuit of request.circuits) {
    if (status[circuit.cic - gra.cic]) core.setFlags(circuit, Flag.remoteMaintenance, true);
  }
  completeReset(core, request);
}

function completeReset(core: Core, request: Request): void {
  const overtaken = [...request.adjacent.requests.values()].filter(
    (other) =>
      !other.kind && other.sent < request.sent && [...other.circuits].some((each) => request.circuits.has(each)),
  );
  // The far end has passed over these. One that left later may still be on its way, and its circuits wait for it.
  const others = new Set(
    overtaken.flatMap(({ circuits }) => [...circuits].filter((each) => !request.circuits.has(each))),
  );
  for (const other of overtaken) {
    endRequest(other);
    for (const circuit of other.circuits) circuit.resets--;
  }
  announceBlocks(core, dropReset(core, request));
  requestReset(
    core,
    [...others].filter(({ resets }) => resets === 0),
  );
}
