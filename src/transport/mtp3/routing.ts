/** Link sets as MTP routing sees them. Each is one path to a destination, and shares it among its links by itself. */
import { setTimeout as pause } from 'node:timers/promises';
import { type Destination, reroute } from '../mtp/destination.js';
import type { OwnPoint, Path, Route, SignallingLink, Transfer } from '../mtp/link.js';
import { SI_ISUP, USER_PART_STATUSES } from '../mtp/numbers.js';
import type { UserPartStatus } from '../mtp/service.js';
import { SYSTEM_CLOCK } from './clock.js';
import { EndPoint } from './end-point.js';
import type { Mtp3Link } from './link.js';
import type { LinkSet } from './link-set.js';

export class Mtp3Routing {
  readonly endPoint: EndPoint;
  readonly #routes = new Map<Mtp3Link, Map<number, LinkSetRoute>>();

  constructor(point: OwnPoint) {
    const { variant, pointCode, ownCodes, networkIndicator, user } = point;
    this.endPoint = new EndPoint(
      {
        ...{ variant, pointCode, ownCodes, networkIndicator },
        transfer: (opc, data, dpc) => user.transfer(opc, data, dpc),
        routesChanged: (set) => reroute(this.#routesOf(set)),
        hasOtherRoutes: (set) =>
          this.#routesOf(set).every((own) => own.destination.routes.some((route) => route !== own && route.path())),
        status: (concerned, status, set) => {
          const route = this.#routesOf(set).find(({ destination }) => destination.pointCode === concerned);
          if (status === 'congested') route?.destination.reportCongestion(true, route, 'TFC');
          else route?.destination.reportUserPart(status, 'UPU');
        },
      },
      SYSTEM_CLOCK,
    );
  }

  routeOf(link: SignallingLink, level3: Mtp3Link, destination: Destination): Route {
    const routes = this.#routes.get(level3) ?? new Map<number, LinkSetRoute>();
    const route = routes.get(destination.pointCode) ?? new LinkSetRoute(link, level3, destination);
    this.#routes.set(level3, routes.set(destination.pointCode, route));
    return route;
  }

  forget(level3: Mtp3Link): void {
    this.#routes.delete(level3);
  }

  #routesOf(set: LinkSet): LinkSetRoute[] {
    return set.links.flatMap((link) => [...(this.#routes.get(link)?.values() ?? [])]).filter(({ leads }) => leads);
  }
}

class LinkSetRoute implements Route, Path {
  readonly route = this;
  readonly pending = false;
  readonly full = false;
  readonly leaving = false;
  readonly broadcast = undefined;
  readonly #set: LinkSet;
  #used = 0;

  constructor(
    readonly link: SignallingLink,
    private readonly level3: Mtp3Link,
    readonly destination: Destination,
  ) {
    this.#set = level3.set;
  }

  /** The first link that lists the destination stands for the whole set. */
  get leads(): boolean {
    return this.#set.destinations.get(this.destination.pointCode) === this.level3;
  }

  get state(): Route['state'] {
    return this.#set.stateOf(this.destination.pointCode);
  }

  get congested(): boolean {
    return this.#set.sharing.congested;
  }

  get carried(): number {
    return this.path() ? this.#used : 0;
  }

  path(): Path | undefined {
    return this.leads && this.state !== 'unavailable' ? this : undefined;
  }

  send(opc: number, sls: number, data: Uint8Array): void {
    const { point, sharing } = this.#set;
    this.#used |= 1 << sls;
    const msu = { ni: point.networkIndicator, si: SI_ISUP, opc, dpc: this.destination.pointCode, sls, data };
    if (!sharing.send(msu)) this.destination.drop('too much is waiting for a changeover');
  }

  retrieve(): readonly Transfer[] {
    return this.#set.sharing.retrieve(this.destination.pointCode);
  }

  /** Controlled rerouting (Q.704 8) goes by time alone: nothing says that a message has passed a transfer point. */
  drain(_slsValues: number, timeout: number): Promise<void> {
    return pause(timeout, undefined, { ref: false });
  }

  announceUserPart(pointCode: number, status: UserPartStatus): void {
    const { point, links } = this.#set;
    const upu = {
      type: 'UPU',
      destination: pointCode,
      user: SI_ISUP,
      cause: USER_PART_STATUSES.indexOf(status),
    } as const;
    point.sendManagement(
      this.destination.pointCode,
      upu,
      links.find(({ working }) => working),
    );
  }
}
