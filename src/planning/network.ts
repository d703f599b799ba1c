/** Several configurations, joined by point code. */

import type { CircuitGroupSettings, ExchangeSettings } from '../callcontrol/index.js';
import { InputError } from '../errors.js';
import { type Group, Router, withGroupDefaults } from '../routing/index.js';
import { formatPointCode } from '../transport/index.js';

/** One of the configured exchanges. */
export interface Centre {
  readonly index: number;
  readonly name: string;
  readonly config: ExchangeSettings;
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
  readonly #byPointCode = new Map<number, Centre>();
  readonly #farEnds = new Map<Group, FarEnd>();

  /** Throws an InputError where two configurations have one name or one point code. */
  constructor(configs: readonly ExchangeSettings[]) {
    const inside = new Set(configs.map(({ node }) => node.pointCode));
    this.centres = configs.map((config, index) => {
      const outer = config.groups.filter((group) => !inside.has(group.pointCode) && group.direction !== 'out');
      const home =
        outer.find((group) => group.network === 'national') ?? imaginedGroup('national', config.node.countryCode);
      const entries = [home, ...outer.filter((group) => group !== home)];
      return { index, name: config.node.name, config, router: new Router(config), home, entries };
    });
    for (const centre of this.centres) this.#enrol(centre);
    for (const { config } of this.centres) for (const group of config.groups) this.#join(group, config.node.pointCode);
  }

  at(pointCode: number): Centre | undefined {
    return this.#byPointCode.get(pointCode);
  }

  named(name: string): Centre | undefined {
    return this.centres.find((centre) => centre.name === name);
  }

  /** A centre's name, or the point code of an exchange outside. */
  nameAt(pointCode: number): string {
    return this.at(pointCode)?.name ?? formatPointCode(pointCode);
  }

  /** Undefined where the group leaves the network. */
  farEnd(group: Group): FarEnd | undefined {
    return this.#farEnds.get(group);
  }

  #enrol(centre: Centre): void {
    const { pointCode } = centre.config.node;
    const twin = this.at(pointCode);
    if (twin) {
      const code = formatPointCode(pointCode);
      throw new InputError(`${twin.name} and ${centre.name} both have the point code ${code}; give each node once`);
    }
    if (this.named(centre.name) !== centre) throw new InputError(`two nodes are named ${centre.name}; rename one`);
    this.#byPointCode.set(pointCode, centre);
  }

  #join(group: CircuitGroupSettings, from: number): void {
    const centre = this.at(group.pointCode);
    if (!centre) return;
    const cics = new Set(group.cics);
    const groups = centre.config.groups.filter(
      (far) => far.pointCode === from && far.cics.some((cic) => cics.has(cic)),
    );
    this.#farEnds.set(group, { centre, groups });
  }
}
