import { onCheckTone } from '../call/continuity.js';
import type { Core } from '../model/core.js';
import { onRecheckTone } from '../supervision/recheck.js';
import { onTerminationEvent } from './completions.js';
import type { MediaEvent } from './media-port.js';
import type { BearerEvent } from './port.js';
import { onServiceEvent } from './service.js';

export function dispatchBearerEvent(core: Core, event: BearerEvent | MediaEvent): void {
  if (event.kind === 'continuity') onContinuity(core, event);
  else if (event.kind === 'service') onServiceEvent(core, event);
  else onTerminationEvent(core, event);
}

/** A tone that comes after its circuit has stopped waiting for it changes nothing. */
function onContinuity(core: Core, { pointCode, cic }: BearerEvent): void {
  const circuit = core.adjacents.get(pointCode)?.circuit(cic);
  if (circuit?.state === 'outgoing' && circuit.call) onCheckTone(core, circuit.call);
  else if (circuit?.state === 'rechecking') onRecheckTone(core, circuit);
}
