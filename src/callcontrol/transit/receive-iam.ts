/** Reads an IAM for routing, with the rules of the group that it came in on. */

import {
  type Bearer,
  bearerOf,
  buildParam,
  Cause,
  get,
  IsupError,
  type IsupMessage,
  isupPreferenceCode,
  isupPreferenceOf,
  NatureOfAddress,
  Param,
  Presentation,
  parseParam,
  set,
  Tmr,
} from '../../isup/index.js';
import type { CallFacts, Group, Plan, RoutingStep } from '../../routing/index.js';
import { ANSI_CLAUSE, addTmr, hasPriority, isAnsi } from '../interworking/ansi.js';
import { bearerOfUsi, usiOf } from '../interworking/bearer-capability.js';
import { isTelephonyOnly, markGateway, speaksIsup } from '../interworking/gateways.js';
import { Draft, type Ground } from './draft.js';
import { digitsOf, hasDigits, isRoutingNumber, natureOf, prefixAbroad, presentationOf } from './numbers.js';

export interface ReceivedIam {
  readonly iam: IsupMessage;
  readonly facts: CallFacts;
  /** In international form, where it came as a national or international number. */
  readonly calling: string | undefined;
  readonly presentation: 'allowed' | 'restricted' | 'unavailable';
}

/** Twice the 15 of E.164, which leaves room for any prefix. It bounds what a stream of SAMs can build up. */
const MOST_DIGITS = 32;

const FROM_TELEPHONY: Ground = {
  reason: 'the system before the gateway cannot ask for it',
  clause: 'ETS 300 100 6.1.1',
};
const MOBILE_USI: Ground = { reason: 'an ISDN call from a mobile network has one', clause: 'ETS 300 303 4.2.1.1.1' };
const PRESELECTED: Ground = { reason: "the incoming group's preselected carrier", clause: 'Austrian TNS 2' };

const NATIONAL_NETWORK = 2;
/** Plan 0 is "unknown", and the plans after this one are spare. */
const AUSTRIAN_PLAN = 1;

/** The carrier code, right or wrong; undefined where the parameter is not one that we route on (Austrian TNS 5, 7). */
function carrierOf(value: Uint8Array, from: Group): string | undefined {
  if (value.length === 0) return '';
  if (isAnsi(from)) return parseParam('ansiTransitNetworkSelection', value).digits;
  const { networkType, identificationPlan, digits } = parseParam('transitNetworkSelection', value);
  return networkType === NATIONAL_NETWORK && identificationPlan <= AUSTRIAN_PLAN ? digits : undefined;
}

/** Undefined for a nature of address that a transit exchange can't place. */
function internationalForm(nature: number, digits: string, from: Group, plan: Plan): string | undefined {
  if (nature === NatureOfAddress.international) return digits;
  if (nature === NatureOfAddress.national || isRoutingNumber(nature)) return plan.node.countryCode + digits;
  if (nature === NatureOfAddress.subscriber) return plan.node.countryCode + (from.areaCode ?? '') + digits;
  if (nature !== NatureOfAddress.unknown) return undefined;
  // "Unknown" is a number as dialled. A lone 0 could still become either prefix.
  if (digits === '' || digits === '0') return undefined;
  if (digits.startsWith('00')) return digits.slice(2);
  return from.network === 'international' ? digits : plan.node.countryCode + digits.replace(/^0/, '');
}

/** Q.763 3.38 */
const WITHOUT_OUTGOING_ACCESS = 3;

/** Q.763 3.60: bit A is 0 in a request, and each of the three services has two bits, which are 11 for "essential". */
const isEssentialRequest = (octet: number) => (octet & 1) === 0 && (octet & (octet >> 1) & 0b010_1010) !== 0;

const isOneCircuit = (tmr: Bearer | undefined) => tmr === 'speech' || tmr === '3.1khz' || tmr === '64k';

