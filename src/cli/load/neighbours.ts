/** The target of --neighbours-of: the exchanges around some nodes, but not those nodes themselves. */

import { type Config, loadConfig, quote } from '../../config/index.js';
import { InputError } from '../../errors.js';
import { linksTo, type Neighbour, neighboursOf, otherEndOf, stationFor } from '../../lab/neighbours.js';
import { networksOf, SharedNetworks } from '../../variant/index.js';
import type { TargetFlags } from './flags.js';
import type { Target } from './target.js';

interface Played extends Neighbour {
  readonly config: Config;
}

function missingAround(configs: readonly Config[]): Played[] {
  const shared = new SharedNetworks(configs);
  const present = configs.flatMap((config) => shared.ownOf(config));
  if (new Set(present).size < present.length)
    throw new InputError('--neighbours-of: two of the nodes have the same point code; give each node once');
  return configs.flatMap((config) =>
    neighboursOf(config).flatMap((neighbour) => {
      if (present.includes(shared.shared(config, neighbour.pointCode))) return [];
      if (linksTo(config, neighbour.pointCode).length > 0) return { ...neighbour, config };
      const rule = 'an exchange must be the first destination of a link, or adjacent on M2PA';
      console.error(`tandem: ${neighbour.name} is not simulated: ${rule}`);
      return [];
    }),
  );
}

export function neighboursTarget(flags: TargetFlags, paths: readonly string[]): Target {
  const configs = paths.map((path) => loadConfig(path).config);
  const played = missingAround(configs);
  const files = `${paths.join(', ')} ${paths.length > 1 ? 'have' : 'has'}`;
  if (played.length === 0)
    throw new InputError(`${files} no link to any ${paths.length > 1 ? 'other exchange' : 'of its groups'}`);
  const label = ({ node }: Config, name: string) => (configs.length > 1 ? `${node.name}/${name}` : name);
  const incoming = played.flatMap(({ config, groups }) =>
    groups.filter(({ direction }) => direction !== 'out').map((group) => ({ config, group })),
  );
  const names = (some: typeof incoming) => some.map(({ config, group }) => label(config, group.name)).join(', ');
  const from =
    flags.from?.map((name) => {
      const found = incoming.find(({ config, group }) =>
        [group.name, `${config.node.name}/${group.name}`].includes(name),
      );
      if (found) return found;
      throw new InputError(`--from: calls can't arrive on ${quote(name)}; the groups are ${names(incoming)}`);
    }) ?? incoming.slice(0, 1);
  if (from.length === 0 && flags.mode !== 'answer') throw new InputError(`${files} no group that calls can arrive on`);
  const nodes = configs.map((config) => `${config.node.name} (${networksOf(config).format(config.node.pointCode)})`);
  return {
    description: `${nodes.join(' and ')}${flags.mode === 'answer' ? '' : `, from ${names(from)}`}`,
    sides: played.map(({ config, ...neighbour }) => ({
      name: label(config, neighbour.name),
      peer: config.node.name,
      options: {
        ...stationFor(config, neighbour),
        links: linksTo(config, neighbour.pointCode).map((link) => ({
          ...otherEndOf(link, config),
          name: label(config, link.name),
          engine: flags.engine,
        })),
      },
      callsOn: neighbour.groups.flatMap((group, index) => (from.some((each) => each.group === group) ? [index] : [])),
    })),
  };
}
