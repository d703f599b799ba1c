/** The routes to one point code: which link each SLS takes, and what the user is told (Q.704 4 to 6, 11). */

import { formatPointCode } from '../../variant/index.js';
import { LimitedLog } from '../limited-log.js';
import type { Broadcast, OwnPoint, Path, Route, Transfer } from './link.js';
import { LoadSharing } from './load-sharing.js';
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
  readonly #sharing: LoadSharing;
  #broadcast: Broadcast | undefined;
  /** Set while the paths change from broadcast, where each of them has had every message. */
  #wasBroadcast = false;
  /** There is no path, but one is expected. */
  #waiting = false;
  /** One bit for each SLS that has left a link which may still hold its messages. */
  #diverted = 0;
  /** The paths that those have left. If one fails meanwhile, it too has messages to retrieve. */
  #draining: readonly Path[] = [];
  #announced = false;
  #held: Transfer[] = [];
  #heldBytes = 0;
  /** What was said of congestion holds for the route by which it came (RFC 4666 4.5.2.2). */
  readonly #congestedUntil = new WeakMap<Route, number>();
  #sentCongested = 0;
  #indicationDue = false;
  readonly #log: LimitedLog;

  constructor(
    readonly pointCode: number,
    private readonly point: OwnPoint,
  ) {
    this.#sharing = new LoadSharing(point.variant.slsValues, (path, moved) => this.#divert(path, moved));
    this.#log = new LimitedLog(point.log, { pointCode: formatPointCode(pointCode, point.variant) });
  }

  get congested(): boolean {
    const now = performance.now();
    return this.#paths.some(({ route, congested }) => congested || now < (this.#congestedUntil.get(route) ?? 0));
  }

  status(): DestinationStatus {
    const restricted = this.#paths[0]?.route.state === 'restricted';
    const state = !this.reachable ? 'unavailable' : restricted ? 'restricted' : 'available';
    const { pointCode, congested, dropped } = this;
    return { pointCode, state, congested, links: this.routes.map(({ link }) => link.name), dropped };
  }

  send(opc: number, sls: number, data: Uint8Array): boolean {
    const path = this.#sharing.pathFor(sls);
    if (!path || this.#diverted & (1 << sls)) {
      return path || this.#waiting ? this.#hold(opc, sls, data) : this.drop('the destination is unavailable');
    }
    if (this.#broadcast) this.#sendToAll(this.#broadcast, opc, sls, data);
    else if (path.full) return this.drop('the peer has stopped reading');
    else path.send(opc, sls, data);
    this.#sharing.countSent(sls);
    if (path.congested && this.#sentCongested++ % MESSAGES_PER_INDICATION === 0) this.#indicateCongestion();
    return true;
  }

  drop(why: string): false {
    this.dropped++;
    const link = this.routes[0]?.link;
    if (link) link.dropped++;
    this.#log.write('warn', why, () => [
      `message to ${formatPointCode(this.pointCode, this.point.variant)} dropped: ${why}`,
    ]);
    return false;
  }

  reportCongestion(congested: boolean, by: Route, message = 'SCON'): void {
    this.#congestedUntil.set(by, congested ? performance.now() + CONGESTION_MS : 0);
    if (!congested || !this.#paths.some(({ route }) => route === by)) return;
    this.#log.write('warn', message, () => [`destination congested (${message})`]);
    this.point.user.status(this.pointCode, 'congested');
  }

  reportUserPart(status: MtpStatus, message = 'DUPU'): void {
    this.#log.write('warn', message, () => [`ISUP is unavailable at the destination (${message})`, { status }]);
    this.point.user.status(this.pointCode, status);
  }

  /** Chooses the paths anew, and moves the traffic that has to move. */
  update(): void {
    const before = this.#paths;
    this.#wasBroadcast = this.#broadcast !== undefined && before.length > 1;
    const usable = this.routes.flatMap((route) => route.path() ?? []);
    this.#choose(usable);
    this.#waiting = this.routes.some(({ pending }) => pending);

    let retrieved: Transfer[] = [];
    for (const path of new Set([...this.#draining, ...before])) {
      if (usable.includes(path)) continue;
      // With nowhere else to go, a link that leaves in good order still delivers what it has.
      if (path.leaving && usable.length === 0) continue;
      const messages = path.retrieve();
      if (!this.#wasBroadcast) retrieved = retrieved.concat(messages);
    }
    this.#sharing.share(this.#paths);
    this.#wasBroadcast = false;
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

  /** Any available route goes before a restricted one, and then the lowest priority number wins. */
  #choose(usable: readonly Path[]): void {
    const rank = ({ route }: Path) =>
      (route.state === 'restricted' ? 2 ** 32 : 0) + (route.link.settings.priority ?? 1);
    const best = Math.min(...usable.map(rank));
    this.#paths = usable.filter((path) => rank(path) === best);
    this.#broadcast = this.#paths.find(({ broadcast }) => broadcast)?.broadcast;
    if (this.#broadcast) this.#paths = usable.filter(({ broadcast }) => broadcast === this.#broadcast);
  }

  /** Changeback (Q.704 6): an SLS that leaves a live link waits until that link has delivered what it was given. */
  #divert(path: Path, slsValues: number): void {
    const moved = slsValues & path.carried & ~this.#diverted;
    if (moved === 0 || this.#broadcast || this.#wasBroadcast) return;
    this.#diverted |= moved;
    this.#draining = [...this.#draining, path];
    void path.drain(moved, DIVERSION_TIMEOUT_MS).then(() => {
      this.#diverted &= ~moved;
      this.#draining = this.#draining.toSpliced(this.#draining.indexOf(path), 1);
      this.#release([]);
    });
  }

  #hold(opc: number, sls: number, data: Uint8Array): boolean {
    if (this.#heldBytes > HELD_LIMIT_BYTES / 8) this.#indicateCongestion();
    if (this.#heldBytes >= HELD_LIMIT_BYTES) return this.drop('too much is waiting for a link');
    this.#heldBytes += data.length + OVERHEAD_BYTES;
    this.#held.push({ opc, sls, data: Buffer.from(data) });
    return true;
  }

  /** What was retrieved is older than what was held. */
  #release(retrieved: readonly Transfer[]): void {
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

  #sendToAll(broadcast: Broadcast, opc: number, sls: number, data: Uint8Array): void {
    const correlation = broadcast.correlate(sls);
    for (const path of this.#paths) path.send(opc, sls, data, correlation);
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
