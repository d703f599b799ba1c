import { z } from 'zod';
import { DEFAULT_TIMERS, TIMERS, type TimerName, type TimerSettings } from '../../callcontrol/index.js';
import { formatDuration } from '../notation.js';
import type { Finding } from '../problems.js';
import { durationWithin } from '../scalars.js';

const NAMES = Object.keys(TIMERS) as TimerName[];

function range(name: TimerName): string {
  const { min, max } = TIMERS[name];
  if (min === max) return formatDuration(min);
  return Number.isFinite(max) ? `${formatDuration(min)} to ${formatDuration(max)}` : `at least ${formatDuration(min)}`;
}

const timer = (name: TimerName) =>
  durationWithin('1ms', '24h')
    .prefault(formatDuration(TIMERS[name].default))
    .describe(`Awaits ${TIMERS[name].awaits}. Standard: ${range(name)}.`);

export const timers = z
  .strictObject(Object.fromEntries(NAMES.map((name) => [name, timer(name)])))
  .transform((given): TimerSettings => ({ ...DEFAULT_TIMERS, ...given }))
  .prefault({})
  .describe("ISUP timers by their Q.764 names. A value outside the standard's range gives a warning.");

export function timerWarnings(settings: TimerSettings): Finding[] {
  return NAMES.filter((name) => settings[name] < TIMERS[name].min || settings[name] > TIMERS[name].max).map((name) => ({
    path: ['timers', name],
    message: `${formatDuration(settings[name])} is outside the standard's range (${range(name)})`,
  }));
}
