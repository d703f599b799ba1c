/** Number formats at the border. Every address parameter has its nature in one octet and its indicators in the next. */

import { NatureOfAddress, Param, Presentation, parseParam } from '../../isup/index.js';
import type { DigitEdit, Group, Plan } from '../../routing/index.js';
import type { Draft, Ground } from './draft.js';

const { subscriber, national, international } = NatureOfAddress;
const DIGIT_0 = '0'.charCodeAt(0);
const LETTER_A = 'A'.charCodeAt(0);
const END_OF_PULSING = 'F'.charCodeAt(0);

export const natureOf = (number: Uint8Array): number => (number[0] ?? 0) & 0x7f;
export const presentationOf = (number: Uint8Array): number => ((number[1] ?? 0) >> 2) & 3;
export const digitsOf = (number: Uint8Array): string => parseParam('calledPartyNumber', number).digits;

/** The network routing numbers of number portability (Q.769.1). */
export const isRoutingNumber = (nature: number): boolean =>
  nature >= NatureOfAddress.routingNational && nature <= NatureOfAddress.routingWithDirectoryNumber;

/** What makes a party's number of this nature international; undefined where nothing does, or it is so already. */
export function prefixAbroad(nature: number, from: Group, { node }: Plan): string | undefined {
  if (nature === national) return node.countryCode;
  return nature === subscriber && from.areaCode !== undefined ? node.countryCode + from.areaCode : undefined;
}

export function hasDigits(number: Uint8Array): boolean {
  return number.length > 2 && presentationOf(number) !== Presentation.notAvailable;
}

/**
 * The indicators, presentation restriction among them, stay as they are. Most calls that cross the border come here,
 * so the octets are written directly (Q.763 3.9).
 */
export function renumbered(old: Uint8Array, natureOfAddress: number, digits: string, endOfPulsing = false): Uint8Array {
  const count = digits.length + Number(endOfPulsing);
  const value = new Uint8Array(2 + ((count + 1) >> 1));
  value[0] = ((count & 1) << 7) | natureOfAddress;
  value[1] = old[1] ?? 0;
  for (let index = 0; index < count; index++) {
    const code = index < digits.length ? digits.charCodeAt(index) : END_OF_PULSING;
    const signal = code < LETTER_A ? code - DIGIT_0 : code - LETTER_A + 10;
    const at = 2 + (index >> 1);
    value[at] = (value[at] ?? 0) | (signal << (4 * (index & 1)));
  }
  return value;
}

export const edited = (digits: string, edit: DigitEdit): string => edit.prepend + digits.slice(edit.strip);

const LEAVING: Ground = { reason: 'a national number gets our country code to go abroad', clause: 'Q.731 3.5.2' };
const ARRIVING: Ground = { reason: 'a number of our own country is national here', clause: 'Q.731 3.5.2' };
const OWN_MOBILE: Ground = { reason: 'a number of our own country is national here', clause: 'ETS 300 303 4.2.1.1.1' };

/** 1 for each parameter that names a party. */
const PARTY_NUMBERS = new Uint8Array(256);
for (const code of [
  Param.callingPartyNumber,
  Param.connectedNumber,
  Param.originalCalledNumber,
  Param.redirectingNumber,
  Param.redirectionNumber,
  Param.callTransferNumber,
  Param.genericNumber,
]) {
  PARTY_NUMBERS[code] = 1;
}

export const isPartyNumber = (code: number): boolean => PARTY_NUMBERS[code] !== 0;

/** Numbering plans from here on are data, telex and private ones, which have no country code of E.164. */
export const FIRST_OTHER_PLAN = 3;

function converted(number: Uint8Array, abroad: boolean, from: Group, plan: Plan): Uint8Array | undefined {
  if (!hasDigits(number) || (((number[1] ?? 0) >> 4) & 7) >= FIRST_OTHER_PLAN) return undefined;
  if (abroad) {
    const prefix = prefixAbroad(natureOf(number), from, plan);
    return prefix === undefined ? undefined : renumbered(number, international, prefix + digitsOf(number));
  }
  if (natureOf(number) !== international) return undefined;
  const { countryCode } = plan.node;
  const digits = digitsOf(number);
  const own = digits.length > countryCode.length && digits.startsWith(countryCode);
  return own ? renumbered(number, national, digits.slice(countryCode.length)) : undefined;
}

/** Gives the numbers of the parties the form that they have on `to`. */
export function convertPartyNumbers(draft: Draft, from: Group, to: Group, plan: Plan): void {
  if (from.network === 'national' && to.network === 'national') return;
  const abroad = to.network === 'international';
  const ground = abroad ? LEAVING : from.network === 'international' ? ARRIVING : OWN_MOBILE;
  const { params } = draft;
  for (let index = 0; index < params.length; index++) {
    const parameter = params[index];
    if (!parameter || !isPartyNumber(parameter.code)) continue;
    const { code, value } = parameter;
    const qualified = code === Param.genericNumber;
    const number = converted(qualified ? value.subarray(1) : value, abroad, from, plan);
    if (number) draft.putAt(index, code, qualified ? Uint8Array.of(value[0] ?? 0, ...number) : number, ground);
  }
}
