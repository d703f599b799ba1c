/** A signalling link that runs M2PA: it joins an association to levels 2 and 3, and holds what the operator sees. */
import { setTimeout as pause } from 'node:timers/promises';
import {
  type Association,
  type AssociationHandler,
  type Endpoint,
  type EngineName,
  PPID_M2PA,
} from '../association.js';
import { Dialer } from '../dialer.js';
import { describeEndpoint } from '../endpoint.js';
import { LimitedLog } from '../limited-log.js';
import type { Destination } from '../mtp/destination.js';
import { levelOfChange, type OwnPoint, type Route, type SignallingLink } from '../mtp/link.js';
import type { LinkSettings, LinkStatus } from '../mtp/service.js';
import { M2PA_TIMERS } from '../mtp3/level2-timers.js';
import type { Mtp3Link } from '../mtp3/link.js';
import type { Mtp3Routing } from '../mtp3/routing.js';
import { MTP3_TIMERS, withDefaults } from '../mtp3/timers.js';
import { LinkStateControl } from './link-state.js';

/** How long a link that leaves waits for its acknowledgements, and for its changeover. */
const LEAVING_MS = 1500;
/** Level 2 bounds its data. This bounds what it answers to a peer that does not read. */
const QUEUE_LIMIT_BYTES = 16 * 1024 * 1024;
const POLL_MS = 5;
const REGISTERED_PORT = 3565;

/** RFC 4165 4.1.2 asks for two streams each way. */
export function withM2paDefaults(settings: LinkSettings): LinkSettings {
  const { streams = 2, innerPort = REGISTERED_PORT } = settings.sctp ?? {};
  return { ...settings, sctp: { ...settings.sctp, streams, innerPort } };
}

export class M2paLink implements SignallingLink {
  readonly name: string;
  readonly level3: Mtp3Link<LinkStateControl>;
  readonly log: LimitedLog;
  association: Association | undefined;
  enabled = true;
  /** It takes or makes associations. */
  running = false;
  engine: EngineName | undefined;
  listening: Endpoint | undefined;
  /** Why it has no association. */
  reason: string | undefined;
  sent = 0;
  received = 0;
  dropped = 0;
  readonly #dialer: Dialer | undefined;
  #reported: LinkStatus['state'] = 'down';
  #leaving: Promise<void> | undefined;

  constructor(
    readonly settings: LinkSettings,
    readonly point: OwnPoint,
    private readonly routing: Mtp3Routing,
  ) {
    const { name, connect, adjacent = 0, slc = 0, destinations, proving, changeover } = settings;
    this.name = name;
    this.log = new LimitedLog(point.log, { link: name });
    this.#dialer = connect && new Dialer(this, connect);
    this.level3 = routing.endPoint.linkSet(adjacent).add({
      ...{ slc, destinations, proving, changeover, counts: this },
      timers: withDefaults(MTP3_TIMERS, settings.mtp3),
      level2: (user) => new LinkStateControl(routing.endPoint.clock, withDefaults(M2PA_TIMERS, settings.m2pa), user),
      changed: () => this.changed(),
      warn: (kind, text) => this.log.write('warn', kind, () => [text]),
    });
  }

  get state(): LinkStatus['state'] {
    const { level3 } = this;
    if (!this.enabled) return 'disabled';
    if (!this.association || this.#leaving) return 'down';
    if (level3.available && level3.set.usable) return 'active';
    return level3.aligned ? 'inactive' : 'connected';
  }

  status(): LinkStatus {
    const { name, transport, destinations, connect, listen, local } = this.settings;
    const { engine, state, association, level3, sent, received, dropped } = this;
    return {
      name,
      protocol: 'm2pa',
      role: undefined,
      adjacent: level3.set.adjacent,
      slc: level3.slc,
      transport,
      engine,
      state,
      destinations,
      sent,
      received,
      dropped,
      local: this.listening ?? listen ?? association?.local ?? local,
      remote: association?.remote ?? connect,
      reason: state === 'down' || state === 'disabled' ? this.reason : level3.reason,
    };
  }

  routeTo(destination: Destination): Route {
    return this.routing.routeOf(this, this.level3, destination);
  }

  start(): void {
    if (this.running || !this.enabled) return;
    this.running = true;
    this.reason = undefined;
    if (!this.#leaving) this.#resume();
  }

  halt(reason: string): void {
    if (this.running) this.reason = reason;
    this.running = false;
    this.#dialer?.cancel();
    this.level3.leaving = true;
    this.#leaving ??= this.#leave(reason).then(() => {
      this.#leaving = undefined;
      if (this.running) this.#resume();
    });
  }

