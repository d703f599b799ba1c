/** Whether the far end is there: its user part (Q.764 2.13), MTP's route to it (2.14), and its circuits (2.12). */

import { type IsupMessage, Msg } from '../../isup/index.js';
import { speaksVersion2 } from '../call/compatibility.js';
import { interrupt, recover } from '../call/interruption.js';
import { repeatRel } from '../call/release.js';
import { type Circuit, Flag } from '../model/circuit.js';
import type { Core } from '../model/core.js';
import type { Peer } from '../model/peer.js';
import { query } from './query.js';
import { transmitRequest, withdraw } from './requests.js';
import { dropReset, requestReset } from './reset.js';

/** What was sent while the destination was paused is lost, so all that awaits an answer is sent again at once. */
export function onResume(core: Core, peer: Peer): void {
  markUserPartAvailable(peer);
  if (peer.accessible) return;
  peer.accessible = true;
  for (const request of peer.requests.values()) transmitRequest(core, request);
  for (const circuit of peer.circuits()) repeatRel(core, circuit);
  resetUnknownCircuits(core, peer);
  if (!peer.auditDue) return;
  peer.auditDue = false;
  for (const { group, circuits } of peer.trunks) if (group.circuitQuery) query(core, circuits);
}

export function resetUnknownCircuits(core: Core, peer: Peer): void {
  const unknown = peer.circuits().filter(({ state, resets }) => state === 'resetting' && resets === 0);
  requestReset(core, unknown);
}

/** No new calls go to it until some message comes from it. A user part that isn't equipped is not tested. */
export function onUserPartUnavailable(core: Core, peer: Peer, test: boolean): void {
  if (peer.userPartAvailable) {
    peer.userPartAvailable = false;
    core.alarm('user-part-unavailable', peer.pointCode, undefined, "the far end's ISUP is unavailable");
  }
  if (test && !peer.t4?.running) testUserPart(core, peer);
}

export function markUserPartAvailable(peer: Peer): void {
  peer.userPartAvailable = true;
  peer.t4?.stop();
}

function testUserPart(core: Core, peer: Peer): void {
  const circuit = peer.trunks.find(({ group }) => speaksVersion2(group))?.circuits[0];
  if (circuit) core.send(circuit, Msg.UPT);
  // Q.767 has no UPT: after T4, calls themselves test such an exchange.
  peer.t4 = core.timers.start('t4', peer, circuit ? testUserPart : (_core, silent) => markUserPartAvailable(silent));
}

export function onUpt(core: Core, circuit: Circuit): void {
  core.send(circuit, Msg.UPA);
}

export function onUnequippedCic(core: Core, pointCode: number, { cic, type }: IsupMessage): void {
  core.alarm('unequipped-cic', pointCode, cic, 'a message came for a circuit that is not equipped');
  const peer = core.peers.get(pointCode);
  if (type !== Msg.UCIC && peer?.trunks.some(({ group }) => group.unequipped === 'ucic')) {
    core.sendTo(peer, { cic, type: Msg.UCIC, params: [] });
  }
}

export function onUcic(core: Core, circuit: Circuit): void {
  const { peer, cic } = circuit;
  core.alarm('unequipped-at-far-end', peer.pointCode, cic, 'the far end has no such circuit, so it is out of service');
  markUnequipped(core, circuit);
}

export function markUnequipped(core: Core, circuit: Circuit): void {
  core.setFlags(circuit, Flag.unequipped, true);
  core.setFlags(circuit, Flag.maintenancePending | Flag.hardwarePending, false);
  const interruption = interrupt(core, [circuit], 'idle');
  for (const request of [...circuit.peer.requests.values()]) {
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
