/** E.170 2.1: routing is hierarchical where all calls that a group is offered overflow to the same groups, in order. */

import type { Treatment } from '../../routing/index.js';
import { placesOf } from '../calls.js';
import type { Centre, Network } from '../network.js';

export interface Structure {
  readonly hierarchical: boolean;
  /** The first thing found that makes it non-hierarchical. */
  readonly reason?: string;
}

interface Stream {
  readonly name: string;
  readonly overflow: readonly string[];
  /** It is for some types of call only, and the definition lets those go without some of the groups. */
  readonly partial: boolean;
}

function isWithin(part: readonly string[], whole: readonly string[]): boolean {
  return whole.filter((group) => part.includes(group)).join('\n') === part.join('\n');
}

const agree = (a: Stream, b: Stream) =>
  isWithin(a.overflow, b.overflow) && (a.partial || a.overflow.length === b.overflow.length);

const told = ({ name, overflow }: Stream) =>
  `${overflow.length > 0 ? `overflows to ${overflow.join(', ')}` : 'is final'} for ${name}`;

function breach({ config }: Centre): string | undefined {
  const treatments = new Map<Treatment, string>(config.carriers.map((each) => [each, `carrier ${each.code}`]));
  for (const { prefix, treatment } of config.routes)
    if (!treatments.has(treatment)) treatments.set(treatment, `+${prefix}`);
  const fullest = new Map<string, Stream>();
  const wholeFirst = [...treatments]
    .map(([treatment, name]) => ({
      treatment,
      name,
      partial: Boolean(treatment.when?.from ?? treatment.when?.traffic),
    }))
    .sort((a, b) => Number(a.partial) - Number(b.partial) || b.treatment.choices.length - a.treatment.choices.length);
  for (const { treatment, name, partial } of wholeFirst) {
    const places = placesOf(treatment);
    const shared = places.find((place) => place.length > 1);
    if (shared) return `${shared.join(' and ')} overflow to each other for ${name}`;
    if ((treatment.select ?? 'sequential') !== 'sequential' && places.length > 1) {
      return `the choices for ${name} are ${treatment.select}, and so in no fixed order`;
    }
    const groups = places.flat();
    for (const [index, group] of groups.entries()) {
      const stream = { name, overflow: groups.slice(index + 1), partial };
      const other = fullest.get(group);
      if (other && !agree(stream, other) && !agree(other, stream))
        return `${group} ${told(other)}, but ${told(stream)}`;
      if (!other || stream.overflow.length > other.overflow.length) fullest.set(group, stream);
    }
  }
  return undefined;
}

export function structureOf(network: Network): Structure {
  for (const centre of network.centres) {
    const reason = breach(centre);
    if (reason) return { hierarchical: false, reason: `at ${centre.name}, ${reason}` };
  }
  return { hierarchical: true };
}
