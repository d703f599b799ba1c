/** The routes to one point code: which link each SLS takes, and what the user is told (Q.704 4 to 6, 11). */

import { LimitedLog } from '../limited-log.js';
import type { ApplicationServer } from '../m3ua/application-server.js';
import { contextParameter, decodeM3ua, encodeM3ua } from '../m3ua/codec.js';
import { fillData } from '../m3ua/data.js';
import type { Link, Point } from '../m3ua/link.js';
import { SI_ISUP } from '../m3ua/protocol.js';
import type { Session } from '../m3ua/session.js';
import { formatPointCode } from '../point-code.js';
import type { DestinationStatus, MtpStatus } from './service.js';

/** For what waits on T(r), an audit or a changeback. Well below a link's limit, so that any link can take it all. */
const HELD_LIMIT_BYTES = 2 * 1024 * 1024;
const OVERHEAD_BYTES = 48;
/** Q.704 T3: how long diverted traffic waits where the old link does not confirm that it is empty. */
const DIVERSION_TIMEOUT_MS = 800;
/** SCON has no message that ends it, but it is repeated while congestion lasts. */
const CONGESTION_MS = 5000;
/** Q.704 11.2.3.1: the user hears of congestion with the first message and every eighth. */
const MESSAGES_PER_INDICATION = 8;

export interface Route {
  readonly link: Link;
  readonly destination: Destination;
  /** As the peer reports it. `unknown`: the first audit has not been answered yet. */
  state: DestinationStatus['state'] | 'unknown';
  /** The answer to an audit is due. */
  audited: boolean;
}

interface Path {
  readonly route: Route;
  readonly session: Session;
  readonly context: number;
  readonly template: Uint8Array;
}

interface Held {
  readonly opc: number;
  readonly sls: number;
  readonly data: Uint8Array;
}

let lastCorrelationId = 0;

/** The user hears only when all have been updated, because it may answer by sending to any of them. */
export function reroute(routes: readonly Pick<Route, 'destination'>[]): void {
  for (const { destination } of routes) destination.update();
  for (const { destination } of routes) destination.announce();
}

export class Destination {
  routes: readonly Route[] = [];
  reachable = false;
  dropped = 0;
  /** The links in use. They share the traffic by SLS, unless it is broadcast. */
  #paths: readonly Path[] = [];
  #broadcast: ApplicationServer | undefined;
  /** There is no path, but one is expected. */
  #waiting = false;
  /** One bit for each SLS that has left a link which may still hold its messages. */
  #diverted = 0;
  #announced = false;
  #held: Held[] = [];
  #heldBytes = 0;
  #congestedUntil = 0;
  #sentCongested = 0;
  #indicationDue = false;
  readonly #log: LimitedLog;

  constructor(
    readonly pointCode: number,
    private readonly point: Point,
  ) {
    this.#log = new LimitedLog(point.log, { pointCode: formatPointCode(pointCode) });
  }

  get congested(): boolean {
    return performance.now() < this.#congestedUntil || this.#paths.some(({ session }) => session.outbox.congested);
  }

  status(): DestinationStatus {
    const restricted = this.#paths[0]?.route.state === 'restricted';
    const state = !this.reachable ? 'unavailable' : restricted ? 'restricted' : 'available';
    const { pointCode, congested, dropped } = this;
    return { pointCode, state, congested, links: this.routes.map(({ link }) => link.name), dropped };
  }

