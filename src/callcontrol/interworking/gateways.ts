/** What a call loses where a gateway speaks TUP+, TUP or channel-associated signalling onward (ETS 300 100 6.3). */

import { Msg, Param } from '../../isup/index.js';
import type { Group } from '../../routing/index.js';
import type { Draft, Ground } from '../transit/draft.js';

export const speaksIsup = ({ signalling }: Group): boolean => signalling === 'isup-v2' || signalling === 'isup-v1';
/** TUP and the channel-associated systems. */
export const isTelephonyOnly = (group: Group): boolean => !speaksIsup(group) && group.signalling !== 'tup-plus';

const TABLE_7 = 'ETS 300 100 table 7';
const TABLE_8 = 'ETS 300 100 table 8';
const lost = (service: string, clause: string): Ground => ({ reason: `${service} does not cross the gateway`, clause });

type Losses = readonly (readonly [code: number, ground: Ground])[];

const lostOnAll = (clause: string): Losses => [
  [Param.closedUserGroupInterlockCode, lost('CUG', clause)],
  [Param.optionalForwardCallIndicators, lost('the request for CUG or COLP', clause)],
  [Param.connectedNumber, lost('COLP', clause)],
  [Param.genericNumber, lost('an additional number', clause)],
];

const LOST_ON_TUP_PLUS = lostOnAll(TABLE_8);
const LOST_ON_TELEPHONY: Losses = [
  ...lostOnAll(TABLE_7),
  [Param.callingPartyNumber, lost('CLIP', TABLE_7)],
  [Param.accessTransport, lost('a subaddress or other access information', TABLE_7)],
  [Param.userToUserInformation, lost('UUS', TABLE_7)],
  [Param.userToUserIndicators, lost('UUS', TABLE_7)],
  [Param.userServiceInformation, lost('the bearer capability', 'ETS 300 100 table 9')],
  [Param.userTeleserviceInformation, lost('the teleservice', 'ETS 300 100 table 9')],
];

const LONG_UUS: Ground = { reason: 'TUP+ carries 32 octets of user information', clause: `${TABLE_8} note 4` };
const SUBADDRESS: Ground = {
  reason: 'TUP+ carries a called subaddress of 4 octets, and no connected one',
  clause: `${TABLE_8} note 3`,
};
const NOT_ISUP: Ground = { reason: 'the call is not ISUP all the way', clause: 'Q.763 3.5, 3.23' };

/** Information elements of Q.931. */
const CALLED_SUBADDRESS = 0x71;
const CONNECTED_SUBADDRESS = 0x4d;

/** The elements of an access transport parameter that TUP+ carries. A subaddress has one octet of type first. */
function tupPlusElements(elements: Uint8Array): Uint8Array {
  const kept: number[] = [];
  for (let at = 0; at < elements.length; ) {
    const id = elements[at] ?? 0;
    const length = elements[at + 1] ?? 0;
    const end = id >= 0x80 ? at + 1 : at + 2 + length;
    const drop = id === CONNECTED_SUBADDRESS || (id === CALLED_SUBADDRESS && length - 1 > 4);
    if (!drop) kept.push(...elements.subarray(at, end));
    at = end;
  }
  return kept.length === elements.length ? elements : Uint8Array.from(kept);
}

function limitToTupPlus(draft: Draft): void {
  // The protocol discriminator comes before the user information.
  if ((draft.get(Param.userToUserInformation)?.length ?? 0) - 1 > 32) draft.drop(Param.userToUserInformation, LONG_UUS);
  const elements = draft.get(Param.accessTransport);
  const kept = elements && tupPlusElements(elements);
  if (!kept || kept === elements) return;
  if (kept.length > 0) draft.put(Param.accessTransport, kept, SUBADDRESS);
  else draft.drop(Param.accessTransport, SUBADDRESS);
}

/** For a message between two groups of which at least one leads to a gateway. False where all of it is lost. */
export function loseServices(draft: Draft, from: Group, to: Group): boolean {
  const { type } = draft;
  // Terminal portability: no notification. A suspend from the network is the clear-back of any system.
  const suspension = type === Msg.SUS || type === Msg.RES;
  if (suspension && ((draft.get(Param.suspendResumeIndicators)?.[0] ?? 0) & 1) === 0) return false;
  if (type === Msg.USR) return false;
  const telephony = isTelephonyOnly(from) || isTelephonyOnly(to);
  for (const [code, ground] of telephony ? LOST_ON_TELEPHONY : LOST_ON_TUP_PLUS) draft.drop(code, ground);
  if (!telephony) limitToTupPlus(draft);
  return true;
}

/** The interworking and ISUP indicators are in `octet`, and the ISDN access indicator is in the second octet. */
const INDICATORS = {
  forward: { code: Param.forwardCallIndicators, octet: 0, interworking: 0x08, isup: 0x20, isdnAccess: 0x01 },
  backward: { code: Param.backwardCallIndicators, octet: 1, interworking: 0x01, isup: 0x04, isdnAccess: 0x10 },
} as const;

/** Makes the indicators from a gateway say what lies behind it. TUP is still No. 7, so it is no "interworking". */
export function markGateway(draft: Draft, from: Group, direction: 'forward' | 'backward'): void {
  const { code, octet, interworking, isup, isdnAccess } = INDICATORS[direction];
  draft.putBits(code, octet, isup, 0, NOT_ISUP);
  if (from.signalling === 'tup-plus') return;
  draft.putBits(code, 1, isdnAccess, 0, NOT_ISUP);
  if (from.signalling !== 'tup') draft.putBits(code, octet, interworking, interworking, NOT_ISUP);
}
