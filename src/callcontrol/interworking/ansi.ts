/**
 * Between ANSI ISUP and ITU's. Call control sees one form of message, ITU's: `fromAnsi` comes before the other edits
 * of a message that crosses, and `toAnsi` after them. T1.113 was not at hand; docs/ansi.md says what this rests on.
 */

import {
  ANSI_ISUP,
  AnsiParam,
  ansiUsiOf,
  type Bearer,
  CallEvent,
  Category,
  ITU_ISUP,
  Layer1Protocol,
  NatureOfAddress,
  Param,
  parseParam,
  TransferCapability,
  tmrOf,
} from '../../isup/index.js';
import { type Group, isDigital } from '../../routing/index.js';
import type { Draft, Ground } from '../transit/draft.js';
import { digitsOf, natureOf, renumbered } from '../transit/numbers.js';
import { causeFromAnsi, causeToAnsi } from './ansi-causes.js';
import { bearerOfUsi } from './bearer-capability.js';

export const isAnsi = (group: Group | undefined): boolean => group?.variant === 'ansi';

export const ANSI_CLAUSE = 'ours, after T1.113';

const ground = (reason: string, names = ITU_ISUP): Ground => ({ reason, clause: ANSI_CLAUSE, names });

const GROUNDS = {
  tmr: ground('ANSI ISUP has none, so it is set from the user service information'),
  noTmr: ground('ANSI ISUP has none, and says it in the user service information'),
  usi: ground('ANSI ISUP needs it, so it is set from the TMR'),
  muLaw: ground('speech is in mu-law on the ANSI side'),
  aLaw: ground('speech is in A-law on the ITU side'),
  ituOnly: ground('ANSI ISUP does not have it'),
  ansiOnly: ground("ITU's ISUP does not have it", ANSI_ISUP),
  bits: ground('the bits that mean something else on the other side are cleared'),
  enBloc: ground('an ANSI number is sent whole, and without ST'),
  ported: ground('a routing number of ANSI portability gives way to the number that was dialled'),
  additional: ground("ANSI's generic address has the same number under another code"),
  payphone: ground("the ANSI side's originating line information shows a payphone"),
  line: ground('ANSI ISUP marks a payphone here, and not by the category', ANSI_ISUP),
  category: ground('the other side has another code for it'),
  event: ground('an event that only ANSI ISUP has becomes "progress"'),
  diverted: ground('ANSI ISUP has no redirecting indicator, so it is set to "call diverted"'),
  cause: ground('the other side has another number or coding standard for it'),
} as const;

const [EMERGENCY, HIGH_PRIORITY_EMERGENCY, NATIONAL_SECURITY] = [0xe0, 0xe1, 0xe2];
const FIRST_NATIONAL_CATEGORY = 0xe0;
const CATEGORIES: ReadonlyMap<number, number> = new Map([
  [EMERGENCY, Category.priority],
  [HIGH_PRIORITY_EMERGENCY, Category.priority],
  [NATIONAL_SECURITY, Category.ieps],
]);
/** Originating line information: a coin line, and a private payphone. */
const [COIN_LINE, PRIVATE_PAYPHONE] = [27, 70];

/** Types of address: the caller's own number, which failed screening or had none; and the ported number. */
const [FAILED_SCREENING, NOT_SCREENED, PORTED_NUMBER] = [2, 3, 0xc0];
/** Q.763 3.26: the qualifier, and two values of the screening indicator. */
const [ADDITIONAL_CALLING, NOT_VERIFIED, VERIFIED_AND_FAILED] = [6, 0, 2];

/** Parameter, octet and bits. */
const DIFFERING_BITS = [
  // Number translated and query on release, against the bits for national use.
  [Param.forwardCallIndicators, 1, 0xf0],
  // IAM segmentation against end-to-end information.
  [Param.backwardCallIndicators, 1, 0x02],
  // Simple segmentation, and the bits for national use.
  [Param.optionalBackwardCallIndicators, 0, 0xf4],
] as const;

const isShared = (code: number) => {
  const info = ANSI_ISUP.parameterInfo(code);
  return info !== undefined && info === ITU_ISUP.parameterInfo(code);
};

/** Whether calls of this category get through overload and controls first. */
export function hasPriority(category: number, from: Group): boolean {
  return category === Category.priority || category === Category.ieps || (isAnsi(from) && CATEGORIES.has(category));
}

/** Gives an ANSI IAM the TMR that routing goes by. False where its bearer is none of one circuit. */
export function addTmr(draft: Draft): boolean {
  const usi = draft.get(Param.userServiceInformation);
  // Only an imaginary call has none, and it has its TMR.
  if (!usi) return true;
  // 56 kbit/s travels in a 64 kbit/s circuit.
  const restricted = ((usi[0] ?? 0) & 0x7f) === TransferCapability.restricted;
  const bearer = bearerOfUsi(restricted ? Uint8Array.of(TransferCapability.unrestricted, usi[1] ?? 0) : usi);
  if (bearer) draft.put(Param.transmissionMediumRequirement, Uint8Array.of(tmrOf(bearer)), GROUNDS.tmr);
  return bearer !== undefined;
}

/** Puts the number that was dialled back, where the called number is a routing number. Gives its national digits. */
export function restorePortedNumber(draft: Draft): string | undefined {
  const ported = draft.params.find(
    ({ code, value }) => code === AnsiParam.genericAddress && value[0] === PORTED_NUMBER,
  );
  const called = draft.get(Param.calledPartyNumber);
  if (!ported || !called || ported.value.length < 4) return undefined;
  const digits = digitsOf(ported.value.subarray(1));
  draft.put(Param.calledPartyNumber, renumbered(called, NatureOfAddress.national, digits), GROUNDS.ported);
  return digits;
}

