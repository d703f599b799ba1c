/** What becomes of a spare value in a mandatory field (Q.764 2.9.5.3.3, Q.763 annex A). */

import { Category, Cause, Param } from '../../isup/index.js';

export type SpareValueAction = { readonly assume: number } | { readonly release: number } | 'discard-message';

export interface SpareValueRule {
  readonly code: number;
  readonly octet: number;
  readonly mask: number;
  /** Both this and `assume` are in place in the octet, not shifted down. */
  readonly isSpare: (bits: number) => boolean;
  readonly action: SpareValueAction;
  /** A type B exchange passes the value on. */
  readonly typeAOnly?: true;
}

const oneOf =
  (...values: number[]) =>
  (bits: number) =>
    values.includes(bits);
const between = (low: number, high: number) => (bits: number) => bits >= low && bits <= high;

const BAD_NUMBER = { release: Cause.invalidNumberFormat };
const { natureOfConnectionIndicators: nature, backwardCallIndicators: backward, calledPartyNumber: called } = Param;

// A spare TMR is left to routing, which finds no group that carries it.
const RULES: readonly SpareValueRule[] = [
  // Satellite indicator: two satellites. Continuity check indicator: not required.
  { code: nature, octet: 0, mask: 0x03, isSpare: oneOf(0x03), action: { assume: 0x02 } },
  { code: nature, octet: 0, mask: 0x0c, isSpare: oneOf(0x0c), action: { assume: 0 } },
  // ISUP preference indicator.
  {
    code: Param.forwardCallIndicators,
    octet: 0,
    mask: 0xc0,
    isSpare: oneOf(0xc0),
    action: { release: Cause.protocolError },
  },
  // Nature of address, and numbering plan. Plan 0 is spare too, but is what many stacks send for "unknown".
  { code: called, octet: 0, mask: 0x7f, isSpare: between(9, 111), action: BAD_NUMBER },
  { code: called, octet: 1, mask: 0x70, isSpare: oneOf(0x20, 0x70), action: BAD_NUMBER },
  {
    code: Param.callingPartysCategory,
    octet: 0,
    mask: 0xff,
    isSpare: between(16, 223),
    action: { assume: Category.ordinary },
    typeAOnly: true,
  },
  // Charge indicator: charge. Called party's status and category: no indication.
  { code: backward, octet: 0, mask: 0x03, isSpare: oneOf(0x03), action: { assume: 0x02 }, typeAOnly: true },
  { code: backward, octet: 0, mask: 0x0c, isSpare: oneOf(0x0c), action: { assume: 0 }, typeAOnly: true },
  { code: backward, octet: 0, mask: 0x30, isSpare: oneOf(0x30), action: { assume: 0 }, typeAOnly: true },
  {
    code: Param.eventInformation,
    octet: 0,
    mask: 0x7f,
    isSpare: (event) => event === 0 || event > 6,
    action: 'discard-message',
    typeAOnly: true,
  },
];

/** By parameter code. `spare` is 1 for each octet that has a spare value. */
export const SPARE_VALUE_RULES = Array.from({ length: 256 }, (_, code) => {
  const rules = RULES.filter((rule) => rule.code === code).map(({ octet, mask, isSpare, action, typeAOnly }) => {
    const spare = Uint8Array.from({ length: 256 }, (_, value) => Number(isSpare(value & mask)));
    return { octet, mask, spare, action, typeAOnly };
  });
  return rules.length > 0 ? rules : undefined;
});
