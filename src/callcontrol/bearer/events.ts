import { onCheckTone } from '../call/continuity.js';
import type { Core } from '../model/core.js';
import { onRecheckTone } from '../supervision/recheck.js';
import type { BearerEvent } from './port.js';

/** An event that comes after its circuit has stopped waiting for it changes nothing. */
export function dispatchBearerEvent(core: Core, { pointCode, cic }: BearerEvent): void {
  const circuit = core.adjacents.get(pointCode)?.circuit(cic);
  if (circuit?.state === 'outgoing' && circuit.call) onCheckTone(core, circuit.call);
  else if (circuit?.state === 'rechecking') onRecheckTone(core, circuit);
}
