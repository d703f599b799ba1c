import { Cause } from '../isup/index.js';
import type { PlacedCall } from '../tester/load/index.js';
import type { NetworkTrace } from './network-tracer.js';

/** What became of the lab's calls. The five outcomes, as the callers saw them, add up to `calls`. */
export class Tally {
  calls = 0;
  answered = 0;
  busy = 0;
  noAnswer = 0;
  noRoute = 0;
  failed = 0;
  /** Calls that some node did not give its first choice at once, that went by satellite, and that were cranked back. */
  overflowed = 0;
  satellite = 0;
  crankbacks = 0;
  /** Of the calls that were released before answer. */
  readonly causes: Record<number, number> = {};

  count({ outcome, cause, alertedAt }: PlacedCall): void {
    this.calls++;
    if (outcome === 'answered') this.answered++;
    else if (outcome === 'no-answer' || (outcome === 'aborted' && alertedAt !== undefined)) this.noAnswer++;
    else if (cause === Cause.userBusy) this.busy++;
    else if (cause === Cause.noRouteToDestination) this.noRoute++;
    else this.failed++;
    if (outcome === 'rejected' && cause !== undefined) this.causes[cause] = (this.causes[cause] ?? 0) + 1;
  }

  countRouting(trace: NetworkTrace): void {
    const { overflowed, satellite, crankedBack } = routingOf(trace);
    this.overflowed += Number(overflowed);
    this.satellite += Number(satellite);
    this.crankbacks += Number(crankedBack);
  }
}

export function routingOf({ records }: NetworkTrace): {
  overflowed: boolean;
  satellite: boolean;
  crankedBack: boolean;
} {
  const crankedBack = records.some(({ attempts }) => attempts.some(({ left }) => left === 'crankback'));
  return {
    crankedBack,
    overflowed: !crankedBack && records.some(({ overflowed }) => overflowed),
    satellite: records.some(({ satellites, answeredAt }) => satellites > 0 && answeredAt !== undefined),
  };
}
