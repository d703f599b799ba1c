/** A node with its call agent, and stand-in gateways, in virtual time. */
import { expect } from 'vitest';
import { silentLog } from '../../src/log.js';
import { CallAgent } from '../../src/media/index.js';
import { seededRandom } from '../../src/util/random.js';
import { rig } from '../callcontrol/rig.js';
import { StandIn, voicePaths } from './stand-in.js';

/** Gateways that outlast the processes of a node. `carry` gives each datagram's time under way, or undefined to lose it. */
export class VirtualGateways {
  readonly standIns: Record<string, StandIn> = {};
  carry = (_gateway: string, _datagram: string): number | undefined => 0;
  agent: CallAgent;
  #network;
  #wakeAt: number;

  /** A new process takes the place of the last. */
  readonly addNode = (network, config) => {
    this.#network = network;
    this.#wakeAt = Number.POSITIVE_INFINITY;
    for (const { name } of config.mediaGateways) {
      this.standIns[name] ??= new StandIn((text) => this.#deliver(name, text, () => this.agent?.receive(name, text)));
    }
    const agent = new CallAgent({
      now: () => network.now,
      timeOfDay: () => network.now,
      random: seededRandom(network.now),
      log: silentLog,
      send: (name, text) => this.#deliver(name, text, () => this.standIns[name].receive(text)),
      whenStored: (action) => this.agent === agent && action(),
      later: (action) => this.#after(0, () => this.agent === agent && action()),
      event: (event) => exchange.bearerEvent(event),
    });
    const exchange = network.addNode(config, { changed() {}, media: agent });
    this.agent = agent;
    agent.configure(config);
    return exchange;
  };

  kill() {
    this.agent = undefined;
  }

  paths() {
    return voicePaths(...Object.values(this.standIns));
  }

  connections() {
    return Object.values(this.standIns).flatMap((standIn) => standIn.all);
  }

  #deliver(gateway, datagram, arrive) {
    const delay = this.carry(gateway, datagram);
    if (delay !== undefined) this.#after(delay, arrive);
  }

  #after(delay, action) {
    this.#network.after(delay, () => {
      action();
      const deadline = this.agent?.nextDeadline();
      if (deadline === undefined || deadline >= this.#wakeAt) return;
      this.#wakeAt = deadline;
      this.#after(Math.max(deadline - this.#network.now, 0), () => {
        if (this.#wakeAt !== deadline) return;
        this.#wakeAt = Number.POSITIVE_INFINITY;
        this.agent?.tick();
      });
    });
  }
}

/** Group `a` is on the gateway `west`, and `b` and `c` are on `east`. CIC 1 of `a` is `a/1@gw`. */
export function mediaOptions({ gateway = {}, a = {}, b = {}, c = {}, law = undefined, ...rest } = {}) {
  const on = (name, group, keys) => ({ media: { gateway: name, endpoint: `${group}/{cic}@gw`, law }, ...keys });
  return {
    mediaGateways: ['west', 'east'].map((name, index) => ({ name, address: `192.0.2.${index + 1}:2427`, ...gateway })),
    a: on('west', 'a', a),
    b: on('east', 'b', b),
    c: on('east', 'c', c),
    ...rest,
  };
}

export function mediaRig(options = {}) {
  const gateways = new VirtualGateways();
  const self = rig(mediaOptions(options), { addNode: gateways.addNode });
  const { west, east } = gateways.standIns;
  const { restart } = self;
  self.wait(1000);
  for (const standIn of [west, east]) standIn.commands.length = 0;
  return Object.assign(self, {
    gateways,
    west,
    east,
    paths() {
      self.wait(0);
      return gateways.paths();
    },
    /** The commands but audits that a gateway has got since the last look, such as 'CRCX a/1@gw recvonly'. */
    told(standIn) {
      self.wait(0);
      const commands = standIn.commands.splice(0).filter(({ verb }) => verb !== 'AUEP');
      return commands.map(({ verb, endpoint, parameters }) => [verb, endpoint, parameters.M].filter(Boolean).join(' '));
    },
    /** The options of each connection, by its endpoint. */
    options: () => Object.fromEntries(gateways.connections().map(({ endpoint, options }) => [endpoint, options])),
    crash(downtime = 0, newOptions = options) {
      const stored = self.stored();
      gateways.kill();
      restart(downtime, mediaOptions(newOptions));
      return stored;
    },
    /** Lets the neighbours acknowledge everything, and then nothing may be left. */
    expectClean() {
      for (let round = 0; round < 3; round++) {
        for (const neighbour of [self.a, self.b, self.c]) neighbour.acknowledge();
        self.wait(1000);
      }
      self.expectQuiet();
      expect(gateways.connections()).toEqual([]);
      expect(self.stored().filter(({ bearer }) => bearer !== undefined)).toEqual([]);
    },
  });
}

export const both = (one: string, other: string) => [`${one}@gw>${other}@gw`, `${other}@gw>${one}@gw`];
