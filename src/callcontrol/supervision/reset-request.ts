/** Our own RSC and GRS, from their sending to their end (Q.764 2.9.3). */

import { type Circuit, Flag, REMOTE_BLOCKS } from '../model/circuit.js';
import type { Core } from '../model/core.js';
import type { Request, RequestId } from '../model/request.js';
import { batchesOf, endRequest, findRequest, sendRequest } from './requests.js';

/** Sends RSC or GRS for circuits that have no call. */
export function requestReset(core: Core, circuits: readonly Circuit[]): Request[] {
  return batchesOf(circuits, false).map(({ adjacent, cic, range, circuits: batch }) => {
    const id = resetId(cic, range);
    const waiting = findRequest(adjacent, id)?.circuits;
    for (const circuit of batch) {
      if (!waiting?.has(circuit)) circuit.resets++;
      if (circuit.state !== 'resetting') core.enter(circuit, 'resetting');
      core.setFlags(circuit, REMOTE_BLOCKS | Flag.unequipped, false);
    }
    return sendRequest(core, adjacent, id, batch);
  });
}

/** T5 has run out (2.9.6). The alarm has been raised, so from the start the RSC is repeated only at T17. */
export function resetUnanswered(core: Core, circuit: Circuit): void {
  core.alarm('t5-expired', circuit.adjacent.pointCode, circuit.cic, 'REL is not acknowledged, so the circuit is reset');
  for (const request of requestReset(core, circuit.leg)) request.repeatTimer?.stop();
}

/** Ends a reset request. A circuit that no other one covers returns to idle. */
export function dropReset(core: Core, request: Request): Circuit[] {
  endRequest(request);
  const done = [...request.circuits].filter((circuit) => --circuit.resets === 0);
  for (const circuit of done) core.enter(circuit, 'idle');
  return done;
}

export function resetId(cic: number, range: number): RequestId {
  return { name: range === 0 ? 'RSC' : 'GRS', cic, range, kind: undefined };
}
