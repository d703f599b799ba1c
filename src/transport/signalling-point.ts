/** A signalling point: the MTP service for ISUP (Q.701 8), over any number of links. */

import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../errors.js';
import { type Log, silentLog } from '../log.js';
import { formatPointCode, ITU } from '../variant/index.js';
import { parseAllowList } from './allow-list.js';
import { sinkFor } from './capture-sink.js';
import { chooseEngine } from './engines.js';
import { LimitedLog } from './limited-log.js';
import { ApplicationServers } from './m3ua/application-server.js';
import { M3uaLink } from './m3ua/link.js';
import { SharedListener } from './m3ua/shared-listener.js';
import { Destination } from './mtp/destination.js';
import type { OwnPoint, Route, SignallingLink } from './mtp/link.js';
import { MAX_USER_BYTES, NETWORK_INDICATORS } from './mtp/numbers.js';
import type {
  CaptureSink,
  DestinationStatus,
  LinkSettings,
  LinkStatus,
  MtpUser,
  NetworkIndicator,
  UserPartStatus,
} from './mtp/service.js';
import type { Capture } from './pcap/index.js';

export interface SignallingPointOptions {
  readonly pointCode: number;
  /** Further point codes that it answers to, so that a tester can play several exchanges behind one link. */
  readonly aliases?: readonly number[] | undefined;
  /** Left out: international. */
  readonly networkIndicator?: NetworkIndicator | undefined;
  readonly links: readonly LinkSettings[];
  readonly log?: Log | undefined;
  /** A pcap writer, or a function, for every M3UA message that is sent or received. */
  readonly capture?: Capture | CaptureSink | undefined;
}

/** Links with the same key share a listener. Port 0 is a port of its own each time. */
function listenerKey({ name, transport, engine, sctp, listen }: LinkSettings): string {
  const tuning = Object.entries(sctp ?? {}).filter(([, value]) => value !== undefined);
  return JSON.stringify([transport, engine, tuning.sort(), listen?.hosts.toSorted(), listen?.port || name]);
}

function checkLinks(links: readonly LinkSettings[]): void {
  for (const [index, { name, listen, connect, allow }] of links.entries()) {
    if (links.findIndex((other) => other.name === name) < index) throw new InputError(`two links are named ${name}`);
    if (!listen === !connect) throw new InputError(`link ${name} needs either listen or connect`);
    parseAllowList(allow ?? []);
  }
}

export class SignallingPoint {
  /** Messages that were dropped because no link lists their destination. */
  unroutable = 0;
  readonly #point: OwnPoint;
  readonly #servers = new ApplicationServers();
  readonly #log: LimitedLog;
  readonly #destinations = new Map<number, Destination>();
  readonly #listeners = new Map<string, SharedListener>();
  readonly #observers = new Set<(status: LinkStatus) => void>();
  #links: readonly SignallingLink[] = [];
  #started = false;
  /** Start, stop and reconfiguration take turns. */
  #lastChange: Promise<unknown> = Promise.resolve();

  constructor(options: SignallingPointOptions, user: MtpUser) {
    const { pointCode, aliases = [], networkIndicator = 'international', links, log = silentLog, capture } = options;
    checkLinks(links);
    this.#log = new LimitedLog(log, {});
    this.#point = {
      pointCode,
      user,
      congested: false,
      log,
      capture: typeof capture === 'object' ? sinkFor(capture) : capture,
      ownCodes: [pointCode, ...aliases],
      networkIndicator: NETWORK_INDICATORS[networkIndicator],
      variant: ITU,
      linkChanged: (status) => {
        for (const observer of [...this.#observers]) observer(status);
      },
    };
    this.#install(links);
  }

  /** Resolves once it listens; links that connect go on trying. It may be started again after `stop`. */
  start(): Promise<void> {
    return this.#inTurn(async () => {
      if (this.#started) return;
      await this.#apply(this.#links.map(({ settings }) => settings));
      this.#started = true;
    });
  }

