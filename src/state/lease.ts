/** A node's lease as a standby sees it. It runs by the standby's own steady clock, so no clock that is set can end it. */

import type { RedisClient } from './connection.js';
import type { JournalState } from './follower.js';
import { isGone } from './holder.js';
import { checkFormat, type Format, keysOf, NO_ID } from './keys.js';
import { LOOK } from './scripts.js';

export const LOOK_INTERVAL = 25;
/** Covers reading or writing the whole state, during which the lease can't be renewed. */
export const LONG_LEASE = 15_000;
/** A longer time between two looks may be Redis's pause, or ours, and is not held against the holder. */
const LONGEST_STEP = 150;

export interface Lease extends JournalState {
  readonly format: Format;
  /** As Redis has it: empty where it has nothing. */
  readonly storedFormat: string;
  readonly epoch: number;
  readonly holder: string | undefined;
  readonly duration: number;
  /** Of the last renewal, by the holder's clock. */
  readonly time: number | undefined;
  readonly pointCode: string | undefined;
  /** Its holder could not renew it now. */
  readonly stalled: boolean;
}

/** `usual` is the configured duration. Format 1 stored only an end, by Redis's clock. */
export async function lookAtLease(client: RedisClient, nodeName: string, usual: number): Promise<Lease> {
  const [keys, old] = [keysOf(nodeName), keysOf(nodeName, 1)];
  const reply = await LOOK.run(client, [keys.format, keys.lease, keys.head, old.lease, old.head]);
  const [storedFormat = '', head, epoch, holder, duration, time, pointCode, generation, trimmed, full] = (
    reply as (string | number | null)[]
  ).map((field) => field?.toString());
  const format = checkFormat(storedFormat, nodeName);
  return {
    format,
    storedFormat,
    head: head ?? NO_ID,
    epoch: Number(epoch ?? 0),
    holder,
    duration: Math.min(LONG_LEASE + usual, Math.max(format === 1 ? usual : 0, Number(duration ?? usual))),
    time: time === undefined ? undefined : Number(time) - (format === 1 ? usual : 0),
    pointCode,
    stalled: full !== undefined,
    generation: generation ?? '',
    trimmed: trimmed ?? NO_ID,
  };
}

/** A lease has run out when its holder has written nothing for its duration, while Redis took writes. */
export class LeaseWatch {
  /** The highest that has been seen. Redis may have lost it. */
  latestEpoch = 0;
  /** One that we took ourselves, and could not use. */
  ownEpoch: number | undefined;
  /** How far our clock is ahead of the holder's, where a renewal has been seen. */
  clockAhead = 0;
  #last: { readonly lease: Lease; readonly at: number } | undefined;
  #silence = 0;
  #duration = 0;
  #troubled = false;

  constructor(private readonly usual: number) {}

  /** The holder could not renew meanwhile, so it gets a whole lease's time to come back. */
  troubled(): void {
    this.#last = undefined;
    this.#troubled = true;
  }

  /** `gone` is certain. `silent` may still prove wrong, if the holder writes before we do. */
  judge(lease: Lease, now: number, wallTime: number): 'held' | 'silent' | 'gone' {
    const last = this.#last;
    this.#last = { lease, at: now };
    const step = last ? now - last.at : Number.POSITIVE_INFINITY;
    if (last?.lease.head === lease.head && !lease.stalled) {
      this.#silence += Math.min(step, LONGEST_STEP);
    } else {
      this.#silence = 0;
      this.#duration = Math.max(lease.duration, this.#troubled || lease.epoch < this.latestEpoch ? this.usual : 0);
    }
    if (lease.time !== undefined && lease.time !== last?.lease.time && step < LONGEST_STEP && lease.format !== 1) {
      this.clockAhead = wallTime - lease.time;
    }
    const current = lease.epoch >= this.latestEpoch;
    this.latestEpoch = Math.max(this.latestEpoch, lease.epoch);
    if (current && lease.holder === undefined && !this.#troubled) return 'silent';
    if (current && lease.holder !== undefined && (lease.epoch === this.ownEpoch || isGone(lease.holder))) return 'gone';
    return this.#silence >= this.#duration ? 'silent' : 'held';
  }
}
