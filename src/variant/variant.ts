/** All that differs between variants of signalling system No. 7 is in one value for each. */

import { ANSI_ISUP, type IsupVariant, ITU_ISUP, type VariantArgument } from '../isup/index.js';
import { ITU_LABEL, type LabelFormat, longLabel } from './label.js';
import type { VariantName } from './names.js';
import {
  ANSI_POINT_CODES,
  CHINA_POINT_CODES,
  ITU_POINT_CODES,
  maxPointCode,
  type PointCodeFormat,
  readPointCode,
  writePointCode,
} from './point-code.js';

export interface Variant extends IsupVariant {
  readonly name: VariantName;
  readonly pointCodes: PointCodeFormat;
  /** How many link selections there are: a power of two, and 32 at most. */
  readonly slsValues: number;
  readonly label: LabelFormat;
}

export const ITU: Variant = { ...ITU_ISUP, name: 'itu', pointCodes: ITU_POINT_CODES, slsValues: 16, label: ITU_LABEL };

/** Its label has room for 8 bits of SLS. We send the 5 that every ANSI network has. */
export const ANSI: Variant = {
  ...ANSI_ISUP,
  name: 'ansi',
  pointCodes: ANSI_POINT_CODES,
  slsValues: 32,
  label: longLabel(8),
};

/** ITU's ISUP, with three octets less of room behind the longer label. */
export const CHINA: Variant = {
  ...ITU,
  name: 'china',
  maxMessageLength: ANSI.maxMessageLength,
  pointCodes: CHINA_POINT_CODES,
  label: longLabel(4),
};

export const VARIANTS: Readonly<Record<VariantName, Variant>> = { itu: ITU, ansi: ANSI, china: CHINA };

/** Of the ITU variant. */
export const MAX_POINT_CODE = maxPointCode(ITU_POINT_CODES);

const formatOf = (variant: VariantArgument<Variant>) => (typeof variant === 'object' ? variant : ITU).pointCodes;

export function parsePointCode(text: string, variant?: VariantArgument<Variant>): number {
  return readPointCode(text, formatOf(variant));
}

export function formatPointCode(pointCode: number, variant?: VariantArgument<Variant>): string {
  return writePointCode(pointCode, formatOf(variant));
}

/** For a mismatch with another stack, which may show only decimal. */
export const inBothForms = (pointCode: number, variant: Variant): string =>
  `${formatPointCode(pointCode, variant)} (${pointCode})`;

/** A circuit's messages keep their order by sharing an SLS: the low bits of its CIC (Q.763 1.1). */
export const slsOf = (cic: number, variant = ITU): number => cic & (variant.slsValues - 1);
