/** Whether the far end is there: its user part (Q.764 2.13), MTP's route to it (2.14), and its circuits (2.12). */

import { type IsupMessage, Msg } from '../../isup/index.js';
import { speaksVersion2 } from '../call/compatibility.js';
import { interrupt, recover } from '../call/interruption.js';
import { repeatRel } from '../call/release.js';
import type { AdjacentExchange } from '../model/adjacent-exchange.js';
import { type Circuit, Flag } from '../model/circuit.js';
import type { Core } from '../model/core.js';
import { query } from './query.js';
import { transmitRequest, withdraw } from './requests.js';
import { dropReset, requestReset } from './reset.js';

/** What was sent while the destination was paused is lost, so all that awaits an answer is sent again at once. */
export function onResume(core: Core, adjacent: AdjacentExchange): void {
  markUserPartAvailable(adjacent);
  if (adjacent.accessible) return;
  adjacent.accessible = true;
  for (const request of adjacent.requests.values()) transmitRequest(core, request);
  for (const circuit of adjacent.circuits()) repeatRel(core, circuit);
  resetUnknownCircuits(core, adjacent);
  if (!adjacent.auditDue) return;
  adjacent.auditDue = false;
  for (const { settings, circuits } of adjacent.groups) if (settings.circuitQuery) query(core, circuits);
}

export function resetUnknownCircuits(core: Core, adjacent: AdjacentExchange): void {
  const unknown = adjacent.circuits().filter(({ state, resets }) => state === 'resetting' && resets === 0);
  requestReset(core, unknown);
}

/** No new calls go to it until some message comes from it. A user part that isn't equipped is not tested. */
export function onUserPartUnavailable(core: Core, adjacent: AdjacentExchange, test: boolean): void {
  if (adjacent.userPartAvailable) {
    adjacent.userPartAvailable = false;
    core.alarm('user-part-unavailable', adjacent.pointCode, undefined, "the far end's ISUP is unavailable");
  }
  if (test && !adjacent.t4?.running) testUserPart(core, adjacent);
}

export function markUserPartAvailable(adjacent: AdjacentExchange): void {
  adjacent.userPartAvailable = true;
  adjacent.t4?.stop();
}

function testUserPart(core: Core, adjacent: AdjacentExchange): void {
  const circuit = adjacent.groups.find(({ settings }) => speaksVersion2(settings))?.circuits[0];
  if (circuit) core.send(circuit, Msg.UPT);
  // Q.767 has no UPT: after T4, calls themselves test such an exchange.
  adjacent.t4 = core.timers.start(
    't4',
    adjacent,
    circuit ? testUserPart : (_core, silent) => markUserPartAvailable(silent),
  );
}

export function onUpt(core: Core, circuit: Circuit): void {
  core.send(circuit, Msg.UPA);
}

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
