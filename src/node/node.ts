/** A node for its whole life, through any number of exchange instances. This is where the parts are wired together. */

import type { Admission, Observer } from '../callcontrol/index.js';
import { type Config, loadConfig } from '../config/index.js';
import { InputError, messageOf } from '../errors.js';
import { Handover, prepareDirectory } from '../jobs/index.js';
import { type Log, silentLog } from '../log.js';
import { Controls, CurrentAdvice, Router } from '../routing/index.js';
import { networksOf } from '../variant/index.js';
import { type ApiService, serveApi } from './admin.js';
import type { NodeOptions, TandemNode } from './api.js';
import { CallLog } from './call-log.js';
import { changesBetween } from './changes.js';
import { ExchangeInstance } from './exchange-instance.js';
import { applicable, checkNotEmptied } from './reload.js';
import { StateRouting } from './state-routing.js';

type WorkerModule = typeof import('../jobs/record-worker.js');

/** Resolves when the node listens, or is standing by for its lease or for Redis. */
export async function startNode(config: Config, options: NodeOptions = {}): Promise<TandemNode> {
  const { redis, cdr } = config;
  if (cdr && (cdr.worker || !redis)) await prepareDirectory(cdr.directory);
  const workers = redis && cdr?.worker ? await import('../jobs/record-worker.js') : undefined;
  const node = new RunningNode(config, options, workers);
  try {
    await node.start();
  } catch (error) {
    await node.stop();
    throw error;
  }
  return node;
}

class RunningNode implements TandemNode {
  readonly controls = new Controls(Date.now);
  readonly advice = new CurrentAdvice();
  readonly router: Router;
  readonly log: Log;
  readonly stopped: Promise<void>;
  readonly #callLog: CallLog;
  /** Each observer, with the function that detaches it from the present exchange. */
  readonly #observers = new Map<Observer, () => void>();
  /** What `stop` ends after the instance, last first. */
  readonly #services: (() => unknown)[] = [];
  readonly #stateRouting = new StateRouting(this);
  readonly #handover: Handover | undefined;
  #api: ApiService | undefined;
  #instance: ExchangeInstance;
  #pinned: Admission | undefined;
  #lastReload: Promise<unknown> = Promise.resolve();
  #stopping: Promise<void> | undefined;
  #settle: (outcome: Promise<void>) => void = () => {};

  constructor(
    public config: Config,
    private readonly options: NodeOptions,
    private readonly workers: WorkerModule | undefined,
  ) {
    this.log = options.log ?? silentLog;
    this.router = new Router(config, { controls: this.controls, advice: this.advice });
    this.#callLog = new CallLog(this.log, config.log, networksOf(config));
    const { node, redis, cdr } = config;
    this.#handover = redis && cdr && new Handover(node.name, redis, cdr.directory, this.log);
    this.#instance = this.#newInstance();
    this.stopped = new Promise((resolve) => {
      this.#settle = resolve;
    });
    this.stopped.catch(() => {}); // it is logged, and nobody need be waiting
  }

  get role() {
    return this.#instance.role;
  }

  get exchange() {
    return this.#instance.exchange;
  }

  get signalling() {
    return this.#instance.signalling;
  }

  get gateways() {
    return this.#instance.media.gateways();
  }

  get store() {
    return this.#instance.store.health;
  }

  get overload() {
    return this.#instance.admission.state;
  }

  get apiUrl() {
    return this.#api?.url;
  }

  async start(): Promise<void> {
    if (this.log !== silentLog) {
      this.observe(this.#callLog);
      const timer = setInterval(() => this.#callLog.nextSecond(), 1000);
      this.#services.push(
        () => clearInterval(timer),
        () => this.#callLog.summarize(),
      );
    }
    this.#api = await serveApi(this);
    this.#services.push(
      () => this.#api?.stop(),
      () => this.#stateRouting.stop(),
      () => this.#handover?.stop(),
    );
    await this.#handover?.resume();
    await new Promise<void>((resolve, reject) => {
      let standingBy = false;
      const waiting = () => {
        standingBy = true;
        resolve();
      };
      this.#instance.begin(waiting).then(resolve, (error) => (standingBy ? this.#fail(error) : reject(error)));
    });
    if (this.role === 'active') await this.#api?.insist();
    this.#stateRouting.follow();
  }

