/** What `--framing` and `--variant` choose from, each with its title. */

/** Where the octets begin. */
export const FRAMINGS = {
  isup: 'ISUP from its CIC on',
  sip: 'SIP-I/T body',
  mtp3: 'MTP3',
  mtp2: 'MTP2',
  m3ua: 'M3UA',
  m2ua: 'M2UA',
  m2pa: 'M2PA',
  sctp: 'SCTP',
  ip: 'IP',
  ethernet: 'Ethernet',
  cooked: 'Linux cooked',
} as const;
export type Framing = keyof typeof FRAMINGS;

export const FRAMING_NAMES = Object.keys(FRAMINGS) as Framing[];

/** Among those that fit equally well, the first is taken. */
export const VARIANT_TITLES = { itu: 'ITU', japan: 'Japanese', ansi: 'ANSI', china: 'Chinese' } as const;
export type VariantName = keyof typeof VARIANT_TITLES;
export const VARIANT_NAMES = Object.keys(VARIANT_TITLES) as VariantName[];
