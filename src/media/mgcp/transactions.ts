/** The transactions with one gateway, each carried out at most once over UDP (RFC 3435 3.5). */

import type { Random } from '../../util/random.js';
import {
  type Command,
  decodeMgcp,
  encodeCommand,
  encodeResponse,
  MAX_TRANSACTION,
  type Request,
  type Response,
} from './codec.js';
import { Code } from './return-codes.js';

const RTO = { initial: 200, min: 100, max: 4000 };
const LONG_TRANSACTION = 5000;
export const T_MAX = 20_000;
const T_HIST = 30_000;
/** So that a pause of our own process is not taken for the gateway's silence. */
const LEAST_SENDINGS = 3;
const MAX_REMEMBERED = 4096;

export interface TransactionPorts {
  /** Milliseconds, from a clock that never steps. */
  now(): number;
  readonly random: Random;
  send(datagram: string): void;
  /** How long a command is repeated. */
  timeout(): number;
  /** Called for each message that can be read, before it is acted on. */
  heard?(): void;
  /** Carries out a command of the gateway's, and gives the return code. */
  execute?(command: Command): number;
  malformed?(reason: string): void;
}

export interface Outcome {
  /** Undefined: no final response came, and it is not known whether the command was carried out. */
  done(response: Response | undefined, sentAt: number): void;
  message?: ((direction: 'in' | 'out', text: string) => void) | undefined;
}

interface Pending {
  readonly text: string;
  readonly outcome: Outcome;
  readonly sentAt: number;
  sendings: number;
  delay: number;
  dueAt: number;
  provisional: boolean;
}

/**
 * Ids must not recur within three minutes, not even from the process that takes over (3.2.1.2). Counted on from the
 * time of day, they don't, up to 100,000 commands a second.
 */
export function firstTransaction(epochMilliseconds: number): number {
  return ((Math.floor(epochMilliseconds) * 100) % MAX_TRANSACTION) + 1;
}

export class Transactions {
  readonly counters = { commands: 0, retransmissions: 0, timeouts: 0, refusals: 0, malformed: 0 };
  /** The smoothed time to a response, once there has been one. */
  roundTrip: number | undefined;
  #deviation = 0;
  /** The delay that a repeated command last needed, kept until one is answered at the first try (3.5.3). */
  #backedOff = 0;
  readonly #pending = new Map<number, Pending>();
  /** Our responses, oldest first. */
  readonly #history = new Map<number, { readonly text: string; readonly at: number }>();

  constructor(
    private readonly ports: TransactionPorts,
    private nextId: number,
  ) {}

  start(request: Request, outcome: Outcome): void {
    const id = this.nextId;
    this.nextId = (id % MAX_TRANSACTION) + 1;
    const now = this.ports.now();
    const usual = this.roundTrip === undefined ? RTO.initial : this.roundTrip + 4 * this.#deviation;
    const delay = Math.min(Math.max(usual, this.#backedOff, RTO.min), RTO.max, this.ports.timeout() / 4);
    const text = encodeCommand(id, request);
    const pending = { text, outcome, sentAt: now, sendings: 0, delay, dueAt: now + delay, provisional: false };
    this.#pending.set(id, pending);
    this.counters.commands++;
    this.#transmit(pending);
  }

  /** Never throws, whatever the text. */
  receive(datagram: string): void {
    for (const message of decodeMgcp(datagram)) {
      if (message.kind === 'malformed') {
        this.counters.malformed++;
        this.ports.malformed?.(message.reason);
        if (message.transaction) this.ports.send(encodeResponse(message.transaction, Code.protocolError));
        continue;
      }
      this.ports.heard?.();
      if (message.kind === 'response') this.#onResponse(message);
      else this.#onCommand(message);
    }
  }

  tick(): void {
    const now = this.ports.now();
    for (const [id, pending] of this.#pending) {
      if (pending.dueAt > now) continue;
      const end = pending.sentAt + (pending.provisional ? T_MAX : this.ports.timeout());
      if (now >= end && (pending.sendings >= LEAST_SENDINGS || now >= pending.sentAt + T_MAX)) {
        this.#pending.delete(id);
        this.counters.timeouts++;
        pending.outcome.done(undefined, pending.sentAt);
        continue;
      }
      pending.delay = Math.min(2 * pending.delay, RTO.max);
      const wait = pending.provisional ? LONG_TRANSACTION : (pending.delay * (1 + this.ports.random())) / 2;
      pending.dueAt = Math.min(now + wait, Math.max(end, now + RTO.min));
      this.counters.retransmissions++;
      this.#transmit(pending);
    }
  }

  nextDeadline(): number {
    let earliest = Number.POSITIVE_INFINITY;
    for (const { dueAt } of this.#pending.values()) earliest = Math.min(earliest, dueAt);
    return earliest;
  }

  /** Gives up on every command at once. */
  abandon(): void {
    const pending = [...this.#pending.values()];
    this.#pending.clear();
    for (const { outcome, sentAt } of pending) outcome.done(undefined, sentAt);
  }

  #transmit(pending: Pending): void {
    pending.sendings++;
    pending.outcome.message?.('out', pending.text);
    this.ports.send(pending.text);
  }

  #onResponse(response: Response): void {
    const { code, transaction } = response;
    if (code < 100) return;
    // A final response after a provisional one asks to be acknowledged, and is repeated until it is (3.5.6).
    if (code >= 200 && response.parameters.K === '') this.ports.send(encodeResponse(transaction, Code.acknowledgement));
    const pending = this.#pending.get(transaction);
    if (!pending) return;
    const now = this.ports.now();
    if (!pending.provisional) this.#measure(pending, now - pending.sentAt);
    pending.outcome.message?.('in', encodeResponse(transaction, code, response.comment, response));
    if (code < 200) {
      pending.provisional = true;
      pending.dueAt = Math.min(now + LONG_TRANSACTION, pending.sentAt + T_MAX);
      return;
    }
    this.#pending.delete(transaction);
    if (code >= 300) this.counters.refusals++;
    pending.outcome.done(response, pending.sentAt);
  }

  #measure({ sendings, delay }: Pending, elapsed: number): void {
    this.#backedOff = sendings > 1 ? delay : 0;
    if (sendings > 1) return;
    const error = elapsed - (this.roundTrip ?? elapsed);
    this.#deviation = this.roundTrip === undefined ? elapsed / 2 : (3 * this.#deviation + Math.abs(error)) / 4;
    this.roundTrip = (this.roundTrip ?? elapsed) + error / 8;
  }

  #onCommand(command: Command): void {
    const now = this.ports.now();
    for (const [id, { at }] of this.#history) {
      if (now - at < T_HIST && this.#history.size < MAX_REMEMBERED) break;
      this.#history.delete(id);
    }
    let text = this.#history.get(command.transaction)?.text;
    if (text === undefined) {
      const code =
        command.version === '1.0' ? (this.ports.execute?.(command) ?? Code.unknownCommand) : Code.incompatibleVersion;
      text = encodeResponse(command.transaction, code, code === Code.ok ? 'OK' : '');
      this.#history.set(command.transaction, { text, at: now });
    }
    this.ports.send(text);
  }
}
