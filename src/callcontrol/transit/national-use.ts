/** What Q.763 and Q.850 mark "national use" does not leave a national network on an international group. */

import { CallEvent, Category, Msg, NatureOfAddress, Param, Presentation } from '../../isup/index.js';
import type { Group } from '../../routing/index.js';
import { causeOf, hasReadableCause, indicatorsWith, unspecifiedCause } from '../call/causes.js';
import type { Draft, Ground } from './draft.js';
import { withoutEntries } from './instructions.js';
import { FIRST_OTHER_PLAN, hasDigits, isPartyNumber, natureOf, presentationOf } from './numbers.js';

/** Message types and parameter codes from here on are kept for national ones. */
const FIRST_NATIONAL_CODE = 0xe0;

const MESSAGES: ReadonlySet<number> = new Set([Msg.INR, Msg.INF, Msg.CRG, Msg.PAM, Msg.SDM]);

const PARAMETERS: ReadonlySet<number> = new Set([
  Param.callReference,
  Param.signallingPointCode,
  Param.transitNetworkSelection,
  Param.networkSpecificFacility,
  Param.remoteOperations,
  Param.chargedPartyIdentification,
  Param.genericDigits,
  Param.calledDirectoryNumber,
  Param.networkRoutingNumber,
  Param.queryOnReleaseCapability,
  Param.numberPortabilityForwardInformation,
  Param.redirectCapability,
  Param.redirectCounter,
  Param.redirectStatus,
  Param.redirectForwardInformation,
  Param.redirectBackwardInformation,
]);

/** Parameter, octet, bits, and the clause of Q.763. */
const BITS = (
  [
    // The pass-along method and end-to-end information; the connectionless method, and bits M to P.
    [Param.forwardCallIndicators, 0, 0x12, '3.23'],
    [Param.forwardCallIndicators, 1, 0xf2, '3.23'],
    // The pass-along method; end-to-end information, holding and the connectionless method.
    [Param.backwardCallIndicators, 0, 0x40, '3.5'],
    [Param.backwardCallIndicators, 1, 0x4a, '3.5'],
    [Param.optionalBackwardCallIndicators, 0, 0xf0, '3.37'],
    // Event presentation restricted.
    [Param.eventInformation, 0, 0x80, '3.21'],
  ] as const
).map(([code, octet, mask, clause]) => {
  return { code, octet, mask, ground: { reason: 'its bits for national use are cleared', clause: `Q.763 ${clause}` } };
});

/** No route to the transit network, misdialled trunk prefix, and invalid transit network selection. */
const CAUSES: ReadonlySet<number> = new Set([2, 5, 91]);
const CODING_STANDARD = 0x60;
const NATIONAL_OPERATOR = 9;
const INCOMPLETE = 0x80;
/** The qualifiers of a generic number that are not for national use: additional connected number, and those after it. */
const QUALIFIERS = { first: 5, last: 0x7f };

const GROUNDS = {
  parameter: { reason: 'it is for national use', clause: 'Q.763 table 5' },
  instructions: { reason: 'the instructions go with the parameters for national use', clause: 'Q.763 3.41' },
  category: { reason: 'a category for national use becomes "ordinary"', clause: 'Q.763 3.11' },
  event: { reason: 'an event for national use becomes "progress"', clause: 'Q.763 3.21' },
  cause: { reason: 'a national cause becomes the "unspecified" one of its class', clause: 'Q.850' },
  number: { reason: 'only a complete number in international form goes abroad', clause: 'Q.731 3.5.2' },
} as const satisfies Record<string, Ground>;

export const leavesCountry = (from: Group, to: Group): boolean =>
  to.network === 'international' && from.network !== 'international';

export const isNationalMessage = (type: number): boolean => type >= FIRST_NATIONAL_CODE || MESSAGES.has(type);

/** After the parties' numbers have been converted, as far as they can be. */
export function removeNationalUse(draft: Draft): void {
  for (const { code, value } of draft.params) {
    if (isNationalParameter(code)) draft.drop(code, GROUNDS.parameter);
    else if (isPartyNumber(code) && !mayGoAbroad(code, value)) draft.dropValue(code, value, GROUNDS.number);
    else if (code === Param.parameterCompatibilityInformation) removeInstructions(draft, value);
    else if (code === Param.causeIndicators) mapCause(draft, value);
  }
  for (const { code, octet, mask, ground } of BITS) draft.putBits(code, octet, mask, 0, ground);
  const category = draft.get(Param.callingPartysCategory)?.[0] ?? 0;
  if (category >= FIRST_NATIONAL_CODE || category === NATIONAL_OPERATOR) {
    draft.putBits(Param.callingPartysCategory, 0, 0xff, Category.ordinary, GROUNDS.category);
  }
  const event = draft.get(Param.eventInformation)?.[0] ?? 0;
  if (event >= CallEvent.forwardedOnBusy && event <= CallEvent.forwardedUnconditional) {
    draft.putBits(Param.eventInformation, 0, 0x7f, CallEvent.progress, GROUNDS.event);
  }
}

const isNationalParameter = (code: number) => code >= FIRST_NATIONAL_CODE || PARAMETERS.has(code);

function mayGoAbroad(code: number, value: Uint8Array): boolean {
  const generic = code === Param.genericNumber;
  const [qualifier = 0] = value;
  if (generic && (qualifier < QUALIFIERS.first || qualifier > QUALIFIERS.last)) return false;
  const number = generic ? value.subarray(1) : value;
  const calling = generic || code === Param.callingPartyNumber;
  // "Address not available" is for national use in the calling party number alone.
  if (!hasDigits(number)) return !calling || presentationOf(number) !== Presentation.notAvailable;
  if ((((number[1] ?? 0) >> 4) & 7) >= FIRST_OTHER_PLAN) return false;
  return natureOf(number) === NatureOfAddress.international && !(calling && (number[1] ?? 0) & INCOMPLETE);
}

function removeInstructions(draft: Draft, entries: Uint8Array): void {
  const kept = withoutEntries(entries, { has: isNationalParameter });
  if (kept.length === 0) draft.drop(Param.parameterCompatibilityInformation, GROUNDS.instructions);
  else if (kept.length < entries.length) draft.put(Param.parameterCompatibilityInformation, kept, GROUNDS.instructions);
}

function mapCause(draft: Draft, value: Uint8Array): void {
  const message = draft.message();
  if (!hasReadableCause(message)) return;
  const cause = causeOf(message);
  if (((value[0] ?? 0) & CODING_STANDARD) === 0 && !CAUSES.has(cause)) return;
  draft.put(Param.causeIndicators, indicatorsWith(message, unspecifiedCause(cause)), GROUNDS.cause);
}
