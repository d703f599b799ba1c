/** Checks a network of configurations against E.170 and E.171. */

import type { Config } from '../../config/index.js';
import { entering } from '../calls.js';
import { destinationsOf } from '../destinations.js';
import type { Network } from '../network.js';
import { pathsOf } from '../paths.js';
import { type Finding, Findings } from './findings.js';
import { checkGroupEnds } from './group-ends.js';
import { type Structure, structureOf } from './hierarchy.js';
import { kindsOf } from './kinds.js';
import { checkJoined, checkLinks } from './links.js';
import { checkNeverChosen } from './never-chosen.js';
import { PathCheck } from './path-faults.js';

export interface Audit extends Structure {
  readonly findings: readonly Finding[];
  /** There were more findings of some kind than are listed. */
  readonly truncated: boolean;
  readonly destinations: number;
  /** How often a call was followed from where it comes into the network. */
  readonly calls: number;
}

function followCalls(network: Network, findings: Findings): Pick<Audit, 'destinations' | 'calls'> {
  const kinds = kindsOf(network.centres);
  const doors = network.centres.flatMap((centre) => centre.entries.map((from) => ({ centre, from })));
  let destinations = 0;
  let calls = 0;
  for (const destination of destinationsOf(network)) {
    destinations += destination.names.length;
    for (const kind of kinds) {
      for (const target of destination.targets) {
        for (const at of destination.instants) {
          const entries = doors.map(({ centre, from }) => ({ centre, call: entering(from, target, kind, at) }));
          new PathCheck(network, destination, findings).run(pathsOf(network, entries));
          calls += entries.length;
        }
      }
    }
  }
  return { destinations, calls };
}

/**
 * Of a lone node, only what it shows by itself is checked: where its calls go next is not known. The links are checked
 * where `configs` has them.
 */
export function audit(network: Network, configs: readonly Config[] = []): Audit {
  const findings = new Findings();
  checkGroupEnds(network, findings);
  checkLinks(configs, findings);
  checkJoined(network, findings);
  const followed = network.centres.length > 1 ? followCalls(network, findings) : { destinations: 0, calls: 0 };
  for (const centre of network.centres) checkNeverChosen(centre, kindsOf([centre]), findings);
  return { ...structureOf(network), ...followed, findings: findings.list(), truncated: findings.truncated };
}