export function fromAnsi(draft: Draft, from: Group): void {
  const line = draft.get(AnsiParam.originatingLineInformation)?.[0];
  const category = draft.get(Param.callingPartysCategory)?.[0] ?? 0;
  if (category === Category.ordinary && (line === COIN_LINE || line === PRIVATE_PAYPHONE)) {
    draft.putBits(Param.callingPartysCategory, 0, 0xff, Category.payphone, GROUNDS.payphone);
  } else if (category >= FIRST_NATIONAL_CATEGORY) {
    draft.putBits(
      Param.callingPartysCategory,
      0,
      0xff,
      CATEGORIES.get(category) ?? Category.ordinary,
      GROUNDS.category,
    );
  }
  const additional = draft.params.find(
    ({ code, value: [type] }) =>
      code === AnsiParam.genericAddress && (type === FAILED_SCREENING || type === NOT_SCREENED),
  );
  for (const { code } of draft.params) {
    if (!isShared(code) && code !== Param.transmissionMediumRequirement) draft.drop(code, GROUNDS.ansiOnly);
  }
  if (additional) {
    const screening = additional.value[0] === FAILED_SCREENING ? VERIFIED_AND_FAILED : NOT_VERIFIED;
    draft.put(Param.genericNumber, recoded(additional.value, ADDITIONAL_CALLING, screening), GROUNDS.additional);
  }
  if (((draft.get(Param.eventInformation)?.[0] ?? 0) & 0x7f) > CallEvent.forwardedUnconditional) {
    draft.putBits(Param.eventInformation, 0, 0x7f, CallEvent.progress, GROUNDS.event);
  }
  if (((draft.get(Param.redirectionInformation)?.[0] ?? 0) & 7) === 0) {
    draft.putBits(Param.redirectionInformation, 0, 7, 3, GROUNDS.diverted);
  }
  changeLaw(draft, Layer1Protocol.muLaw, Layer1Protocol.aLaw, GROUNDS.aLaw);
  crossOver(draft, causeFromAnsi(draft.message(), from));
}

/** The IAM in ANSI's layout. All that a call between two ANSI groups needs. */
export function layOutAnsiIam(draft: Draft, bearer: Bearer): void {
  const usi = draft.get(Param.userServiceInformation);
  const stated = usi && bearerOfUsi(usi);
  if (!usi || (stated && isDigital(stated) !== isDigital(bearer)))
    draft.put(Param.userServiceInformation, ansiUsiOf(tmrOf(bearer)), GROUNDS.usi);
  draft.drop(Param.transmissionMediumRequirement, GROUNDS.noTmr);
  const called = draft.get(Param.calledPartyNumber);
  if (called && parseParam('calledPartyNumber', called).endOfPulsing) {
    draft.put(Param.calledPartyNumber, renumbered(called, natureOf(called), digitsOf(called)), GROUNDS.enBloc);
  }
}

export function toAnsi(draft: Draft): void {
  const additional = draft.params.find(
    ({ code, value }) => code === Param.genericNumber && value[0] === ADDITIONAL_CALLING,
  );
  for (const { code } of draft.params) if (!isShared(code)) draft.drop(code, GROUNDS.ituOnly);
  if (additional) {
    const failed = ((additional.value[2] ?? 0) & 3) === VERIFIED_AND_FAILED;
    draft.put(
      AnsiParam.genericAddress,
      recoded(additional.value, failed ? FAILED_SCREENING : NOT_SCREENED, 0),
      GROUNDS.additional,
    );
  }
  const category = draft.get(Param.callingPartysCategory)?.[0] ?? 0;
  if (category === Category.payphone)
    draft.put(AnsiParam.originatingLineInformation, Uint8Array.of(PRIVATE_PAYPHONE), GROUNDS.line);
  if (category === Category.payphone || category === Category.ieps || category >= FIRST_NATIONAL_CATEGORY) {
    const mapped = category === Category.ieps ? NATIONAL_SECURITY : Category.ordinary;
    draft.putBits(Param.callingPartysCategory, 0, 0xff, mapped, GROUNDS.category);
  }
  draft.putBits(Param.redirectionInformation, 0, 7, 0, GROUNDS.bits);
  draft.putBits(Param.calledPartyNumber, 1, 0x80, 0, GROUNDS.bits);
  changeLaw(draft, Layer1Protocol.aLaw, Layer1Protocol.muLaw, GROUNDS.muLaw);
  crossOver(draft, causeToAnsi(draft.message()));
}

function crossOver(draft: Draft, cause: Uint8Array | undefined): void {
  for (const [code, octet, mask] of DIFFERING_BITS) draft.putBits(code, octet, mask, 0, GROUNDS.bits);
  if (cause) draft.put(Param.causeIndicators, cause, GROUNDS.cause);
}

/** Octet 5 of the bearer capability, where it follows the transfer rate. */
function changeLaw(draft: Draft, law: number, other: number, why: Ground): void {
  const layer1 = (draft.get(Param.userServiceInformation)?.[2] ?? 0) & 0x7f;
  if (layer1 === (0x20 | law)) draft.putBits(Param.userServiceInformation, 2, 0x1f, other, why);
}

/** A generic number or address with another first octet, and other screening bits. */
function recoded(value: Uint8Array, first: number, screening: number): Uint8Array {
  return value.map((octet, index) => (index === 0 ? first : index === 2 ? (octet & 0x7c) | screening : octet));
}
