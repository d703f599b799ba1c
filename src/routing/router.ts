/** The routing engine: find the choices, filter them, order them, and offer the call to them. */

import type { CurrentAdvice } from './advice.js';
import { analyse, type Found, findRule, release, WAIT } from './analysis.js';
import { addTemporaryRoutes, candidatesOf } from './candidates.js';
import type { ActiveControl, Controls } from './controls.js';
import type { Availability, CallFacts, Decision, Rerouting, RoutingStep } from './decision.js';
import { filter } from './filters.js';
import { offer } from './offer.js';
import { order } from './order.js';
import type { Plan, Treatment } from './plan.js';
import { delaySoFar, type RouteRequest, satellitesSoFar } from './request.js';
import { Tables } from './tables.js';

export interface RouterOptions {
  readonly controls?: Controls | undefined;
  readonly advice?: CurrentAdvice | undefined;
}

/** A network with every link up and nothing on it. */
export const ALL_IDLE: Availability = { idle: () => 4096, canSeize: () => true };

const NO_CONTROLS: readonly ActiveControl[] = [];

export class Router {
  #tables: Tables;
  readonly #controls: Controls | undefined;
  readonly #advice: CurrentAdvice | undefined;

  /** Throws an `InputError` where the plan names a group that it does not have. */
  constructor(plan: Plan, { controls, advice }: RouterOptions = {}) {
    this.#tables = new Tables(plan);
    this.#controls = controls;
    this.#advice = advice;
  }

  get plan(): Plan {
    return this.#tables.plan;
  }

  /** Changes to another plan. One that is refused leaves the present one in force. */
  load(plan: Plan): void {
    this.#tables = new Tables(plan);
  }

  /** Routes a call, which shares and controls then count. Explains itself into `steps` where that is given. */
  route(call: CallFacts, availability: Availability, rerouting?: Rerouting, steps?: RoutingStep[]): Decision {
    return this.#decide(call, availability, rerouting, steps, true);
  }

  /** What `route` would answer now. It changes nothing. */
  query(call: CallFacts, availability: Availability, rerouting?: Rerouting, steps?: RoutingStep[]): Decision {
    return this.#decide(call, availability, rerouting, steps, false);
  }

  /** The plan's own treatment or carrier that the call comes under, even where that bars it or wants another length. */
  treatmentFor(call: CallFacts): Treatment | undefined {
    const found = findRule(this.#tables, call);
    return found.kind === 'found' ? found.rule.treatment : undefined;
  }

  #decide(
    call: CallFacts,
    availability: Availability,
    rerouting: Rerouting | undefined,
    steps: RoutingStep[] | undefined,
    live: boolean,
  ): Decision {
    const tables = this.#tables;
    const request: RouteRequest = {
      call,
      settings: tables.plan.routing,
      availability,
      rerouting,
      live,
      steps,
      satellites: satellitesSoFar(call),
      delay: delaySoFar(call),
    };
    const found = analyse(tables, request);
    if (found.kind !== 'found') return found;

    const candidates = candidatesOf(found, request);
    let controls = this.#controls?.active ?? NO_CONTROLS;
    if (controls.length > 0) {
      if (!rerouting && awaitsDigits(controls, request)) return WAIT;
      controls = covering(controls, call);
      const cause = rerouting ? undefined : codeControl(controls, request);
      if (cause !== undefined) return release(cause, found.destination);
      addTemporaryRoutes(candidates, controls, tables, request);
    }

    const cause = filter(candidates, request);
    if (cause !== undefined) return release(cause, found.destination);
    const advice = found.rule.select === 'state-dependent' ? this.#adviceFor(found, request) : undefined;
    order(candidates, found.rule, request, advice && this.#advice);
    return offer(candidates, found, request, controls, advice);
  }

  #adviceFor({ rule }: Found, { call, steps }: RouteRequest) {
    const advice = rule.exchange === undefined ? undefined : this.#advice?.at(call.at);
    if (!advice && steps) {
      const lack =
        rule.exchange === undefined ? 'the route has no direct choice and no via' : 'there is no fresh advice';
      const reason = `${lack}, so the configured order holds`;
      steps.push({ step: 'advice', outcome: 'kept', reason, clause: 'E.170 4.4.1' });
    }
    return advice;
  }
}

function covering(controls: readonly ActiveControl[], call: CallFacts): readonly ActiveControl[] {
  let found: ActiveControl[] | undefined;
  for (const control of controls) {
    if (!control.covers(call)) continue;
    found ??= [];
    found.push(control);
  }
  return found ?? NO_CONTROLS;
}

/** A call in overlap must not slip past a control whose prefix is longer than its route's. */
function awaitsDigits(controls: readonly ActiveControl[], { call, steps }: RouteRequest): boolean {
  if (call.complete) return false;
  for (const active of controls) {
    const { prefix, expiresAt } = active;
    if (prefix.length <= call.called.length || call.at >= expiresAt || !prefix.startsWith(call.called)) continue;
    steps?.push({ step: 'control', outcome: 'waiting', reason: `${active} could still match`, clause: 'E.172 5 k' });
    return true;
  }
  return false;
}

/** Code blocking and call gapping. Returns the cause where one of them stops the call. */
function codeControl(controls: readonly ActiveControl[], { call, live, steps }: RouteRequest): number | undefined {
  for (const active of controls) {
    const { control } = active;
    if (control.kind !== 'code-block' && control.kind !== 'call-gap') continue;
    const stops = !call.priority && active.acts(call.at, live);
    steps?.push({
      step: 'control',
      outcome: stops ? 'released' : 'kept',
      reason: `${active} ${stops ? 'stops this call' : `lets this ${call.priority ? 'priority ' : ''}call pass`}`,
      clause: 'E.172 5 k',
    });
    if (stops) return control.cause;
  }
  return undefined;
}
