/** A node's call agent, with its sockets and its clock. Without gateways it has neither. */

import type { MediaEvent } from '../callcontrol/index.js';
import type { Log } from '../log.js';
import {
  CallAgent,
  type DatagramSink,
  formatAddress,
  GatewaySockets,
  type GatewayView,
  type MediaSettings,
} from '../media/index.js';
import { pauseUntil } from '../util/pause.js';

const TICK = 10;

export interface MediaHost {
  readonly log: Log;
  readonly capture: DatagramSink;
  whenStored(action: () => void): void;
  event(event: MediaEvent): void;
}

export class NodeMedia {
  readonly agent: CallAgent;
  readonly #sockets: GatewaySockets;
  /** Until its sockets are open the agent does nothing, or it would take its gateways for silent. */
  #state: 'closed' | 'open' | 'reopening' | 'stopped' = 'closed';
  #timer: NodeJS.Timeout | undefined;

  constructor({ log, capture, whenStored, event }: MediaHost) {
    this.#sockets = new GatewaySockets({ log, capture, receive: (name, text) => this.agent.receive(name, text) });
    this.agent = new CallAgent({
      now: () => performance.now(),
      timeOfDay: Date.now,
      random: Math.random,
      log,
      send: (name, text) => this.#sockets.send(name, text),
      later: (action) => void setImmediate(() => this.#timer && action()),
      whenStored,
      event,
    });
  }

  /** For an agent that has these settings. Throws an InputError where a port can't be had, and may be tried again. */
  async start(settings: MediaSettings): Promise<void> {
    if (this.#state !== 'closed') return;
    const adopt = await this.#sockets.open(settings.mediaGateways ?? []);
    adopt();
    this.#run();
  }

  /** Opens the new sockets. If `prepare` then succeeds too, they are taken into use, and `apply` is called. */
  async reconfigure(settings: MediaSettings, prepare: () => Promise<void>, apply: () => void): Promise<void> {
    const open = this.#state === 'open';
    if (open) this.#state = 'reopening';
    try {
      const adopt = open ? await this.#sockets.open(settings.mediaGateways ?? []) : undefined;
      await prepare();
      adopt?.();
      apply();
    } finally {
      if (open) this.#run();
    }
  }

  gateways(): GatewayView[] {
    return this.agent.gateways().map(({ address, ...status }) => {
      const local = this.#sockets.localAddress(status.name);
      return { ...status, address: formatAddress(address), local: local && formatAddress(local) };
    });
  }

  /** Gives the connections of calls that have ended so long to be deleted. */
  async finishDeletions(limit: number): Promise<void> {
    if (this.#timer) await pauseUntil(() => !this.agent.deleting, limit);
  }

  stop(): void {
    this.#state = 'stopped';
    this.#run();
  }

  #run(): void {
    const stopped = this.#state === 'stopped';
    const names = stopped ? [] : this.agent.gateways().map(({ name }) => name);
    if (!stopped) this.#state = 'open';
    this.#sockets.keep(names);
    clearInterval(this.#timer);
    // Calls of an earlier configuration may have terminations to finish, even without a gateway.
    const idle = stopped || (names.length === 0 && !this.agent.inUse);
    this.#timer = idle ? undefined : setInterval(() => this.#tick(names.length), TICK);
    if (!idle) this.agent.tick();
  }

  /** A gateway that a reload has removed goes when its last connection has. */
  #tick(gateways: number): void {
    this.agent.tick();
    if (this.#state === 'open' && this.agent.size < gateways) this.#run();
  }
}
