/** The numbers of MTP3. */

/** Service indicator of ISUP (Q.704 14.2.1). */
export const SI_ISUP = 5;
/** Service indicators below this are MTP's own management and tests. */
export const FIRST_USER_PART = 3;

/** By the cause of a UPU (Q.704 15.17.5) or a DUPU (RFC 4666 3.4.5). */
export const USER_PART_STATUSES = ['user-unknown', 'user-unequipped', 'user-inaccessible'] as const;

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
