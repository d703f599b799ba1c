/** Nodes and simulated exchanges in one process, joined by real associations on loopback. */

import type { Config } from '../config/index.js';
import { InputError } from '../errors.js';
import type { Log } from '../log.js';
import type { DatagramSink } from '../media/index.js';
import { startNode, type TandemNode } from '../node/index.js';
import { SimulatedNode, type SimulatedNodeOptions, type SimulatedTimers } from '../tester/load/index.js';
import {
  type CaptureSink,
  type Endpoint,
  type EngineName,
  formatPointCode,
  type LinkSettings,
} from '../transport/index.js';
import { type Neighbour, neighboursOf, stationFor } from './neighbours.js';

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

  constructor(configs: readonly Config[], options: NetworkOptions) {
    this.#configs = configs;
    this.#options = options;
    for (const [index, { node }] of configs.entries()) {
      const twin = configs
        .slice(0, index)
        .find((other) => other.node.pointCode === node.pointCode || other.node.name === node.name);
      if (twin)
        throw new InputError(
          `${twin.node.name} and ${node.name} have the same ${twin.node.name === node.name ? 'name' : 'point code'}`,
        );
    }
    const links = configs.flatMap((config) => config.links.map(({ name }) => name));
    for (const name of options.attach) {
      const attached = configs.flatMap((config) => config.links.filter((link) => link.name === name));
      if (attached.length === 0)
        throw new InputError(
          `--attach: there is no link ${JSON.stringify(name)}; the links are ${[...new Set(links)].join(', ')}`,
        );
      if (attached.some(({ destinations }) => destinations.some((pointCode) => this.isNode(pointCode)))) {
        throw new InputError(`--attach: link ${name} leads to a node of the lab; leave that node's file out`);
      }
    }
  }

  isNode(pointCode: number): boolean {
    return this.#configs.some(({ node }) => node.pointCode === pointCode);
  }

  /** The name by which a node knows another exchange. */
  nameOf(config: Config, pointCode: number): string {
    const node = this.#configs.find((other) => other.node.pointCode === pointCode);
    if (node) return node.node.name;
    const name =
      neighboursOf(config).find((neighbour) => neighbour.pointCode === pointCode)?.name ?? formatPointCode(pointCode);
    const ambiguous = this.#configs.some(
      (other) =>
        other.node.name === name ||
        neighboursOf(other).some((neighbour) => neighbour.name === name && neighbour.pointCode !== pointCode),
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
      const others = this.#configs.filter(
        (other) => other !== config && (leadsTo(config, other) || leadsTo(other, config)),
      );
      const played = neighboursOf(config).filter(
        ({ pointCode }) => !this.isNode(pointCode) && !this.#isAttached(config, pointCode),
      );
      const links = [
        ...others.map(({ node }) => this.#link(node.name, node.pointCode, this.#addressOf(node.pointCode, config))),
        ...played.map(({ pointCode }) => this.#link(this.nameOf(config, pointCode), pointCode, undefined)),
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
        const address = listeningFor(node, neighbour.pointCode);
        const link = this.#link(config.node.name, config.node.pointCode, address);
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

  #addressOf(pointCode: number, from: Config): Endpoint | undefined {
    const started = this.nodes.find(({ config }) => config.node.pointCode === pointCode);
    return started && listeningFor(started, from.node.pointCode);
  }

  #link(name: string, pointCode: number, connect: Endpoint | undefined): LinkSettings {
    const end = connect ? { connect } : { listen: FREE_PORT };
    return {
      name,
      role: 'ipsp',
      transport: 'sctp-udp',
      engine: this.#options.engine,
      ...end,
      destinations: [pointCode],
    };
  }

  /** What two nodes say to each other is captured once, where it is sent. */
  #captureFor(others: readonly Config[]): CaptureSink | undefined {
    const { capture } = this.#options;
    const toNodes = new Set(others.map(({ node }) => node.name));
    if (!capture) return undefined;
    return (direction, association, stream, message, link) => {
      if (direction === 'sent' || !toNodes.has(link)) capture(direction, association, stream, message, link);
    };
  }
}

function leadsTo(from: Config, to: Config): boolean {
  return from.groups.some(({ pointCode }) => pointCode === to.node.pointCode);
}

function listeningFor(node: TandemNode, pointCode: number): Endpoint | undefined {
  return node.signalling.links().find(({ destinations }) => destinations.includes(pointCode))?.local;
}
