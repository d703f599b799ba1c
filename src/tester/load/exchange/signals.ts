/** The messages that a simulated exchange sends with every call, encoded once. */

import { build, Cause, encode, type MessageName, type ParamInputs } from '../../../isup/index.js';

const template = (name: MessageName, values?: ParamInputs) => Uint8Array.from(encode(build(name, 0, values)));
const backwardCallIndicators = { isdnAccess: true };

export const ACM = template('ACM', { backwardCallIndicators });
export const CON = template('CON', { backwardCallIndicators });
export const ANM = template('ANM');
export const COT = template('COT', { continuityIndicators: { successful: true } });
export const RLC = template('RLC');
export const RSC = template('RSC');
export const BLA = template('BLA');
export const UBA = template('UBA');
export const UPA = template('UPA');
/** The calling party's address is not available. */
export const INF = template('INF', { informationIndicators: { callingAddress: 1 } });
export const IRS = template('IRS', { mcidResponseIndicators: { included: false } });
export const FRJ = template('FRJ', { causeIndicators: { cause: Cause.facilityRejected } });

const releases = new Map<number, Uint8Array>();

export function rel(cause: number, location = 0): Uint8Array {
  const key = (location << 7) | cause;
  let bytes = releases.get(key);
  if (bytes === undefined) {
    bytes = template('REL', { causeIndicators: { cause, location } });
    releases.set(key, bytes);
  }
  return bytes;
}