  /** ASP Inactive, ASP Down and shutdown on every link. It takes 3 s at most, whatever the peers do. */
  stop(): Promise<void> {
    return this.#inTurn(async () => {
      this.#started = false;
      await this.#retire(this.#links, 'the node is stopping', []);
    });
  }

  /** Links whose settings are the same are not disturbed. If it fails, the old settings stay in force. */
  reconfigure(links: readonly LinkSettings[]): Promise<void> {
    return this.#inTurn(async () => {
      checkLinks(links);
      if (this.#started) await this.#apply(links);
      else this.#install(links);
    });
  }

  /** Sends an ISUP message, from its CIC on. Only the variant's bits of `sls` count. False: it was dropped, and counted. */
  transfer(dpc: number, sls: number, data: Uint8Array, opc = this.#point.pointCode): boolean {
    const destination = this.#destinations.get(dpc);
    if (!destination) return this.#unroutable(dpc);
    if (data.length > MAX_USER_BYTES) return destination.drop(`it is longer than ${MAX_USER_BYTES} bytes`);
    return destination.send(opc, sls & (this.#point.variant.slsValues - 1), data);
  }

  /** While it is set, those who send to us are told that we are congested. */
  setCongested(congested: boolean): void {
    this.#point.congested = congested;
  }

  isReachable(pointCode: number): boolean {
    return this.#destinations.get(pointCode)?.reachable ?? false;
  }

  links(): LinkStatus[] {
    return this.#links.map((link) => link.status());
  }

  destinations(): DestinationStatus[] {
    return [...this.#destinations.values()].map((destination) => destination.status());
  }

  /** Calls the observer whenever a link's state changes. Returns the function that ends this. */
  onLinkChange(observer: (status: LinkStatus) => void): () => void {
    this.#observers.add(observer);
    return () => void this.#observers.delete(observer);
  }

  /** A disabled link goes down in good order, and stays down until it is enabled. */
  setLinkEnabled(name: string, enabled: boolean): void {
    const link = this.#link(name);
    link.enabled = enabled;
    if (!enabled) void link.stop('disabled by the operator');
    else if (this.#started) link.start();
    else link.changed();
  }

  /** For testers: sends any bytes as one message, whatever the ASP's state. False: there is no association. */
  sendRaw(name: string, message: Uint8Array, stream = 0): boolean {
    return this.#link(name).sendRaw(message, stream);
  }

  /** For testers: tells `dpc` by DUPU that ISUP is unavailable here. False: no link to it is active. */
  announceUserPartUnavailable(dpc: number, status: UserPartStatus, opc = this.#point.pointCode): boolean {
    const [path] = this.#destinations.get(dpc)?.routes.flatMap((route) => route.path() ?? []) ?? [];
    path?.announceUserPart(opc, status);
    return path !== undefined;
  }

  #link(name: string): SignallingLink {
    const link = this.#links.find((candidate) => candidate.name === name);
    if (link) return link;
    const names = this.#links.map((other) => other.name).join(', ');
    throw new InputError(`there is no link ${JSON.stringify(name)}; the links are: ${names || 'none'}`);
  }

  #unroutable(dpc: number): false {
    this.unroutable++;
    this.#log.write('warn', 'unroutable', () => [`message to ${formatPointCode(dpc)} dropped: no link leads there`]);
    return false;
  }

  #inTurn(change: () => Promise<void>): Promise<void> {
    const done = this.#lastChange.then(change);
    this.#lastChange = done.catch(() => {});
    return done;
  }

  async #apply(wanted: readonly LinkSettings[]): Promise<void> {
    const before = this.#links.map(({ settings }) => settings);
    const engines = await Promise.all(wanted.map((settings) => named(settings, chooseEngine(settings))));
    // What can fail comes first, except where a new listener needs the port of one that has yet to go.
    const keys = wanted.map(listenerKey);
    const freed = [...this.#listeners]
      .filter(([key]) => !keys.includes(key))
      .map(([, { options }]) => options.local.port);
    await this.#listen(wanted.filter(({ listen }) => listen && !freed.includes(listen.port)));
    const gone = this.#links.filter((link) => !wanted.some((settings) => isDeepStrictEqual(settings, link.settings)));
    await this.#retire(gone, 'its settings have changed', keys);
    try {
      await this.#listen(wanted);
    } catch (error) {
      await this.#apply(before);
      throw error;
    }
    this.#install(wanted);
    for (const [index, link] of this.#links.entries()) {
      link.engine = engines[index];
      if (link instanceof M3uaLink) this.#listeners.get(listenerKey(link.settings))?.add(link);
      link.start();
    }
  }

  /** Opens all of the listeners that these links lack, or none. */
  async #listen(links: readonly LinkSettings[]): Promise<void> {
    const before = [...this.#listeners.keys()];
    try {
      for (const settings of links) {
        const { transport, engine, sctp, listen } = settings;
        const key = listenerKey(settings);
        if (!listen || this.#listeners.has(key)) continue;
        const listener = new SharedListener({ transport, engine, sctp, local: listen }, this.#point.log);
        await named(settings, listener.open());
        this.#listeners.set(key, listener);
      }
    } catch (error) {
      await this.#closeListeners(before);
      throw error;
    }
  }

  async #closeListeners(keep: readonly string[]): Promise<void> {
    const closing = [...this.#listeners].filter(([key]) => !keep.includes(key));
    for (const [key] of closing) this.#listeners.delete(key);
    await Promise.all(closing.map(([, listener]) => listener.close()));
  }

  async #retire(links: readonly SignallingLink[], reason: string, keepListeners: readonly string[]): Promise<void> {
    for (const link of links) link.halt(reason);
    await Promise.all(links.map((link) => link.stop(reason)));
    for (const link of links) {
      if (link instanceof M3uaLink) this.#listeners.get(listenerKey(link.settings))?.remove(link);
    }
    await this.#closeListeners(keepListeners);
  }

  #makeLink(settings: LinkSettings): SignallingLink {
    return new M3uaLink(settings, this.#point, this.#servers);
  }

  /** Makes the links and their routes. Those that go have been stopped. */
  #install(wanted: readonly LinkSettings[]): void {
    const before = this.#links;
    this.#links = wanted.map((settings) => {
      const old = before.find(({ name }) => name === settings.name);
      if (old && isDeepStrictEqual(old.settings, settings)) return old;
      const { enabled = true, sent = 0, received = 0, dropped = 0 } = old ?? {};
      return Object.assign(this.#makeLink(settings), { enabled, sent, received, dropped });
    });
    for (const link of before.filter((old) => !this.#links.includes(old))) link.remove();
    const routes = new Map<number, Route[]>();
    for (const link of this.#links) {
      for (const pointCode of new Set(link.settings.destinations)) {
        const destination = this.#destinations.get(pointCode) ?? new Destination(pointCode, this.#point);
        this.#destinations.set(pointCode, destination);
        routes.set(pointCode, [...(routes.get(pointCode) ?? []), link.routeTo(destination)]);
      }
    }
    for (const [pointCode, destination] of this.#destinations) {
      destination.routes = routes.get(pointCode) ?? [];
      destination.update();
      destination.announce();
      if (destination.routes.length === 0) this.#destinations.delete(pointCode);
    }
  }
}

/** Puts the link's name before a fault in its settings. */
async function named<Result>({ name }: LinkSettings, work: Promise<Result>): Promise<Result> {
  try {
    return await work;
  } catch (error) {
    throw error instanceof InputError ? new InputError(`link ${name}: ${error.message}`, { cause: error }) : error;
  }
}
