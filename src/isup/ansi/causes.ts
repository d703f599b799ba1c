import { codesOf, wordsOf } from '../tables.js';

/** The coding standard of a cause from this table. Other causes on an ANSI link are those of Q.850. */
export const ANSI_CODING = 2;

const CAUSES = {
  unallocatedDestinationNumber: [23, 'unallocated destination number'],
  unknownBusinessGroup: [24, 'unknown business group'],
  exchangeRoutingError: [25, 'exchange routing error'],
  misroutedToPortedNumber: [26, 'misrouted call to a ported number'],
  portedNumberNotFound: [27, 'query on release: number not found'],
  preemption: [45, 'preemption'],
  precedenceCallBlocked: [46, 'precedence call blocked'],
  callTypeIncompatible: [51, 'call type incompatible with service request'],
  groupRestrictions: [54, 'call blocked due to group restrictions'],
} as const;

export const AnsiCause = codesOf(CAUSES);
export const ANSI_CAUSE_WORDS = wordsOf(CAUSES);
