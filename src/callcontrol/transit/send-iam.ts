/** Makes the IAM for one attempt, afresh from the received one. */

import { type IsupMessage, NatureOfAddress, Param, parseParam, tmrOf, withoutParams } from '../../isup/index.js';
import {
  delaySoFar,
  type Group,
  isDigital,
  type Plan,
  type RoutedChoice,
  type RoutingStep,
  satellitesSoFar,
} from '../../routing/index.js';
import { fromAnsi, isAnsi, layOutAnsiIam, restorePortedNumber, toAnsi } from '../interworking/ansi.js';
import { loseServices, speaksIsup } from '../interworking/gateways.js';
import { toVersion1 } from '../interworking/version1.js';
import { Draft, type Ground } from './draft.js';
import { leavesCountry, removeNationalUse } from './national-use.js';
import { convertPartyNumbers, digitsOf, edited, hasDigits, isRoutingNumber, natureOf, renumbered } from './numbers.js';
import type { ReceivedIam } from './receive-iam.js';

/** The indicators that call control decides. */
export interface NatureOfConnection {
  readonly continuity: 0 | 1 | 2;
  readonly echoDevice: boolean;
}

export interface SentIam {
  readonly iam: IsupMessage;
  /** With the outgoing group's own. */
  readonly satellites: number;
  readonly delay: number;
}

const GROUNDS = {
  satellites: { reason: 'the satellite indicator counts the hops so far', clause: 'E.172 5 m' },
  nature: { reason: 'continuity and echo control are those of the outgoing circuit', clause: 'Q.764 2.1.8, 2.7' },
  noEcho: { reason: 'a digital bearer has no echo control', clause: 'E.172 annex C' },
  delay: { reason: "the delay so far, plus the group's", clause: 'ETS 300 334 4.2' },
  hop: { reason: 'one less', clause: 'Q.764, hop counter procedure' },
  fallback: { reason: 'the call falls back here', clause: 'ETS 300 334 5.1.1' },
  fromUsi: { reason: 'set from the user service information', clause: 'E.172 5 h' },
  arriving: { reason: 'the call comes from the international network', clause: 'Q.763 3.23' },
  ownCarrier: { reason: 'we are the selected carrier', clause: 'Austrian TNS 2' },
  tnsAbroad: { reason: 'it is for national networks only', clause: 'Austrian TNS 1' },
  national: { reason: "national significant, in the far end's country", clause: 'Q.764 2.1.1' },
  international: { reason: 'international, for another country', clause: 'Q.764 2.1.1' },
  digitEdit: { reason: "the group's digit edit", clause: 'ours' },
  plan: { reason: 'numbering plan 0 is spare, and was read as E.164', clause: 'Q.763 3.9' },
  inn: { reason: 'the INN indicator is 0 for roaming numbers only', clause: 'ETS 300 303 4.2.1.1.1' },
} as const satisfies Record<string, Ground>;

const MOST_DELAY = 0xffff;
const ECHO = 0x10;
const NUMBERING_PLAN = 0x70;
const E_164 = 0x10;

/** Few different delays occur, and their values can be shared. */
const DELAYS = Array.from({ length: 1024 }, (_, delay) => delayValue(delay));

function delayValue(delay: number): Uint8Array {
  return Uint8Array.of(delay >> 8, delay & 0xff);
}

function editCalled(draft: Draft, called: string, from: Group, to: Group, plan: Plan): void {
  const old = draft.get(Param.calledPartyNumber);
  if (!old) return;
  const { countryCode } = to;
  const inCountry = countryCode !== undefined && called.startsWith(countryCode);
  const ported =
    isRoutingNumber(natureOf(old)) && to.network !== 'international' && countryCode === plan.node.countryCode;
  const nature = ported ? natureOf(old) : inCountry ? NatureOfAddress.national : NatureOfAddress.international;
  if (natureOf(old) !== nature || (inCountry && countryCode !== plan.node.countryCode) || to.called) {
    const digits = inCountry ? called.slice(countryCode.length) : called;
    const { endOfPulsing } = parseParam('calledPartyNumber', old);
    const number = renumbered(old, nature, to.called ? edited(digits, to.called) : digits, endOfPulsing);
    const ground = to.called ? GROUNDS.digitEdit : inCountry ? GROUNDS.national : GROUNDS.international;
    draft.put(Param.calledPartyNumber, number, ground);
  }
  if (((old[1] ?? 0) & NUMBERING_PLAN) === 0)
    draft.putBits(Param.calledPartyNumber, 1, NUMBERING_PLAN, E_164, GROUNDS.plan);
  if (from.network === 'plmn' || to.network === 'plmn') {
    draft.putBits(Param.calledPartyNumber, 1, 0x80, isRoamingNumber(called, plan) ? 0 : 0x80, GROUNDS.inn);
  }
}

