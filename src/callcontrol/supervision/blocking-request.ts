/** Our own BLO, UBL, CGB and CGU (Q.764 2.8.2). */

import type { BlockingKind } from '../api.js';
import { BLOCKING_KINDS, type Circuit, LOCAL, PENDING } from '../model/circuit.js';
import type { Core } from '../model/core.js';
import { batchesOf, sendRequest, withdraw } from './requests.js';

/** Tells the far end again of our blocks on these circuits. */
export function announceBlocks(
  core: Core,
  circuits: readonly Circuit[],
  kinds: readonly BlockingKind[] = BLOCKING_KINDS,
): void {
  for (const kind of kinds) {
    announce(
      core,
      circuits.filter((circuit) => circuit.has(LOCAL[kind])),
      kind,
      true,
    );
  }
}

/** Sends BLO, UBL, CGB or CGU, in place of whatever of this kind is still waiting for these circuits. */
export function announce(core: Core, circuits: readonly Circuit[], kind: BlockingKind, blocked: boolean): void {
  for (const batch of batchesOf(circuits, true)) {
    const { adjacent } = batch;
    if (batch.circuits.some((circuit) => circuit.has(PENDING[kind]))) {
      for (const request of adjacent.requests.values()) if (request.kind === kind) withdraw(request, batch.circuits);
    }
    for (const circuit of batch.circuits) core.setFlags(circuit, PENDING[kind], true);
    if (batch.range === 0 && kind === 'maintenance') {
      sendRequest(core, adjacent, { name: blocked ? 'BLO' : 'UBL', cic: batch.cic, range: 0, kind }, batch.circuits);
      continue;
    }
    // Range 0 is reserved, so a lone circuit goes with its neighbour, whose status bit is 0.
    const cic = Math.min(batch.cic, adjacent.variant.maxCic - 1);
    sendRequest(core, adjacent, { name: blocked ? 'CGB' : 'CGU', cic, range: batch.range || 1, kind }, batch.circuits);
  }
}
