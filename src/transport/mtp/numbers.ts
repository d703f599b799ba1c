/** The numbers of MTP3. */

/** Service indicator of ISUP (Q.704 14.2.1). */
export const SI_ISUP = 5;

/** Q.704 14.2.2 */
export const NETWORK_INDICATORS = {
  international: 0,
  'international-spare': 1,
  national: 2,
  'national-spare': 3,
} as const;

/** The most user data that one message carries: that of broadband MTP (Q.2210). */
export const MAX_USER_BYTES = 4091;

/** As a set of SLS values, which has one bit for each. */
export const ALL_SLS = ~0;
