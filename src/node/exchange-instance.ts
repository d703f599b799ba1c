/** An exchange with its store and links: from standing by, through being active, to its stop or the loss of its lease. */

import { setTimeout as pause } from 'node:timers/promises';
import { createExchange, type Exchange } from '../callcontrol/index.js';
import { circuitsNeeded } from '../callcontrol/model/multirate.js';
import type { Config } from '../config/index.js';
import { messageOf } from '../errors.js';
import { DirectWriter, type Handover, TrafficMeter } from '../jobs/index.js';
import type { RecordWorker } from '../jobs/record-worker.js';
import type { Log } from '../log.js';
import type { DatagramSink } from '../media/index.js';
import type { Controls, Router } from '../routing/index.js';
import {
  MemoryStore,
  type NodeIdentity,
  RedisStore,
  type Store,
  type StoredState,
  type StoreHost,
} from '../state/index.js';
import { type CaptureSink, type LinkSettings, SignallingPoint } from '../transport/index.js';
import { networksOf, unqualified } from '../variant/index.js';
import { AdmissionControl } from './admission.js';
import { CallRecorder } from './call-recorder.js';
import { NodeCapture } from './capture.js';
import { Clock } from './clock.js';
import { SAMPLE_INTERVAL } from './load-control.js';
import { NodeMedia } from './media.js';
import { drainingLinks } from './reload.js';

const TIMER_INTERVAL = 10;
const LISTEN_RETRY = 25;
/** A standby's estimate of how far two machines' clocks differ is not finer than this. */
const SMALLEST_CLOCK_DIFFERENCE = 1000;
/** Q.850: temporary failure. */
const STOPPING_CAUSE = 41;
/** How long a node that stops waits for connections to be deleted: longer where no successor would do it. */
const LAST_DELETIONS = { memory: 3000, redis: 300 };

export interface ExchangeInstanceOptions {
  readonly router: Router;
  readonly controls: Controls;
  readonly log: Log;
  readonly capture: CaptureSink | undefined;
  readonly captureMgcp?: DatagramSink | undefined;
  readonly worker: RecordWorker | undefined;
  readonly handover: Handover | undefined;
  readonly renumbered: boolean;
  fenced(): void;
}

