/** Routes and choices that no call can take, found by trying every call that the node could get. */

import { ALL_IDLE, type CallFacts, type RoutingStep, type Treatment } from '../../routing/index.js';
import { entering, type Kind, numberUnder, placesOf, type Target } from '../calls.js';
import { DIGITS } from '../destinations.js';
import type { Centre } from '../network.js';
import { isTimed, Periods } from '../periods.js';
import type { Findings } from './findings.js';

interface Waste {
  readonly group?: string;
  readonly clause: string;
  readonly message: string;
}

const SHADOWED: Waste = {
  clause: 'E.172 5 c',
  message: 'a route is never taken: no call meets its `when`, or an earlier route of the prefix takes all that do',
};
const COVERED: Waste = {
  clause: 'E.172 5 c',
  message: 'a route is never taken: longer prefixes cover all its numbers',
};

class Prober {
  readonly #periods = new Periods();

  constructor(
    private readonly centre: Centre,
    private readonly kinds: readonly Kind[],
  ) {}

  /** `rivals` are the routes of one prefix, in their order. */
  ofPrefix(prefix: string, rivals: readonly Treatment[]): Waste[] {
    const { timeZone } = this.centre.config.node;
    const instants = this.#periods.of(rivals.flatMap(({ when }) => (isTimed(when) ? [{ timeZone, when }] : [])));
    return rivals.flatMap((treatment, index) =>
      rivals.indexOf(treatment) < index
        ? [SHADOWED]
        : this.of(treatment, { called: numberUnder(prefix, [treatment]) }, instants),
    );
  }

  of(treatment: Treatment, target: Target, instants = this.#periods.of([])): Waste[] {
    const { router } = this.centre;
    const unused = new Set(placesOf(treatment).flat());
    let example: CallFacts | undefined;
    for (const call of this.#calls(target, instants)) {
      if (router.treatmentFor(call) !== treatment) continue;
      example ??= call;
      const decision = router.query(call, ALL_IDLE);
      if (decision.kind === 'route') for (const { group } of decision.choices) unused.delete(group.name);
      if (unused.size === 0) return [];
    }
    if (!example) return [SHADOWED];
    const steps: RoutingStep[] = [];
    router.query(example, ALL_IDLE, undefined, steps);
    return [...unused].map((group) => {
      const step = steps.find((each) => each.group === group && each.outcome === 'removed') ?? steps.at(-1);
      return { group, clause: step?.clause ?? '', message: `the choice ${group} is never taken: ${step?.reason}` };
    });
  }

  *#calls(target: Target, instants: readonly number[]): Generator<CallFacts> {
    const { home, config } = this.centre;
    for (const from of [home, ...config.groups]) {
      if (from.direction === 'out') continue;
      // A call may bring a delay counter, and a selection of our own carrier code, whatever its group presumes.
      for (const kind of this.kinds) {
        for (const at of instants) yield { ...entering(from, target, kind, at), delay: 0, tns: target.tns };
      }
    }
  }
}

export function checkNeverChosen(centre: Centre, kinds: readonly Kind[], findings: Findings): void {
  const prober = new Prober(centre, kinds);
  const report = (name: string, wastes: readonly Waste[]) => {
    const names = [name];
    for (const { group, clause, message } of wastes) {
      const path = [group === undefined ? { node: centre.name } : { node: centre.name, group }];
      findings.add('never-chosen', 'warning', `${centre.index} ${message}`, names, () => ({ clause, message, path }));
    }
  };

  const byPrefix = new Map<string, Treatment | Treatment[]>();
  for (const { prefix, treatment } of centre.config.routes) {
    const earlier = byPrefix.get(prefix);
    if (Array.isArray(earlier)) earlier.push(treatment);
    else byPrefix.set(prefix, earlier ? [earlier, treatment] : treatment);
  }
  const takesAll = (prefix: string) => [byPrefix.get(prefix) ?? []].flat().some(({ when }) => !when);
  const ofLoneRoute = new Map<Treatment, Waste[]>();
  for (const [prefix, routes] of byPrefix) {
    let wastes: Waste[];
    if (byPrefix.has(`${prefix}0`) && DIGITS.every((digit) => takesAll(prefix + digit))) wastes = [COVERED];
    else if (Array.isArray(routes)) wastes = prober.ofPrefix(prefix, routes);
    else if (prefix.length > (routes.maxDigits ?? prefix.length)) wastes = prober.ofPrefix(prefix, [routes]);
    else {
      wastes = ofLoneRoute.get(routes) ?? prober.ofPrefix(prefix, [routes]);
      ofLoneRoute.set(routes, wastes);
    }
    if (wastes.length > 0) report(`+${prefix}`, wastes);
  }
  for (const carrier of centre.config.carriers) {
    report(`carrier ${carrier.code}`, prober.of(carrier, { called: '', tns: carrier.code }));
  }
}
