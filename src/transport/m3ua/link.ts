/** A signalling link that runs M3UA. It holds what the operator sees. */

import type { Association, AssociationHandler, Endpoint, EngineName } from '../association.js';
import { Dialer } from '../dialer.js';
import { describeEndpoint } from '../endpoint.js';
import { LimitedLog } from '../limited-log.js';
import { type Destination, reroute } from '../mtp/destination.js';
import { levelOfChange, type OwnPoint, type SignallingLink } from '../mtp/link.js';
import { bringsUpOwnAsp, type LinkSettings, type LinkStatus } from '../mtp/service.js';
import type { ApplicationServers, Member } from './application-server.js';
import { NO_CONTEXT } from './protocol.js';
import { M3uaRoute } from './route.js';
import { Session } from './session.js';
import { withdraw } from './withdrawal.js';

const ACK_TIMEOUT_MS = 2000;

export class M3uaLink implements SignallingLink {
  readonly name: string;
  /** It brings its own ASP up. */
  readonly asks: boolean;
  /** It keeps the state of the peer's ASP. */
  readonly answers: boolean;
  /** Acknowledgements that it has not asked for change its state. */
  readonly follows: boolean;
  readonly singleExchange: boolean;
  readonly doubleExchange: boolean;
  readonly ackTimeout: number;
  readonly log: LimitedLog;
  readonly routes = new Map<number, M3uaRoute>();
  members: readonly Member[] = [];
  session: Session | undefined;
  enabled = true;
  /** It takes or makes associations. */
  running = false;
  engine: EngineName | undefined;
  listening: Endpoint | undefined;
  reason: string | undefined;

  sent = 0;
  received = 0;
  dropped = 0;
  unknownParameters = 0;
  /** The contexts to which routing keys tie a destination. */
  readonly #keyed = new Map<number, number[]>();
  readonly #dialer: Dialer | undefined;
  #reported: LinkStatus['state'] = 'down';
  /** What last kept this association from becoming active. It says more than how the association ends. */
  #obstacle: string | undefined;
  #withdrawal: Promise<void> = Promise.resolve();

  constructor(
    readonly settings: LinkSettings,
    readonly point: OwnPoint,
    readonly servers: ApplicationServers,
  ) {
    const { name, role, exchange, connect, ackTimeout } = settings;
    this.name = name;
    this.doubleExchange = role === 'ipsp' && exchange === 'double';
    this.singleExchange = role === 'ipsp' && !this.doubleExchange;
    this.asks = bringsUpOwnAsp(settings);
    this.follows = this.asks || this.singleExchange;
    this.answers = role !== 'asp';
    this.ackTimeout = ackTimeout ?? ACK_TIMEOUT_MS;
    this.log = new LimitedLog(point.log, { link: name });
    this.#dialer = connect && new Dialer(this, connect);
    for (const { routingContext, destinations } of settings.routingKeys ?? []) {
      for (const code of destinations) this.#keyed.set(code, [...(this.#keyed.get(code) ?? []), routingContext]);
    }
    const served = (this.doubleExchange && settings.peerRoutingContexts) || settings.routingContexts;
    if (this.answers) {
      const contexts = served?.length ? served : [NO_CONTEXT];
      const carried = (context: number) => settings.destinations.filter((code) => this.carries(context, code));
      this.members = contexts.map((context) => servers.join(this, context, carried(context)));
    }
  }

  /** A destination that no routing key names may travel under any of the link's contexts. */
  carries(context: number, pointCode: number): boolean {
    return this.#keyed.get(pointCode)?.includes(context) ?? true;
  }

  get state(): LinkStatus['state'] {
    const { session } = this;
    if (!this.enabled) return 'disabled';
    if (!session || session.leaving) return 'down';
    const own = session.own.active.size > 0;
    const peer = session.peer.state === 'active';
    if (this.doubleExchange ? own && peer : own || peer) return 'active';
    return session.up ? 'inactive' : 'connected';
  }

  status(): LinkStatus {
    const { name, role, transport, destinations, connect, listen, local } = this.settings;
    const { engine, state, reason, sent, received, dropped, unknownParameters } = this;
    const association = this.session?.association;
    return {
      name,
      role,
      transport,
      engine,
      state,
      local: this.listening ?? listen ?? association?.local ?? local,
      remote: association?.remote ?? connect,
      destinations,
      reason,
      sent,
      received,
      dropped,
      unknownParameters,
    };
  }

