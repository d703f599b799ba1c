/** Nodes and simulated exchanges in one process, joined by real associations on loopback. */

import type { Config } from '../config/index.js';
import { InputError } from '../errors.js';
import type { Log } from '../log.js';
import type { DatagramSink } from '../media/index.js';
import { startNode, type TandemNode } from '../node/index.js';
import { SimulatedNode, type SimulatedNodeOptions, type SimulatedTimers } from '../tester/load/index.js';
import type { CaptureSink, Endpoint, EngineName, LinkSettings } from '../transport/index.js';
import { networksOf, SharedNetworks } from '../variant/index.js';
import { type Neighbour, neighboursOf, otherEndOf, stationFor } from './neighbours.js';

export interface NetworkOptions {
  /** Links that stay as they are configured, for the user's own exchange. */
  readonly attach: readonly string[];
  readonly engine: EngineName | undefined;
  readonly capture: CaptureSink | undefined;
  readonly captureMgcp?: DatagramSink | undefined;
  readonly timers: Partial<SimulatedTimers>;
  logFor(config: Config): Log;
  treatFor(neighbour: Neighbour): SimulatedNodeOptions['treat'];
}

export interface Simulated extends Neighbour {
  readonly node: TandemNode;
  readonly simulator: SimulatedNode;
}

const FREE_PORT: Endpoint = { hosts: ['127.0.0.1'], port: 0 };

export class LabNetwork {
  readonly nodes: TandemNode[] = [];
  readonly simulated: Simulated[] = [];
  readonly #configs: readonly Config[];
  readonly #options: NetworkOptions;
  readonly #shared: SharedNetworks;

  constructor(configs: readonly Config[], options: NetworkOptions) {
    this.#configs = configs;
    this.#options = options;
    this.#shared = new SharedNetworks(configs);
    for (const [index, config] of configs.entries()) {
      const { node } = config;
      const own = this.#shared.ownOf(config);
      const twin = configs
        .slice(0, index)
        .find((other) => this.#shared.ownOf(other).some((code) => own.includes(code)) || other.node.name === node.name);
      if (twin)
        throw new InputError(
          `${twin.node.name} and ${node.name} have the same ${twin.node.name === node.name ? 'name' : 'point code'}`,
        );
    }
    const links = configs.flatMap((config) => config.links.map(({ name }) => name));
    for (const name of options.attach) {
      const attached = configs.flatMap((config) =>
        config.links.filter((link) => link.name === name).map((link) => ({ config, link })),
      );
      if (attached.length === 0)
        throw new InputError(
          `--attach: there is no link ${JSON.stringify(name)}; the links are ${[...new Set(links)].join(', ')}`,
        );
      if (attached.some(({ config, link }) => link.destinations.some((pointCode) => this.nodeAt(config, pointCode)))) {
        throw new InputError(`--attach: link ${name} leads to a node of the lab; leave that node's file out`);
      }
    }
  }

  /** The node of the lab that this one knows by the point code. */
  nodeAt(config: Config, pointCode: number): Config | undefined {
    const shared = this.#shared.shared(config, pointCode);
    return this.#configs.find((other) => this.#shared.ownOf(other).includes(shared));
  }

  /** The name by which a node knows another exchange. */
  nameOf(config: Config, pointCode: number): string {
    const node = this.nodeAt(config, pointCode);
    if (node) return node.node.name;
    const name =
      neighboursOf(config).find((neighbour) => neighbour.pointCode === pointCode)?.name ??
      networksOf(config).format(pointCode);
    const ambiguous = this.#configs.some(
      (other) =>
        other.node.name === name ||
        neighboursOf(other).some(
          (neighbour) =>
            neighbour.name === name &&
            this.#shared.shared(other, neighbour.pointCode) !== this.#shared.shared(config, pointCode),
        ),
    );
    return ambiguous ? `${config.node.name}-${name}` : name;
  }

