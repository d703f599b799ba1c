/** An MGCP call agent, as call control's voice path. It does no I/O: its host passes in datagrams and time. */

import type {
  MediaEvent,
  MediaPort,
  TerminationId,
  TerminationRequest,
  TerminationSettings,
} from '../callcontrol/index.js';
import type { Endpoint } from './endpoint.js';
import { endpointTemplate } from './endpoint-names.js';
import { type AgentPorts, Gateway } from './gateway.js';
import type { MediaSettings } from './settings.js';
import type { GatewayStatus } from './status.js';
import { Termination } from './termination.js';

/** It is stored, so its keys must not change. */
interface StoredTermination {
  readonly gateway: string;
  readonly call: string;
  readonly connections: readonly {
    readonly endpoint: string;
    readonly id?: string | undefined;
    readonly sdp?: string | undefined;
  }[];
}

export class CallAgent implements MediaPort {
  readonly #gateways = new Map<string, Gateway>();
  /** Those that the configuration no longer has, which stay until their connections are gone. */
  readonly #leaving = new Set<Gateway>();
  #groups = new Map<string, { readonly gateway: Gateway; readonly endpoints: ReadonlyMap<number, Endpoint> }>();
  readonly #terminations = new Map<TerminationId, Termination>();
  #events: MediaEvent[] = [];
  #lastId = 0;
  #stirred = false;

  constructor(private readonly ports: AgentPorts) {}

