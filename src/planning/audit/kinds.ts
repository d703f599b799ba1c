import { BEARERS, type Bearer, type IsupPreference } from '../../isup/index.js';
import { canSignal, isDigital } from '../../routing/index.js';
import type { Kind } from '../calls.js';
import type { Centre } from '../network.js';

/** One kind of call for each set of kinds that the centres route alike. Speech that prefers ISUP is the first. */
export function kindsOf(centres: readonly Centre[]): Kind[] {
  const groups = centres.flatMap(({ config }) => config.groups);
  const allIsup = groups.every(({ signalling }) => signalling.startsWith('isup'));
  const byTraffic = centres.some(({ config }) => config.routes.some(({ treatment }) => treatment.when?.traffic));
  const preferencesFor = (tmr: Bearer): IsupPreference[] => {
    const required = allIsup ? [] : (['required'] as const);
    if (byTraffic) return ['preferred', 'not-required', ...required];
    // Preferring ISUP only reorders choices, or takes some from a digital call that has others (E.172 table 3).
    return [isDigital(tmr) && !allIsup ? 'not-required' : 'preferred', ...required];
  };

  const kinds = new Map<string, Kind>();
  for (const tmr of BEARERS) {
    const carried = groups.map(({ bearers, signalling }) => bearers.includes(tmr) && canSignal(signalling, tmr));
    if (!carried.includes(true)) continue;
    // Fallback is a way of its own only where some group makes it happen.
    const fallsBack = tmr === '64k-preferred' && carried.includes(false);
    for (const ipi of preferencesFor(tmr)) {
      const key = [carried.map(Number).join(''), fallsBack, !allIsup && isDigital(tmr), ipi].join();
      if (!kinds.has(key)) kinds.set(key, { tmr, ipi });
    }
  }
  return [...kinds.values()];
}
