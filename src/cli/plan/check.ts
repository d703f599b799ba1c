import { ConfigError } from '../../config/index.js';
import { audit, auditText, counted, type Network, networkSvg } from '../../planning/index.js';
import { type NetworkSettings, networksOf } from '../../variant/index.js';
import { EXIT } from '../exit.js';
import { loadNetwork, print, warn, writeOutput } from './files.js';

export interface CheckFlags {
  readonly svg?: string;
  readonly json?: boolean;
}

function furtherNetworks(config: NetworkSettings): { signallingNetworks?: string[] } {
  const { all, format } = networksOf(config);
  return all.length > 1
    ? { signallingNetworks: all.slice(1).map(({ base, pointCode }) => format(base + pointCode)) }
    : {};
}

function nodesOf({ centres }: Network, paths: readonly string[]) {
  return centres.map(({ name, index, config, config: { node, groups, routes, carriers } }) => ({
    name,
    file: paths[index],
    pointCode: networksOf(config).format(node.pointCode),
    ...furtherNetworks(config),
    groups: groups.length,
    circuits: groups.reduce((sum, { cics }) => sum + cics.length, 0),
    routes: routes.length,
    carriers: carriers.length,
  }));
}

function load(paths: readonly string[], json: boolean | undefined) {
  try {
    return loadNetwork(paths);
  } catch (error) {
    if (json && error instanceof ConfigError) print({ ok: false, problems: error.problems });
    throw error;
  }
}

export function runCheck(paths: readonly string[], { svg, json }: CheckFlags): void {
  const { network, configs, warnings } = load(paths, json);
  const result = audit(network, configs);
  const ok = result.findings.every(({ severity }) => severity !== 'error');
  const nodes = nodesOf(network, paths);
  if (svg !== undefined) writeOutput(svg, `${networkSvg(network, result.findings).markup}\n`, paths);
  if (!ok) process.exitCode = EXIT.failed;
  if (json) {
    print({ ok, nodes, warnings, ...result });
    return;
  }
  const [lone] = nodes.length === 1 ? nodes : [];
  const headline = lone
    ? `${lone.file} is valid: ${lone.name} (${[lone.pointCode, ...(lone.signallingNetworks ?? [])].join(', ')}) has ${counted(lone.groups, 'group')}, ${counted(lone.circuits, 'circuit')} and ${counted(lone.routes, 'route')}.`
    : `Followed ${counted(result.destinations, 'destination')} through ${counted(nodes.length, 'node')}.`;
  warn(warnings);
  print(auditText(result, headline, warnings.length));
}
