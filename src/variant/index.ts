/** All that differs between variants of signalling system No. 7 is in one value for each. */

import { type IsupVariant, ITU_ISUP, type VariantArgument } from '../isup/index.js';
import { ITU_LABEL, type LabelFormat } from './label.js';
import { ITU_POINT_CODES, maxPointCode, type PointCodeFormat, readPointCode, writePointCode } from './point-code.js';

export type { LabelFormat, RoutingLabel } from './label.js';
export { bitsOf, fieldsOf, maxPointCode, type PointCodeFormat } from './point-code.js';

export interface Variant extends IsupVariant {
  readonly name: string;
  readonly pointCodes: PointCodeFormat;
  /** How many link selections there are: a power of two, and 32 at most. */
  readonly slsValues: number;
  readonly label: LabelFormat;
}

export const ITU: Variant = { ...ITU_ISUP, name: 'itu', pointCodes: ITU_POINT_CODES, slsValues: 16, label: ITU_LABEL };

/** A signalling network, as one signalling point belongs to it. */
export interface SignallingNetwork {
  readonly name: string;
  /** Its own. */
  readonly pointCode: number;
  readonly variant: Variant;
}

/** Of the ITU variant. */
export const MAX_POINT_CODE = maxPointCode(ITU_POINT_CODES);

const formatOf = (variant: VariantArgument<Variant>) => (typeof variant === 'object' ? variant : ITU).pointCodes;

export function parsePointCode(text: string, variant?: VariantArgument<Variant>): number {
  return readPointCode(text, formatOf(variant));
}

export function formatPointCode(pointCode: number, variant?: VariantArgument<Variant>): string {
  return writePointCode(pointCode, formatOf(variant));
}

/** A circuit's messages keep their order by sharing an SLS: the low bits of its CIC (Q.763 1.1). */
export const slsOf = (cic: number, variant = ITU): number => cic & (variant.slsValues - 1);
