/**
 * Sends the ACM and ANM again that an outage may have lost. An exchange that has had them discards them
 * (Q.764 2.9.5.1), and one that has not would wait for ever.
 */

import { Msg, Param } from '../../isup/index.js';
import type { Call } from '../model/call.js';
import type { Circuit } from '../model/circuit.js';
import type { Core } from '../model/core.js';
import { TIMERS } from '../settings.js';

/** What left this long before the far end was last heard may still have been on its way. */
const UNDER_WAY = 1000;
/** Q.763 3.5: no indications, and ISUP used all the way. */
const PLAIN_INDICATORS = 0x0400;

interface Repeat {
  readonly circuit: Circuit;
  readonly call: Call;
  readonly withAcm: boolean;
}

/**
 * `restored` calls may have been cleared by a predecessor that could not store that, and their messages would answer
 * the next call on the circuit. So they wait for its handover, and for any IAM that is on its way.
 */
export function repeatAnswers(core: Core, circuits: readonly Circuit[], silentSince: number, restored: boolean): void {
  // By then the caller's exchange has given an unanswered call up.
  const since = Math.max(silentSince - UNDER_WAY, core.now - TIMERS.t9.max);
  const repeats: Repeat[] = [];
  for (const circuit of circuits) {
    const { call, state } = circuit;
    if (state !== 'incoming' || !call) continue;
    const withAcm = (call.addressCompleteAt ?? Number.NaN) >= since;
    if (withAcm || (call.answeredAt ?? Number.NaN) >= since) repeats.push({ circuit, call, withAcm });
  }
  if (restored) sendLater(core, repeats);
  else send(core, repeats);
}

function sendLater(core: Core, repeats: readonly Repeat[]): void {
  if (repeats.length > 0) core.timers.start('handover', repeats, send);
}

function send(core: Core, repeats: readonly Repeat[]): void {
  const standing = repeats.filter(({ circuit, call }) => circuit.state === 'incoming' && circuit.call === call);
  if (!standing[0]?.circuit.adjacent.accessible) {
    sendLater(core, standing);
    return;
  }
  for (const { circuit, call, withAcm } of standing) {
    const indicators = call.backwardIndicators ?? PLAIN_INDICATORS;
    const value = Uint8Array.of(indicators, indicators >> 8);
    if (withAcm) core.send(circuit, Msg.ACM, [{ code: Param.backwardCallIndicators, value }]);
    if (call.answeredAt !== undefined) core.send(circuit, Msg.ANM);
  }
}
