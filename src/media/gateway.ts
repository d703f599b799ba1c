/** One gateway: whether it answers, which of its endpoints are in service, and whose turn it is to send it a command. */

import type { EndpointService, MediaEvent } from '../callcontrol/index.js';
import type { Log } from '../log.js';
import type { Random } from '../util/random.js';
import { Endpoint } from './endpoint.js';
import { localName } from './endpoint-names.js';
import { execute } from './gateway-commands.js';
import { firstTransaction, type Outcome, Transactions } from './mgcp/transactions.js';
import type { GatewaySettings } from './settings.js';
import type { GatewayStatus } from './status.js';
import type { Connection } from './termination.js';

/** Endpoints that come back within this time are reported together, so that their circuits share a CGU. */
const GATHER = 200;
/** How long a command of our predecessor's is taken to be under way at most. */
const STRAGGLING = 1000;

export interface AgentPorts {
  /** Milliseconds, from a clock that never steps. */
  now(): number;
  /** Milliseconds since the epoch, by which its ids are kept apart from those of other processes. */
  timeOfDay(): number;
  readonly random: Random;
  readonly log: Log;
  send(gateway: string, datagram: string): void;
  /** Runs the action once call control's state is stored, so that no connection exists that a successor wouldn't know. */
  whenStored(action: () => void): void;
  /** Runs the action soon, but not from within this call. */
  later(action: () => void): void;
  event(event: MediaEvent): void;
}

export class Gateway {
  state: GatewayStatus['state'] = 'starting';
  /** By their local names. */
  readonly endpoints = new Map<string, Endpoint>();
  /** Those that it has created, oldest first. */
  readonly connections = new Set<Connection>();
  /** Whether AUEP gives connection ids; undefined until one has been answered. */
  listsConnections: boolean | undefined = undefined;
  readonly transactions: Transactions;
  readonly now: () => number;
  readonly #waiting = { call: new Set<Endpoint>(), background: new Set<Endpoint>() };
  readonly #troubled = new Set<Endpoint>();
  readonly #unreported = new Set<Endpoint>();
  #inFlight = 0;
  readonly #postponed = new Set<Endpoint>();
  readonly #settledAt: number;
  #heardAt = Number.NEGATIVE_INFINITY;
  #heartbeatAt: number;
  #reportAt = Number.POSITIVE_INFINITY;
  #lastRequest = 0;
  #malformedLogged = false;

