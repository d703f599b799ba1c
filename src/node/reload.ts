/** What a running node can take from a new configuration. */

import { isDeepStrictEqual } from 'node:util';
import type { StoredCircuit } from '../callcontrol/index.js';
import type { Config, LoadedConfig } from '../config/index.js';
import { InputError } from '../errors.js';
import type { LinkSettings } from '../transport/index.js';
import { networksOf, type SignallingNetworks } from '../variant/index.js';

const IDENTITY = ['name', 'pointCode', 'networkIndicator'] as const;
const NEEDS_RESTART = ['redis', 'api', 'cdr', 'pcap'] as const;
const LISTS = ['links', 'groups', 'routes'] as const;

/** A file that was read while it was being written is valid, and lacks its last sections. */
export function checkNotEmptied(running: Config, config: Config): void {
  const emptied = LISTS.filter((list) => running[list].length > 0 && config[list].length === 0);
  if (emptied.length === 0) return;
  throw new InputError(
    `the file has no ${emptied.join(' and no ')} any more, so it may be cut short. If that is meant, use ` +
      '`tandem reload --force`, or restart the node',
  );
}

/** The new configuration, with what only a restart can change left as it is. */
export function applicable(running: Config, { config, warnings }: LoadedConfig): LoadedConfig {
  const identity = IDENTITY.find((key) => config.node[key] !== running.node[key]);
  if (identity) throw new InputError(`node.${identity} can't change while the node runs; restart it instead`);
  const [before, after] = [networksOf(running), networksOf(config)];
  if (!isDeepStrictEqual(before.all, after.all)) {
    const key = before.default.variant === after.default.variant ? 'signallingNetworks' : 'node.variant';
    throw new InputError(`${key} can't change while the node runs; restart it instead`);
  }
  const waiting: string[] = NEEDS_RESTART.filter((key) => !isDeepStrictEqual(config[key], running[key]));
  if (config.log.format !== running.log.format) waiting.push('log.format');
  const { redis, api, cdr, pcap } = running;
  return {
    config: { ...config, redis, api, cdr, pcap, log: { ...config.log, format: running.log.format } },
    warnings: [...warnings, ...waiting.map((key) => `${key} has changed, which takes effect at the next start`)],
  };
}

/** Of the links that the configuration no longer has, those that calls still need in order to clear. */
export function drainingLinks(
  present: readonly LinkSettings[],
  wanted: readonly LinkSettings[],
  circuits: Iterable<StoredCircuit>,
  networks: SignallingNetworks,
): LinkSettings[] {
  const removed = present.filter(({ name }) => !wanted.some((link) => link.name === name));
  if (removed.length === 0) return [];
  const needed = new Set<number>();
  for (const { state, network, pointCode } of circuits) {
    if (state === 'busy' || state === 'releasing') needed.add(networks.named(network).base + pointCode);
  }
  for (const pointCode of wanted.flatMap(({ destinations }) => destinations)) needed.delete(pointCode);
  return removed.filter(({ destinations }) => destinations.some((pointCode) => needed.has(pointCode)));
}
