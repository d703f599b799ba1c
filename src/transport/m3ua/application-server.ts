/** An application server (RFC 4666 4.3.2): the peers' ASPs that serve one routing key, one ASP a link. */
import type { Broadcast } from '../mtp/link.js';
import { ALL_SLS } from '../mtp/numbers.js';
import type { TrafficMode } from '../mtp/service.js';
import { contextParameter } from './codec.js';
import type { M3uaLink } from './link.js';
import { STATUSES } from './protocol.js';

const RECOVERY_TIMEOUT_MS = 2000;

type State = 'AS-DOWN' | 'AS-INACTIVE' | 'AS-ACTIVE' | 'AS-PENDING';
/** The best state among its ASPs, and for the end of T(r) the best that is left. */
type Event = Member['state'] | 'expired-inactive' | 'expired-down';

const TRANSITIONS: Record<State, Partial<Record<Event, State>>> = {
  'AS-DOWN': { inactive: 'AS-INACTIVE', active: 'AS-ACTIVE' },
  'AS-INACTIVE': { down: 'AS-DOWN', active: 'AS-ACTIVE' },
  'AS-ACTIVE': { inactive: 'AS-PENDING', down: 'AS-PENDING' },
  'AS-PENDING': { active: 'AS-ACTIVE', 'expired-inactive': 'AS-INACTIVE', 'expired-down': 'AS-DOWN' },
};

/** One link's ASP within one application server. */
export interface Member {
  readonly link: M3uaLink;
  readonly server: ApplicationServer;
  readonly context: number;
  readonly destinations: ReadonlySet<number>;
  /** Made by a registration, and gone with it. */
  readonly dynamic: boolean;
  registered: boolean;
  /** The traffic mode in its routing key. */
  registeredMode: TrafficMode | undefined;
  state: 'down' | 'inactive' | 'active';
}

let lastCorrelationId = 0;

export class ApplicationServer implements Broadcast {
  state: State = 'AS-DOWN';
  readonly members = new Set<Member>();
  /** One bit for each SLS whose next broadcast DATA is the first since an ASP became active (4.3.4.3). */
  #untagged = 0;
  #requestedMode: TrafficMode | undefined;
  #recovery: NodeJS.Timeout | undefined;

  constructor(readonly key: string) {}

  /** Where neither the settings nor a routing key names a mode, the first ASP to become active chooses. */
  get mode(): TrafficMode {
    return this.#configuredMode() ?? this.#requestedMode ?? 'loadshare';
  }

  correlate(sls: number): number | undefined {
    if ((this.#untagged & (1 << sls)) === 0) return undefined;
    this.#untagged &= ~(1 << sls);
    lastCorrelationId = (lastCorrelationId + 1) >>> 0;
    return lastCorrelationId;
  }

  permits(member: Member | undefined, mode: TrafficMode): boolean {
    return mode === this.mode || (!this.#configuredMode() && this.#activeBesides(member).length === 0);
  }

  move(member: Member, state: Member['state'], mode?: TrafficMode): void {
    const before = member.state;
    const newMode = state === 'active' && mode !== undefined && mode !== this.mode;
    if (state === before && !newMode) return;
    member.state = state;
    if (state === 'active') this.#admit(member, mode);
    const changed = this.#handle(this.#best());
    // 4.3.4.5: an ASP that has just come up is told how things stand.
    if (!changed && before === 'down') this.#notify(member, this.state);
    this.review();
  }

  remove(member: Member): void {
    this.move(member, 'down');
    this.members.delete(member);
    this.review();
  }

  reportFailure(failed: Member, aspId: number | undefined): void {
    if (failed.state === 'down') return;
    for (const member of this.members) if (member !== failed) this.#notify(member, 'ASP failure', aspId);
  }

  /** Ends T(r) early when the links that it waits for have been taken out of service. */
  review(): void {
    if (this.state === 'AS-PENDING' && !this.#canRecover()) this.#expire();
  }

  #admit(member: Member, mode: TrafficMode | undefined): void {
    const others = this.#activeBesides(member);
    if (others.length === 0) this.#requestedMode = mode;
    if (this.mode === 'broadcast') this.#untagged = ALL_SLS;
    if (this.mode !== 'override') return;
    for (const other of others) {
      other.state = 'inactive';
      other.link.reason = `link ${member.link.name} has taken over (override)`;
      this.#notify(other, 'alternate ASP active', member.link.session?.peer.id);
      other.link.changed();
    }
  }

  #activeBesides(member: Member | undefined): Member[] {
    return [...this.members].filter((other) => other !== member && other.state === 'active');
  }

  #configuredMode(): TrafficMode | undefined {
    const members = [...this.members];
    const configured = members.find(({ link }) => link.settings.trafficMode)?.link.settings.trafficMode;
    return configured ?? members.find(({ registeredMode }) => registeredMode)?.registeredMode;
  }

  #best(): Member['state'] {
    const states = [...this.members].map(({ state }) => state);
    return states.includes('active') ? 'active' : states.includes('inactive') ? 'inactive' : 'down';
  }

