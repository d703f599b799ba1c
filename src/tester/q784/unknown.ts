/** What the compatibility tests send: a message type, a parameter and values that Q.763 leaves spare. */
import {
  Category,
  Cause,
  type IsupMessage,
  Location,
  type Parameter,
  type ParamInputs,
  param,
} from '../../isup/index.js';
import type { AdjacentExchange } from '../scenario/adjacent-exchange.js';
import { oneOf } from '../scenario/match.js';
import type { Tester } from '../scenario/tester.js';
import { noCallAt, ownCause, released } from './steps.js';

export const UNKNOWN_MESSAGE = 0x5a;
export const UNKNOWN_PARAMETER: Parameter = { code: 0xb5, value: Uint8Array.of(0x12, 0x34, 0x56) };

export function hasUnknownParameter(message: IsupMessage): boolean {
  return param(message, UNKNOWN_PARAMETER.code) !== undefined;
}

export const SPARE_CATEGORY = 0x70;
export const SPARE_CAUSE = 0x3c;

/** Spare values that have no default, each with the cause of the release. */
export const UNROUTABLE: [ParamInputs, number][] = [
  [{ transmissionMediumRequirement: 0x70 }, Cause.bearerCapabilityNotImplemented],
  [{ calledPartyNumber: { natureOfAddress: 0x50 } }, Cause.invalidNumberFormat],
  [{ calledPartyNumber: { numberingPlan: 7 } }, Cause.invalidNumberFormat],
  [{ forwardCallIndicators: { isupPreference: 3 } }, Cause.protocolError],
];

/** Spare values in an IAM, by Q.763 annex A: some have a default, and with some no call can be routed. */
export async function unknownValuesForward(t: Tester, from: AdjacentExchange, to: AdjacentExchange): Promise<void> {
  const call = await t.call(from, to, {
    values: { callingPartysCategory: SPARE_CATEGORY, natureOfConnectionIndicators: { satellites: 3 } },
    expect: {
      callingPartysCategory: oneOf(SPARE_CATEGORY, Category.ordinary),
      natureOfConnectionIndicators: { satellites: 2 },
    },
  });
  await call.complete();

  for (const [values, cause] of UNROUTABLE) {
    await released(await t.dial(from, to, { values }), ownCause(t, cause));
    await noCallAt(t, to);
  }
}

/** Spare values in ACM and REL pass unchanged, or as their defaults. */
export async function unknownValuesBackward(t: Tester, from: AdjacentExchange, to: AdjacentExchange): Promise<void> {
  const call = await t.call(from, to);
  call.outgoing.send('ACM', { backwardCallIndicators: { charge: 3, calledStatus: 3, calledCategory: 3 } });
  await call.incoming.expect('ACM', {
    backwardCallIndicators: { charge: oneOf(3, 2), calledStatus: oneOf(3, 0), calledCategory: oneOf(3, 0) },
  });
  await call.backward('ANM');
  call.outgoing.send('REL', { causeIndicators: { cause: SPARE_CAUSE, location: Location.publicRemote } });
  await call.outgoing.expect('RLC');
  await released(call.incoming, { causeIndicators: { cause: oneOf(SPARE_CAUSE, Cause.serviceNotAvailable) } });
}
