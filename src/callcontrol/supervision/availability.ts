/** Whether the far end is there: its user part (Q.764 2.13), and MTP's route to it (2.14). */

import { Msg } from '../../isup/index.js';
import { speaksVersion2 } from '../call/compatibility.js';
import { repeatRel } from '../call/release.js';
import type { AdjacentExchange } from '../model/adjacent-exchange.js';
import type { Circuit } from '../model/circuit.js';
import type { Core } from '../model/core.js';
import { audit } from './audit.js';
import { transmitRequest } from './requests.js';
import { requestReset } from './reset-request.js';

/** What was sent while the destination was paused is lost, so all that awaits an answer is sent again at once. */
export function onResume(core: Core, adjacent: AdjacentExchange): void {
  markUserPartAvailable(adjacent);
  if (adjacent.accessible) return;
  adjacent.accessible = true;
  for (const request of adjacent.requests.values()) transmitRequest(core, request);
  for (const circuit of adjacent.circuits()) repeatRel(core, circuit);
  resetUnknownCircuits(core, adjacent);
  audit(core, adjacent);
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