  /** An IPSP that has gone is most likely an exchange that has stopped, so calls should take another route at once. */
  #canRecover(): boolean {
    return [...this.members].some(
      ({ link: { running, settings }, state }) =>
        running &&
        settings.recoveryTimeout !== 0 &&
        (state !== 'down' || settings.role === 'sgp' || settings.recoveryTimeout !== undefined),
    );
  }

  #expire(): void {
    this.#handle(this.#best() === 'down' ? 'expired-down' : 'expired-inactive');
  }

  #handle(event: Event): boolean {
    const next = TRANSITIONS[this.state][event];
    if (!next) return false;
    this.state = next;
    clearTimeout(this.#recovery);
    const members = [...this.members];
    if (next === 'AS-PENDING') {
      const timeouts = members.map(({ link }) => link.settings.recoveryTimeout ?? RECOVERY_TIMEOUT_MS);
      this.#recovery = setTimeout(
        () => {
          this.#expire();
          for (const { link } of this.members) link.changed();
        },
        Math.max(...timeouts),
      );
    }
    for (const member of members) this.#notify(member, next);
    return true;
  }

  #notify({ link, context, state }: Member, status: keyof typeof STATUSES | 'AS-DOWN', aspId?: number): void {
    if (state === 'down' || status === 'AS-DOWN' || link.session?.leaving) return;
    link.session?.send({ type: 'NTFY', status: STATUSES[status], aspId, routingContexts: contextParameter([context]) });
  }
}

const keyOf = (context: number, destinations: readonly number[]) =>
  `${context} ${destinations.toSorted((a, b) => a - b)}`;

/** Links with the same routing context for the same destinations serve one application server. */
export class ApplicationServers {
  readonly #servers = new Map<string, ApplicationServer>();

  join(link: M3uaLink, context: number, destinations: readonly number[], dynamic = false): Member {
    const key = keyOf(context, destinations);
    const server = this.#servers.get(key) ?? new ApplicationServer(key);
    this.#servers.set(key, server);
    const member: Member = {
      link,
      server,
      context,
      destinations: new Set(destinations),
      dynamic,
      registered: false,
      registeredMode: undefined,
      state: 'down',
    };
    server.members.add(member);
    return member;
  }

  find(context: number, destinations: readonly number[]): ApplicationServer | undefined {
    return this.#servers.get(keyOf(context, destinations));
  }

  /** Whether any application server has this context. */
  holds(context: number): boolean {
    return [...this.#servers.values()].some(({ members }) => [...members].some((member) => member.context === context));
  }

  leave(member: Member): void {
    member.server.remove(member);
    if (member.server.members.size === 0) this.#servers.delete(member.server.key);
  }

  /** The context under which another link has registered these destinations, or else the lowest unused one. */
  contextFor(destinations: readonly number[]): number {
    const members = [...this.#servers.values()].flatMap((server) => [...server.members]);
    const same = members.find((member) => member.dynamic && sameCodes(member.destinations, destinations));
    let context = 1;
    while (this.holds(context)) context++;
    return same?.context ?? context;
  }
}

export function sameCodes(some: ReadonlySet<number>, others: readonly number[]): boolean {
  return some.size === others.length && others.every((pointCode) => some.has(pointCode));
}
