/** Sorts a network's prefixes into destinations: those that every centre treats alike need following only once. */

import type { Treatment } from '../routing/index.js';
import { lengthsOf, numberUnder, type Target } from './calls.js';
import type { Centre, Network } from './network.js';
import { isTimed, Periods, type TimedRoute } from './periods.js';

export interface Destination {
  /** Such as `+44`, or `carrier 1002`. */
  readonly names: string[];
  /** One; or one for each length that matters, where the centres agree on none. */
  readonly targets: readonly Target[];
  readonly instants: readonly number[];
}

interface Entry {
  readonly centre: Centre;
  readonly treatment: Treatment;
}

interface Class {
  readonly id: number;
  /** The routes of its prefix and of all shorter ones. */
  readonly entries: readonly Entry[];
  destination?: Destination;
}

export const DIGITS = [...'0123456789'];

function timed(entries: readonly Entry[]): TimedRoute[] {
  return entries.flatMap(({ centre, treatment: { when } }) =>
    isTimed(when) ? [{ timeZone: centre.config.node.timeZone, when }] : [],
  );
}

function targetsUnder(prefix: string, entries: readonly Entry[]): Target[] {
  const treatments = entries.map(({ treatment }) => treatment);
  const called = numberUnder(prefix, treatments);
  if (treatments.every((treatment) => called.length >= lengthsOf(treatment)[0])) return [{ called }];
  return [...new Set(treatments.map((treatment) => numberUnder(prefix, [treatment])))].map((each) => ({
    called: each,
  }));
}

/** Whether a number can change on its way, so that it meets other routes than those of its own prefix. */
function editsNumbers(network: Network): boolean {
  return network.centres.some(({ config }) =>
    config.groups.some((group) => {
      const theirs = network.farEnd(group)?.centre.config.node.countryCode;
      return theirs !== undefined && (group.called !== undefined || (group.countryCode ?? theirs) !== theirs);
    }),
  );
}

export function destinationsOf(network: Network): Destination[] {
  const byPrefix = new Map<string, Entry[]>();
  for (const centre of network.centres) {
    for (const { prefix, treatment } of centre.config.routes) {
      const entries = byPrefix.get(prefix) ?? [];
      entries.push({ centre, treatment });
      byPrefix.set(prefix, entries);
    }
  }
  const edits = editsNumbers(network);
  const everyPeriod = edits ? timed([...byPrefix.values()].flat()) : undefined;
  const periods = new Periods();
  const ids = new Map<Treatment, number>();
  const idOf = (treatment: Treatment) => ids.get(treatment) ?? ids.set(treatment, ids.size).size - 1;
  const classes = new Map<string, Class>();
  const classOf = new Map<string, Class>();
  const destinations: Destination[] = [];

  // In this order a prefix comes after every shorter one that it starts with.
  for (const prefix of [...byPrefix.keys()].sort()) {
    const own = byPrefix.get(prefix) ?? [];
    let parent: Class | undefined;
    for (let length = prefix.length - 1; length >= 0 && !parent; length--)
      parent = classOf.get(prefix.slice(0, length));
    const key = edits ? prefix : `${parent?.id} ${own.map((each) => `${each.centre.index}:${idOf(each.treatment)}`)}`;
    const found = classes.get(key) ?? { id: classes.size, entries: [...own, ...(parent?.entries ?? [])] };
    classes.set(key, found);
    classOf.set(prefix, found);
    if (DIGITS.every((digit) => byPrefix.has(prefix + digit))) continue;
    if (!found.destination) {
      const instants = periods.of(everyPeriod ?? timed(found.entries));
      found.destination = { names: [], targets: targetsUnder(prefix, found.entries), instants };
      destinations.push(found.destination);
    }
    found.destination.names.push(`+${prefix}`);
  }

  const codes = new Set(network.centres.flatMap(({ config }) => config.carriers.map(({ code }) => code)));
  for (const tns of codes) {
    destinations.push({ names: [`carrier ${tns}`], targets: [{ called: '', tns }], instants: periods.of([]) });
  }
  return destinations;
}
