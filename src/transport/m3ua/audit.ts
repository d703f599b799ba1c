/** An ASP's audit of its destinations (RFC 4666 4.5.3). */

import { reroute } from '../mtp/destination.js';
import { sendAbout } from './network-management.js';
import type { M3uaRoute } from './route.js';
import type { Session } from './session.js';

const INTERVAL_MS = 10_000;
/** A gateway need not answer, so this is all that its silence delays traffic. */
const ANSWER_TIMEOUT_MS = 500;
const POINT_CODES_PER_MESSAGE = 200;

export class Audit {
  #periodic: NodeJS.Timeout | undefined;
  #answer: NodeJS.Timeout | undefined;

  constructor(private readonly session: Session) {}

  /** A gateway reports only changes, so an ASP that has just become active asks what it has missed. */
  start(): void {
    const { settings, routes } = this.session.link;
    const interval = settings.auditInterval ?? (settings.role === 'asp' ? INTERVAL_MS : 0);
    if (this.#periodic || interval === 0) return;
    const doubtful = () => [...routes.values()].filter((r) => r.state !== 'available' || r.destination.congested);
    this.#periodic = setInterval(() => this.#ask(doubtful()), interval);
    for (const route of routes.values()) route.assume('available', 'unknown');
    this.#askAndWait([...routes.values()]);
  }

  /** What was learnt holds no longer: a gateway tells an inactive ASP of no change. */
  stop(): void {
    clearInterval(this.#periodic);
    clearTimeout(this.#answer);
    this.#periodic = this.#answer = undefined;
    for (const route of this.session.link.routes.values()) route.report('available');
  }

  /** DATA came from a destination that is not known to be available. It may have overtaken a DAVA. */
  heardFrom(route: M3uaRoute): void {
    if (route.state === 'unknown') {
      route.assume('unknown', 'available');
      route.audited = false;
    } else if (this.#periodic && !route.audited) this.#askAndWait([route]);
    else return;
    reroute([route]);
  }

  #askAndWait(routes: readonly M3uaRoute[]): void {
    for (const route of routes) route.audited = true;
    this.#ask(routes);
    this.#answer ??= setTimeout(() => {
      this.#answer = undefined;
      for (const route of this.session.link.routes.values()) {
        route.assume('unknown', 'available');
        route.audited = false;
      }
      this.session.link.changed();
    }, ANSWER_TIMEOUT_MS);
  }

  #ask(routes: readonly M3uaRoute[]): void {
    const all = routes.map(({ destination }) => ({ pointCode: destination.pointCode, mask: 0 }));
    for (let at = 0; at < all.length; at += POINT_CODES_PER_MESSAGE) {
      const affected = all.slice(at, at + POINT_CODES_PER_MESSAGE);
      sendAbout(this.session, { type: 'DAUD', affected }, this.session.own.active);
    }
  }
}
