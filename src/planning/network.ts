/** Several configurations, joined by signalling network and point code. */

import type { CircuitGroupSettings, ExchangeSettings } from '../callcontrol/index.js';
import { InputError } from '../errors.js';
import { type Group, Router, withGroupDefaults } from '../routing/index.js';
import { SharedNetworks, type SignallingNetworks } from '../variant/index.js';
import { withPointCodes } from './point-codes.js';

/** One of the configured exchanges. */
export interface Centre {
  readonly index: number;
  readonly name: string;
  /** Its groups have their point codes in the form that all centres share. */
  readonly config: ExchangeSettings;
  /** Its own in that form, the default network's first. */
  readonly pointCodes: readonly number[];
  readonly router: Router;
  /** Where its own country's calls come from: its first national group from outside, or else an imagined one. */
  readonly home: Group;
  /** The groups on which calls come into the network here, `home` first. */
  readonly entries: readonly Group[];
}

/** Where a group leads, if that is to one of the centres. */
export interface FarEnd {
  readonly centre: Centre;
  /** The groups there that have any of its CICs. */
  readonly groups: readonly CircuitGroupSettings[];
}

/** A point code that no real exchange has. */
const NOWHERE = -1;

/** A group for a call that is only asked about. */
export function imaginedGroup(network: Group['network'], countryCode: string): Group {
  return withGroupDefaults({ name: `(${network})`, pointCode: NOWHERE, network }, countryCode);
}

export class Network {
  readonly centres: readonly Centre[];
  readonly networks: SignallingNetworks;
  readonly #byPointCode = new Map<number, Centre>();
  readonly #farEnds = new Map<Group, FarEnd>();

  /** Throws an InputError where two configurations have one name or one point code. */
  constructor(configs: readonly ExchangeSettings[]) {
    const shared = new SharedNetworks(configs);
    this.networks = shared.networks;
    const inside = new Set(configs.flatMap((config) => shared.ownOf(config)));
    this.centres = configs.map((given, index) => {
      const config = this.networks.all.length > 1 ? withPointCodes(given, (code) => shared.shared(given, code)) : given;
      const pointCodes = shared.ownOf(given);
      const outer = config.groups.filter((group) => !inside.has(group.pointCode) && group.direction !== 'out');
      const home =
        outer.find((group) => group.network === 'national') ?? imaginedGroup('national', config.node.countryCode);
      const entries = [home, ...outer.filter((group) => group !== home)];
      return { index, name: config.node.name, config, pointCodes, router: new Router(config), home, entries };
    });
    for (const centre of this.centres) this.#enrol(centre);
    for (const { config, pointCodes } of this.centres) for (const group of config.groups) this.#join(group, pointCodes);
  }

  at(pointCode: number): Centre | undefined {
    return this.#byPointCode.get(pointCode);
  }

  named(name: string): Centre | undefined {
    return this.centres.find((centre) => centre.name === name);
  }

  /** A centre's name, or the point code of an exchange outside. */
  nameAt(pointCode: number): string {
    return this.at(pointCode)?.name ?? this.networks.format(pointCode);
  }

  /** Undefined where the group leaves the network. */
  farEnd(group: Group): FarEnd | undefined {
    return this.#farEnds.get(group);
  }

  #enrol(centre: Centre): void {
    for (const pointCode of centre.pointCodes) {
      const twin = this.at(pointCode);
      if (twin) {
        const code = this.networks.format(pointCode);
        throw new InputError(`${twin.name} and ${centre.name} both have the point code ${code}; give each node once`);
      }
      this.#byPointCode.set(pointCode, centre);
    }
    if (this.named(centre.name) !== centre) throw new InputError(`two nodes are named ${centre.name}; rename one`);
  }

  #join(group: CircuitGroupSettings, own: readonly number[]): void {
    const centre = this.at(group.pointCode);
    if (!centre) return;
    const from = own.find((pointCode) => this.networks.of(pointCode) === this.networks.of(group.pointCode));
    const cics = new Set(group.cics);
    const groups = centre.config.groups.filter(
      (far) => far.pointCode === from && far.cics.some((cic) => cics.has(cic)),
    );
    this.#farEnds.set(group, { centre, groups });
  }
}