  async stop(reason: string): Promise<void> {
    this.halt(reason);
    this.changed();
    await this.#leaving;
  }

  remove(): void {
    this.level3.set.remove(this.level3);
    this.routing.forget(this.level3);
  }

  changed(): void {
    const { state } = this;
    const before = this.#reported;
    if (state === before) return;
    this.#reported = state;
    const status = this.status();
    const { reason, engine } = status;
    const remote = this.association && describeEndpoint(this.association.remote);
    const level = levelOfChange(before, state, this.running);
    this.log.write(level, `state ${level}`, () => [`link ${state}`, { state, reason, remote, engine }], 10);
    if (state === 'active') this.#dialer?.succeeded();
    this.point.linkChanged(status);
  }

  sendRaw(message: Uint8Array, stream: number): boolean {
    if (this.association) this.#send(this.association, stream, message);
    return this.association !== undefined;
  }

  trouble(kind: string, reason: string): void {
    this.reason = reason;
    this.log.write('warn', kind, () => [reason]);
  }

  /** Runs M2PA on the association, and returns the handler to attach to it. */
  adopt(association: Association): AssociationHandler {
    const { level2 } = this.level3;
    const replaced = this.association;
    this.association = association;
    this.engine = association.engine;
    association.ppid = PPID_M2PA;
    const wire = {
      send: (stream: number, message: Buffer) => this.#send(association, stream, message),
      retrieve: () => association.retrieve(),
    };
    const begin = (ending: string | undefined) => {
      if (ending) level2.disconnect(ending);
      level2.connect(wire);
      this.changed();
    };
    replaced?.abort();
    begin(replaced && 'replaced by a new association');
    return {
      message: (stream, bytes) => {
        if (this.association !== association) return;
        this.point.capture?.('received', association, stream, bytes, this.name);
        level2.receive(bytes);
      },
      // Congestion is measured by what is unacknowledged, which includes this queue.
      drain: () => {},
      restart: () => this.association === association && begin('the peer restarted'),
      path: (host, reachable) =>
        this.log.write(reachable ? 'info' : 'warn', 'path', () => [`path ${reachable ? 'up' : 'down'}`, { host }], 10),
      close: (reason) => this.#lose(association, reason),
    };
  }

  #resume(): void {
    this.level3.activate();
    this.#dialer?.dial();
    this.changed();
  }

  #send(association: Association, stream: number, message: Uint8Array): void {
    const used = Math.min(stream, association.outboundStreams - 1);
    association.send(used, message);
    this.point.capture?.('sent', association, used, message, this.name);
    if (association.queuedBytes > QUEUE_LIMIT_BYTES) association.abort();
  }

  #lose(association: Association, reason: string): void {
    if (this.association !== association) return;
    const { level3 } = this;
    const obstacle = level3.failure;
    if (!this.#leaving) this.reason = obstacle ? `${reason}; before that, ${obstacle}` : reason;
    this.association = undefined;
    level3.level2.disconnect(reason);
    if (this.running && !this.#leaving) this.#dialer?.redial();
  }

  /** A changeover takes the traffic to a link that stays. Without one, Out of Service must not overtake it. */
  async #leave(reason: string): Promise<void> {
    const { level3 } = this;
    const deadline = performance.now() + LEAVING_MS;
    const until = async (done: () => boolean) => {
      while (!done() && performance.now() < deadline) await pause(POLL_MS);
    };
    // Links that stop together have all halted by then.
    await Promise.resolve();
    const stays = () => level3.set.links.some(({ available, leaving }) => available && !leaving);
    await until(() => stays() || level3.level2.empty);
    level3.deactivate(reason);
    const { association } = this;
    await Promise.all([association?.close(), until(() => !level3.changeover.running)]);
    if (association) this.#lose(association, reason);
    level3.changeover.abandon();
  }
}