  send(opc: number, sls: number, data: Uint8Array): boolean {
    const paths = this.#paths;
    const path = paths[sls % (paths.length || 1)];
    if (!path || this.#diverted & (1 << sls)) {
      return path || this.#waiting ? this.#hold(opc, sls, data) : this.drop('the destination is unavailable');
    }
    const { outbox } = path.session;
    if (this.#broadcast) this.#sendToAll(this.#broadcast, opc, sls, data);
    else if (outbox.full) return this.drop('the peer has stopped reading');
    else outbox.sendData(sls, fillData(path.template, opc, sls, data));
    if (outbox.congested && this.#sentCongested++ % MESSAGES_PER_INDICATION === 0) this.#indicateCongestion();
    return true;
  }

  drop(why: string): false {
    this.dropped++;
    const link = this.routes[0]?.link;
    if (link) link.dropped++;
    this.#log.write('warn', why, () => [`message to ${formatPointCode(this.pointCode)} dropped: ${why}`]);
    return false;
  }

  reportCongestion(congested: boolean): void {
    this.#congestedUntil = congested ? performance.now() + CONGESTION_MS : 0;
    if (!congested) return;
    this.#log.write('warn', 'SCON', () => ['destination congested (SCON)']);
    this.point.user.status(this.pointCode, 'congested');
  }

  reportUserPart(status: MtpStatus): void {
    this.#log.write('warn', 'DUPU', () => ['ISUP is unavailable at the destination (DUPU)', { status }]);
    this.point.user.status(this.pointCode, status);
  }

  /** Chooses the paths anew, and moves the traffic that has to move. */
  update(): void {
    const before = this.#paths;
    const wasBroadcast = this.#broadcast !== undefined && before.length > 1;
    const usable = this.routes.flatMap((route) => this.#pathOver(route) ?? []);
    this.#choose(usable);
    this.#waiting = this.routes.some(({ link, audited }) => audited || this.#isPendingOn(link));

    let retrieved: Held[] = [];
    for (const { session } of before.filter((path) => !usable.includes(path))) {
      // With nowhere else to go, a link that leaves in good order still delivers what it has.
      if (session.leaving && !session.closed && usable.length === 0) continue;
      const messages = session.outbox.retrieve(this.pointCode);
      if (!wasBroadcast) retrieved = retrieved.concat(messages);
    }
    if (!wasBroadcast && !this.#broadcast && this.#paths.length > 0) this.#divert(before);
    if (retrieved.length > 0 || this.#paths.length > 0 || !this.#waiting) this.#release(retrieved);
    this.reachable = this.#paths.length > 0 || (this.reachable && this.#waiting);
  }

  announce(): void {
    const { reachable } = this;
    if (reachable === this.#announced) return;
    this.#announced = reachable;
    this.#log.write('info', 'state', () => [`destination ${reachable ? 'available' : 'unavailable'}`], 10);
    if (reachable) this.point.user.resume(this.pointCode);
    else this.point.user.pause(this.pointCode);
  }

  #isPendingOn({ members }: Link): boolean {
    return members.some(
      ({ server, destinations }) => server.state === 'AS-PENDING' && destinations.has(this.pointCode),
    );
  }

  #pathOver(route: Route): Path | undefined {
    const { session, settings } = route.link;
    const context = session?.contextTo(this.pointCode);
    const open = route.state === 'available' || route.state === 'restricted';
    if (!session || context === undefined || !open) return undefined;
    const known = this.#paths.find((path) => path.session === session && path.context === context);
    if (known) return known;
    const { networkIndicator: ni } = this.point;
    const template = encodeM3ua({
      type: 'DATA',
      networkAppearance: settings.networkAppearance,
      routingContexts: contextParameter([context]),
      protocolData: { opc: 0, dpc: this.pointCode, si: SI_ISUP, ni, mp: 0, sls: 0, data: new Uint8Array(0) },
    });
    return { route, session, context, template };
  }

  /** Any available route goes before a restricted one, and then the lowest priority number wins. */
  #choose(usable: readonly Path[]): void {
    const rank = ({ route }: Path) =>
      (route.state === 'restricted' ? 2 ** 32 : 0) + (route.link.settings.priority ?? 1);
    const best = Math.min(...usable.map(rank));
    this.#paths = usable.filter((path) => rank(path) === best);
    const serverOf = ({ route, context }: Path) =>
      route.link.members.find((member) => member.context === context && member.state === 'active')?.server;
    this.#broadcast = this.#paths.map(serverOf).find((server) => server?.mode === 'broadcast');
    if (this.#broadcast) this.#paths = usable.filter((path) => serverOf(path) === this.#broadcast);
  }

  /** Changeback (Q.704 6): an SLS that leaves a live link waits until that link has delivered what it was given. */
  #divert(before: readonly Path[]): void {
    for (const [index, { session }] of before.entries()) {
      let moved = 0;
      for (let sls = index; sls < 16; sls += before.length) {
        if (this.#paths[sls % this.#paths.length]?.session !== session) moved |= 1 << sls;
      }
      moved &= session.outbox.carried & ~this.#diverted;
      if (moved === 0) continue;
      this.#diverted |= moved;
      void session.outbox.delivered(moved, DIVERSION_TIMEOUT_MS).then(() => {
        this.#diverted &= ~moved;
        this.#release([]);
      });
    }
  }

  #hold(opc: number, sls: number, data: Uint8Array): boolean {
    if (this.#heldBytes > HELD_LIMIT_BYTES / 8) this.#indicateCongestion();
    if (this.#heldBytes >= HELD_LIMIT_BYTES) return this.drop('too much is waiting for a link');
    this.#heldBytes += data.length + OVERHEAD_BYTES;
    this.#held.push({ opc, sls, data: Buffer.from(data) });
    return true;
  }

  /** What was retrieved is older than what was held. */
  #release(retrieved: readonly Held[]): void {
    const backlog = retrieved.concat(this.#held);
    this.#held = [];
    this.#heldBytes = 0;
    let bytes = 0;
    for (const { opc, sls, data } of backlog) {
      if (bytes < HELD_LIMIT_BYTES) this.send(opc, sls, data);
      else this.drop('too much is waiting for a link');
      bytes += data.length + OVERHEAD_BYTES;
    }
  }

  #sendToAll(server: ApplicationServer, opc: number, sls: number, data: Uint8Array): void {
    const tagged = server.untagged & (1 << sls);
    server.untagged &= ~tagged;
    if (tagged) lastCorrelationId = (lastCorrelationId + 1) >>> 0;
    for (const { session, template } of this.#paths) {
      const bytes = fillData(template, opc, sls, data);
      session.outbox.sendData(
        sls,
        tagged ? encodeM3ua({ ...decodeM3ua(bytes), correlationId: lastCorrelationId }) : bytes,
      );
    }
  }

  /** Never from inside the user's own call to `transfer`. */
  #indicateCongestion(): void {
    if (this.#indicationDue) return;
    this.#indicationDue = true;
    queueMicrotask(() => {
      this.#indicationDue = false;
      this.point.user.status(this.pointCode, 'congested');
    });
  }
}