  routeTo(destination: Destination): M3uaRoute {
    const route = this.routes.get(destination.pointCode) ?? new M3uaRoute(this, destination);
    this.routes.set(destination.pointCode, route);
    return route;
  }

  sendRaw(message: Uint8Array, stream: number): boolean {
    const { session } = this;
    session?.outbox.send(Math.min(stream, session.association.outboundStreams - 1), message);
    return session !== undefined;
  }

  remove(): void {
    this.halt('removed');
    for (const member of this.members) this.servers.leave(member);
  }

  start(): void {
    if (this.running || !this.enabled) return;
    this.running = true;
    this.reason = undefined;
    if (!this.session) this.#dialer?.dial();
    this.changed();
  }

  halt(reason: string): void {
    if (this.running) this.reason = reason;
    this.running = false;
    this.#dialer?.cancel();
    const { session } = this;
    if (!session || session.leaving) return;
    session.leaving = true;
    this.#withdrawal = withdraw(session).then(() => this.#lose(session, reason));
  }

  stop(reason: string): Promise<void> {
    this.halt(reason);
    for (const member of this.members) {
      if (member.state === 'active') member.server.move(member, 'inactive');
      member.server.review();
    }
    this.changed();
    return this.#withdrawal;
  }

  /** Runs M3UA on the association, and returns the handler to attach to it. */
  adopt(association: Association): AssociationHandler {
    const replaced = this.session;
    if (replaced) {
      replaced.abort('replaced by a new association');
      this.#lose(replaced, 'replaced by a new association');
    }
    let session = this.#begin(association);
    return {
      message: (stream, bytes) => session.receive(stream, bytes),
      drain: () => {
        session.outbox.congested = false;
      },
      restart: () => {
        if (session.closed || session.leaving) return;
        this.#end(session, 'the peer restarted');
        association.retrieve(); // meant for an ASP state that the peer has lost
        session = this.#begin(association);
        session.heartbeat.demandAnswer('after its restart');
      },
      path: (host, reachable) =>
        this.log.write(reachable ? 'info' : 'warn', 'path', () => [`path ${reachable ? 'up' : 'down'}`, { host }], 10),
      close: (reason) => this.#lose(session, reason),
    };
  }

  deregister(member: Member): void {
    member.registered = false;
    member.registeredMode = undefined;
    if (!member.dynamic) return;
    this.members = this.members.filter((other) => other !== member);
    this.servers.leave(member);
  }

  /** Something keeps the link from working, or is wrong with the peer. */
  trouble(kind: string, reason: string): void {
    if (this.state !== 'active') this.reason = this.#obstacle = reason;
    this.log.write('warn', kind, () => [reason]);
  }

  refused(reason: string): void {
    this.session?.own.refused();
    this.trouble('refused', reason);
  }

  /** Call after anything that may have changed an ASP's or a route's state. */
  changed(): void {
    this.session?.refresh();
    const { state } = this;
    const before = this.#reported;
    this.#reported = state;
    if (state === 'active') this.reason = this.#obstacle = undefined;
    if (state !== before) this.#logChange(state, before);
    reroute([...this.routes.values()]);
    if (state !== before) this.point.linkChanged(this.status());
  }

  #logChange(state: LinkStatus['state'], before: LinkStatus['state']): void {
    const { reason, engine, session } = this;
    const remote = session && describeEndpoint(session.association.remote);
    const level = levelOfChange(before, state, this.running);
    this.log.write(level, `state ${level}`, () => [`link ${state}`, { state, reason, remote, engine }], 10);
    if (state === 'active') this.#dialer?.succeeded();
  }

  #begin(association: Association): Session {
    const session = new Session(this, association);
    this.session = session;
    this.engine = association.engine;

    this.#obstacle = undefined;
    if (this.asks) session.own.start();
    if (!this.asks || this.doubleExchange) this.reason = 'waiting for ASP Up from the peer';
    else if (this.settings.standby) this.reason = 'standing by';
    this.changed();
    return session;
  }

  #end(session: Session, reason: string): void {
    const before = this.#obstacle ? `; before that, ${this.#obstacle}` : '';
    if (!session.leaving) this.reason = (session.abortReason ?? reason) + before;
    this.session = undefined;
    session.end();
    this.changed();
  }

  #lose(session: Session, reason: string): void {
    if (this.session !== session) return;
    this.#end(session, reason);
    if (this.running) this.#dialer?.redial();
  }
}
