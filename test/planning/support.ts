import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { configFrom, loadConfig } from '../../src/config/index.js';
import { Network, readForecast, TrafficModel, USUAL_DAY } from '../../src/planning/index.js';
import { fileWith } from '../config/support.js';
import { ROOT } from '../support/process.js';

export const EXAMPLE = readdirSync(join(ROOT, 'config/network')).map((name) => join(ROOT, 'config/network', name));
export const TRAFFIC = join(ROOT, 'config/study/traffic.csv');
export const COSTS = join(ROOT, 'config/study/costs.yaml');
export const exampleNetwork = () => new Network(EXAMPLE.map((file) => loadConfig(file).config));

/** Node a has point code 1 and country code 11, b has 2 and 12, and so on. */
const codeOf = (name) => name.charCodeAt(0) - 96;
export const countryOf = (name) => String(10 + codeOf(name));

/**
 * `groupsBetween` is such as { ab: { satellite: true } }; a third letter tells parallel groups apart. At a, that group is
 * named b (or b2). `routes` gives each node's routes; a list of choices stands for a route to z's country.
 */
export function plainConfigs(groupsBetween, routes, extras = {}) {
  const names = [...new Set(Object.keys(groupsBetween).flatMap((pair) => [...pair.slice(0, 2)]))].sort();
  return names.map((name) => {
    const { groups = [], node = {}, ends = {}, ...rest } = extras[name] ?? {};
    const inner = Object.entries(groupsBetween).flatMap(([pair, keys]) => {
      if (!pair.slice(0, 2).includes(name)) return [];
      const far = pair.replace(name, '');
      return [{ name: far, pointCode: codeOf(far), cics: '1-30', ...keys, ...ends[far] }];
    });
    const own = routes[name] ?? [];
    const listed = own.length === 0 || own[0].prefix ? own : [{ prefix: countryOf('z'), choices: own }];
    return {
      node: { name, pointCode: codeOf(name), countryCode: countryOf(name), ...node },
      groups: [{ name: 'home', pointCode: 100 + codeOf(name), cics: '1-30', network: 'national' }, ...inner, ...groups],
      routes: [...listed, { prefix: countryOf(name), choices: ['home'] }],
      ...rest,
    };
  });
}

export const networkOf = (...plan) => new Network(plainConfigs(...plan).map((plain) => configFrom(plain).config));

/** Each row is from, to, hour and erlangs. */
export function modelOf(network, ...rows) {
  const file = fileWith('traffic.csv', `from,to,hour,erlangs\n${rows.join('\n')}`);
  return new TrafficModel(network, readForecast(file, network).demands, USUAL_DAY);
}
