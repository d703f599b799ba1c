/**
 * Circuits that are taken from their calls without a REL: by a reset, a hardware blocking or a UCIC. It takes two steps,
 * so that the supervision message can leave between them, ahead of any IAM of a repeat attempt.
 */

import { Cause } from '../../isup/index.js';
import type { Call } from '../model/call.js';
import type { Circuit } from '../model/circuit.js';
import type { Core } from '../model/core.js';
import { requestReset } from '../supervision/reset-request.js';
import { type RepeatReason, repeatAttempt } from './outgoing.js';
import { releaseCall } from './release.js';

export interface Interruption {
  readonly calls: ReadonlySet<Call>;
  /** The other circuits of multirate calls that lost some of theirs. */
  readonly leftOver: readonly Circuit[];
}

export function interrupt(core: Core, circuits: readonly Circuit[], state: 'idle' | 'resetting'): Interruption {
  const named = new Set(circuits);
  const calls = new Set<Call>();
  const leftOver: Circuit[] = [];
  for (const circuit of circuits) {
    const { call } = circuit.lead ?? circuit;
    if (call) calls.add(call);
    // The first circuit comes first, and lets its members go.
    for (const part of circuit.leg) {
      if (!named.has(part)) leftOver.push(part);
      if (part.state !== 'resetting') core.enter(part, named.has(part) ? state : 'resetting');
    }
  }
  return { calls, leftOver };
}

/** A call that lost only an unconfirmed outgoing circuit tries another; any other is released. */
export function recover(core: Core, { calls, leftOver }: Interruption, reason: RepeatReason): void {
  requestReset(core, leftOver);
  for (const call of calls) {
    if (call.incoming && call.mayRepeat) repeatAttempt(core, call, reason);
    else releaseCall(core, call, { cause: Cause.temporaryFailure });
  }
}
