/** Finds the rule for a call: hop counter, transit network selection, then the number (E.172 5 b to d, l, n). */

import type { CallFacts, Decision, RoutingStep } from './decision.js';
import { WEEKDAYS } from './defaults.js';
import { MINUTES_A_DAY } from './local-time.js';
import { Refusal, type RouteRequest } from './request.js';
import { type Condition, EVERY_DAY, type Rule, type Tables } from './tables.js';

export interface Found {
  readonly kind: 'found';
  readonly rule: Rule;
  readonly destination: string;
  /** Tells the destinations of one rule apart. */
  readonly key: number;
}

export const WAIT: Decision = { kind: 'wait' };

const CARRIER_CODE = /^\d{1,6}$/;
const TNS = 'Austrian TNS 2';
const NUMBER = 'E.172 5 c';

export const release = (cause: number, destination?: string): Decision => ({ kind: 'release', cause, destination });

const note = (step: string, outcome: RoutingStep['outcome'], reason: string, clause: string): RoutingStep => ({
  step,
  outcome,
  reason,
  clause,
});

export function analyse(tables: Tables, { call, steps }: RouteRequest): Found | Decision {
  if (call.hopCounter !== undefined && call.hopCounter <= 1) {
    steps?.push(note('hop counter', 'released', 'the hop counter has run out', 'Q.764, hop counter procedure'));
    return release(Refusal.routingError);
  }
  const found = findRule(tables, call, steps);
  if (found.kind !== 'found') return found;
  const refusal = checkNumber(found.rule, call, found.destination, steps);
  if (refusal) return refusal;
  if (!call.complete && (found.rule.toMobiles || call.from.network === 'plmn') && couldRoam(tables, call.called)) {
    const reason = 'more digits could make it a roaming number, which changes the INN indicator';
    steps?.push(note('number', 'waiting', reason, 'ETS 300 303 4.2.1.1.1'));
    return WAIT;
  }
  if (!call.complete && found.rule.enBloc && !hasFullLength(call.called, found.rule)) {
    steps?.push(
      note('number', 'waiting', 'ANSI ISUP has no SAM, and the number may not be whole yet', 'Q.764 annex A, T10'),
    );
    return { kind: 'wait', enBloc: true };
  }
  return found;
}

/** With their country code, all numbers of the North American plan have this many digits. */
const NORTH_AMERICAN_DIGITS = 11;

function hasFullLength(called: string, { maxDigits }: Rule): boolean {
  return called.length >= maxDigits || (called.startsWith('1') && called.length >= NORTH_AMERICAN_DIGITS);
}

function couldRoam(tables: Tables, called: string): boolean {
  for (const prefix of tables.plan.routing.roamingNumbers) {
    if (prefix.length > called.length && prefix.startsWith(called)) return true;
  }
  return false;
}

export function findRule(tables: Tables, call: CallFacts, steps?: RoutingStep[]): Found | Decision {
  if (call.tns !== undefined) {
    if (call.tns !== tables.plan.node.carrierCode) return selectCarrier(tables, call.tns, steps);
    steps?.push(note('carrier', 'found', `${call.tns} is our own code, so the number decides`, TNS));
  }
  return analyseNumber(tables, call, steps);
}

function selectCarrier(tables: Tables, code: string, steps: RoutingStep[] | undefined): Found | Decision {
  const carrier = tables.carriers.get(code);
  if (carrier) {
    steps?.push(note('carrier', 'found', `carrier ${code} is selected, so the number is not analysed`, TNS));
    return { kind: 'found', rule: carrier.rule, destination: carrier.destination, key: 0 };
  }
  steps?.push(
    CARRIER_CODE.test(code)
      ? note('carrier', 'released', `no carrier has the code ${code}`, 'Austrian TNS 7')
      : note('carrier', 'released', `the carrier code "${code}" is not 1 to 6 decimal digits`, 'Austrian TNS 5, 7'),
  );
  return release(Refusal.invalidNumber);
}

function analyseNumber(tables: Tables, call: CallFacts, steps: RoutingStep[] | undefined): Found | Decision {
  const { called } = call;
  if (call.noDigits) {
    steps?.push(note('number', call.complete ? 'released' : 'waiting', 'the called number has no digit', NUMBER));
    return call.complete ? release(Refusal.invalidNumber) : WAIT;
  }
  const { longest, open } = tables.prefixes.find(called);
  if (open && !call.complete) {
    steps?.push(note('number', 'waiting', `a longer prefix than +${called} could still match`, NUMBER));
    return WAIT;
  }
  for (let match = longest; match; match = match.shorter) {
    const rule = firstHolding(match.value, tables, call, match.length, steps);
    if (!rule) continue;
    const destination = called.slice(0, match.length);
    steps?.push(note('number', 'found', `+${called} takes the route for ${describe(destination, rule.when)}`, NUMBER));
    return { kind: 'found', rule, destination, key: match.key };
  }
  steps?.push(note('number', 'released', `no route matches +${called}`, NUMBER));
  return release(Refusal.noRoute);
}