/** False where the call asks for more circuits than the system before the gateway can have seized. */
function applyGateway(draft: Draft, from: Group): boolean {
  const tmr = bearerOf(draft.get(Param.transmissionMediumRequirement)?.[0] ?? 0);
  if (tmr !== undefined && tmr !== '64k-preferred' && !isOneCircuit(tmr)) return false;
  markGateway(draft, from, 'forward');
  if (!isTelephonyOnly(from)) return true;
  // A TMR of 64 kbit/s is how the gateway says that digital connectivity was asked for.
  if (tmr !== '64k') draft.putBits(Param.transmissionMediumRequirement, 0, 0xff, Tmr.audio3k1, FROM_TELEPHONY);
  draft.putBits(Param.forwardCallIndicators, 0, 0xc0, isupPreferenceCode('not-required') << 6, FROM_TELEPHONY);
  draft.drop(Param.transmissionMediumRequirementPrime, FROM_TELEPHONY);
  draft.drop(Param.userServiceInformationPrime, FROM_TELEPHONY);
  return true;
}

function addUsi(draft: Draft): void {
  const isdnAccess = ((draft.get(Param.forwardCallIndicators)?.[1] ?? 0) & 1) !== 0;
  if (!isdnAccess || draft.get(Param.userServiceInformation)) return;
  // Where fallback is allowed, the parameter holds what the call would fall back to.
  const tmr = draft.get(Param.transmissionMediumRequirement)?.[0] ?? 0;
  const bearer = bearerOf(
    tmr === Tmr.preferred64k ? (draft.get(Param.transmissionMediumRequirementPrime)?.[0] ?? 0) : tmr,
  );
  if (bearer) draft.put(Param.userServiceInformation, usiOf(bearer), MOBILE_USI);
}

function withIncomingRules(iam: IsupMessage, from: Group, notes: RoutingStep[] | undefined): IsupMessage | undefined {
  if (speaksIsup(from) && !isAnsi(from) && from.network !== 'plmn' && from.preselectedCarrier === undefined) return iam;
  const draft = new Draft(iam, notes);
  if (!speaksIsup(from) && !applyGateway(draft, from)) return undefined;
  if (isAnsi(from) && !addTmr(draft)) return undefined;
  if (from.network === 'plmn') addUsi(draft);
  if (from.preselectedCarrier !== undefined && !draft.get(Param.transitNetworkSelection)) {
    const selection = { identificationPlan: AUSTRIAN_PLAN, digits: from.preselectedCarrier };
    const { value } = buildParam(isAnsi(from) ? 'ansiTransitNetworkSelection' : 'transitNetworkSelection', selection);
    draft.put(Param.transitNetworkSelection, value, PRESELECTED);
  }
  return draft.message();
}

function refuse(cause: number, notes: RoutingStep[] | undefined, reason: string, clause: string): { cause: number } {
  notes?.push({ step: 'interworking', outcome: 'released', reason, clause });
  return { cause };
}

