/** The time of week in the node's zone (E.170 4.4.2), without a call to Intl for each decision. */

const MINUTE = 60_000;
export const MINUTES_A_DAY = 1440;
const MINUTES_A_WEEK = 7 * MINUTES_A_DAY;
/** Zones change their offset on a quarter of an hour. */
const PERIOD = 15 * MINUTE;
const CACHED_PERIODS = 4096;
/** The epoch fell on a Thursday. */
const EPOCH_WEEKDAY = 3;

export class LocalTime {
  readonly #timeZone: string;
  #format: Intl.DateTimeFormat | undefined;
  readonly #offsets = new Map<number, number>();

  constructor(timeZone: string) {
    this.#timeZone = timeZone;
  }

  /** Minutes since Monday 00:00. */
  minuteOfWeek(at: number): number {
    const minute = (Math.floor(at / MINUTE) + this.#offset(at) + EPOCH_WEEKDAY * MINUTES_A_DAY) % MINUTES_A_WEEK;
    return minute < 0 ? minute + MINUTES_A_WEEK : minute;
  }

  /** The instant at which the zone's clocks show what a clock in UTC shows at `wall`. */
  instantOf(wall: number): number {
    return wall - MINUTE * this.#offset(wall - MINUTE * this.#offset(wall));
  }

  #offset(at: number): number {
    const period = Math.floor(at / PERIOD);
    return this.#offsets.get(period) ?? this.#learn(period);
  }

  #learn(period: number): number {
    this.#format ??= new Intl.DateTimeFormat('en-US', { timeZone: this.#timeZone, timeZoneName: 'longOffset' });
    const [, sign, hours = 0, minutes = 0] =
      /GMT([+\u2212-])(\d+):(\d+)/.exec(this.#format.format(period * PERIOD)) ?? [];
    const offset = (sign === '+' ? 1 : -1) * (60 * Number(hours) + Number(minutes));
    if (this.#offsets.size >= CACHED_PERIODS) this.#offsets.clear();
    this.#offsets.set(period, offset);
    return offset;
  }
}
