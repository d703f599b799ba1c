import { BEARERS, type IsupPreference } from '../../isup/index.js';
import { canSignal, isDigital } from '../../routing/index.js';
import type { Kind } from '../calls.js';
import type { Centre } from '../network.js';

/** One kind of call for each set of kinds that the centres route alike. Speech that prefers ISUP is the first. */
export function kindsOf(centres: readonly Centre[]): Kind[] {
  const groups = centres.flatMap(({ config }) => config.groups);
  const allIsup = groups.every(({ signalling }) => signalling.startsWith('isup'));
  const byTraffic = centres.some(({ config }) => config.routes.some(({ treatment }) => treatment.when?.traffic));
  const preferences: IsupPreference[] = ['preferred'];
  if (byTraffic || !allIsup) preferences.push('not-required');
  if (!allIsup) preferences.push('required');

  const kinds = new Map<string, Kind>();
  for (const tmr of BEARERS) {
    const carried = groups.map(({ bearers, signalling }) => bearers.includes(tmr) && canSignal(signalling, tmr));
    if (!carried.includes(true)) continue;
    // Fallback is a way of its own only where some group makes it happen.
    const fallsBack = tmr === '64k-preferred' && carried.includes(false);
    for (const ipi of preferences) {
      const key = [carried.map(Number).join(''), fallsBack, !allIsup && (isDigital(tmr) ? 'digital' : tmr), ipi].join();
      if (!kinds.has(key)) kinds.set(key, { tmr, ipi });
    }
  }
  return [...kinds.values()];
}
