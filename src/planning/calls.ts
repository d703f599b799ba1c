/** Imaginary calls, and what becomes of their facts from one exchange to the next. */

import { isTelephonyOnly } from '../callcontrol/interworking/gateways.js';
import type { Bearer, IsupPreference } from '../isup/index.js';
import {
  type CallFacts,
  delaySoFar,
  type Group,
  type GroupChoice,
  type RoutedChoice,
  satellitesSoFar,
  type Treatment,
} from '../routing/index.js';
import type { Centre } from './network.js';

export interface Kind {
  readonly tmr: Bearer;
  readonly ipi: IsupPreference;
}

export const SPEECH: Kind = { tmr: 'speech', ipi: 'preferred' };

/** What a call is for: a number, or a carrier whatever the number. */
export interface Target {
  readonly called: string;
  readonly tns?: string | undefined;
}

const USUAL_DIGITS = 11;

export function lengthsOf(treatment: Treatment | undefined): [min: number, max: number] {
  return [treatment?.minDigits ?? 0, treatment?.maxDigits ?? Number.POSITIVE_INFINITY];
}

/** A number under this prefix and no longer one, since x is no digit. Its length suits the treatments if any does. */
export function numberUnder(prefix: string, treatments: Iterable<Treatment>): string {
  let length = Math.max(USUAL_DIGITS, prefix.length + 1);
  for (const treatment of treatments) length = Math.max(length, lengthsOf(treatment)[0]);
  for (const treatment of treatments) length = Math.min(length, lengthsOf(treatment)[1]);
  return prefix.padEnd(length, 'x');
}

/** As `receiveIam` reads it: a gateway to a system that is for telephony only can't ask for more (ETS 300 100 6.1.1). */
function arriving(call: CallFacts): CallFacts {
  const { from, tmr } = call;
  const tns = call.tns ?? from.preselectedCarrier;
  if (!isTelephonyOnly(from)) return tns === call.tns ? call : { ...call, tns };
  return { ...call, tns, tmr: tmr === '64k' ? tmr : '3.1khz', ipi: 'not-required' };
}

export function entering(from: Group, { called, tns }: Target, { tmr, ipi }: Kind, at: number): CallFacts {
  return arriving({
    from,
    called,
    complete: true,
    tmr,
    tmrPrime: 'speech',
    ipi,
    satellites: 0,
    delay: undefined,
    hopCounter: undefined,
    tns,
    priority: false,
    at,
  });
}

function calledBeyond(called: string, { countryCode, called: edit }: Group, next: Centre): string {
  const national = countryCode !== undefined && called.startsWith(countryCode);
  const ours = next.config.node.countryCode;
  if (!edit && (!national || countryCode === ours)) return called;
  const digits = national ? called.slice(countryCode.length) : called;
  return (national ? ours : '') + (edit?.prepend ?? '') + digits.slice(edit?.strip ?? 0);
}

/**
 * The call as `next` sees it on `from`. This is `sendIam` and `receiveIam` without the bytes, which an audit of
 * millions of hops can't afford; a test holds the two together.
 */
export function passedOn(call: CallFacts, here: Centre, choice: RoutedChoice, next: Centre, from: Group): CallFacts {
  const { group } = choice;
  const version2 = group.signalling === 'isup-v2';
  const selectionEnds = !version2 || group.network === 'international' || call.tns === here.config.node.carrierCode;
  return arriving({
    ...call,
    from,
    called: calledBeyond(call.called, group, next),
    tmr: choice.bearer,
    satellites: Math.min(satellitesSoFar(call) + Number(group.satellite), 2),
    delay: version2 ? delaySoFar(call) + group.delay : undefined,
    tns: selectionEnds ? undefined : call.tns,
  });
}

/** The treatment's groups in their configured order. The members of a share have one place. */
export function placesOf({ choices }: Treatment): string[][] {
  return choices.map((choice) => ('share' in choice ? choice.share.map(({ group }) => group) : [choice.group]));
}

/** What the route says about the path beyond this group. */
export function statedFor(treatment: Treatment | undefined, group: Group): GroupChoice | undefined {
  return treatment?.choices.find((choice): choice is GroupChoice => 'group' in choice && choice.group === group.name);
}

/** 1 where the group counts toward the limit of E.171 3. */
export function circuitsOf(group: Group): number {
  return group.network === 'international' || group.domesticTransit ? 1 : 0;
}
