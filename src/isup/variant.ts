import { ANSI_CAUSE_WORDS } from './ansi/causes.js';
import { type AnyMessageName, ansiMessageInfo } from './ansi/messages.js';
import { type AnyParameterName, ansiParameterInfo } from './ansi/parameters.js';
import { type MessageInfo, messageInfo } from './messages.js';
import { type ParameterInfo, parameterInfo } from './parameters.js';
import type { Words } from './tables.js';

/** What differs between the variants of ISUP that one codec reads. */
export interface IsupVariant {
  readonly standard: 'Q.763' | 'T1.113';
  /** All of its bits are set. */
  readonly maxCic: number;
  /** What MTP3's signalling information field of 272 octets holds beside the routing label. */
  readonly maxMessageLength: number;
  /** The most circuits that one group message may concern. */
  readonly groupSize: number;
  readonly messageInfo: (type: number) => MessageInfo<AnyMessageName> | undefined;
  readonly parameterInfo: (code: number) => ParameterInfo<AnyParameterName> | undefined;
  /** The causes that it has under the national coding standard. */
  readonly nationalCauses: Words;
}

export const ITU_ISUP: IsupVariant = {
  standard: 'Q.763',
  maxCic: 0x0fff,
  maxMessageLength: 268,
  groupSize: 32,
  messageInfo,
  parameterInfo,
  nationalCauses: {},
};

export const ANSI_ISUP: IsupVariant = {
  standard: 'T1.113',
  maxCic: 0x3fff,
  maxMessageLength: 265,
  groupSize: 24,
  messageInfo: ansiMessageInfo,
  parameterInfo: ansiParameterInfo,
  nationalCauses: ANSI_CAUSE_WORDS,
};

/** The second argument of a function that programs may hand to `map`, which passes an index there. */
export type VariantArgument<Variant = IsupVariant> = Variant | number | undefined;

export const orItu = (given: VariantArgument): IsupVariant => (typeof given === 'object' ? given : ITU_ISUP);
