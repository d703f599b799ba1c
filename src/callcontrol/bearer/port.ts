/** Continuity checks by the host, on circuits that no media gateway checks. */

import type { CircuitId } from '../records.js';

/** A command either completes at once, by its result, or later, by an event that the host gives `bearerEvent`. */
export interface BearerPort {
  /**
   * Sends the check tone on a circuit, and says whether it came back. Undefined: a `continuity` event will say so, or
   * else T24 runs out. A circuit marked faulty fails without being asked.
   */
  checkContinuity(pointCode: number, cic: number): boolean | undefined;
}

/** The check tone has come back. */
export type BearerEvent = CircuitId & { readonly kind: 'continuity' };
