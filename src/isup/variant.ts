import { type MessageInfo, messageInfo } from './messages.js';

/** What differs between the variants of ISUP that one codec reads. */
export interface IsupVariant {
  /** All of its bits are set. */
  readonly maxCic: number;
  /** What MTP3's signalling information field of 272 octets holds beside the routing label. */
  readonly maxMessageLength: number;
  readonly messageInfo: (type: number) => MessageInfo | undefined;
}

/** Q.763 */
export const ITU_ISUP: IsupVariant = { maxCic: 0x0fff, maxMessageLength: 268, messageInfo };

/** The second argument of a function that programs may hand to `map`, which passes an index there. */
export type VariantArgument<Variant = IsupVariant> = Variant | number | undefined;

export const orItu = (given: VariantArgument): IsupVariant => (typeof given === 'object' ? given : ITU_ISUP);
