/** Why a centre releases a call that a neighbour sent it, although every circuit is idle. */

import { Cause } from '../../isup/index.js';
import { ALL_IDLE, type RoutingStep } from '../../routing/index.js';
import { lengthsOf, placesOf } from '../calls.js';
import type { Network } from '../network.js';
import type { Visit } from '../paths.js';
import type { Observation } from './findings.js';

type Refusal = Pick<Observation, 'kind' | 'severity' | 'clause' | 'message'>;

/** Where the router's own guard stops the first choice, the plan has the fault that it guards against. */
const GUARDS: Readonly<Record<string, Refusal['kind']>> = {
  'E.171 2.3 f': 'circular-routing',
  'E.171 3': 'too-many-circuits',
  'E.171 A.3': 'two-satellites',
};

/** The sender lets some lengths of number through that this centre takes, so only wrong numbers fail. */
function isMisdialled({ treatment, call, by }: Visit): boolean {
  const [min, max] = lengthsOf(treatment);
  const [senderMin, senderMax] = lengthsOf(by?.from.treatment);
  const added = call.called.length - (by?.from.call.called.length ?? 0);
  return senderMin + added <= max && min <= senderMax + added;
}

/** Every choice goes into the centre's own country, so the call has got as far as routing can take it. */
function terminates(network: Network, { centre, treatment }: Visit): boolean {
  const names = treatment ? placesOf(treatment).flat() : [];
  const groups = centre.config.groups.filter(({ name }) => names.includes(name));
  return groups.every((group) => group.network !== 'international' && !network.farEnd(group));
}

/** Undefined where the release is what the plan intends. */
export function refusalAt(network: Network, visit: Visit): Refusal | undefined {
  const { centre, call, cause, treatment } = visit;
  if (cause === Cause.invalidNumberFormat && treatment && isMisdialled(visit)) return undefined;
  if (treatment?.barred) {
    // A country may bar its own numbers without telling the world.
    if (call.called.startsWith(centre.config.node.countryCode)) return undefined;
    return { kind: 'dead-end', severity: 'warning', clause: 'E.172 5 c', message: `${centre.name} bars these calls` };
  }
  const steps: RoutingStep[] = [];
  centre.router.query(call, ALL_IDLE, undefined, steps);
  const reasons = steps.filter(({ outcome, group }) => outcome === 'released' || (outcome === 'removed' && group));
  const guard = reasons.slice(0, 1).find(({ clause }) => GUARDS[clause]);
  const why = reasons.map(({ group, reason }) => (group ? `${group}: ${reason}` : reason)).join('; ');
  const lacksService = reasons.every(({ step }) => step === 'bearer' || step === 'signalling');
  return {
    kind: GUARDS[guard?.clause ?? ''] ?? 'dead-end',
    severity: lacksService && terminates(network, visit) ? 'warning' : 'error',
    clause: guard?.clause ?? (lacksService ? (reasons[0]?.clause ?? '') : 'E.171 5.2.1'),
    message: `${centre.name} releases the call with cause ${cause} (${why})`,
  };
}