function checkNumber(rule: Rule, call: CallFacts, destination: string, steps?: RoutingStep[]): Decision | undefined {
  const digits = call.called.length;
  if (rule.barred) {
    steps?.push(note('number', 'released', `+${destination} is barred`, 'E.172 5 c, d'));
    return release(Refusal.rejected, destination);
  }
  if (digits > rule.maxDigits) {
    steps?.push(note('number', 'released', `${digits} digits, and the route allows ${rule.maxDigits}`, NUMBER));
    return release(Refusal.invalidNumber, destination);
  }
  if (digits < rule.minDigits) {
    const outcome = call.complete ? 'released' : 'waiting';
    steps?.push(note('number', outcome, `${digits} digits, and the route needs ${rule.minDigits}`, NUMBER));
    return call.complete ? release(Refusal.invalidNumber, destination) : WAIT;
  }
  if (!call.complete && digits <= rule.digitsRemoved && digits < rule.maxDigits && leavesNoDigit(rule, call.called)) {
    steps?.push(note('number', 'waiting', 'the IAM would leave without a digit', 'ours'));
    return WAIT;
  }
  return undefined;
}

/** Digits that come later go on in SAMs, which no edit of the front of the number can reach. */
function leavesNoDigit(rule: Rule, called: string): boolean {
  return rule.places.some((place) =>
    place.outlets.some(({ group: { countryCode = '', called: edit } }) => {
      const inCountry = called.startsWith(countryCode) || countryCode.startsWith(called);
      return called.length <= (inCountry ? countryCode.length : 0) + (edit?.strip ?? 0);
    }),
  );
}

function firstHolding(
  rules: readonly Rule[],
  tables: Tables,
  call: CallFacts,
  depth: number,
  steps: RoutingStep[] | undefined,
): Rule | undefined {
  for (const rule of rules) {
    const unmet = rule.when && unmetPart(rule.when, tables, call);
    if (unmet === undefined) return rule;
    if (steps) {
      const route = describe(call.called.slice(0, depth), rule.when);
      const reason = `the route for ${route} does not apply: ${describeCall(unmet, tables, call)}`;
      steps.push(note('number', 'removed', reason, CONDITION_CLAUSES[unmet]));
    }
  }
  return undefined;
}

const CONDITION_CLAUSES = { from: 'E.172 5 b', traffic: 'ETS 300 100 7', time: 'E.170 4.4.2' } as const;
type Part = keyof typeof CONDITION_CLAUSES;

const trafficOf = (call: CallFacts) => (call.ipi === 'not-required' ? 'pstn' : 'isdn');

function unmetPart(when: Condition, tables: Tables, call: CallFacts): Part | undefined {
  if (when.from && !when.from.has(call.from.name)) return 'from';
  if (when.traffic && when.traffic !== trafficOf(call)) return 'traffic';
  if (when.days === EVERY_DAY && !when.hours) return undefined;
  const ofWeek = tables.time.minuteOfWeek(call.at);
  if ((when.days & (1 << Math.floor(ofWeek / MINUTES_A_DAY))) === 0) return 'time';
  if (!when.hours) return undefined;
  const { start, end } = when.hours;
  const minute = ofWeek % MINUTES_A_DAY;
  return (start < end ? minute >= start && minute < end : minute >= start || minute < end) ? undefined : 'time';
}

const clock = (minute: number) =>
  [Math.floor(minute / 60), minute % 60].map((part) => String(part).padStart(2, '0')).join(':');

function describeCall(part: Part, tables: Tables, call: CallFacts): string {
  if (part === 'from') return `the call is from ${call.from.name}`;
  if (part === 'traffic') return `this is ${trafficOf(call).toUpperCase()} traffic`;
  const minute = tables.time.minuteOfWeek(call.at);
  const day = WEEKDAYS[Math.floor(minute / MINUTES_A_DAY)];
  return `it is ${day} ${clock(minute % MINUTES_A_DAY)} in ${tables.plan.node.timeZone}`;
}

function describe(prefix: string, when: Condition | undefined): string {
  const name = prefix === '' ? 'every number' : `+${prefix}`;
  if (!when) return name;
  const parts = [
    when.from && `from ${[...when.from].join(' or ')}`,
    when.traffic && `${when.traffic.toUpperCase()} traffic`,
    when.days !== EVERY_DAY && WEEKDAYS.filter((_, day) => when.days & (1 << day)).join(' '),
    when.hours && `${clock(when.hours.start)}-${clock(when.hours.end)}`,
  ];
  return `${name} (${parts.filter(Boolean).join(', ')})`;
}
