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

function timer(name: TimerName) {
  const time = durationWithin('1ms', '24h');
  const about = `Awaits ${TIMERS[name].awaits}. Standard: ${range(name)}.`;
  if (name === 't38') return time.optional().describe(`${about} Left out: t6.`);
  return time.prefault(formatDuration(TIMERS[name].default)).describe(about);
}

export const timers = z
  .strictObject(Object.fromEntries(NAMES.map((name) => [name, timer(name)])))
  .transform((given): TimerSettings => ({ ...DEFAULT_TIMERS, ...given }))
  .prefault({})
  .describe("ISUP timers by their Q.764 names. A value outside the standard's range gives a warning.");

export function timerWarnings(settings: TimerSettings): Finding[] {
  return NAMES.flatMap((name) => {
    const value = settings[name];
    if (value === undefined || (value >= TIMERS[name].min && value <= TIMERS[name].max)) return [];
    return {
      path: ['timers', name],
      message: `${formatDuration(value)} is outside the standard's range (${range(name)})`,
    };
  });
}
