import { type Circuit, Flag, REMOTE_BLOCKS } from './circuit.js';
import type { CircuitGroup } from './circuit-group.js';

function whyUnavailable(circuit: Circuit): string {
  if (circuit.has(Flag.unequipped)) return 'unequipped at the far end';
  if (circuit.state === 'resetting') return 'waiting for a reset to be acknowledged';
  if (circuit.underTest) return 'in a continuity test';
  return circuit.has(REMOTE_BLOCKS) ? 'blocked by the far end' : 'blocked here';
}

/** Why a group has no circuit for a call, for a routing explanation. */
export function shortageOf({ adjacent, circuits, busy }: CircuitGroup): string {
  if (!adjacent.accessible) return "its exchange can't be reached";
  if (!adjacent.userPartAvailable) return 'ISUP is unavailable at its exchange';
  const counts = new Map(busy > 0 ? [['busy', busy]] : []);
  // A group that is merely full, as under load, is not walked.
  const unavailable = busy < circuits.length ? circuits.filter(({ counted }) => counted === 'unavailable') : [];
  for (const why of unavailable.map(whyUnavailable)) {
    counts.set(why, (counts.get(why) ?? 0) + 1);
  }
  return `it has no idle circuit: ${[...counts].map(([why, count]) => `${count} ${why}`).join(', ')}`;
}
