import type { CircuitGroupSettings } from '../../callcontrol/index.js';
import { InputError } from '../../errors.js';
import type { Group } from '../../routing/index.js';
import type { Centre, Network } from '../network.js';

/** A circuit group seen from both its ends. */
export interface StudiedGroup {
  readonly centre: Centre;
  readonly settings: CircuitGroupSettings;
  /** The name of the centre at the other end, or the point code of an exchange outside. */
  readonly far: string;
  /** As configured at first; dimensioning changes it. */
  circuits: number;
}

/**
 * Each group that a study covers, under its settings at either end. National groups that leave the
 * network are no part of it, and count as never busy.
 */
export function studiedGroupsOf(network: Network): Map<Group, StudiedGroup> {
  const studiedGroups = new Map<Group, StudiedGroup>();
  for (const centre of network.centres) {
    for (const group of centre.config.groups) {
      const end = network.farEnd(group);
      if (studiedGroups.has(group) || (!end && group.network !== 'international')) continue;
      const studied = { centre, settings: group, far: network.nameAt(group.pointCode), circuits: group.cics.length };
      studiedGroups.set(group, studied);
      if (!end) continue;
      const [twin] = end.groups;
      if (!twin || twin.cics.join() !== group.cics.join()) {
        throw new InputError(
          `${end.centre.name} has no group with just the CICs of ${centre.name}'s ${group.name}; make the two ends alike`,
        );
      }
      studiedGroups.set(twin, studied);
    }
  }
  return studiedGroups;
}
