/** Apart from the variants themselves, so that a command's flags need not load the codec. */

export const VARIANT_NAMES = ['itu', 'ansi', 'china'] as const;
export type VariantName = (typeof VARIANT_NAMES)[number];
