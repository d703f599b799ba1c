import type { CircuitGroup } from '../../callcontrol/index.js';
import { InputError } from '../../errors.js';
import type { Group } from '../../routing/index.js';
import type { Centre, Network } from '../network.js';

/** A circuit group seen from both its ends. */
export interface Trunk {
  readonly centre: Centre;
  readonly group: CircuitGroup;
  /** The name of the centre at the other end, or the point code of an exchange outside. */
  readonly far: string;
  /** As configured at first; dimensioning changes it. */
  circuits: number;
}

/**
 * The trunk of each group that a study covers, under the group at either end. National groups that leave the
 * network are no part of it, and count as never busy.
 */
export function trunksOf(network: Network): Map<Group, Trunk> {
  const trunks = new Map<Group, Trunk>();
  for (const centre of network.centres) {
    for (const group of centre.config.groups) {
      const end = network.farEnd(group);
      if (trunks.has(group) || (!end && group.network !== 'international')) continue;
      const trunk = { centre, group, far: network.nameAt(group.pointCode), circuits: group.cics.length };
      trunks.set(group, trunk);
      if (!end) continue;
      const [twin] = end.groups;
      if (!twin || twin.cics.join() !== group.cics.join()) {
        throw new InputError(
          `${end.centre.name} has no group with just the CICs of ${centre.name}'s ${group.name}; make the two ends alike`,
        );
      }
      trunks.set(twin, trunk);
    }
  }
  return trunks;
}
