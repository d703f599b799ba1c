// The seeded simulation at length: scripts/simulate [CALLS] [FIRST-SEED].
import { storm } from './storm.js';

// Short storms, since most of the invariants are checked in the quiet after each.
const CALLS_PER_STORM = 2000;
const [calls = 2_000_000, firstSeed = 1] = process.argv.slice(2).map(Number);
if (!Number.isInteger(calls) || !Number.isInteger(firstSeed) || calls < 1) {
  console.error('usage: scripts/simulate [CALLS] [FIRST-SEED]');
  process.exit(2);
}

const totals = { failedSeeds: 0 };
for (let seed = firstSeed; seed < firstSeed + calls / CALLS_PER_STORM; seed++) {
  const { faults, ...counts } = storm({ seed, calls: CALLS_PER_STORM });
  for (const [name, count] of Object.entries(counts)) totals[name] = (totals[name] ?? 0) + count;
  if (faults.length === 0) continue;
  totals.failedSeeds++;
  console.log(`seed ${seed}, ${faults.length} faults, the first ${faults[0]}`);
}
console.log(totals);
process.exitCode = totals.failedSeeds > 0 ? 1 : 0;
