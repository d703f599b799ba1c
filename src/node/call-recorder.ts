import type { CallRecord, Exchange } from '../callcontrol/index.js';
import { STILL_UP } from '../callcontrol/records.js';
import { Location } from '../isup/index.js';

/** Gives each call one record, although a process that lost its lease may have ended the same call as its successor. */
export class CallRecorder {
  /** The time keeps runs apart, and the random part two processes that start in the same millisecond. */
  readonly callIdPrefix = `${Date.now().toString(36)}${Math.random().toString(36).slice(2, 4)}-`;
  /** The calls of earlier processes that have got a record here, and whether it has an answer. */
  readonly #recorded = new Map<string, boolean>();

  constructor(private readonly keep: (record: CallRecord) => void) {}

  /** The first record holds, unless it is of a set-up that turns out to have been answered. */
  readonly callEnded = (record: CallRecord): void => {
    const { id } = record;
    if (!id.startsWith(this.callIdPrefix)) {
      const [before, answered] = [this.#recorded.get(id), record.answeredAt !== undefined];
      if (before === true || before === answered) return;
      this.#recorded.set(id, answered);
    }
    this.keep(record);
  };

  /**
   * A successor knows nothing of an answer that was not stored, and releases the call as a set-up, if it knows that. An
   * answer in the millisecond of the last commit may have followed it; where it did not, the successor passes it over.
   */
  endAnsweredSince(exchange: Exchange, time: number, releasedAt: number): void {
    for (const call of exchange.calls()) {
      if (call.answeredAt === undefined || call.answeredAt < time) continue;
      this.keep({ ...call, releasedAt, cause: STILL_UP, location: Location.transit, releasedBy: 'node' });
    }
  }
}
