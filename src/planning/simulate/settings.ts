/** What each simulated node runs with: its own configuration, with the study's circuits and routing scheme. */

import { CIRCUIT_GROUP_DEFAULTS, type CircuitGroupSettings, type ExchangeSettings } from '../../callcontrol/index.js';
import { InputError } from '../../errors.js';
import { MAX_CIC } from '../../isup/index.js';
import { type Group, ROUTING_DEFAULTS, type Treatment } from '../../routing/index.js';
import { MAX_POINT_CODE } from '../../transport/index.js';
import { ITU } from '../../variant/index.js';
import type { Centre, Network } from '../network.js';
import { withPointCodes } from '../point-codes.js';
import type { TrafficModel } from '../traffic/model.js';
import type { StudiedGroup } from '../traffic/studied-groups.js';

/** Each of these has all that the one before it has. */
export const SCHEMES = ['fixed', 'crankback', 'state-dependent'] as const;
export type Scheme = (typeof SCHEMES)[number] | 'configured';

const range = (first: number, count: number) => Array.from({ length: count }, (_, index) => first + index);

function withScheme(config: ExchangeSettings, scheme: Scheme): ExchangeSettings {
  if (scheme === 'configured') return config;
  const changed = new Map<Treatment, Treatment>();
  const select = scheme === 'state-dependent' ? scheme : 'sequential';
  const routes = config.routes.map(({ prefix, treatment }) => {
    if (!changed.has(treatment)) changed.set(treatment, { ...treatment, select, crankbackCauses: undefined });
    return { prefix, treatment: changed.get(treatment) ?? treatment };
  });
  const maxReroutes = scheme === 'fixed' ? 0 : config.routing.maxReroutes || ROUTING_DEFAULTS.maxReroutes;
  const { crankbackCauses } = ROUTING_DEFAULTS;
  return { ...config, routes, routing: { ...config.routing, maxReroutes, crankbackCauses } };
}

/** Numbers the circuits afresh, alike at both ends. */
function cicsOf({ studiedGroups }: TrafficModel): Map<StudiedGroup, number[]> {
  const used = new Map<string, number>();
  return new Map(
    studiedGroups.map((studied) => {
      const relation = JSON.stringify([studied.centre.name, studied.far]);
      const first = used.get(relation) ?? 0;
      if (first + studied.circuits > MAX_CIC + 1) {
        throw new InputError(`${studied.centre.name} and ${studied.far} need more circuits than there are CICs`);
      }
      used.set(relation, first + studied.circuits);
      return [studied, range(first, studied.circuits)];
    }),
  );
}

/** Traffic does not depend on how it is signalled, so the simulation gives each exchange one point code, and ITU's ISUP. */
function flattening(network: Network): (settings: ExchangeSettings, centre: Centre) => ExchangeSettings {
  if (network.networks.all.length === 1 && network.networks.default.variant === ITU) return (settings) => settings;
  const numbers = new Map<number, number>();
  const flat = (pointCode: number) => {
    const exchange = network.at(pointCode)?.pointCodes[0] ?? pointCode;
    if (!numbers.has(exchange)) numbers.set(exchange, numbers.size);
    return numbers.get(exchange) ?? 0;
  };
  return (settings, { pointCodes: [own = 0] }) => {
    const { node, groups, ...rest } = withPointCodes(settings, flat);
    return {
      ...rest,
      node: { ...node, pointCode: flat(own), variant: undefined },
      signallingNetworks: undefined,
      groups: groups.map((group) => ({ ...group, signallingNetwork: undefined, variant: undefined })),
    };
  };
}

export interface SimulatedNode {
  readonly centre: Centre;
  readonly settings: ExchangeSettings;
  /** The group that its country's calls come in on. */
  readonly home: CircuitGroupSettings;
}

/** A national group that leaves the network is no part of the study, and gets all the circuits that it can have. */
export function simulatedNodes(model: TrafficModel, scheme: Scheme): SimulatedNode[] {
  const { centres } = model.network;
  const cics = cicsOf(model);
  const taken = new Set(
    centres.flatMap(({ config, pointCodes }) => [...pointCodes, ...config.groups.map((each) => each.pointCode)]),
  );
  const spare = range(0, MAX_POINT_CODE + 1).filter((code) => !taken.has(code));
  const inOneNetwork = flattening(model.network);
  return centres.map((centre) => {
    const settings = withScheme(centre.config, scheme);
    const imagined = { ...CIRCUIT_GROUP_DEFAULTS, ...centre.home, pointCode: spare[centre.index] ?? 0, cics: [] };
    const all: readonly CircuitGroupSettings[] = settings.groups.some((group) => group === centre.home)
      ? settings.groups
      : [...settings.groups, imagined];
    const isAccess = (group: Group) => !model.studiedOf.has(group);
    const groups = all.map((group) => {
      const studied = model.studiedOf.get(group);
      if (studied) return { ...group, cics: cics.get(studied) ?? [], continuityCheck: 0 };
      const peers = all.filter(({ pointCode }) => pointCode === group.pointCode);
      const first = peers.reduce((sum, peer) => sum + (model.studiedOf.get(peer)?.circuits ?? 0), 0);
      const sharers = peers.filter(isAccess);
      const count = Math.floor((MAX_CIC + 1 - first) / sharers.length);
      return { ...group, cics: range(first + count * sharers.indexOf(group), count), continuityCheck: 0 };
    });
    const flat = inOneNetwork({ ...settings, groups }, centre);
    return { centre, settings: flat, home: flat.groups.find(({ name }) => name === centre.home.name) ?? imagined };
  });
}
