/** The times at which a set of routes must be tried so that every combination of their days and hours is met. */

import { type RouteCondition, WEEKDAYS } from '../routing/index.js';

const MINUTE = 60_000;
const DAY_MINUTES = 1440;
const WEEK = 7 * DAY_MINUTES * MINUTE;
/** Offsets are learnt for the 52 weeks from this Monday, so a result does not depend on the day that it is asked for. */
const FIRST_MONDAY = Date.UTC(2026, 0, 5);

/** A Wednesday in the northern winter: the day of a forecast that names none. */
export const USUAL_DAY = FIRST_MONDAY + 9 * DAY_MINUTES * MINUTE;

export interface TimedRoute {
  readonly timeZone: string;
  readonly when: RouteCondition;
}

export const isTimed = (when: RouteCondition | undefined): when is RouteCondition => Boolean(when?.days ?? when?.hours);

const weeklyOffsets = new Map<string, readonly (number | undefined)[]>();

/** Minutes ahead of UTC in each week; undefined for a week in which the clocks change. */
function offsetsOf(timeZone: string): readonly (number | undefined)[] {
  const known = weeklyOffsets.get(timeZone);
  if (known) return known;
  const format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  const atStart = Array.from({ length: 53 }, (_, week) => {
    const [, sign, hours = 0, minutes = 0] = /GMT(\D)(\d+):(\d+)/.exec(format.format(FIRST_MONDAY + week * WEEK)) ?? [];
    return (sign === '+' ? 1 : -1) * (60 * Number(hours) + Number(minutes));
  });
  const offsets = atStart.slice(1).map((offset, week) => (offset === atStart[week] ? offset : undefined));
  weeklyOffsets.set(timeZone, offsets);
  return offsets;
}

const inWeek = (minute: number) => (minute + 7 * DAY_MINUTES) % (7 * DAY_MINUTES);

function holds({ days, hours }: RouteCondition, localMinute: number): boolean {
  const minute = localMinute % DAY_MINUTES;
  const day = WEEKDAYS[Math.floor(localMinute / DAY_MINUTES)];
  if (days && !days.some((each) => each === day)) return false;
  if (!hours) return true;
  const { start, end } = hours;
  return start < end ? minute >= start && minute < end : minute >= start || minute < end;
}

function instantsOf(routes: readonly TimedRoute[]): number[] {
  const found = new Map<string, number>();
  const seasons = new Set<string>();
  for (let week = 0; week < 52; week++) {
    const offsets = routes.map(({ timeZone }) => offsetsOf(timeZone)[week]);
    if (offsets.includes(undefined) || seasons.has(offsets.join())) continue;
    seasons.add(offsets.join());
    const edges = routes.flatMap(({ when: { hours } }, index) =>
      WEEKDAYS.flatMap((_, day) =>
        [0, hours?.start ?? 0, hours?.end ?? 0].map((edge) => inWeek(day * DAY_MINUTES + edge - (offsets[index] ?? 0))),
      ),
    );
    for (const minute of [...new Set(edges)].sort((a, b) => a - b)) {
      const key = routes.map(({ when }, index) => Number(holds(when, inWeek(minute + (offsets[index] ?? 0))))).join('');
      if (!found.has(key)) found.set(key, FIRST_MONDAY + week * WEEK + minute * MINUTE);
    }
  }
  return [...found.values()];
}

/** Remembers its answers, since many destinations have the same periods. */
export class Periods {
  readonly #known = new Map<string, readonly number[]>();

  /** One instant for each combination that occurs in a year, summer time included. */
  of(routes: readonly TimedRoute[]): readonly number[] {
    if (routes.length === 0) return [USUAL_DAY];
    const distinct = new Map(
      routes.map((route) => [JSON.stringify([route.timeZone, route.when.days, route.when.hours]), route]),
    );
    const key = [...distinct.keys()].sort().join();
    const instants = this.#known.get(key) ?? instantsOf([...distinct.values()]);
    this.#known.set(key, instants);
    return instants;
  }
}
