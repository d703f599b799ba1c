/**
 * A circuit's endpoint. It has one command out at a time, and serves one connection at a time: nothing overtakes
 * (RFC 3435 4.4.4), and a call's connection is gone before the next call's is made.
 */

import type { EndpointService } from '../callcontrol/index.js';
import { modifyConnection, nextStep, type Step } from './commands.js';
import type { Gateway } from './gateway.js';
import { itemsOf, type Response } from './mgcp/codec.js';
import { describeCode, saysOutOfService, succeeded } from './mgcp/return-codes.js';
import type { Connection } from './termination.js';

/** Between audits of an endpoint that is not in service. */
const RETRY = 10_000;

export class Endpoint {
  /** Undefined where the configuration no longer has it. */
  circuit: { readonly group: string; readonly cic: number } | undefined = undefined;
  /** The first is being served. */
  readonly connections: Connection[] = [];
  busy = false;
  auditDue = false;
  /** It has connections that are of no call of ours. */
  littered = false;
  /** Why it is not in service. `announced`: the gateway said so, and only the gateway can take it back. */
  trouble: { service: EndpointService; reason: string; announced: boolean; retryAt: number } | undefined = undefined;
  /** What call control has been told. */
  reported: EndpointService | undefined = undefined;
  #cannotDelete = false;

  constructor(
    readonly gateway: Gateway,
    public name: string,
  ) {}

  /** No command can succeed on it for now. */
  get stuck(): boolean {
    return this.#cannotDelete || this.gateway.state === 'down';
  }

  /** Why it can't take a call. After a reload, it may still carry one of the circuit that it used to belong to. */
  whyUnfit(): string | undefined {
    if (this.trouble?.service === 'out-of-service') return this.trouble.reason;
    if (this.stuck) return `${this.name} can't be reached`;
    return this.connections.some(({ termination }) => termination.live) ? `${this.name} is in use` : undefined;
  }

  wake(): void {
    this.gateway.wake(this);
  }

  audit(): void {
    this.auditDue = true;
    this.gateway.wake(this, 'background');
  }

  /** The next command, and the connection that it is for. */
  next(): readonly [Step, Connection | undefined] | undefined {
    const [connection] = this.connections;
    if (this.littered && (!connection || connection.state === 'new')) return [this.#clear(), undefined];
    if (connection?.state === 'doubtful' && this.gateway.postpones(this)) return undefined;
    // An audit may find litter, which has to go before a new connection is made.
    const auditFirst = this.auditDue && connection?.state === 'new';
    const step = connection && !this.#cannotDelete && !auditFirst ? nextStep(connection) : undefined;
    if (step) return [step, connection];
    if (!this.auditDue) return undefined;
    this.auditDue = false;
    // Where a gateway does not list an endpoint's connections, it is asked about the one that should be there.
    const known = connection?.state === 'created' && connection.termination.live ? connection : undefined;
    if (known && this.gateway.listsConnections === false) return [modifyConnection(known, true), undefined];
    return [{ verb: 'AUEP', parameters: { F: 'I, RM' }, done: (answer) => this.#audited(answer, known) }, undefined];
  }

  forget(connection: Connection): void {
    if (connection.state === 'gone') return;
    connection.state = 'gone';
    this.connections.splice(this.connections.indexOf(connection), 1);
    this.gateway.connections.delete(connection);
    connection.termination.review();
    this.wake();
  }

  /** Fails the calls that use it or wait for it, and lets those that have ended go on without their DLCX. */
  abandonCalls(reason: string): void {
    for (const { termination } of this.connections) {
      termination.fail('circuit', reason);
      termination.giveUpWaiting();
    }
  }

  cannotDelete(reason: string): void {
    if (this.gateway.state === 'down') return;
    this.#cannotDelete = true;
    this.takeOutOfService(reason);
    this.abandonCalls(reason);
  }

  takeOutOfService(reason: string, retryAfter = RETRY): void {
    this.#setTrouble('out-of-service', reason, false, retryAfter);
  }

  announce(service: EndpointService, reason: string): void {
    this.#setTrouble(service, reason, true, RETRY);
  }

  returnToService(): void {
    if (!this.trouble) return;
    this.trouble = undefined;
    this.gateway.serviceChanged(this);
  }

  /** What could not be done is tried again, and an audit decides whether it is in service. */
  retry(): void {
    this.#cannotDelete = false;
    if (this.trouble) this.trouble.retryAt = this.gateway.now() + RETRY;
    this.audit();
  }

  #setTrouble(service: EndpointService, reason: string, announced: boolean, retryAfter: number): void {
    this.trouble = { service, reason, announced, retryAt: this.gateway.now() + retryAfter };
    this.gateway.serviceChanged(this);
  }

  #clear(): Step {
    this.littered = false;
    return { verb: 'DLCX', parameters: {}, done() {} };
  }

  #audited(response: Response | undefined, known: Connection | undefined): void {
    if (!response) return;
    if (saysOutOfService(response)) {
      this.takeOutOfService(`${this.name} answers AUEP with ${describeCode(response)}`);
      return;
    }
    const { I: listed, RM: method }: Response['parameters'] = succeeded(response) ? response.parameters : {};
    this.#auditedService(method?.toLowerCase());
    this.gateway.listsConnections ||= listed !== undefined;
    if (listed === undefined) {
      if (known && !this.gateway.listsConnections) this.audit();
      return;
    }
    const ids = itemsOf(listed.toLowerCase());
    if (known && !ids.includes(known.id?.toLowerCase() ?? '')) {
      known.termination.fail('lost', `${this.name} no longer has its connection`);
      this.gateway.suspectRestart();
    }
    if (ids.length > 0 && this.connections.every(({ state }) => state === 'new')) this.littered = true;
  }

  #auditedService(method: string | undefined): void {
    if (this.#cannotDelete) return;
    if (method === 'forced') this.announce('out-of-service', `${this.name} has been taken out of service`);
    else if (method === 'graceful') this.announce('draining', `${this.name} is being taken out of service`);
    else if (method !== undefined || !this.trouble?.announced) this.returnToService();
  }
}