function isRoamingNumber(called: string, plan: Plan): boolean {
  for (const prefix of plan.routing.roamingNumbers) if (called.startsWith(prefix)) return true;
  return false;
}

function editCalling(draft: Draft, to: Group): void {
  const old = to.calling && draft.get(Param.callingPartyNumber);
  if (!old || !hasDigits(old)) return;
  const digits = edited(digitsOf(old), to.calling);
  if (digits === '') draft.drop(Param.callingPartyNumber, GROUNDS.digitEdit);
  else draft.put(Param.callingPartyNumber, renumbered(old, natureOf(old), digits), GROUNDS.digitEdit);
}

export function sendIam(
  received: ReceivedIam,
  { group: to, bearer, fallback }: RoutedChoice,
  plan: Plan,
  cic: number,
  nature?: NatureOfConnection,
  notes?: RoutingStep[],
): SentIam {
  const { facts } = received;
  const { from } = facts;
  // Between two ANSI groups the TMR was only for routing.
  const staysAnsi = isAnsi(from) && isAnsi(to);
  const draft = new Draft(
    staysAnsi ? withoutParams(received.iam, Param.transmissionMediumRequirement) : received.iam,
    notes,
  );
  const leavesAnsi = isAnsi(from) && !isAnsi(to);
  const ported = leavesAnsi ? restorePortedNumber(draft) : undefined;
  if (leavesAnsi) fromAnsi(draft, from);
  const satellites = Math.min(satellitesSoFar(facts) + Number(to.satellite), 2);
  const delay = Math.min(Math.round(delaySoFar(facts) + to.delay), MOST_DELAY);

  draft.putBits(Param.natureOfConnectionIndicators, 0, 0x03, satellites, GROUNDS.satellites);
  if (nature) {
    const bits = (nature.continuity << 2) | (nature.echoDevice ? ECHO : 0);
    draft.putBits(Param.natureOfConnectionIndicators, 0, 0x0c | ECHO, bits, GROUNDS.nature);
  }
  if (isDigital(bearer)) draft.putBits(Param.natureOfConnectionIndicators, 0, ECHO, 0, GROUNDS.noEcho);
  if (from.network === 'international' && to.network !== 'international') {
    draft.putBits(Param.forwardCallIndicators, 0, 0x01, 0x01, GROUNDS.arriving);
  }
  if (bearer !== facts.tmr) {
    const ground = fallback ? GROUNDS.fallback : GROUNDS.fromUsi;
    draft.putBits(Param.transmissionMediumRequirement, 0, 0xff, tmrOf(bearer), ground);
    draft.drop(Param.transmissionMediumRequirementPrime, ground);
    draft.drop(Param.userServiceInformationPrime, ground);
  }
  editCalled(draft, ported === undefined ? facts.called : plan.node.countryCode + ported, from, to, plan);
  if (to.network === 'international') draft.drop(Param.transitNetworkSelection, GROUNDS.tnsAbroad);
  else if (facts.tns !== undefined && facts.tns === plan.node.carrierCode) {
    draft.drop(Param.transitNetworkSelection, GROUNDS.ownCarrier);
  }

  if (!speaksIsup(from) || !speaksIsup(to)) loseServices(draft, from, to);
  if (to.signalling === 'isup-v2') {
    if (facts.hopCounter) draft.putBits(Param.hopCounter, 0, 0x1f, facts.hopCounter - 1, GROUNDS.hop);
    if (delay !== facts.delay && !isAnsi(to))
      draft.put(Param.propagationDelayCounter, DELAYS[delay] ?? delayValue(delay), GROUNDS.delay);
  } else {
    toVersion1(draft, to);
  }
  convertPartyNumbers(draft, from, to, plan);
  if (leavesCountry(from, to)) removeNationalUse(draft);
  editCalling(draft, to);
  if (isAnsi(to)) layOutAnsiIam(draft, bearer);
  if (isAnsi(to) && !isAnsi(from)) toAnsi(draft);
  return { iam: draft.message(cic), satellites, delay };
}
