/** M3UA on one association, from its start to its end or the peer's restart. */

import { messageOf } from '../../errors.js';
import type { Association } from '../association.js';
import { Audit } from './audit.js';
import { decodeM3ua, encodeM3ua, type M3uaMessage, type M3uaType, m3uaTypeOf } from './codec.js';
import { DataFields } from './data.js';
import { dispatch } from './dispatch.js';
import { Heartbeat } from './heartbeat.js';
import type { M3uaLink } from './link.js';
import { UnreachableRefusals } from './network-management.js';
import { Outbox } from './outbox.js';
import { OwnAsp } from './own-asp.js';
import { PeerAsp } from './peer-asp.js';
import { ERROR_CODES, M3uaError, MAX_CONTEXTS_QUOTED, NO_CONTEXT } from './protocol.js';
import { receiveData } from './transfer.js';

/** How much of the offending message an ERR quotes (RFC 4666 3.8.1). */
const DIAGNOSTIC_BYTES = 40;

export function errorMessage({ code, offending }: M3uaError, cause?: Uint8Array): M3uaMessage {
  return { type: 'ERR', errorCode: ERROR_CODES[code], ...offending, diagnostic: cause?.subarray(0, DIAGNOSTIC_BYTES) };
}

export class Session {
  readonly own: OwnAsp;
  readonly peer = new PeerAsp(this);
  readonly outbox = new Outbox(this);
  readonly audit = new Audit(this);
  readonly refusals = new UnreachableRefusals(this);
  readonly heartbeat: Heartbeat;
  readonly takesDataOnStream0: boolean;
  /** The routing contexts under which DATA is taken. */
  receiving = new Set<number>();
  closed = false;
  leaving = false;
  abortReason: string | undefined;
  /** While leaving: told of each answer, and without a type of the association's end. */
  answered: ((type?: M3uaType) => void) | undefined;
  #wasActive = false;
  readonly #fields = new DataFields();

  constructor(
    readonly link: M3uaLink,
    readonly association: Association,
  ) {
    this.own = new OwnAsp(this);
    this.heartbeat = new Heartbeat(this);
    this.takesDataOnStream0 = association.outboundStreams === 1 || link.settings.lenientStreams === true;
  }

  get up(): boolean {
    return this.own.up || this.peer.state !== 'down' || this.leaving;
  }

  /** The routing contexts under which DATA for this destination may be sent now. */
  contextsTo(pointCode: number): number[] {
    const { link, own } = this;
    if (this.closed || this.leaving || (link.doubleExchange && own.active.size === 0)) return [];
    const members = link.members.filter(({ state, destinations }) => state === 'active' && destinations.has(pointCode));
    if (members.length > 0 || link.doubleExchange) return members.map(({ context }) => context);
    return own.contexts.filter((context) => own.active.has(context) && link.carries(context, pointCode));
  }

  /** Brings what follows from the ASP states up to date. */
  refresh(): void {
    if (this.leaving) return; // what the peer sent before it knew is still taken
    const { link, own } = this;
    const served = link.doubleExchange ? [] : link.members.filter(({ state }) => state === 'active');
    this.receiving = new Set([...own.active, ...served.map(({ context }) => context)]);
    if (this.receiving.size === 1) this.receiving.add(NO_CONTEXT);
    if (own.active.size > 0) this.audit.start();
    else if (this.#wasActive && served.length === 0) this.audit.stop();
    this.#wasActive = this.receiving.size > 0;
  }

  takes(context: number): boolean {
    return this.receiving.has(context) || this.own.active.has(NO_CONTEXT);
  }

  /** Throws where a message names a routing context or a network appearance that the link does not have. */
  checkScope(contexts: readonly number[] | undefined, networkAppearance: number | undefined): void {
    const { link, own } = this;
    const ours = link.settings.networkAppearance;
    // An ASP that has neither leaves both to the gateway's configuration.
    if (networkAppearance !== undefined && networkAppearance !== ours && (ours !== undefined || link.answers)) {
      const detail = `the peer uses ${networkAppearance}, the link has ${ours ?? 'none'}`;
      throw new M3uaError('invalid network appearance', detail, { networkAppearance });
    }
    if (!contexts || (link.asks && own.contexts.includes(NO_CONTEXT))) return;
    const known = new Set([...own.contexts, ...link.members.map(({ context }) => context)]);
    known.delete(NO_CONTEXT);
    const fault = this.contextFault(contexts, [...known]);
    if (fault) throw fault;
  }

  contextFault(contexts: readonly number[], known: readonly number[]): M3uaError | undefined {
    const routingContexts = contexts.filter((context) => !known.includes(context)).slice(0, MAX_CONTEXTS_QUOTED);
    if (routingContexts.length === 0) return undefined;
    const detail = `the peer uses ${routingContexts.slice(0, 8).join(', ')}, the link has ${known.join(', ') || 'none'}`;
    return new M3uaError('invalid routing context', detail, { routingContexts });
  }

  receive(stream: number, bytes: Buffer): void {
    if (this.closed) return;
    this.heartbeat.heard++;
    this.capture('received', stream, bytes);
    try {
      if (this.#fields.read(bytes)) receiveData(this, this.#fields, stream);
      else dispatch(this, decodeM3ua(bytes), stream);
    } catch (error) {
      if (m3uaTypeOf(bytes) === 'DATA') this.link.dropped++;
      if (error instanceof M3uaError) this.refuse(error, bytes);
      else this.link.log.write('error', 'fault', () => [`message not handled: ${messageOf(error)}`, { err: error }]);
    }
  }

  send(message: M3uaMessage, stream = 0): void {
    this.outbox.send(stream, encodeM3ua(message));
  }

  /** Answers with ERR, unless the fault is in an ERR: two ends would never stop. */
  refuse(error: M3uaError, cause?: Uint8Array): void {
    this.link.trouble(error.code, `refused a message, ${error.message}`);
    if (!cause || m3uaTypeOf(cause) !== 'ERR') this.send(errorMessage(error, cause));
  }

  capture(direction: 'sent' | 'received', stream: number, bytes: Uint8Array): void {
    this.link.point.capture?.(direction, this.association, stream, bytes, this.link.name);
  }

  abort(reason: string): void {
    this.abortReason ??= reason;
    this.association.abort();
  }

  end(): void {
    this.closed = true;
    this.own.stop();
    this.heartbeat.stop();
    this.audit.stop();
    this.peer.lose(!this.leaving);
    this.answered?.();
  }
}