  /** Each endpoint that is new to it is audited. Connections stay on the endpoints that they were made on. */
  configure({ mediaGateways = [], groups }: MediaSettings): void {
    const before = new Map<Endpoint, Endpoint['circuit']>();
    for (const gateway of this.#gateways.values()) {
      this.#leaving.add(gateway);
      for (const endpoint of gateway.endpoints.values()) {
        before.set(endpoint, endpoint.circuit);
        endpoint.circuit = undefined;
      }
    }
    for (const settings of mediaGateways) {
      const gateway = this.#gateways.get(settings.name) ?? new Gateway(settings, this.ports, () => this.#stir());
      gateway.settings = settings;
      this.#gateways.set(settings.name, gateway);
      this.#leaving.delete(gateway);
    }
    this.#groups = new Map();
    for (const { name, cics, media } of groups) {
      const gateway = media && this.#gateways.get(media.gateway);
      if (!gateway) continue;
      const nameOf = endpointTemplate(media.endpoint);
      const endpoints = new Map(cics.map((cic) => [cic, gateway.endpoint(nameOf(cic))]));
      this.#groups.set(name, { gateway, endpoints });
      for (const [cic, endpoint] of endpoints) {
        endpoint.name = nameOf(cic);
        endpoint.circuit = { group: name, cic };
        endpoint.reported = undefined;
        if (gateway.state !== 'starting') gateway.serviceChanged(endpoint);
        if (!before.get(endpoint)) endpoint.audit();
      }
    }
    for (const gateway of this.#gateways.values()) gateway.prune();
  }

  /** A datagram from a gateway. Never throws, whatever the text. */
  receive(gateway: string, datagram: string): void {
    this.#gateways.get(gateway)?.transactions.receive(datagram);
    this.#work();
  }

  tick(): void {
    for (const gateway of this.#leaving) {
      gateway.prune();
      if (gateway.endpoints.size > 0) continue;
      this.#leaving.delete(gateway);
      this.#gateways.delete(gateway.settings.name);
    }
    for (const gateway of this.#gateways.values()) gateway.tick();
    this.#work();
  }

  nextDeadline(): number | undefined {
    const deadlines = [...this.#gateways.values()].map((gateway) => gateway.nextDeadline());
    return deadlines.length > 0 ? Math.min(...deadlines) : undefined;
  }

  gateways(): GatewayStatus[] {
    return [...this.#gateways.values()].map((gateway) => gateway.status());
  }

  /** How many gateways it has. */
  get size(): number {
    return this.#gateways.size;
  }

  get inUse(): boolean {
    return this.#terminations.size > 0;
  }

  /** Whether a connection is being deleted, on a gateway that can still be expected to answer. */
  get deleting(): boolean {
    return [...this.#terminations.values()].some(({ state }) => state === 'deleting');
  }

  checksContinuity(group: string): boolean {
    return this.#groups.get(group)?.gateway.settings.trunkPackage === true;
  }

  create({ group, cics, facing: facingId, traced, ...settings }: TerminationRequest): TerminationId {
    const known = this.#groups.get(group)?.endpoints;
    const endpoints = cics.flatMap((cic) => known?.get(cic) ?? []);
    const facing = this.#find(facingId);
    const callId = facing?.callId ?? this.#newCallId();
    const unfit =
      endpoints.length < cics.length
        ? 'the circuit no longer has an endpoint'
        : endpoints.map((endpoint) => endpoint.whyUnfit()).find(Boolean);
    const termination = this.#add(callId, endpoints, settings, facing, traced);
    if (unfit) termination.fail('circuit', unfit);
    termination.wake();
    return termination.id;
  }

  modify(id: TerminationId, settings: TerminationSettings): void {
    const termination = this.#find(id);
    if (!termination) return;
    termination.settings = settings;
    termination.wake();
  }

  delete(id: TerminationId): void {
    this.#find(id)?.delete();
  }

  stored(id: TerminationId): StoredTermination {
    const { callId = '', connections = [] } = this.#find(id) ?? {};
    return {
      gateway: connections[0]?.endpoint.gateway.settings.name ?? '',
      call: callId,
      connections: connections.map(({ endpoint, id, local }) => ({ endpoint: endpoint.name, id, sdp: local })),
    };
  }

  /** Each connection is told again all that it should be, which also shows whether it is still there. */
  adopt(stored: unknown, settings: TerminationSettings, facing: TerminationId | undefined): TerminationId {
    const { gateway: name, call, connections } = stored as StoredTermination;
    const gateway = this.#gateways.get(name);
    const endpoints = gateway ? connections.map(({ endpoint }) => gateway.endpoint(endpoint)) : [];
    const termination = this.#add(call, endpoints, settings, this.#find(facing), false);
    termination.state = 'created';
    for (const [index, connection] of termination.connections.entries()) {
      connection.id = connections[index]?.id;
      connection.local = connections[index]?.sdp;
      connection.state = connection.id ? 'created' : 'doubtful';
      if (connection.id) gateway?.connections.add(connection);
      connection.endpoint.auditDue = false;
      gateway?.wake(connection.endpoint, 'background');
    }
    return termination.id;
  }

  #find(id: TerminationId | undefined): Termination | undefined {
    return id === undefined ? undefined : this.#terminations.get(id);
  }

  #add(
    callId: string,
    endpoints: readonly Endpoint[],
    settings: TerminationSettings,
    facing: Termination | undefined,
    traced: boolean,
  ): Termination {
    const termination = new Termination(++this.#lastId, callId, endpoints, settings, facing, traced, this.#report);
    this.#terminations.set(termination.id, termination);
    for (const connection of termination.connections) connection.endpoint.connections.push(connection);
    return termination;
  }

  #newCallId(): string {
    const hex = (value: number, width: number) => Math.floor(value).toString(16).padStart(width, '0');
    return `${hex(this.ports.timeOfDay(), 11)}${hex(this.#lastId + 1, 5)}`.toUpperCase();
  }

  readonly #report = (event: MediaEvent): void => {
    this.#events.push(event);
    this.#stir();
  };

  /** Call control is never called back from within one of its own commands. */
  #stir(): void {
    if (this.#stirred) return;
    this.#stirred = true;
    this.ports.later(() => {
      if (this.#stirred) this.#work();
    });
  }

  #work(): void {
    this.#stirred = true;
    do {
      // Blocking goes first: it ends its circuits' calls without a REL, and keeps repeat attempts off them.
      const events = [...this.#gateways.values()]
        .flatMap((gateway) => gateway.takeServiceEvents())
        .concat(this.#events);
      this.#events = [];
      for (const event of events) {
        this.ports.event(event);
        if (event.kind === 'deleted') this.#terminations.delete(event.id);
      }
      for (const gateway of this.#gateways.values()) gateway.work();
    } while (this.#events.length > 0);
    this.#stirred = false;
  }
}
