/** The changes of a turn or two of the event loop go to Redis as one journal entry, and their messages follow. */

import { performance } from 'node:perf_hooks';
import { setTimeout as pause } from 'node:timers/promises';
import { Msg } from '../isup/index.js';
import type { Journal } from './journal.js';
import { Outbox } from './outbox.js';
import type { StoreHost, Transfer } from './store.js';
import type { WriteChain } from './write-chain.js';

/** A write costs as much as several calls, so one that would follow another within this time waits for company. */
const PACE = 2;
/** With this many commits unanswered, changes gather into a larger batch, and every message waits. */
const MAX_IN_FLIGHT = 8;

/** What the store knows of Redis. */
export interface Connection {
  /** Undefined unless this process is the active one. */
  epoch: number | undefined;
  /** Undefined while Redis is away. */
  chain: WriteChain | undefined;
  /** From the loss of a chain until Redis has the whole state again. */
  repairing: boolean;
  /** How long Redis has kept us waiting. It is counted in ticks, so that a pause of our own is not held against it. */
  silence: number;
  /** When the last renewal that was acknowledged runs out, by `performance.now()`. */
  leaseEnds: number;
}

export class GroupCommit {
  readonly outbox: Outbox;
  commits = 0;
  /** Bytes of records that Redis has not been sent. */
  unsent = 0;
  /** When the last commit that was acknowledged left, and whether messages have left unstored since. */
  storedAt = 0;
  unstored = false;
  /** Messages up to this mark of the outbox depend on nothing that is unstored. */
  #storedMark = 0;
  /** When each left, and the mark of the messages that wait for it. */
  #inFlight: { at: number; mark: number }[] = [];
  #thisTurn: NodeJS.Immediate | undefined;
  #paced: NodeJS.Timeout | undefined;
  #seized = false;
  #committedAt = 0;

  constructor(
    private readonly journal: Journal,
    private readonly connection: Connection,
    private readonly host: Pick<StoreHost, 'now' | 'transmit'>,
    /** After so much silence, messages pass without being stored. */
    private readonly timeout: number,
  ) {
    this.outbox = new Outbox(host.transmit);
  }

  readonly send: Transfer = (pointCode, sls, data) => {
    const { epoch, repairing } = this.connection;
    if (epoch === undefined) return;
    const writable = !repairing && this.#inFlight.length < MAX_IN_FLIGHT;
    if (writable && this.outbox.mayOvertake(pointCode, data) && this.#leased) {
      if (data[2] === Msg.IAM) this.#commitSeizure();
      this.host.transmit(pointCode, sls, data);
    } else {
      this.outbox.hold(pointCode, sls, data);
      this.schedule();
    }
  };

  schedule(): void {
    if (this.#thisTurn || this.#paced) return;
    if (performance.now() - this.#committedAt >= PACE) this.#commitThisTurn();
    else this.#paced = setTimeout(this.#commitThisTurn, PACE);
  }

  readonly flush = (): void => {
    clearImmediate(this.#thisTurn);
    clearTimeout(this.#paced);
    this.#thisTurn = this.#paced = undefined;
    const { epoch, chain, silence } = this.connection;
    const { journal, outbox } = this;
    if (epoch === undefined) return;
    if (!chain) {
      // Changed circuits stay marked in call control, so an outage takes no memory for them.
      this.unsent += journal.records.seal(epoch)?.bytes.length ?? 0;
      if (silence < this.timeout) return;
      this.unstored = true;
      outbox.release(outbox.mark);
      return;
    }
    if (this.#inFlight.length >= MAX_IN_FLIGHT) return;
    if (journal.commit(chain, this.#committed)) {
      this.#inFlight.push({ at: this.host.now(), mark: 0 });
      this.#committedAt = performance.now();
    }
    journal.fold(chain);
    const last = this.#inFlight.at(-1);
    if (last) last.mark = outbox.mark;
    else this.release(outbox.mark);
  };

  /** The first commit of a new chain: see `Journal.repair`. */
  repair(chain: WriteChain, scope: 'some' | 'all', lastRecord: string, acknowledged: () => void): number {
    this.#inFlight = [{ at: this.host.now(), mark: this.outbox.mark }];
    return this.journal.repair(chain, scope, lastRecord, () => {
      this.unsent = 0;
      acknowledged();
      this.#committed();
    });
  }

  clockStepped(step: number): void {
    this.storedAt += step;
    for (const commit of this.#inFlight) commit.at += step;
  }

  release(mark = this.#storedMark): void {
    this.#storedMark = mark;
    if (mark > this.outbox.released && this.#leased) this.outbox.release(mark);
  }

  /** Resolves when all that came before is stored and transmitted, or Redis has proved to be away. */
  async settle(): Promise<void> {
    const { connection, outbox } = this;
    while (connection.chain && this.#inFlight.length >= MAX_IN_FLIGHT) await pause(1);
    this.flush();
    const [{ mark }, number] = [outbox, connection.chain?.number ?? 0];
    while (connection.chain && (connection.chain.acknowledged < number || outbox.released < mark)) await pause(1);
  }

  /** The links send in an immediate, and so after this commit is with the kernel, where a kill can't lose it. */
  #commitSeizure(): void {
    if (this.#seized) return;
    this.#seized = true;
    process.nextTick(() => {
      this.#seized = false;
      this.flush();
    });
  }

  readonly #commitThisTurn = (): void => {
    this.#thisTurn ??= setImmediate(this.flush);
  };

  readonly #committed = (): void => {
    if (this.#inFlight.length === MAX_IN_FLIGHT) this.schedule();
    const commit = this.#inFlight.shift();
    this.connection.silence = 0;
    this.commits++;
    this.storedAt = commit?.at ?? this.storedAt;
    this.unstored = false;
    this.release(commit?.mark);
  };

  /** A process that was frozen may hold an acknowledgement that is older than its successor's lease. */
  get #leased(): boolean {
    return performance.now() < this.connection.leaseEnds;
  }
}
