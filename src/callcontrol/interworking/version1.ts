/** From ISUP version 2 to version 1: only the parameters and values of Q.767 go on. */

import {
  CallEvent,
  Category,
  Cause,
  isAllowedInVersion1,
  isKnownMessage,
  Msg,
  Param,
  Presentation,
} from '../../isup/index.js';
import type { Group } from '../../routing/index.js';
import { causeOf, hasReadableCause, indicatorsWith, unspecifiedCause } from '../call/causes.js';
import type { Draft, Ground } from '../transit/draft.js';
import { presentationOf } from '../transit/numbers.js';

const UNKNOWN: Ground = { reason: 'ISUP version 1 does not have it', clause: 'Q.767' };
const UNKNOWN_VALUE: Ground = { reason: 'ISUP version 1 does not have the value', clause: 'Q.767' };

/** Indicators that version 1 leaves at zero: parameter, octet and bits. */
const UNUSED_BITS = [
  // End-to-end method and information; SCCP method and the national bits.
  [Param.forwardCallIndicators, 0, 0x16],
  [Param.forwardCallIndicators, 1, 0xfe],
  // End-to-end method; end-to-end information, holding and SCCP method.
  [Param.backwardCallIndicators, 0, 0xc0],
  [Param.backwardCallIndicators, 1, 0xca],
  // Simple segmentation, call diversion and MLPP.
  [Param.optionalForwardCallIndicators, 0, 0x7c],
  [Param.optionalBackwardCallIndicators, 0, 0xfe],
  // Event presentation restricted.
  [Param.eventInformation, 0, 0x80],
] as const;

const CAUSES: ReadonlySet<number> = new Set([
  1, 3, 4, 16, 17, 18, 19, 21, 22, 27, 28, 29, 31, 34, 38, 41, 42, 44, 47, 55, 57, 58, 63, 65, 79, 87, 88, 95, 102, 111,
  127,
]);

function mapCause(draft: Draft, to: Group): void {
  const message = draft.message();
  if (!hasReadableCause(message)) return;
  const cause = causeOf(message);
  if (CAUSES.has(cause) || (cause === Cause.subscriberAbsent && to.network === 'plmn')) return;
  draft.put(Param.causeIndicators, indicatorsWith(message, unspecifiedCause(cause)), UNKNOWN_VALUE);
}

function mapCategory(draft: Draft): void {
  const category = draft.get(Param.callingPartysCategory)?.[0];
  if (category === undefined) return;
  // 1 to 8 are operators' languages.
  const known = category >= 1 && category <= Category.payphone && category !== 9 && category !== Category.ieps;
  if (known) return;
  const nearest = category === Category.ieps ? Category.priority : Category.ordinary;
  draft.putBits(Param.callingPartysCategory, 0, 0xff, nearest, UNKNOWN_VALUE);
}

function mapPresentation(draft: Draft, code: number): void {
  const number = draft.get(code);
  if (!number) return;
  const presentation = presentationOf(number);
  if (presentation === Presentation.restrictedByNetwork) {
    draft.putBits(code, 1, 0x0c, Presentation.restricted << 2, UNKNOWN_VALUE);
  } else if (presentation === Presentation.notAvailable && code === Param.callingPartyNumber) {
    draft.drop(code, UNKNOWN_VALUE);
  }
}

/** False where version 1 has no such message, or no such event. */
export function toVersion1(draft: Draft, to: Group): boolean {
  const { type } = draft;
  if (!isKnownMessage(type, 1)) return false;
  if (type === Msg.CPG) {
    const event = (draft.get(Param.eventInformation)?.[0] ?? 0) & 0x7f;
    if (event < CallEvent.alerting || event > CallEvent.forwardedUnconditional) return false;
    if (event >= CallEvent.forwardedOnBusy) {
      draft.putBits(Param.eventInformation, 0, 0x7f, CallEvent.progress, UNKNOWN_VALUE);
    }
  }
  for (const { code } of draft.params) {
    // The interface to a mobile network adds the redirection counter, against loops (ETS 300 303 1).
    const addedForMobiles = code === Param.redirectionInformation && type === Msg.IAM && to.network === 'plmn';
    if (!addedForMobiles && !isAllowedInVersion1(type, code)) draft.drop(code, UNKNOWN);
  }
  for (const [code, octet, mask] of UNUSED_BITS) draft.putBits(code, octet, mask, 0, UNKNOWN_VALUE);
  // "Connect when free" becomes "no indication".
  if (((draft.get(Param.backwardCallIndicators)?.[0] ?? 0) & 0x08) !== 0) {
    draft.putBits(Param.backwardCallIndicators, 0, 0x0c, 0, UNKNOWN_VALUE);
  }
  mapCause(draft, to);
  mapCategory(draft);
  mapPresentation(draft, Param.callingPartyNumber);
  mapPresentation(draft, Param.connectedNumber);
  return true;
}
