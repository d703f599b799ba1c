/** The two ends of a circuit must say the same of it. */

import type { CircuitGroupSettings } from '../../callcontrol/index.js';
import { formatCics } from '../../config/index.js';
import { FAR_DIRECTION } from '../../routing/plan.js';
import type { Centre, FarEnd, Network } from '../network.js';
import type { Finding, Findings } from './findings.js';

const SHARED_KEYS = ['satellite', 'dcme', 'network', 'signalling', 'domesticTransit'] as const;

type Difference = readonly [severity: Finding['severity'], clause: string, message: string];

function* differences(here: Centre, group: CircuitGroupSettings, { centre, groups }: FarEnd): Generator<Difference> {
  const ours = `${here.name}'s ${group.name}`;
  const theirCics = new Set(groups.flatMap(({ cics }) => cics));
  const alone = group.cics.filter((cic) => !theirCics.has(cic));
  if (alone.length > 0) {
    const message = `${ours} has CICs ${formatCics(alone)}, which ${centre.name} has in no group to ${here.name}`;
    yield ['error', 'E.170 1.3.1', message];
  }
  const theirCountry = centre.config.node.countryCode;
  if ((group.countryCode ?? theirCountry) !== theirCountry) {
    const stated = `${ours} has the countryCode ${group.countryCode}, and ${centre.name} has ${theirCountry}`;
    yield ['warning', 'Q.764 2.1.1', `${stated}, so numbers that start with ${group.countryCode} change on the way`];
  }
  if (here.index > centre.index) return;
  for (const far of groups) {
    const both = (key: keyof CircuitGroupSettings) =>
      `${ours} has ${key}: ${group[key]}, and ${centre.name}'s ${far.name} has ${key}: ${far[key]}`;
    if (far.direction !== FAR_DIRECTION[group.direction]) yield ['error', 'E.170 1.3.1', both('direction')];
    for (const key of SHARED_KEYS) if (group[key] !== far[key]) yield ['warning', 'E.170 1.3.1', both(key)];
  }
}

export function checkGroupEnds(network: Network, findings: Findings): void {
  for (const centre of network.centres) {
    for (const group of centre.config.groups) {
      const far = network.farEnd(group);
      if (!far) continue;
      const path = [{ node: centre.name, group: group.name }, { node: far.centre.name }];
      for (const [severity, clause, message] of differences(centre, group, far)) {
        findings.add('groups-disagree', severity, message, [], () => ({ clause, message, path }));
      }
    }
  }
}
