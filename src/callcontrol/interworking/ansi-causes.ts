/** Between Q.850 and the causes that ANSI ISUP has under its own coding standard. */

import { ANSI_CODING, AnsiCause, Cause, type IsupMessage, Param, param } from '../../isup/index.js';
import type { Group } from '../../routing/index.js';
import { causeOf, hasReadableCause, indicatorsWith, unspecifiedCause } from '../call/causes.js';

const FROM_ANSI: ReadonlyMap<number, number> = new Map([
  [AnsiCause.unallocatedDestinationNumber, Cause.unallocatedNumber],
  [AnsiCause.exchangeRoutingError, Cause.exchangeRoutingError],
  [AnsiCause.misroutedToPortedNumber, Cause.unallocatedNumber],
  [AnsiCause.portedNumberNotFound, Cause.unallocatedNumber],
  [AnsiCause.preemption, Cause.preemption],
  [AnsiCause.precedenceCallBlocked, Cause.precedenceCallBlocked],
  [AnsiCause.groupRestrictions, Cause.callRejected],
]);

const TO_ANSI: ReadonlyMap<number, number> = new Map([
  [Cause.preemption, AnsiCause.preemption],
  [Cause.preemptionCircuitReserved, AnsiCause.preemption],
  [Cause.portedNumber, AnsiCause.portedNumberNotFound],
  [Cause.exchangeRoutingError, AnsiCause.exchangeRoutingError],
  [Cause.precedenceCallBlocked, AnsiCause.precedenceCallBlocked],
]);

/** ANSI has these numbers for other causes, and not every exchange looks at the coding standard. */
const CLASHING: readonly number[] = [
  Cause.redirectionToNewDestination,
  Cause.rejectedByFeature,
  Cause.nonSelectedUserClearing,
];

const codingOf = (message: IsupMessage) => ((param(message, Param.causeIndicators)?.[0] ?? 0) >> 5) & 3;

/** The message's cause as Q.850 numbers it, for decisions and records. */
export function meantCause(message: IsupMessage, from: Group): number {
  const cause = causeOf(message);
  if (from.variant !== 'ansi' || codingOf(message) !== ANSI_CODING) return cause;
  return FROM_ANSI.get(cause) ?? unspecifiedCause(cause);
}

/** The cause indicators of an ANSI message for the other side; undefined where they stay. */
export function causeFromAnsi(message: IsupMessage, from: Group): Uint8Array | undefined {
  if (!hasReadableCause(message) || codingOf(message) !== ANSI_CODING) return undefined;
  return indicatorsWith(message, meantCause(message, from));
}

export function causeToAnsi(message: IsupMessage): Uint8Array | undefined {
  if (!hasReadableCause(message)) return undefined;
  const cause = causeOf(message);
  if (codingOf(message) !== 0 || CLASHING.includes(cause)) return indicatorsWith(message, unspecifiedCause(cause));
  const own = TO_ANSI.get(cause);
  return own === undefined ? undefined : indicatorsWith(message, own, ANSI_CODING);
}