export function receiveIam(
  received: IsupMessage,
  from: Group,
  plan: Plan,
  at: number,
  notes?: RoutingStep[],
): ReceivedIam | { cause: number } {
  const iam = withIncomingRules(received, from, notes);
  if (!iam && isAnsi(from)) {
    const reason = 'the user service information asks for something other than one circuit';
    return refuse(Cause.bearerCapabilityNotImplemented, notes, reason, ANSI_CLAUSE);
  }
  if (!iam) {
    const reason = 'a multirate call cannot have come through the gateway';
    return refuse(Cause.bearerCapabilityNotImplemented, notes, reason, 'ETS 300 100 5.2');
  }

  // One pass, from the end, so that the first of a repeated parameter counts. A value that is too short is not read.
  let nature = 0;
  let indicators = 0;
  let category = 0;
  let tmr: Bearer | undefined;
  let tmrPrime: Bearer = 'speech';
  let usi: Uint8Array | undefined;
  let called: Uint8Array | undefined;
  let calling: Uint8Array | undefined;
  let delay: number | undefined;
  let hopCounter: number | undefined;
  let tns: string | undefined;
  let redirections: number | undefined;
  let closedUserGroup = false;
  let essentialUus = false;
  for (let index = iam.params.length - 1; index >= 0; index--) {
    const parameter = iam.params[index];
    if (!parameter) continue;
    const { code, value } = parameter;
    const first = value[0] ?? 0;
    if (code === Param.natureOfConnectionIndicators) nature = first;
    else if (code === Param.forwardCallIndicators) indicators = first;
    else if (code === Param.callingPartysCategory) category = first;
    else if (code === Param.transmissionMediumRequirement) tmr = bearerOf(first);
    else if (code === Param.calledPartyNumber) called = value;
    else if (code === Param.callingPartyNumber) calling = value;
    else if (code === Param.userServiceInformation) usi = value;
    else if (code === Param.propagationDelayCounter)
      delay = value.length < 2 ? undefined : (first << 8) | (value[1] ?? 0);
    else if (code === Param.hopCounter) hopCounter = value.length < 1 ? undefined : first & 0x1f;
    else if (code === Param.transmissionMediumRequirementPrime) tmrPrime = first === Tmr.audio3k1 ? '3.1khz' : 'speech';
    else if (code === Param.transitNetworkSelection) tns = carrierOf(value, from);
    else if (code === Param.optionalForwardCallIndicators) closedUserGroup = (first & 3) === WITHOUT_OUTGOING_ACCESS;
    else if (code === Param.userToUserIndicators) essentialUus = isEssentialRequest(first);
    else if (code === Param.redirectionInformation) redirections = (value[1] ?? 1) & 7;
  }
  if (!called) throw new IsupError('missing-parameter', 'the IAM has no called party number', Param.calledPartyNumber);

  const { digits, natureOfAddress, endOfPulsing } = parseParam('calledPartyNumber', called);
  const number = internationalForm(natureOfAddress, digits, from, plan);
  if (number === undefined || digits.length > MOST_DIGITS) {
    const reason = 'the called number is too long, or of a nature that cannot be routed';
    return refuse(Cause.invalidNumberFormat, notes, reason, 'ours');
  }
  if (from.network === 'plmn' && (redirections ?? 0) > plan.routing.maxRedirections) {
    const reason = 'the call has been redirected more often than the limit allows';
    return refuse(Cause.callRejected, notes, reason, 'ETS 300 303 1; the limit is ours');
  }
  const facts: CallFacts = {
    from,
    called: number,
    complete: endOfPulsing || isAnsi(from),
    tmr,
    tmrPrime,
    ipi: isupPreferenceOf(indicators >> 6),
    satellites: Math.min(nature & 3, 2),
    delay,
    hopCounter,
    tns,
    priority: hasPriority(category, from),
    usiBearer: usi && isOneCircuit(tmr) && !isTelephonyOnly(from) ? bearerOfUsi(usi) : undefined,
    redirections,
    closedUserGroup,
    essentialUus,
    noDigits: digits === '',
    at,
  };
  if (!calling || !hasDigits(calling)) return { iam, facts, calling: undefined, presentation: 'unavailable' };
  const countryCode = prefixAbroad(natureOf(calling), from, plan) ?? '';
  const presentation = presentationOf(calling) === Presentation.allowed ? 'allowed' : 'restricted';
  return { iam, facts, calling: countryCode + digitsOf(calling), presentation };
}

/** Digits after end of pulsing are ignored. Throws an IsupError for a malformed SAM, and at more than 32 digits. */
export function appendDigits(received: ReceivedIam, sam: IsupMessage): ReceivedIam {
  const more = get(sam, 'subsequentNumber');
  const old = get(received.iam, 'calledPartyNumber');
  if (!more || !old || old.endOfPulsing) return received;
  const digits = old.digits + more.digits;
  if (digits.length > MOST_DIGITS) {
    throw new IsupError('bad-parameter', `the called number has over ${MOST_DIGITS} digits`, Param.subsequentNumber);
  }
  const { facts } = received;
  return {
    ...received,
    iam: set(received.iam, 'calledPartyNumber', { digits, endOfPulsing: more.endOfPulsing }),
    facts: {
      ...facts,
      called: facts.called + more.digits,
      complete: facts.complete || more.endOfPulsing,
      noDigits: digits === '',
    },
  };
}
