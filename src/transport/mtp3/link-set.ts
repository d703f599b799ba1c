/** The links to one adjacent signalling point. To routing they are one route to each of their destinations. */

import type { EndPoint } from './end-point.js';
import { forceUninhibiting } from './inhibiting.js';
import type { Level2 } from './level2.js';
import { Mtp3Link, type Mtp3LinkOptions } from './link.js';
import { LoadSharing } from './load-sharing.js';
import { Restart } from './restart.js';
import { RouteManagement, type RouteState } from './route-management.js';

export class LinkSet {
  links: readonly Mtp3Link[] = [];
  /** Those of all its links, each with the first link that lists it. */
  destinations: ReadonlyMap<number, Mtp3Link> = new Map();
  /** It takes traffic: a link is available, or a changeover has yet to show that none is. */
  usable = false;
  readonly sharing: LoadSharing;
  readonly restart: Restart;
  readonly routes: RouteManagement;
  #available: readonly Mtp3Link[] = [];

  constructor(
    readonly point: EndPoint,
    readonly adjacent: number,
  ) {
    this.sharing = new LoadSharing(this);
    this.restart = new Restart(this);
    this.routes = new RouteManagement(this);
  }

  add<Below extends Level2>(options: Mtp3LinkOptions<Below>): Mtp3Link<Below> {
    const link = new Mtp3Link(this, options);
    this.#setLinks([...this.links, link]);
    return link;
  }

  remove(link: Mtp3Link): void {
    link.deactivate('removed');
    link.changeover.abandon();
    this.#setLinks(this.links.filter((other) => other !== link));
  }

  stateOf(destination: number): RouteState {
    return this.usable && this.destinations.has(destination) ? this.routes.stateOf(destination) : 'unavailable';
  }

  /** A transfer point is taken to reach what it has not prohibited, such as its mate, though no link lists that. */
  mayReach(pointCode: number): boolean {
    const transfers = this.destinations.size > (this.destinations.has(this.adjacent) ? 1 : 0);
    return this.usable && transfers && this.routes.stateOf(pointCode) !== 'unavailable';
  }

  /** Whether the traffic of this link has another way to go. */
  hasAlternative(link: Mtp3Link): boolean {
    return this.links.some((other) => other !== link && other.available) || this.point.host.hasOtherRoutes(this);
  }

  /** Call after anything that may have changed a link's state. */
  review(): void {
    const { links, sharing, restart } = this;
    const working = links.find((link) => link.working);
    if (working) restart.begin(working);
    else if (!this.point.linkTo(this.adjacent) && !this.point.host.hasOtherRoutes(this)) {
      for (const link of links) link.changeover.abandon();
    }
    const changingOver = links.some(({ changeover }) => changeover.running);
    if (!links.some(({ aligned }) => aligned)) {
      restart.reset();
      this.routes.reset();
      for (const link of links) link.inhibited = false;
    }

    const before = this.#available;
    this.#available = links.filter(({ available }) => available);
    if (before.length > 0 && this.#available.length === 0) forceUninhibiting(this);
    const wasUsable = this.usable;
    this.usable = (restart.complete && this.#available.length > 0) || (wasUsable && changingOver);
    if (this.usable) {
      for (const link of this.#available) if (!before.includes(link)) sharing.changeBack(link);
      if (restart.complete) sharing.release();
    }
    if (this.usable !== wasUsable) this.point.host.routesChanged(this);
    // Routing has taken back all that can go another way.
    if (!this.usable && links[0]) links[0].counts.dropped += sharing.retrieve().length;
    for (const link of links) link.options.changed();
  }

  #setLinks(links: readonly Mtp3Link[]): void {
    this.links = links;
    this.destinations = new Map(
      links.toReversed().flatMap((link) => link.options.destinations.map((each) => [each, link] as const)),
    );
  }
}
