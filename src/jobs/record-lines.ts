/** Turns packed call records (state/journal-codec.ts) into their lines of JSON, from bytes to bytes. */

import { setImmediate as nextTurn } from 'node:timers/promises';
import { MEDIA_COUNTS, type RecordEntry, Unpacker } from '../state/index.js';
import { JsonBytes, type Literal, literal } from './json-bytes.js';

/** Rises when a field goes or changes its meaning. New fields come last, and leave it alone. */
export const RECORD_FORMAT = 1;

/** Only a call with media has these. */
export const MEDIA_FIELDS = ['in', 'out'].flatMap((leg) =>
  MEDIA_COUNTS.map((count) => leg + count.replace(/^./, (first) => first.toUpperCase())),
);

/** A little at a time, because the event loop may be a node's. */
const BYTES_PER_TURN = 64 * 1024;

const NAMES = [
  ...(['called', 'calling', 'presentation', 'inGroup', 'inCic', 'outGroup', 'outCic', 'destination'] as const),
  ...(['overflowed', 'bearer', 'satellites', 'delay', 'startedAt', 'addressCompleteAt', 'answeredAt'] as const),
  ...(['releasedAt', 'duration', 'cause', 'location', 'releasedBy', 'cic', 'left'] as const),
];
const keyOf = (name: string) => literal(`,"${name}":`);
const KEY = Object.fromEntries(NAMES.map((name) => [name, keyOf(name)])) as Record<(typeof NAMES)[number], Literal>;
const MEDIA_KEYS = MEDIA_FIELDS.map(keyOf);
const [TRUE, FALSE] = [literal('true'), literal('false')];
const [FIRST_ATTEMPT, NEXT_ATTEMPT] = [literal(',"attempts":[{"group":'), literal('},{"group":')];
const [ATTEMPTS_END, NO_ATTEMPTS, END] = [literal('}]'), literal(',"attempts":[]'), literal('}\n')];

export class RecordLines {
  readonly #out = new JsonBytes();
  readonly #start: Literal;

  constructor(nodeName: string) {
    this.#start = literal(`{"format":${RECORD_FORMAT},"node":${JSON.stringify(nodeName)},"id":`);
  }

  /** The lines are good until the next call. Of a damaged entry, they have the records before the damage. */
  async of<Entry extends Omit<RecordEntry, 'id'>>(
    entries: readonly Entry[],
  ): Promise<{ lines: Buffer; damaged: Entry[] }> {
    const out = this.#out;
    const damaged: Entry[] = [];
    let pauseAt = BYTES_PER_TURN;
    out.length = 0;
    for (const entry of entries) {
      if (entry.kind === 'lines') out.raw(entry.bytes);
      else if (!this.#append(entry.bytes)) damaged.push(entry);
      if (out.length < pauseAt) continue;
      pauseAt = out.length + BYTES_PER_TURN;
      await nextTurn();
    }
    return { lines: out.written, damaged };
  }

  #append(packed: Buffer): boolean {
    const out = this.#out;
    let whole = out.length;
    try {
      for (const from = new Unpacker(packed); !from.done; whole = out.length) this.#record(from);
      return true;
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      out.length = whole;
      return false;
    }
  }

  #record(from: Unpacker): void {
    const out = this.#out;
    out.reserve(this.#start.length);
    this.#text(this.#start, from);
    this.#text(KEY.called, from);
    this.#text(KEY.calling, from);
    this.#text(KEY.presentation, from);
    this.#text(KEY.inGroup, from);
    this.#number(KEY.inCic, from.short());
    const attemptsAt = from.at;
    this.#outgoingLeg(from);
    this.#text(KEY.destination, from);
    out.literal(KEY.overflowed);
    out.literal(from.byte() === 1 ? TRUE : FALSE);
    this.#text(KEY.bearer, from);
    this.#number(KEY.satellites, from.byte());
    this.#number(KEY.delay, from.number());
    this.#time(KEY.startedAt, from.number());
    this.#time(KEY.addressCompleteAt, from.double());
    const answeredAt = this.#time(KEY.answeredAt, from.double());
    const releasedAt = this.#time(KEY.releasedAt, from.number());
    out.literal(KEY.duration);
    out.seconds(releasedAt > answeredAt ? Math.floor(releasedAt) - Math.floor(answeredAt) : 0);
    const cause = from.byte();
    this.#number(KEY.cause, cause);
    this.#number(KEY.location, from.byte());
    this.#text(KEY.releasedBy, from);
    const mediaAt = from.at;
    from.at = attemptsAt;
    this.#attempts(from, cause);
    from.at = mediaAt;
    if (from.byte() === 1) for (const key of MEDIA_KEYS) this.#number(key, from.double());
    out.literal(END);
  }

  /** That of the last attempt. */
  #outgoingLeg(from: Unpacker): void {
    const count = from.short();
    if (count === 0) {
      this.#number(KEY.outGroup, undefined);
      this.#number(KEY.outCic, undefined);
    }
    for (let left = count; left > 0; left--) {
      if (left > 1) from.skipText();
      else this.#text(KEY.outGroup, from);
      const cic = from.short();
      if (left === 1) this.#number(KEY.outCic, cic);
      from.byte();
      from.skipText();
    }
  }

  /** The attempt that the call ended on has the call's cause, unless it has its own. */
  #attempts(from: Unpacker, callCause: number): void {
    const count = from.short();
    for (let index = 0; index < count; index++) {
      this.#text(index === 0 ? FIRST_ATTEMPT : NEXT_ATTEMPT, from);
      this.#number(KEY.cic, from.short());
      const cause = from.optionalByte();
      const leftAt = from.at;
      this.#number(KEY.cause, cause ?? (from.skipText() < 0 ? callCause : undefined));
      from.at = leftAt;
      this.#text(KEY.left, from);
    }
    this.#out.literal(count === 0 ? NO_ATTEMPTS : ATTEMPTS_END);
  }

  #text(key: Literal, from: Unpacker): void {
    const length = from.skipText();
    this.#out.literal(key);
    if (length < 0) this.#out.null();
    else this.#out.string(from.bytes, from.at - length, from.at);
  }

  #number(key: Literal, value: number | undefined): void {
    this.#out.literal(key);
    if (value === undefined) this.#out.null();
    else this.#out.number(value);
  }

  #time(key: Literal, time: number): number {
    this.#out.literal(key);
    this.#out.time(time);
    return time;
  }
}
