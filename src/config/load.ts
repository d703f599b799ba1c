import { z } from 'zod';
import { withGroupDefaults } from '../routing/index.js';
import { networksOf } from '../variant/index.js';
import type { Config, LoadedConfig } from './config.js';
import { LIMITS } from './limits.js';
import { withinNetworks, writtenName } from './network-scope.js';
import { type Finding, formatProblem } from './problems.js';
import { duplicates, farEnds, overlappingCics, unknownCarriers, unknownGroups } from './references.js';
import { readRouteFile } from './route-file.js';
import { RouteList } from './route-list.js';
import { name, relativeTo } from './scalars.js';
import { outline, SETTINGS, type Settings } from './schema.js';
import { carrier } from './sections/carriers.js';
import { group, inOneShape } from './sections/groups.js';
import { mediaFaults } from './sections/media.js';
import { routeFiles } from './sections/routes.js';
import { writtenNetworks } from './sections/signalling-networks.js';
import { timerWarnings } from './sections/timers.js';
import { loadSource, locate, NOT_UNICODE, parseSource, type Source, sourceFrom } from './source.js';
import { check, refusal } from './validate.js';

/** Reads a YAML or JSON file, and the route files that it names. Throws a ConfigError with all that is wrong. */
export function loadConfig(path: string): LoadedConfig {
  return build(loadSource(path));
}

/** `fileName` appears in messages, and relative paths start from its directory. */
export function parseConfig(text: string, fileName?: string): LoadedConfig {
  return build(parseSource(text, fileName));
}

/** From the keys and values that a file would have. Relative paths start from the working directory. */
export function configFrom(plain: unknown): LoadedConfig {
  return build(sourceFrom(plain));
}

const anyKeys = z.looseObject({});
const named = z.object({ name });

function build(source: Source): LoadedConfig {
  const { node, signallingNetworks, groups } = anyKeys.safeParse(source.data).data ?? {};
  const items: unknown[] = Array.isArray(groups) ? groups : [];
  const ofGroups = new Map(items.map((item) => [writtenName(item, 'name'), writtenName(item, 'signallingNetwork')]));
  return withinNetworks(writtenNetworks(node, signallingNetworks), () => checkAll(source), ofGroups);
}

function checkAll(source: Source): LoadedConfig {
  const findings: Finding[] = [];
  const add = (more: Iterable<Finding>, base: Finding['path'] = []) => {
    for (const { path, message } of more) findings.push({ path: [...base, ...path], message });
  };
  if (source.data == null) throw refusal(source, [{ path: [], message: 'it is empty; `tandem init` writes a start' }]);
  check(outline, source.data, [], findings);
  const written = anyKeys.safeParse(source.data).data;
  if (!written) throw refusal(source, findings);
  const items = (key: string, max: number) => check(z.array(z.unknown()).max(max), written[key] ?? [], [key], findings);

  const settings: Partial<Settings> = relativeTo(source.directory, () =>
    Object.fromEntries(
      Object.entries(SETTINGS).map(([key, schema]) => [key, check<unknown>(schema, written[key], [key], findings)]),
    ),
  );
  const { node, links = [], timers } = settings;

  const writtenGroups = items('groups', LIMITS.groups);
  if (!writtenGroups) throw refusal(source, findings);
  const groups = writtenGroups.map((item, index) => {
    const given = check(group, item, ['groups', index], findings);
    return given && inOneShape(withGroupDefaults(given, node?.countryCode ?? ''));
  });
  // A group with a fault elsewhere keeps its name, so that the routes to it are not reported as well.
  const groupNames = writtenGroups.map((item) => named.safeParse(item).data?.name);
  const known = new Set(groupNames.filter((each) => each !== undefined));

  const carriers = (items('carriers', LIMITS.groups) ?? []).map((item, index) => {
    const given = check(carrier, item, ['carriers', index], findings);
    if (given) add(unknownGroups(given, known), ['carriers', index]);
    return given;
  });
  const linkNames = links.map((link) => link.name);
  const carrierCodes = carriers.map((each) => each?.code);
  add(duplicates('links', 'name', linkNames));
  add(duplicates('groups', 'name', groupNames));
  add(duplicates('carriers', 'code', carrierCodes));
  add(overlappingCics(groups));
  add(mediaFaults(settings.mediaGateways, groups));
  const networks = node ? networksOf({ node, signallingNetworks: settings.signallingNetworks }).all : [];
  add(
    farEnds(
      groups,
      networks.map(({ base, pointCode }) => base + pointCode),
      links,
    ),
  );
  if (node) add(unknownCarriers(groups, carriers, node.carrierCode));

  const list = new RouteList(known);
  list.addWritten(items('routes', LIMITS.routes) ?? [], findings);
  const files = relativeTo(source.directory, () => check(routeFiles, written.routeFiles, ['routeFiles'], findings));
  const read = (files ?? []).flatMap((file, index) => {
    if (!('choices' in file) || !file.choices) return readRouteFile(file, list);
    const faults = [...unknownGroups({ choices: file.choices }, known)];
    add(faults, ['routeFiles', index]);
    const { choices } = anyKeys.parse((written.routeFiles as unknown[])[index]);
    return faults.length > 0 ? [] : readRouteFile({ ...file, choices }, list);
  });
  const problems = read.flatMap((each) => each.problems);
  if (findings.length > 0 || problems.length > 0 || !timers) throw refusal(source, findings, problems);

  const config: Config = {
    ...(settings as Settings),
    groups: groups.filter((each) => each !== undefined),
    carriers: carriers.filter((each) => each !== undefined),
    routes: list.routes,
  };
  const doubts = [...codePageWarning(source), ...timerWarnings(timers), ...list.warnings];
  const warnings = [...doubts.map((doubt) => locate(source, doubt)), ...read.flatMap((each) => each.warnings)];
  return { config, warnings: warnings.map(formatProblem) };
}

function codePageWarning({ guessed, data }: Source): Finding[] {
  if (!guessed || /^\p{ASCII}*$/u.test(JSON.stringify(data))) return [];
  return [{ path: [], message: NOT_UNICODE }];
}