  observe(observer: Observer): () => void {
    this.#observers.set(observer, this.exchange.observe(observer));
    return () => {
      this.#observers.get(observer)?.();
      this.#observers.delete(observer);
    };
  }

  get pinned(): Admission | undefined {
    return this.#pinned;
  }

  get reloadable(): boolean {
    return this.options.configPath !== undefined;
  }

  pinCongestion(level: 0 | 1 | 2 | undefined, refuse = 0): void {
    this.#pinned = level === undefined ? undefined : { level, refuse, refusePriority: false };
    this.#instance.admission.pinned = this.#pinned;
    this.#instance.admission.apply();
  }

  reload({ force = false } = {}): Promise<string[]> {
    const done = this.#lastReload.then(() => this.#reload(force));
    this.#lastReload = done.catch(() => {});
    return done;
  }

  stop(): Promise<void> {
    if (!this.#stopping) this.#settle(this.#stop());
    return this.#stop();
  }

  #stop(): Promise<void> {
    this.#stopping ??= (async () => {
      await this.#lastReload;
      await this.#instance.end();
      for (const stopService of this.#services.toReversed()) await stopService();
    })();
    return this.#stopping;
  }

  #fail(error: unknown): void {
    this.log.error({ reason: messageOf(error) }, "the node can't go on");
    this.#settle(this.#stop().then(() => Promise.reject(error)));
  }

  async #reload(force: boolean): Promise<string[]> {
    const { configPath } = this.options;
    if (configPath === undefined) throw new InputError('this node was not started from a file');
    if (this.#stopping) throw new InputError('the node is stopping');
    try {
      await this.#instance.store.extendLease();
      const { config, warnings } = applicable(this.config, loadConfig(configPath));
      if (!force) checkNotEmptied(this.config, config);
      const changes = changesBetween(this.config, config);
      await this.#instance.reconfigure(config);
      if (config.log.level !== this.config.log.level && 'level' in this.log) this.log.level = config.log.level;
      this.config = config;
      this.#callLog.settings = config.log;
      this.#stateRouting.follow();
      for (const warning of warnings) this.log.warn({}, warning);
      const { links, groups, routes } = config;
      this.log.info({ links: links.length, groups: groups.length, routes: routes.length, changes }, 'reloaded');
      return warnings;
    } catch (error) {
      this.log.error({ reason: messageOf(error) }, 'not reloaded: nothing has changed');
      throw error;
    }
  }

  #newInstance(): ExchangeInstance {
    const { router, controls, log, workers } = this;
    const { node, redis, cdr: records } = this.config;
    const worker =
      workers && redis && records && new workers.RecordWorker({ nodeName: node.name, redis, records, log });
    const fenced = () => void this.#stepDown().catch((error) => this.#fail(error));
    const instance = new ExchangeInstance(this.config, {
      router,
      controls,
      log,
      capture: this.options.capture,
      captureMgcp: this.options.captureMgcp,
      worker,
      handover: this.#handover,
      renumbered: this.options.renumbered ?? false,
      fenced,
    });
    instance.admission.pinned = this.#pinned;
    for (const [observer, detach] of this.#observers) {
      detach();
      this.#observers.set(observer, instance.exchange.observe(observer));
    }
    return instance;
  }

  /** What this process knows of the circuits is out of date, so it begins again with nothing. */
  async #stepDown(): Promise<void> {
    this.log.error({}, 'another process has taken the node over: signalling stops here');
    this.#instance.role = 'standby';
    await this.#instance.end();
    await this.#lastReload;
    if (this.#stopping) return;
    this.#instance = this.#newInstance();
    await this.#instance.begin(() => {});
  }
}
