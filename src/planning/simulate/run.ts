/** Offers a forecast to real exchanges, which signal to each other in ISUP, in virtual time. */

import type { Exchange } from '../../callcontrol/index.js';
import { InputError } from '../../errors.js';
import { CurrentAdvice, Router, rankPaths } from '../../routing/index.js';
import { VirtualNetwork, type VirtualPoint } from '../../simulation/index.js';
import { exponential, type Random, seededRandom } from '../../util/random.js';
import type { Demand } from '../traffic/forecast.js';
import { middleOf, type TrafficModel } from '../traffic/model.js';
import { type Scheme, type SimulatedNode, simulatedNodes } from './settings.js';
import { iamTo, Subscribers } from './subscribers.js';

/** Loss does not depend on it, but the age of the routing processor's advice is measured against it. */
const HOLDING_TIME = 180_000;
const ADVICE_INTERVAL = 10_000;
const WARM_UP = 5 * HOLDING_TIME;
/** Losses come in bursts, so their spread is taken from this many stretches of time and not from single calls. */
export const BATCHES = 20;

export interface RunOptions {
  /** About how many are counted, over all pairs and hours. */
  readonly calls: number;
  readonly seed: number;
  readonly scheme: Scheme;
  /** Told now and then what share of the run, from 0 to 1, is done. */
  readonly progress?: ((done: number, scheme: Scheme) => void) | undefined;
}

/** By batch. */
export interface Tally {
  readonly offered: number[];
  readonly lost: number[];
}

interface RunningNode extends SimulatedNode {
  readonly exchange: Exchange;
  readonly advice: CurrentAdvice;
}

class Run {
  readonly tallies: Map<Demand, Tally>;
  readonly #network = new VirtualNetwork();
  readonly #nodes: RunningNode[];
  readonly #callers = new Map<number, Subscribers>();
  readonly #random: Random;
  /** The time that the routers see. It stands still, since an hour's traffic is kept up for longer than an hour. */
  #at = 0;

  constructor(
    private readonly model: TrafficModel,
    { scheme, seed }: RunOptions,
  ) {
    const zeros = () => new Array<number>(BATCHES).fill(0);
    this.tallies = new Map(model.demands.map((demand) => [demand, { offered: zeros(), lost: zeros() }]));
    this.#random = seededRandom(seed);
    this.#nodes = simulatedNodes(model, scheme).map((node) => {
      const advice = new CurrentAdvice();
      const router = new Router(node.settings, { advice });
      const exchange = this.#network.addNode(node.settings, {
        router: {
          route: (call, ...rest) => router.route({ ...call, at: this.#at }, ...rest),
          query: (call, ...rest) => router.query({ ...call, at: this.#at }, ...rest),
        },
      });
      return { ...node, exchange, advice };
    });
    this.#attachOutside();
    this.#network.connectAll();
    this.#network.run();
    const optsIn = ({ settings }: SimulatedNode) =>
      settings.routes.some(({ treatment }) => treatment.select === 'state-dependent');
    if (this.#nodes.some(optsIn)) this.#advise();
  }

  hour(hour: number, duration: number, progress: (done: number) => void): void {
    const network = this.#network;
    const start = network.now + WARM_UP;
    const end = start + duration;
    this.#at = middleOf(this.model.day, hour);
    for (const [demand, tally] of this.tallies) {
      const erlangs = demand.erlangs[hour] ?? 0;
      const iam = iamTo(demand.called);
      const next = () => {
        const gap = (exponential(this.#random) * HOLDING_TIME) / erlangs;
        if (network.now + gap < end) network.after(gap, arrive);
      };
      const arrive = () => {
        const batch = Math.floor(((network.now - start) / duration) * BATCHES);
        const settled = (answered: boolean) => {
          if (batch < 0) return;
          tally.offered[batch] = (tally.offered[batch] ?? 0) + 1;
          if (!answered) tally.lost[batch] = (tally.lost[batch] ?? 0) + 1;
        };
        // Drawn for lost calls too, so that every scheme meets the very same calls.
        const holdingTime = exponential(this.#random) * HOLDING_TIME;
        if (!this.#callers.get(demand.from.index)?.call(iam, { holdingTime, settled })) {
          throw new InputError(`${demand.from.name} has more traffic than one national group can bring in; lower it`);
        }
        next();
      };
      if (erlangs > 0) next();
    }
    const begun = network.now;
    const tell = () => {
      progress((network.now - begun) / (end - begun));
      if (network.now + (end - begun) / 100 < end) network.after((end - begun) / 100, tell);
    };
    tell();
    network.run(end - network.now);
  }

  /** One exchange outside may be the neighbour of several centres. */
  #attachOutside(): void {
    const outside = new Map<number, Map<number, VirtualPoint>>();
    for (const { centre, settings, home } of this.#nodes) {
      const ours = settings.node.pointCode;
      for (const pointCode of new Set(settings.groups.map((group) => group.pointCode))) {
        if (this.#nodes.some((node) => node.settings.node.pointCode === pointCode)) continue;
        const subscribers = new Subscribers(this.#network, pointCode, ours, home.cics);
        if (pointCode === home.pointCode) this.#callers.set(centre.index, subscribers);
        outside.set(pointCode, (outside.get(pointCode) ?? new Map<number, VirtualPoint>()).set(ours, subscribers));
      }
    }
    for (const [pointCode, byCentre] of outside) {
      this.#network.attach(pointCode, { transfer: (opc, data) => byCentre.get(opc)?.transfer(opc, data) });
    }
  }

  /** The routing processor of E.170 4.4.1. A simulated node's processor is never overloaded. */
  #advise(): void {
    const reports = this.#nodes.map(({ settings, exchange }) => ({
      pointCode: settings.node.pointCode,
      overloaded: false,
      groups: settings.groups.map((group) => ({
        pointCode: group.pointCode,
        idle: group.direction === 'in' ? 0 : exchange.availability.idle(group),
      })),
    }));
    for (const advice of rankPaths(reports)) {
      const node = this.#nodes.find(({ settings }) => settings.node.pointCode === advice.pointCode);
      node?.advice.update(advice, Number.POSITIVE_INFINITY);
    }
    this.#network.after(ADVICE_INTERVAL, () => this.#advise());
  }
}

/** Runs each of the model's hours for the same time, with the circuits that its groups have. */
export function runCalls(model: TrafficModel, options: RunOptions): Map<Demand, Tally> {
  const erlangs = model.hours.flatMap(({ streams }) => streams).reduce((sum, stream) => sum + stream.erlangs, 0);
  // Next to no traffic would take for ever in steps of ten seconds.
  const duration = Math.min((options.calls / erlangs) * HOLDING_TIME, (1e5 * HOLDING_TIME) / model.hours.length);
  const run = new Run(model, options);
  for (const [index, { hour }] of model.hours.entries())
    run.hour(hour, duration, (done) => options.progress?.((index + done) / model.hours.length, options.scheme));
  return run.tallies;
}