export class ExchangeInstance {
  role: 'active' | 'standby' = 'standby';
  readonly store: Store;
  readonly exchange: Exchange;
  readonly signalling: SignallingPoint;
  readonly media: NodeMedia;
  readonly admission: AdmissionControl;
  readonly #cleanUps: (() => void)[] = [];
  readonly #capture: NodeCapture | undefined;
  readonly #clock = new Clock();
  readonly #recorder = new CallRecorder((record) => {
    this.store.addRecord(record);
    this.#meter?.callEnded(record);
  });
  #config: Config;
  #multirate: boolean;
  /** Those of the configuration, and removed ones that still drain. */
  #links: readonly LinkSettings[];
  #reconfiguring = false;
  #meter: TrafficMeter | undefined;
  #ended: Promise<void> | undefined;

  constructor(
    config: Config,
    private readonly options: ExchangeInstanceOptions,
  ) {
    const { router, log, renumbered, fenced } = options;
    const { node, redis, cdr, pcap, links } = config;
    this.#config = config;
    this.#links = links;
    this.#multirate = hasMultirate(config);
    const { now } = this.#clock;
    const host: StoreHost = {
      now,
      takeChanges: () => this.exchange.takeChanges(),
      snapshot: () => this.exchange.snapshot(),
      stored: (id) => this.exchange.stored(id),
      hasMultirate: () => this.#multirate,
      handedOver: (records) => this.exchange.releaseRecorded(records, this.#recorder.callEnded),
      abandoned: (storedAt) => cdr && this.#recorder.endAnsweredSince(this.exchange, storedAt, now()),
      transmit: (pointCode, sls, data) => void this.signalling.transfer(pointCode, sls, data),
      availabilityChanged: () => this.admission.apply(),
      fenced,
    };
    this.store = redis
      ? new RedisStore(redis, identityOf(config, renumbered), host, log)
      : new MemoryStore(host, cdr && new DirectWriter(node.name, cdr, log));
    const { send, changed } = this.store;
    this.media = new NodeMedia({
      log,
      capture: (...datagram) => {
        options.captureMgcp?.(...datagram);
        this.#capture?.datagram(...datagram);
      },
      whenStored: (action) => this.store.whenStored(action),
      event: (event) => this.exchange.bearerEvent(event),
    });
    const media = this.media.agent;
    const { callIdPrefix } = this.#recorder;
    this.exchange = createExchange(config, { now, send, changed, router, media, callIdPrefix });
    this.#capture = pcap && new NodeCapture(pcap, log, options.capture);
    const capture = this.#capture?.sink ?? options.capture;
    const { pointCode, variant, networkIndicator } = node;
    const membership = { pointCode, variant, networkIndicator, signallingNetworks: config.signallingNetworks };
    this.signalling = new SignallingPoint({ ...membership, links, log, capture }, this.exchange);
    this.admission = new AdmissionControl(this.exchange, this.store, this.signalling, log);
  }

  /** Resolves when the node listens, or the instance has ended. `waiting` is called if it has to stand by first. */
  async begin(waiting: () => void): Promise<void> {
    const { log, worker } = this.options;
    let waited = false;
    const state = await this.store.acquire(() => {
      if (!waited) void worker?.finishClaim();
      waited = true;
      waiting();
    });
    if (!state || this.#ended) return;
    this.#activate(state);
    worker?.start({ held: this.store.heldRecords });
    await this.#capture?.open().catch((error) => {
      if (!waited) throw error;
      log.error({ reason: messageOf(error) }, 'going on without a capture');
    });
    // On one machine, a predecessor that is only frozen still holds the ports.
    for (let attempt = 0; !this.#ended; attempt++) {
      try {
        await this.media.start(this.#config);
        if (this.#ended) return;
        await this.signalling.start();
        const { kind: state, epoch } = this.store.health;
        const links = this.#links.length;
        return log.info({ state, epoch, links, calls: this.exchange.counters.activeCalls }, 'ready');
      } catch (error) {
        if (!waited) throw error;
        if (attempt === 0) log.error({ reason: messageOf(error) }, "the links can't be opened yet");
        await pause(LISTEN_RETRY);
      }
    }
  }

  /** The gateways' sockets and the links come first, since only they can fail. */
  reconfigure(config: Config): Promise<void> {
    const setLinks = () => this.#setLinks(config.links);
    return this.media.reconfigure(config, setLinks, () => {
      this.#config = config;
      this.#multirate ||= hasMultirate(config);
      this.options.router.load(config);
      this.exchange.reconfigure(config);
      if (this.role === 'active') this.media.agent.configure(config);
    });
  }

  end(): Promise<void> {
    this.#ended ??= this.#end();
    return this.#ended;
  }

  #activate(state: StoredState): void {
    const { controls, log } = this.options;
    const { exchange, store } = this;
    const clock = this.#clock;
    const { cdr, links } = this.#config;
    this.role = 'active';
    // The stored times are by the other machine's clock. The first tick steps back to ours.
    clock.follow();
    if (Math.abs(state.clockAhead) >= SMALLEST_CLOCK_DIFFERENCE) clock.step(-state.clockAhead);
    if (cdr) {
      const ports = { calls: () => exchange.callsUp(), save: store.saveTraffic.bind(store) };
      this.#meter = new TrafficMeter(cdr.traffic, ports, clock.now(), store.health.kind === 'memory');
      exchange.observe(this.#recorder);
    }
    const reaches = (pointCode: number) => links.some(({ destinations }) => destinations.includes(pointCode));
    this.media.agent.configure(this.#config);
    exchange.restore(state.circuits, { lastSeenAt: state.lastSeenAt, reaches });
    for (const fault of restoreControls(controls, state.controls)) log.warn({ fault }, 'a stored control was dropped');
    this.#cleanUps.push(controls.onChange((list) => store.saveControls(JSON.stringify(list))));
    // Timers that ran out while no process was active do so before a link can come up.
    exchange.tick();

    this.#every(TIMER_INTERVAL, () => {
      const step = clock.follow();
      if (step !== 0) {
        log.warn({ seconds: step / 1000 }, 'the clock has been set; timers and durations are not affected');
        store.clockStepped(step);
        this.#meter?.clockStepped(step, clock.now());
        exchange.clockStepped(step);
      }
      exchange.tick();
    });
    this.#every(SAMPLE_INTERVAL, () => {
      this.admission.sample(this.#config);
      this.#meter?.tick(clock.now());
    });
    this.#every(1000, () => {
      controls.expire();
      const { links } = this.#config;
      if (this.#links.length > links.length && !this.#reconfiguring) {
        this.#setLinks(links).catch((error) => log.error({ reason: messageOf(error) }, "a drained link can't go"));
      }
    });
  }

  async #setLinks(wanted: readonly LinkSettings[]): Promise<void> {
    const links = [
      ...wanted,
      ...drainingLinks(this.#links, wanted, this.exchange.snapshot(), this.signalling.networks),
    ];
    this.#reconfiguring = true;
    try {
      await this.signalling.reconfigure(links);
      this.#links = links;
    } finally {
      this.#reconfiguring = false;
    }
  }

  #every(interval: number, work: () => void): void {
    const timer = setInterval(work, interval);
    this.#cleanUps.push(() => clearInterval(timer));
  }

  async #end(): Promise<void> {
    const { exchange, store } = this;
    const inMemory = store.health.kind === 'memory';
    for (const cleanUp of this.#cleanUps) cleanUp();
    this.admission.stopping = true;
    this.admission.apply();
    // No later run could clear these calls, or write their records.
    if (inMemory) exchange.releaseAll(STOPPING_CAUSE);
    await this.media.finishDeletions(LAST_DELETIONS[store.health.kind]);
    await store.settle();
    await this.signalling.stop();
    this.media.stop();
    if (inMemory) this.#meter?.close(this.#clock.now());
    else this.#meter?.save();
    const unsent = await store.close();
    await this.options.handover?.add(unsent);
    await Promise.all([this.options.worker?.stop(), this.#capture?.close()]);
  }
}

function identityOf(config: Config, renumbered: boolean): NodeIdentity {
  const { name, pointCode } = config.node;
  const adjacent = config.groups.map((group) => unqualified(group.pointCode));
  return { name, pointCode, label: networksOf(config).format(pointCode), adjacent, renumbered };
}

function hasMultirate({ groups }: Config): boolean {
  return groups.some(({ bearers }) => bearers.some((bearer) => circuitsNeeded(bearer) > 1));
}

/** Returns what was wrong with any. */
function restoreControls(controls: Controls, stored: string | undefined): string[] {
  try {
    return controls.restore(JSON.parse(stored ?? '[]') as unknown[]);
  } catch (error) {
    controls.restore([]);
    return [messageOf(error)];
  }
}
