/** Circuits that one of the two ends does not have (Q.764 2.12). */

import { type IsupMessage, Msg } from '../../isup/index.js';
import { interrupt, recover } from '../call/interruption.js';
import { type Circuit, Flag } from '../model/circuit.js';
import type { Core } from '../model/core.js';
import { withdraw } from './requests.js';
import { dropReset, requestReset } from './reset-request.js';

export function onUnequippedCic(core: Core, pointCode: number, { cic, type }: IsupMessage): void {
  core.alarm('unequipped-cic', pointCode, cic, 'a message came for a circuit that is not equipped');
  const adjacent = core.adjacents.get(pointCode);
  if (type !== Msg.UCIC && adjacent?.groups.some(({ settings }) => settings.unequipped === 'ucic')) {
    core.sendTo(adjacent, { cic, type: Msg.UCIC, params: [] });
  }
}

export function onUcic(core: Core, circuit: Circuit): void {
  const { adjacent, cic } = circuit;
  core.alarm(
    'unequipped-at-far-end',
    adjacent.pointCode,
    cic,
    'the far end has no such circuit, so it is out of service',
  );
  markUnequipped(core, circuit);
}

export function markUnequipped(core: Core, circuit: Circuit): void {
  core.setFlags(circuit, Flag.unequipped, true);
  core.setFlags(circuit, Flag.maintenancePending | Flag.hardwarePending, false);
  const interruption = interrupt(core, [circuit], 'idle');
  for (const request of [...circuit.adjacent.requests.values()]) {
    if (request.kind) withdraw(request, [circuit]);
    // The far end has discarded a reset that began at this CIC, so the others of its range need a new one.
    else if (request.cic === circuit.cic) {
      requestReset(
        core,
        dropReset(core, request).filter((other) => other !== circuit),
      );
    }
  }
  recover(core, interruption, 'circuit-unavailable');
}