  constructor(
    public settings: GatewaySettings,
    private readonly ports: AgentPorts,
    /** Asks for `work` to be called. */
    private readonly stir: () => void,
  ) {
    this.now = ports.now;
    this.#settledAt = ports.now() + STRAGGLING;
    this.#heartbeatAt = ports.now() + settings.heartbeat;
    this.transactions = new Transactions(
      {
        now: ports.now,
        random: ports.random,
        send: (datagram) => ports.send(settings.name, datagram),
        timeout: () => this.settings.timeout,
        heard: () => this.#heard(),
        execute: (command) => execute(this, command),
        malformed: (reason) => {
          if (!this.#malformedLogged) ports.log.warn({ gateway: settings.name, reason }, 'malformed MGCP');
          this.#malformedLogged = true;
        },
      },
      firstTransaction(ports.timeOfDay()),
    );
  }

  endpoint(name: string): Endpoint {
    const key = localName(name);
    const endpoint = this.endpoints.get(key) ?? new Endpoint(this, name);
    this.endpoints.set(key, endpoint);
    return endpoint;
  }

  newRequestId(): string {
    return `${Math.floor(this.ports.timeOfDay()).toString(16)}${(++this.#lastRequest).toString(16)}`.toUpperCase();
  }

  wake(endpoint: Endpoint, urgency: 'call' | 'background' = 'call'): void {
    this.#waiting[urgency].add(endpoint);
    this.stir();
  }

  /** True while a CRCX of our predecessor's could still overtake a DLCX. The endpoint is woken afterwards. */
  postpones(endpoint: Endpoint): boolean {
    if (this.now() >= this.#settledAt) return false;
    this.#postponed.add(endpoint);
    return true;
  }

  serviceChanged(endpoint: Endpoint): void {
    if (endpoint.trouble) this.#troubled.add(endpoint);
    else this.#troubled.delete(endpoint);
    this.#unreported.add(endpoint);
    const wait = this.#serviceOf(endpoint) === 'in-service' || this.state === 'starting' ? GATHER : 0;
    this.#reportAt = Math.min(this.#reportAt, this.now() + wait);
    this.stir();
  }

  /** One connection has gone unannounced, so the others may have too. */
  suspectRestart(): void {
    if (this.#waiting.background.size > 0) return;
    for (const { endpoint, termination } of this.connections) if (termination.live) endpoint.audit();
  }

  trace({ termination: { traced, id, report } }: Connection): Outcome['message'] {
    if (!traced) return undefined;
    const gateway = this.settings.name;
    return (direction, text) => {
      report({ kind: 'message', id, message: { direction, gateway, text } });
      this.stir();
    };
  }

  tick(): void {
    this.transactions.tick();
    const now = this.now();
    if (now >= this.#settledAt) {
      for (const endpoint of this.#postponed) this.wake(endpoint);
      this.#postponed.clear();
    }
    if (now < this.#heartbeatAt) return;
    this.#heartbeatAt = now + this.settings.heartbeat;
    this.#malformedLogged = false;
    if (this.state === 'down') {
      this.#probe();
      return;
    }
    for (const endpoint of this.#troubled) if ((endpoint.trouble?.retryAt ?? 0) <= now) endpoint.retry();
    // If the gateway has restarted without a word, it is the oldest connection that shows it.
    const [oldest] = this.connections;
    (oldest?.endpoint ?? this.#anyEndpoint())?.audit();
  }

  nextDeadline(): number {
    const settledAt = this.#postponed.size > 0 ? this.#settledAt : Number.POSITIVE_INFINITY;
    return Math.min(this.transactions.nextDeadline(), this.#heartbeatAt, this.#reportAt, settledAt);
  }

  /** Sends the commands that there is room for. Audits get a quarter of it. */
  work(): void {
    if (this.state === 'down') return;
    const { maxInFlight } = this.settings;
    this.#serve(this.#waiting.call, maxInFlight);
    this.#serve(this.#waiting.background, maxInFlight / 4);
  }

  /** The changes of service that are due to be told. */
  takeServiceEvents(): MediaEvent[] {
    if (this.now() < this.#reportAt) return [];
    this.#reportAt = Number.POSITIVE_INFINITY;
    const events = new Map<string, MediaEvent & { cics: number[] }>();
    for (const endpoint of this.#unreported) {
      const service = this.#serviceOf(endpoint);
      if (!endpoint.circuit || service === endpoint.reported) continue;
      endpoint.reported = service;
      const { group, cic } = endpoint.circuit;
      const key = `${service} ${group}`;
      const event = events.get(key) ?? { kind: 'service', group, cics: [], service, reason: this.#reasonOf(endpoint) };
      event.cics.push(cic);
      events.set(key, event);
    }
    this.#unreported.clear();
    return [...events.values()];
  }

  /** Drops the endpoints that have neither a circuit nor a connection. */
  prune(): void {
    for (const [key, endpoint] of this.endpoints) {
      if (endpoint.circuit || endpoint.connections.length > 0 || endpoint.busy) continue;
      this.endpoints.delete(key);
      this.#troubled.delete(endpoint);
    }
  }

  status(): GatewayStatus {
    const [troubled] = this.#troubled;
    const down = this.state === 'down';
    return {
      name: this.settings.name,
      address: this.settings.address,
      state: this.state,
      endpoints: this.endpoints.size,
      outOfService: down ? this.endpoints.size : this.#troubled.size,
      reason: this.#reasonOf(troubled),
      connections: this.connections.size,
      inFlight: this.#inFlight,
      waiting: down ? 0 : this.#waiting.call.size + this.#waiting.background.size,
      roundTrip: this.transactions.roundTrip,
      ...this.transactions.counters,
    };
  }

  get #silence(): string {
    return `gateway ${this.settings.name} does not answer`;
  }

  #serviceOf({ trouble }: Endpoint): EndpointService {
    return this.state === 'down' ? 'out-of-service' : (trouble?.service ?? 'in-service');
  }

  #reasonOf(endpoint: Endpoint | undefined): string | undefined {
    return this.state === 'down' ? this.#silence : endpoint?.trouble?.reason;
  }

  #anyEndpoint(): Endpoint | undefined {
    for (const endpoint of this.endpoints.values()) if (!endpoint.trouble) return endpoint;
    return this.endpoints.values().next().value;
  }

  #serve(waiting: Set<Endpoint>, room: number): void {
    for (const endpoint of waiting) {
      if (this.#inFlight >= room) return;
      waiting.delete(endpoint);
      const [step, connection] = (endpoint.busy ? undefined : endpoint.next()) ?? [];
      if (!step) continue;
      endpoint.busy = true;
      this.#inFlight++;
      const done: Outcome['done'] = (response, sentAt) => {
        endpoint.busy = false;
        this.#inFlight--;
        if (!response && this.#heardAt < sentAt) this.#fallSilent();
        step.done(response);
        this.wake(endpoint, endpoint.connections.length > 0 ? 'call' : 'background');
      };
      const message = connection && this.trace(connection);
      this.ports.whenStored(() => this.transactions.start({ ...step, endpoint: endpoint.name }, { done, message }));
    }
  }

  #probe(): void {
    const endpoint = this.#anyEndpoint();
    if (!endpoint || this.#inFlight > 0) return;
    endpoint.busy = true;
    this.#inFlight++;
    const done = () => {
      endpoint.busy = false;
      this.#inFlight--;
      if (this.state === 'down') this.#probe();
      else this.wake(endpoint);
    };
    this.transactions.start({ verb: 'AUEP', endpoint: endpoint.name, parameters: {} }, { done });
  }

  #fallSilent(): void {
    if (this.state === 'down') return;
    this.state = 'down';
    this.ports.log.error({ gateway: this.settings.name }, 'a media gateway does not answer: its circuits are blocked');
    for (const endpoint of this.endpoints.values()) {
      this.serviceChanged(endpoint);
      endpoint.abandonCalls(this.#silence);
    }
    this.transactions.abandon();
  }

  #heard(): void {
    this.#heardAt = this.now();
    if (this.state === 'up') return;
    const wasDown = this.state === 'down';
    this.state = 'up';
    this.ports.log.info({ gateway: this.settings.name }, `a media gateway ${wasDown ? 'is back' : 'answers'}`);
    for (const endpoint of this.endpoints.values()) {
      this.serviceChanged(endpoint);
      if (wasDown) endpoint.retry();
    }
  }
}
