/** A node's part in state-dependent routing (E.170 4.4.1). It follows the configuration through reloads. */

import { isDeepStrictEqual } from 'node:util';
import type { Config } from '../config/index.js';
import { messageOf } from '../errors.js';
import type { Reporter, StateRoutingSettings } from '../jobs/state-routing/index.js';
import type { OccupancyReport } from '../routing/index.js';
import type { TandemNode } from './api.js';

type Host = Pick<TandemNode, 'config' | 'role' | 'exchange' | 'overload' | 'advice' | 'log'>;

/** Advice outlives two missed turns of the processor. */
const INTERVALS_UNTIL_STALE = 3;

function takesPart({ routing, routes }: Config): boolean {
  return routing.stateDependent.enabled ?? routes.some(({ treatment }) => treatment.select === 'state-dependent');
}

function occupancyOf({ config, exchange, overload }: Host): OccupancyReport {
  return {
    pointCode: config.node.pointCode,
    overloaded: overload.level > 0 || overload.refuse > 0,
    groups: config.groups
      // Nodes know each other by the point codes of their default network.
      .filter(({ direction, signallingNetwork }) => direction !== 'in' && signallingNetwork === undefined)
      .map((group) => ({ pointCode: group.pointCode, idle: exchange.availability.idle(group) })),
  };
}

export class StateRouting {
  #settings: StateRoutingSettings | undefined;
  #abort = new AbortController();
  #running: Promise<unknown> = Promise.resolve();
  #troubled = false;

  constructor(private readonly node: Host) {}

  /** Starts, stops or starts again, as the node's configuration now asks. */
  follow(): void {
    const { config, log } = this.node;
    const { redis } = config;
    const { network, interval, staleAfter = INTERVALS_UNTIL_STALE * interval } = config.routing.stateDependent;
    const wanted = takesPart(config);
    if (wanted && !redis) log.warn({}, 'state-dependent routing needs Redis, so routes keep their configured order');
    const settings = wanted && redis ? { redis, network, interval, staleAfter } : undefined;
    if (isDeepStrictEqual(settings, this.#settings)) return;
    const stopped = this.stop();
    this.#settings = settings;
    if (!settings) return;
    this.#abort = new AbortController();
    const { signal } = this.#abort;
    this.#running = stopped.then(() => this.#run(settings, signal)).catch((error) => this.#failed(error));
  }

  async stop(): Promise<void> {
    this.#settings = undefined;
    this.#abort.abort();
    await this.#running;
  }

  async #run(settings: StateRoutingSettings, signal: AbortSignal): Promise<void> {
    const { runProcessor, runReporter } = await import('../jobs/state-routing/index.js');
    const { node } = this;
    const failed = (error: unknown) => this.#failed(error);
    const reporter: Reporter = {
      report: () => (node.role === 'active' ? occupancyOf(node) : undefined),
      exchanged: (found) => {
        if (!found) return;
        node.advice.update(found.advice, found.staleAt);
        if (this.#troubled) node.log.info({}, 'state-dependent routing has advice again');
        this.#troubled = false;
      },
      failed,
    };
    await Promise.all([runProcessor(settings, failed, signal), runReporter(settings, reporter, signal)]);
  }

  #failed(error: unknown): void {
    if (this.#troubled) return;
    this.#troubled = true;
    this.node.log.warn({ reason: messageOf(error) }, 'state-dependent routing gets no advice');
  }
}
