/** What call control does when a gateway has created or deleted a termination, or has failed to. */

import { Cause } from '../../isup/index.js';
import { onCheckTone } from '../call/continuity.js';
import { onIamSent, repeatAttempt } from '../call/outgoing.js';
import { handOutRecord, releaseCall, releaseCircuit } from '../call/release.js';
import type { Core } from '../model/core.js';
import { onRecheckTone } from '../supervision/recheck.js';
import type { MediaFailure, TerminationEvent } from './media-port.js';
import type { Termination } from './termination.js';

/** Cause 44 has the preceding exchange try another circuit. */
const CAUSES: Readonly<Record<MediaFailure, number>> = {
  circuit: Cause.requestedCircuitNotAvailable,
  resources: Cause.resourceUnavailable,
  coding: Cause.bearerCapabilityNotImplemented,
  lost: Cause.temporaryFailure,
};

export function onTerminationEvent(core: Core, event: TerminationEvent): void {
  const termination = core.terminations.get(event.id);
  if (!termination) return;
  switch (event.kind) {
    case 'message':
      termination.tracing?.gatewayMessage(event.message);
      break;
    case 'changed':
      termination.changed(core);
      break;
    case 'created':
      if (termination.live) onCreated(core, termination);
      break;
    case 'tone-returned':
      if (termination.live) onTone(core, termination);
      break;
    case 'failed':
      if (termination.live) onFailed(core, termination, event.failure, event.reason);
      break;
    case 'overdue':
      termination.phase = 'overdue';
      stopWaiting(core, termination);
      break;
    case 'deleted':
      termination.phase = 'deleted';
      termination.counts = event.counts;
      core.terminations.delete(event.id);
      for (const { media } of termination.circuits)
        media?.terminations.splice(media.terminations.indexOf(termination), 1);
      stopWaiting(core, termination);
  }
}

function onCreated(core: Core, termination: Termination): void {
  const { call, tracing } = termination;
  termination.phase = 'created';
  termination.circuits[0]?.media?.flush(core, tracing);
  if (termination === call?.path?.outgoing) onIamSent(core, call);
}

function onTone(core: Core, { call, circuits: [circuit] }: Termination): void {
  if (call) onCheckTone(core, call);
  else if (circuit) onRecheckTone(core, circuit);
}

/** A test whose termination has failed goes on without one, and so fails too. */
function onFailed(core: Core, termination: Termination, failure: MediaFailure, reason: string): void {
  const { call } = termination;
  const [circuit] = termination.circuits;
  if (!circuit) return;
  core.alarm('endpoint-failed', circuit.adjacent.pointCode, circuit.cic, reason);
  const cause = { cause: CAUSES[failure] };
  if (!call) {
    termination.delete(core);
  } else if (circuit.unconfirmedCall && failure !== 'coding') {
    releaseCircuit(core, circuit, { cause: Cause.temporaryFailure });
    repeatAttempt(core, call, 'bearer');
  } else {
    releaseCall(core, call, cause);
  }
}

function stopWaiting(core: Core, termination: Termination): void {
  const { tracing, call } = termination;
  termination.changed(core);
  for (const { media } of termination.circuits) if (!media?.current) media?.flush(core, tracing);
  const path = call?.path;
  if (path?.record && path.awaited) path.awaited.changed(core);
  else if (call && path?.record) {
    const { record } = path;
    const media = { in: path.incoming?.counts, out: path.outgoing?.counts };
    path.record = undefined;
    handOutRecord(core, media.in || media.out ? Object.assign(record, { media }) : record, call.tracing);
  }
  termination.tracing = undefined;
  tracing?.letGo();
}
