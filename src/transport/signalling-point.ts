/** A signalling point: the MTP service for ISUP (Q.701 8), over any number of links and networks. */

import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../errors.js';
import { type Log, silentLog } from '../log.js';
import {
  type Membership,
  type NetworkSettings,
  type SignallingNetwork,
  SignallingNetworks,
  unqualified,
} from '../variant/index.js';
import { parseAllowList } from './allow-list.js';
import { sinkFor } from './capture-sink.js';
import { chooseEngine } from './engines.js';
import { Listeners, named } from './listeners.js';
import { M2paLink, withM2paDefaults } from './m2pa/link.js';
import { ApplicationServers } from './m3ua/application-server.js';
import { M3uaLink } from './m3ua/link.js';
import type { Destination } from './mtp/destination.js';
import type { SignallingLink } from './mtp/link.js';
import { NetworkPoint, unqualifiedLink } from './mtp/network-point.js';
import type {
  CaptureSink,
  DestinationStatus,
  LinkCondition,
  LinkSettings,
  LinkStatus,
  MtpUser,
  UserPartStatus,
} from './mtp/service.js';
import { Mtp3Routing } from './mtp3/routing.js';
import type { Capture } from './pcap/index.js';

/** With further networks, the point codes that its methods and its user see are qualified: see `SignallingNetworks`. */
export interface SignallingPointOptions extends Membership {
  readonly signallingNetworks?: NetworkSettings['signallingNetworks'];
  /** Further point codes of the default network that it answers to, so that a tester can play several exchanges behind one link. */
  readonly aliases?: readonly number[] | undefined;
  readonly links: readonly LinkSettings[];
  readonly log?: Log | undefined;
  /** A pcap writer, or a function, for every M3UA or M2PA message that is sent or received. */
  readonly capture?: Capture | CaptureSink | undefined;
}

/** Checks the links, and gives their settings as the links themselves use them. */
function prepared(links: readonly LinkSettings[], networks: SignallingNetworks): LinkSettings[] {
  return links.map((settings, index) => {
    const { name, listen, connect, allow, protocol, role, adjacent, slc = 0, signallingNetwork } = settings;
    const earlier = links.slice(0, index);
    if (earlier.some((other) => other.name === name)) throw new InputError(`two links are named ${name}`);
    if (!listen === !connect) throw new InputError(`link ${name} needs either listen or connect`);
    parseAllowList(allow ?? []);
    const network = networks.named(signallingNetwork);
    if (protocol !== 'm2pa') {
      if (!role) throw new InputError(`link ${name} needs a role`);
      return unqualifiedLink(settings);
    }
    if (adjacent === undefined) throw new InputError(`link ${name} needs its adjacent point code`);
    const inSet = earlier.filter(
      (other) => other.adjacent === adjacent && networks.named(other.signallingNetwork) === network,
    );
    if (inSet.some((other) => (other.slc ?? 0) === slc))
      throw new InputError(`two links of ${name}'s set have SLC ${slc}`);
    return withM2paDefaults(unqualifiedLink(settings));
  });
}

/** One network, with what its links of each protocol share. */
interface Part {
  readonly point: NetworkPoint;
  readonly servers: ApplicationServers;
  readonly mtp3: Mtp3Routing;
}

export class SignallingPoint {
  readonly networks: SignallingNetworks;
  readonly #parts: ReadonlyMap<SignallingNetwork, Part>;
  readonly #default: NetworkPoint;
  readonly #listeners: Listeners;
  readonly #observers = new Set<(status: LinkStatus) => void>();
  #links: readonly SignallingLink[] = [];
  #started = false;
  /** Start, stop and reconfiguration take turns. */
  #lastChange: Promise<unknown> = Promise.resolve();

  constructor(options: SignallingPointOptions, user: MtpUser) {
    const { aliases = [], signallingNetworks, links, log = silentLog } = options;
    const capture = typeof options.capture === 'object' ? sinkFor(options.capture) : options.capture;
    const linkChanged = (status: LinkStatus) => {
      for (const observer of [...this.#observers]) observer(status);
    };
    this.networks = new SignallingNetworks({ node: options, signallingNetworks });
    this.#parts = new Map(
      this.networks.all.map((network) => {
        const point = new NetworkPoint(network, {
          aliases: network.base === 0 ? aliases : [],
          user,
          log,
          capture,
          linkChanged,
        });
        return [network, { point, servers: new ApplicationServers(), mtp3: new Mtp3Routing(point.own) }];
      }),
    );
    this.#default = this.#partOf({}).point;
    this.#listeners = new Listeners(log);
    this.#install(prepared(links, this.networks));
  }

  /** Messages that were dropped because no link lists their destination. */
  get unroutable(): number {
    return this.#points.reduce((sum, { unroutable }) => sum + unroutable, 0);
  }

  /** Resolves once it listens; links that connect go on trying. It may be started again after `stop`. */
  start(): Promise<void> {
    return this.#inTurn(async () => {
      if (this.#started) return;
      await this.#apply(this.#links.map(({ settings }) => settings));
      this.#started = true;
    });
  }

