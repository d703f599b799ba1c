import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { explainCall } from '../../src/callcontrol/explain/index.js';
import { configFrom } from '../../src/config/index.js';
import { ALL_IDLE, Router } from '../../src/routing/index.js';

export const PLAN_FILE = fileURLToPath(new URL('../fixtures/routing/plan.yaml', import.meta.url));
export const CASES_FILE = fileURLToPath(new URL('../fixtures/routing/cases.jsonl', import.meta.url));
export const CASES = readFileSync(CASES_FILE, 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));

export const NOW = Date.parse('2026-07-06T12:00:00Z');

/** Groups by name. They get point codes from 11 up, after a national group `home` at 10, where calls come from. */
export function planOf(groups, routes, more = {}) {
  return configFrom({
    node: { name: 'vienna', pointCode: 1, countryCode: '43', timeZone: 'Europe/Vienna', carrierCode: '1001' },
    groups: Object.entries({ home: { network: 'national' }, ...groups }).map(([name, keys], index) => ({
      name,
      pointCode: 10 + index,
      cics: '1-31',
      ...keys,
    })),
    routes,
    ...more,
  }).config;
}

/** A plan with one route, for +44, that lists every group in order. */
export const planOver = (groups, route = {}, more = {}) =>
  planOf(groups, [{ prefix: '44', choices: Object.keys(groups), ...route }], more);

export const groupOf = (plan, name) => plan.groups.find((group) => group.name === name);

export function explain(planOrRouter, call = {}, options = {}) {
  const router = planOrRouter instanceof Router ? planOrRouter : new Router(planOrRouter);
  return explainCall(router, { from: 'home', called: '+442079460000', ...call }, { now: NOW, count: true, ...options });
}

/** The groups, or else the cause, or else 'wait'. */
export function outcome(planOrRouter, call = {}, options = {}) {
  const { groups, cause } = explain(planOrRouter, call, options);
  return groups.length > 0 ? groups : (cause ?? 'wait');
}

export const factsOf = (plan, facts = {}) => ({
  from: groupOf(plan, 'home'),
  called: '442079460000',
  complete: true,
  tmr: 'speech',
  tmrPrime: 'speech',
  ipi: 'preferred',
  satellites: 0,
  delay: undefined,
  hopCounter: undefined,
  tns: undefined,
  priority: false,
  at: NOW,
  ...facts,
});

export function namesOf(decision) {
  return decision.kind === 'route' ? decision.choices.map(({ group }) => group.name) : (decision.cause ?? 'wait');
}

export const routed = (router, facts = {}, rerouting = undefined, availability = ALL_IDLE) =>
  namesOf(router.route(factsOf(router.plan, facts), availability, rerouting));

/** How often each group, or cause, comes first among so many calls. */
export function tally(count, call) {
  const counts = {};
  for (let index = 0; index < count; index++) {
    const result = call(index);
    const key = Array.isArray(result) ? result[0] : result;
    counts[key] = (counts[key] ?? 0) + 1;
  }
  return counts;
}
