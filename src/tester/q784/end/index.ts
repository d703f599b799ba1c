import type { Scenario } from '../../scenario/scenario.js';
import { Q784 } from '../index.js';
import { CALLS } from './calls.js';
import { COMPATIBILITY } from './compatibility.js';
import { SPECIAL } from './special.js';
import type { EndTests } from './steps.js';
import { SUPERVISION } from './supervision.js';

const TESTS: EndTests = { ...SUPERVISION, ...COMPATIBILITY, ...CALLS, ...SPECIAL };

/** These use one group and no call through the exchange, so they are the same for both kinds. */
const SHARED = /^(1\.2\.\d|1\.3\.1\.2|1\.3\.2\.[135]|1\.4\.[1-4]|1\.5\.1|5\.2\.([6-9]|1[01]))$/;

/** Why each of the others is not run, by its number or its section. */
const LEFT_OUT: readonly (readonly [RegExp, string])[] = [
  [/^(1\.7\.|2\.4\.[145]|6\.6\.)/, 'is for a transit exchange'],
  [/^6\.1\.4/, 'needs a voice path'],
  [/^6\.4\./, "needs an international operator's position"],
  [/^9\./, 'needs a view of the echo control devices'],
];

function forEndExchange(transit: Scenario): Scenario {
  const { id, title, clause } = transit;
  if (SHARED.test(id)) return { ...transit, run: (t) => transit.run(t.withOneGroup()) };
  const reason = LEFT_OUT.find(([ids]) => ids.test(id))?.[1] ?? 'is written for a transit exchange only';
  return { id, title, clause, ...(TESTS[id] ?? { obstacle: () => reason, run: async (t) => t.skip(reason) }) };
}

/** The tests of ITU-T Q.784.1, in the order of their numbers, for an exchange at which calls begin and end. */
export const Q784_END: readonly Scenario[] = Q784.map(forEndExchange);
