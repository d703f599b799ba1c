import { Param, type ParameterName } from './parameters.js';
import { codesOf, hexOctet } from './tables.js';
import type { VariantArgument } from './variant.js';

interface Parts {
  readonly fixed?: readonly (keyof typeof FIXED_LENGTHS)[];
  readonly variable?: readonly ParameterName[];
  readonly optional?: true;
  /** Q.763 doesn't lay out what follows the type. */
  readonly opaque?: true;
}

const FIXED_LENGTHS = {
  backwardCallIndicators: 2,
  callingPartysCategory: 1,
  circuitGroupSupervisionMessageType: 1,
  continuityIndicators: 1,
  eventInformation: 1,
  facilityIndicator: 1,
  forwardCallIndicators: 2,
  informationIndicators: 2,
  informationRequestIndicators: 2,
  natureOfConnectionIndicators: 1,
  suspendResumeIndicators: 1,
  transmissionMediumRequirement: 1,
} as const;

const optional = true;
const SETUP: Parts = {
  fixed: [
    'natureOfConnectionIndicators',
    'forwardCallIndicators',
    'callingPartysCategory',
    'transmissionMediumRequirement',
  ],
  variable: ['calledPartyNumber'],
  optional,
};
const RANGE: Parts = { variable: ['rangeAndStatus'] };
const GROUP_SUPERVISION: Parts = { fixed: ['circuitGroupSupervisionMessageType'], ...RANGE };

/** Q.763 table 4: code, the table of Q.763 that lays the message out, name, parts. */
const MESSAGES = {
  ACM: [0x06, 21, 'Address complete', { fixed: ['backwardCallIndicators'], optional }],
  ANM: [0x09, 22, 'Answer', { optional }],
  CPG: [0x2c, 23, 'Call progress', { fixed: ['eventInformation'], optional }],
  CQR: [0x2b, 24, 'Circuit group query response', { variable: ['rangeAndStatus', 'circuitStateIndicator'] }],
  GRA: [0x29, 25, 'Circuit group reset acknowledgement', RANGE],
  CFN: [0x2f, 26, 'Confusion', { variable: ['causeIndicators'], optional }],
  CON: [0x07, 27, 'Connect', { fixed: ['backwardCallIndicators'], optional }],
  COT: [0x05, 28, 'Continuity', { fixed: ['continuityIndicators'] }],
  FRJ: [0x21, 29, 'Facility reject', { fixed: ['facilityIndicator'], variable: ['causeIndicators'], optional }],
  INF: [0x04, 30, 'Information', { fixed: ['informationIndicators'], optional }],
  INR: [0x03, 31, 'Information request', { fixed: ['informationRequestIndicators'], optional }],
  IAM: [0x01, 32, 'Initial address', SETUP],
  REL: [0x0c, 33, 'Release', { variable: ['causeIndicators'], optional }],
  RLC: [0x10, 34, 'Release complete', { optional }],
  SAM: [0x02, 35, 'Subsequent address', { variable: ['subsequentNumber'], optional }],
  USR: [0x2d, 36, 'User-to-user information', { variable: ['userToUserInformation'], optional }],
  FOT: [0x08, 37, 'Forward transfer', { optional }],
  RES: [0x0e, 38, 'Resume', { fixed: ['suspendResumeIndicators'], optional }],
  SUS: [0x0d, 38, 'Suspend', { fixed: ['suspendResumeIndicators'], optional }],
  BLO: [0x13, 39, 'Blocking', {}],
  BLA: [0x15, 39, 'Blocking acknowledgement', {}],
  CCR: [0x11, 39, 'Continuity check request', {}],
  LPA: [0x24, 39, 'Loop back acknowledgement', {}],
  OLM: [0x30, 39, 'Overload', {}],
  RSC: [0x12, 39, 'Reset circuit', {}],
  UBL: [0x14, 39, 'Unblocking', {}],
  UBA: [0x16, 39, 'Unblocking acknowledgement', {}],
  UCIC: [0x2e, 39, 'Unequipped CIC', {}],
  CGB: [0x18, 40, 'Circuit group blocking', GROUP_SUPERVISION],
  CGBA: [0x1a, 40, 'Circuit group blocking acknowledgement', GROUP_SUPERVISION],
  CGU: [0x19, 40, 'Circuit group unblocking', GROUP_SUPERVISION],
  CGUA: [0x1b, 40, 'Circuit group unblocking acknowledgement', GROUP_SUPERVISION],
  GRS: [0x17, 41, 'Circuit group reset', RANGE],
  CQM: [0x2a, 41, 'Circuit group query', RANGE],
  FAA: [0x20, 42, 'Facility accepted', { fixed: ['facilityIndicator'], optional }],
  FAR: [0x1f, 42, 'Facility request', { fixed: ['facilityIndicator'], optional }],
  PAM: [0x28, 43, 'Pass-along', { opaque: true }],
  UPT: [0x34, 44, 'User part test', { optional }],
  UPA: [0x35, 44, 'User part available', { optional }],
  FAC: [0x33, 45, 'Facility', { optional }],
  NRM: [0x32, 46, 'Network resource management', { optional }],
  IDR: [0x36, 47, 'Identification request', { optional }],
  IRS: [0x37, 48, 'Identification response', { optional }],
  SGM: [0x38, 49, 'Segmentation', { optional }],
  LOP: [0x40, 50, 'Loop prevention', { optional }],
  APM: [0x41, 51, 'Application transport', { optional }],
  PRI: [0x42, 52, 'Pre-release information', { optional }],
  SDM: [0x43, 53, 'Subsequent directory number', { optional }],
  // Its format is a national matter, so table 4 itself is all that Q.763 has on it.
  CRG: [0x31, 4, 'Charge information', { opaque: true }],
} as const satisfies Record<string, readonly [number, number, string, Parts]>;

export type MessageName = keyof typeof MESSAGES;

/** Message type codes, by acronym. */
export const Msg = codesOf(MESSAGES);

export interface MessageInfo<Name extends string = MessageName> {
  readonly name: Name;
  readonly title: string;
  /** Its table in Q.763; 0 for a layout that is not Q.763's. */
  readonly table: number;
  readonly fixed: readonly { readonly code: number; readonly length: number }[];
  readonly variable: readonly number[];
  /** The codes of `fixed`, then `variable`. */
  readonly mandatory: readonly number[];
  /** Whether it has a pointer to an optional part. */
  readonly optional: boolean;
  readonly opaque: boolean;
}

const BY_TYPE = new Array<MessageInfo | undefined>(256).fill(undefined);
for (const name of Object.keys(MESSAGES) as MessageName[]) {
  const [type, table, title, parts]: readonly [number, number, string, Parts] = MESSAGES[name];
  const fixed = (parts.fixed ?? []).map((part) => ({ code: Param[part], length: FIXED_LENGTHS[part] }));
  const variable = (parts.variable ?? []).map((part) => Param[part]);
  const mandatory = [...fixed.map((part) => part.code), ...variable];
  BY_TYPE[type] = {
    name,
    title,
    table,
    fixed,
    variable,
    mandatory,
    optional: !!parts.optional,
    opaque: !!parts.opaque,
  };
}

export function messageInfo(type: number): MessageInfo | undefined {
  return BY_TYPE[type];
}

/** The acronym, such as "IAM"; the code in hex for an unknown type. */
export function messageName(type: number, variant?: VariantArgument): string {
  return (typeof variant === 'object' ? variant.messageInfo(type) : BY_TYPE[type])?.name ?? hexOctet(type);
}
