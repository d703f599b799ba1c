/** What a reload changes, for the log and the operator. */

import { isDeepStrictEqual } from 'node:util';
import type { Config } from '../config/index.js';

const MOST_NAMES = 10;

/** Many routes share one treatment, so each is turned into text once. */
function textsOf<T>(items: readonly T[], nameOf: (item: T) => string, contentOf: (item: T) => object) {
  const known = new Map<object, string>();
  const texts = new Map<string, string>();
  for (const item of items) {
    const [name, value] = [nameOf(item), contentOf(item)];
    const text = known.get(value) ?? JSON.stringify(value, (_key, part) => (part instanceof Map ? [...part] : part));
    known.set(value, text);
    texts.set(name, (texts.get(name) ?? '') + text);
  }
  return texts;
}

const whole = (item: object) => item;
const LISTS = {
  links: ({ links }: Config) => textsOf(links, ({ name }) => name, whole),
  groups: ({ groups }: Config) => textsOf(groups, ({ name }) => name, whole),
  carriers: ({ carriers }: Config) => textsOf(carriers, ({ code }) => code, whole),
  routes: ({ routes }: Config) =>
    textsOf(
      routes,
      ({ prefix }) => prefix || 'the default',
      ({ treatment }) => treatment,
    ),
};

function listed(what: string, names: readonly string[]): string[] {
  const more = names.length > MOST_NAMES ? ` and ${names.length - MOST_NAMES} more` : '';
  return names.length === 0 ? [] : [`${what}: ${names.slice(0, MOST_NAMES).join(', ')}${more}`];
}

/** Such as `routes removed: 44, 49`. Empty where nothing differs. */
export function changesBetween(before: Config, after: Config): string[] {
  const inLists = Object.entries(LISTS).flatMap(([list, read]) => {
    const [old, now] = [read(before), read(after)];
    const [added, changed]: [string[], string[]] = [[], []];
    for (const [name, text] of now) {
      if (old.get(name) !== text) (old.has(name) ? changed : added).push(name);
      old.delete(name);
    }
    return [
      ...listed(`${list} added`, added),
      ...listed(`${list} removed`, [...old.keys()]),
      ...listed(`${list} changed`, changed),
    ];
  });
  const keys = Object.keys({ ...before, ...after }) as (keyof Config)[];
  const sections = keys.filter((key) => !(key in LISTS) && !isDeepStrictEqual(before[key], after[key]));
  return [...inLists, ...listed('settings changed', sections)];
}
