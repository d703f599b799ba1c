/** The checks that look at more than one key. A list has `undefined` where an item was refused already. */

import type { CircuitGroupSettings } from '../callcontrol/index.js';
import type { Carrier, Treatment } from '../routing/index.js';
import type { LinkSettings } from '../transport/index.js';
import { unqualified } from '../variant/index.js';
import { currentScope } from './network-scope.js';
import { formatCics } from './notation.js';
import { type Finding, quote, suggest } from './problems.js';
import { groupsOf } from './sections/choices.js';

type Items<T> = readonly (T | undefined)[];

export function* duplicates(section: string, key: string, values: Items<string>): Generator<Finding> {
  const first = new Map<string, number>();
  for (const [index, value] of values.entries()) {
    if (value === undefined) continue;
    const earlier = first.get(value);
    if (earlier === undefined) first.set(value, index);
    else {
      const message = `${quote(value)} is the ${key} of ${section}[${earlier}] too; give each its own`;
      yield { path: [section, index, key], message };
    }
  }
}

export function* overlappingCics(groups: Items<CircuitGroupSettings>): Generator<Finding> {
  const owners = new Map<number, CircuitGroupSettings[]>();
  for (const [index, group] of groups.entries()) {
    if (!group) continue;
    const byCic = owners.get(group.pointCode) ?? [];
    owners.set(group.pointCode, byCic);
    const other = byCic[group.cics.find((cic) => byCic[cic]) ?? -1];
    if (other) {
      const shared = formatCics(group.cics.filter((cic) => byCic[cic] === other));
      const message = `overlaps group ${quote(other.name)} in ${shared}; give each circuit to ${currentScope().networks.format(group.pointCode)} its own CIC`;
      yield { path: ['groups', index, 'cics'], message };
    }
    for (const cic of group.cics) byCic[cic] ??= group;
  }
}

export function* farEnds(
  groups: Items<CircuitGroupSettings>,
  ours: readonly number[],
  links: readonly LinkSettings[],
): Generator<Finding> {
  const { format } = currentScope().networks;
  const reached = new Set(links.flatMap((link) => link.destinations));
  for (const [index, group] of groups.entries()) {
    if (!group) continue;
    const path = ['groups', index, 'pointCode'];
    const code = format(group.pointCode);
    if (ours.includes(group.pointCode)) {
      yield { path, message: `${code} is this node's own point code; give that of the far end` };
    } else if (links.length > 0 && !reached.has(group.pointCode)) {
      const elsewhere = [...reached].some((each) => unqualified(each) === unqualified(group.pointCode));
      const remedy = elsewhere
        ? 'give the group and its link the same signallingNetwork'
        : 'add it to the destinations of a link';
      yield { path, message: `no link reaches ${code}; ${remedy}` };
    }
  }
  for (const [index, link] of links.entries()) {
    const fault = (own: number) => `${format(own)} is this node's own point code; list only other exchanges`;
    for (const own of ours) {
      if (link.adjacent === own) yield { path: ['links', index, 'adjacent'], message: fault(own) };
      const at = link.destinations.indexOf(own);
      if (at >= 0) yield { path: ['links', index, 'destinations', at], message: fault(own) };
    }
  }
}

export function* unknownCarriers(
  groups: Items<CircuitGroupSettings>,
  carriers: Items<Carrier>,
  ours: string | undefined,
): Generator<Finding> {
  if (carriers.includes(undefined)) return;
  const codes = carriers.map((carrier) => carrier?.code);
  for (const [index, group] of groups.entries()) {
    const code = group?.preselectedCarrier;
    if (code === undefined || code === ours || codes.includes(code)) continue;
    yield { path: ['groups', index, 'preselectedCarrier'], message: `there is no carrier ${code}; add it to carriers` };
  }
  if (ours !== undefined && codes.includes(ours)) {
    const message = `${ours} is node.carrierCode, whose calls are routed by number; remove this carrier`;
    yield { path: ['carriers', codes.indexOf(ours), 'code'], message };
  }
}

/** The paths start at the route or carrier. */
export function* unknownGroups({ choices, when }: Treatment, known: ReadonlySet<string>): Generator<Finding> {
  const unknown = (name: string) =>
    `there is no group ${quote(name)}; ${known.size > 0 ? suggest(name, [...known]) : 'add it to groups'}`;
  for (const [index, choice] of choices.entries()) {
    for (const name of groupsOf(choice)) {
      if (!known.has(name)) yield { path: ['choices', index], message: unknown(name) };
    }
  }
  for (const [index, name] of (when?.from ?? []).entries()) {
    if (!known.has(name)) yield { path: ['when', 'from', index], message: unknown(name) };
  }
}