  /** Takes every link down in good order. It takes 3 s at most, whatever the peers do. */
  stop(): Promise<void> {
    return this.#inTurn(async () => {
      this.#started = false;
      await this.#retire(this.#links, 'the node is stopping', []);
    });
  }

  /** Links whose settings are the same are not disturbed. If it fails, the old settings stay in force. */
  reconfigure(links: readonly LinkSettings[]): Promise<void> {
    return this.#inTurn(async () => {
      const wanted = prepared(links, this.networks);
      if (this.#started) await this.#apply(wanted);
      else this.#install(wanted);
    });
  }

  /** Sends an ISUP message, from its CIC on. Only the variant's bits of `sls` count. False: it was dropped, and counted. */
  transfer(dpc: number, sls: number, data: Uint8Array, opc?: number): boolean {
    return this.#pointOf(dpc).transfer(unqualified(dpc), sls, data, opc && unqualified(opc));
  }

  /** While it is set, those who send to us are told that we are congested. */
  setCongested(congested: boolean): void {
    for (const { own } of this.#points) own.congested = congested;
  }

  isReachable(pointCode: number): boolean {
    return this.#destination(pointCode)?.reachable ?? false;
  }

  links(): LinkStatus[] {
    return this.#links.map((link) => this.#partOf(link.settings).point.qualified(link.status()));
  }

  destinations(): DestinationStatus[] {
    return this.#points.flatMap((point) => point.statuses());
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

  /** For testers: sends any bytes as one message, whatever the link's state. False: there is no association. */
  sendRaw(name: string, message: Uint8Array, stream = 0): boolean {
    return this.#link(name).sendRaw(message, stream);
  }

  /** For testers: has an M2PA link declare that this end is busy, or in a processor outage, until that is ended. */
  setLinkCondition(name: string, condition: LinkCondition, on: boolean): void {
    const link = this.#link(name);
    if (!(link instanceof M2paLink)) throw new InputError(`link ${name} does not run M2PA`);
    link.level3.level2.setCondition(condition, on);
  }

  /** For testers: tells `dpc` by DUPU or UPU that ISUP is unavailable here. False: no link to it is active. */
  announceUserPartUnavailable(dpc: number, status: UserPartStatus, opc = this.networks.ownIn(dpc)): boolean {
    const [path] = this.#destination(dpc)?.routes.flatMap((route) => route.path() ?? []) ?? [];
    path?.announceUserPart(unqualified(opc), status);
    return path !== undefined;
  }

  #link(name: string): SignallingLink {
    const link = this.#links.find((candidate) => candidate.name === name);
    if (link) return link;
    const names = this.#links.map((other) => other.name).join(', ');
    throw new InputError(`there is no link ${JSON.stringify(name)}; the links are: ${names || 'none'}`);
  }

  get #points(): NetworkPoint[] {
    return [...this.#parts.values()].map(({ point }) => point);
  }

  #partOf({ signallingNetwork }: Pick<LinkSettings, 'signallingNetwork'>): Part {
    return this.#parts.get(this.networks.named(signallingNetwork)) as Part;
  }

  #pointOf(pointCode: number): NetworkPoint {
    if (pointCode === unqualified(pointCode)) return this.#default;
    return this.#parts.get(this.networks.of(pointCode))?.point ?? this.#default;
  }

  #destination(pointCode: number): Destination | undefined {
    return this.#pointOf(pointCode).destinations.get(unqualified(pointCode));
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
    const freed = this.#listeners.portsFreedBy(wanted);
    await this.#listeners.open(wanted.filter(({ listen }) => listen && !freed.includes(listen.port)));
    const gone = this.#links.filter((link) => !wanted.some((settings) => isDeepStrictEqual(settings, link.settings)));
    await this.#retire(gone, 'its settings have changed', wanted);
    try {
      await this.#listeners.open(wanted);
    } catch (error) {
      await this.#apply(before);
      throw error;
    }
    this.#install(wanted);
    for (const [index, link] of this.#links.entries()) {
      link.engine = engines[index];
      this.#listeners.serve(link, 'add');
      link.start();
    }
  }

  async #retire(links: readonly SignallingLink[], reason: string, staying: readonly LinkSettings[]): Promise<void> {
    for (const link of links) link.halt(reason);
    await Promise.all(links.map((link) => link.stop(reason)));
    for (const link of links) this.#listeners.serve(link, 'remove');
    await this.#listeners.closeAllBut(staying);
  }

  #makeLink(settings: LinkSettings): SignallingLink {
    const { point, servers, mtp3 } = this.#partOf(settings);
    return settings.protocol === 'm2pa'
      ? new M2paLink(settings, point.own, mtp3)
      : new M3uaLink(settings, point.own, servers);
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
    for (const point of this.#points)
      point.route(this.#links.filter(({ settings }) => this.#partOf(settings).point === point));
  }
}