  attachedLinks(config: Config): LinkSettings[] {
    return config.links.filter(({ name }) => this.#options.attach.includes(name));
  }

  /** The groups that can't carry calls yet, but those that wait for the user's own exchange. */
  groupsNotReady(): string[] {
    return this.nodes.flatMap((node) =>
      node.config.groups
        .filter(({ pointCode }) => !this.#isAttached(node.config, pointCode))
        .filter(({ name, pointCode }) => {
          const view = node.exchange.groups().find((group) => group.name === name);
          const far = this.simulated.find((each) => each.node === node && each.pointCode === pointCode);
          return !view?.reachable || view.unavailable > 0 || far?.simulator.exchange.ready === false;
        })
        .map(({ name }) => `${node.config.node.name} ${name}`),
    );
  }

  /** A node listens for the nodes after it and for its simulated neighbours, so each start needs only those before. */
  async start(): Promise<void> {
    const { logFor, treatFor, timers, captureMgcp } = this.#options;
    for (const config of this.#configs) {
      const others = this.#linksToNodes(config);
      const played = neighboursOf(config).filter(
        ({ pointCode }) => !this.nodeAt(config, pointCode) && !this.#isAttached(config, pointCode),
      );
      const links = [
        ...others,
        ...played.map(({ pointCode }) =>
          this.#link(config, this.nameOf(config, pointCode), pointCode, runsM2pa(config, pointCode)),
        ),
        ...this.attachedLinks(config),
      ];
      const options = { log: logFor(config), capture: this.#captureFor(others), captureMgcp };
      const node = await startNode({ ...config, links }, options);
      this.nodes.push(node);
      if (node.role !== 'active') {
        throw new InputError(
          `${config.node.name} can't start: Redis does not answer, or another process runs a node of that name on it`,
        );
      }
      for (const neighbour of played) {
        const ours = this.#link(config, config.node.name, neighbour.pointCode, runsM2pa(config, neighbour.pointCode));
        const link = {
          ...otherEndOf({ ...ours, listen: listeningFor(node, neighbour.pointCode) }, config),
          engine: ours.engine,
        };
        const simulator = new SimulatedNode({
          ...stationFor(config, neighbour),
          links: [link],
          treat: treatFor(neighbour),
          timers,
        });
        this.simulated.push({ ...neighbour, name: this.nameOf(config, neighbour.pointCode), node, simulator });
        await simulator.start();
      }
    }
  }

  async stop(): Promise<void> {
    await Promise.all(this.nodes.map((node) => node.stop()));
    await Promise.all(this.simulated.map(({ simulator }) => simulator.stop()));
  }

  #isAttached(config: Config, pointCode: number): boolean {
    return this.attachedLinks(config).some(({ destinations }) => destinations.includes(pointCode));
  }

  /** One in each network in which either node has a group to the other. */
  #linksToNodes(config: Config): LinkSettings[] {
    const shared = this.#shared;
    return this.#configs.flatMap((other) =>
      shared.ownOf(other).flatMap((code) => {
        const theirs = other === config ? undefined : shared.local(config, code);
        const ours =
          theirs === undefined
            ? undefined
            : shared.local(other, shared.shared(config, networksOf(config).ownIn(theirs)));
        if (theirs === undefined || ours === undefined || !(leadsTo(config, theirs) || leadsTo(other, ours))) return [];
        const { name, base } = networksOf(config).of(theirs);
        const started = this.nodes.find((node) => node.config.node.name === other.node.name);
        const m2pa = runsM2pa(config, theirs) || runsM2pa(other, ours);
        return this.#link(
          config,
          base === 0 ? other.node.name : `${other.node.name}-${name}`,
          theirs,
          m2pa,
          started && listeningFor(started, ours),
        );
      }),
    );
  }

  #link(config: Config, name: string, pointCode: number, m2pa: boolean, connect?: Endpoint): LinkSettings {
    const network = networksOf(config).of(pointCode);
    return {
      name,
      ...(network.base > 0 && { signallingNetwork: network.name }),
      ...(m2pa ? { protocol: 'm2pa', adjacent: pointCode } : { role: 'ipsp' }),
      transport: 'sctp-udp',
      engine: this.#options.engine,
      ...(connect ? { connect } : { listen: FREE_PORT }),
      destinations: [pointCode],
    };
  }

  /** What two nodes say to each other is captured once, where it is sent. */
  #captureFor(others: readonly LinkSettings[]): CaptureSink | undefined {
    const { capture } = this.#options;
    const toNodes = new Set(others.map(({ name }) => name));
    if (!capture) return undefined;
    return (direction, association, stream, message, link) => {
      if (direction === 'sent' || !toNodes.has(link)) capture(direction, association, stream, message, link);
    };
  }
}

function leadsTo({ groups }: Config, pointCode: number): boolean {
  return groups.some((group) => group.pointCode === pointCode);
}

/** The lab's link to an exchange has the protocol of the file's first. */
function runsM2pa({ links }: Config, pointCode: number): boolean {
  return links.find(({ destinations }) => destinations.includes(pointCode))?.protocol === 'm2pa';
}

function listeningFor(node: TandemNode, pointCode: number): Endpoint | undefined {
  return node.signalling.links().find(({ destinations }) => destinations.includes(pointCode))?.local;
}
