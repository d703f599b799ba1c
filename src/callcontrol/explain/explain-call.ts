/** Takes an imaginary call the way that a live one goes: received, routed, and sent on. */

import { InputError } from '../../errors.js';
import { type DescribedMessage, describe, encode, type IsupMessage } from '../../isup/index.js';
import {
  ALL_IDLE,
  type Availability,
  type Group,
  LocalTime,
  type Plan,
  type Router,
  type RoutingStep,
} from '../../routing/index.js';
import { VARIANTS } from '../../variant/index.js';
import { circuitsNeeded, isMultirateStart, multirateCics } from '../model/multirate.js';
import type { CircuitGroupSettings } from '../settings.js';
import { receiveIam } from '../transit/receive-iam.js';
import { sendIam } from '../transit/send-iam.js';
import { type ImaginaryCall, iamOf, parseImaginaryCall } from './imaginary-call.js';

export interface Explanation {
  /** The usable groups, best first. */
  readonly groups: readonly string[];
  /** Null where there is a group, or the node would wait for more digits. */
  readonly cause: number | null;
  readonly steps: readonly RoutingStep[];
  /** As it would leave by the first group, on CIC 0. */
  readonly iam: (DescribedMessage & { readonly hex: string }) | null;
}

export interface ExplainOptions {
  /** The time of a call that gives none, in milliseconds since the epoch. */
  readonly now: number;
  /** Left out: every circuit is idle. The call's `busy` and `idle` override it. */
  readonly availability?: Availability | undefined;
  /** Shares and controls count the call, as they would a live one. */
  readonly count?: boolean | undefined;
}

/** Every link is up and every circuit idle, but a multirate call still needs its place in a 2 Mbit/s system. */
export function emptyNetwork(groups: readonly CircuitGroupSettings[]): Availability {
  const cicsOf = new Map<Group, ReadonlySet<number>>(groups.map((group) => [group, new Set(group.cics)]));
  return {
    idle: (group) => cicsOf.get(group)?.size ?? 0,
    canSeize(group, bearer) {
      const cics = cicsOf.get(group) ?? new Set();
      const count = circuitsNeeded(bearer);
      if (count === 1) return cics.size > 0;
      return [...cics].some(
        (first) => isMultirateStart(first, count) && multirateCics(first, count)?.every((cic) => cics.has(cic)),
      );
    },
  };
}

function groupNamed(plan: Plan, name: string, key: string): Group {
  const group = plan.groups.find((each) => each.name === name.normalize());
  if (group) return group;
  const known = plan.groups.slice(0, 30).map((each) => each.name);
  const more = plan.groups.length > known.length ? ', ...' : '';
  throw new InputError(`${key}: there is no group ${JSON.stringify(name)}; the groups are ${known.join(', ')}${more}`);
}

function availabilityFor(call: ImaginaryCall, plan: Plan, base: Availability): Availability {
  const given = new Map([
    ...Object.entries(call.idle).map(([name, idle]) => [groupNamed(plan, name, 'idle'), idle] as const),
    ...call.busy.map((name) => [groupNamed(plan, name, 'busy'), 0] as const),
  ]);
  return {
    idle: (group) => given.get(group) ?? base.idle(group),
    canSeize: (group, bearer) =>
      (given.get(group) ?? Number.POSITIVE_INFINITY) >= circuitsNeeded(bearer) && base.canSeize(group, bearer),
    shortage: (group) => (given.has(group) ? undefined : base.shortage?.(group)),
  };
}

function timeOf(text: string, plan: Plan): number {
  const zoned = /[T ].*(Z|[+-]\d\d:?\d\d)$/.test(text);
  const date = text.slice(0, 10);
  const time = Date.parse(`${date}T${text.slice(11) || '00:00'}${zoned ? '' : 'Z'}`);
  // Date.parse takes 30 February for a day in March.
  if (Number.isNaN(time) || !new Date(Date.parse(date)).toISOString().startsWith(date)) {
    throw new InputError(`at: there is no such time as ${text}`);
  }
  return zoned ? time : new LocalTime(plan.node.timeZone).instantOf(time);
}

function shown(iam: IsupMessage, to: Group) {
  const variant = VARIANTS[to.variant ?? 'itu'];
  return { ...describe(iam, variant), hex: encode(iam, variant).toString('hex') };
}

/** `input` is what `imaginaryCallSchema` describes. Throws an `InputError` where it is not. */
export function explainCall(router: Router, input: unknown, options: ExplainOptions): Explanation {
  const { plan } = router;
  const call = parseImaginaryCall(input);
  const from = groupNamed(plan, call.from, 'from');
  if (from.direction === 'out') throw new InputError(`from: no call arrives on ${from.name}, which is outgoing only`);
  const availability = availabilityFor(call, plan, options.availability ?? ALL_IDLE);
  const refused = call.refused.map((name) => groupNamed(plan, name, 'refused').pointCode);
  const rerouting = refused.length > 0 ? { refused } : undefined;

  const steps: RoutingStep[] = [];
  const received = receiveIam(iamOf(call, 0), from, plan, call.at ? timeOf(call.at, plan) : options.now, steps);
  if ('cause' in received) return { groups: [], cause: received.cause, steps, iam: null };
  const decision = router[options.count ? 'route' : 'query'](received.facts, availability, rerouting, steps);
  const first = decision.kind === 'route' ? decision.choices[0] : undefined;
  return {
    groups: decision.kind === 'route' ? decision.choices.map(({ group }) => group.name) : [],
    cause: decision.kind === 'release' ? decision.cause : null,
    steps,
    iam: first ? shown(sendIam(received, first, plan, 0, undefined, steps).iam, first.group) : null,
  };
}
