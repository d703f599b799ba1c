/** Group commit: the changes of one event-loop turn go to Redis as one journal entry, and their messages follow. */

import { performance } from 'node:perf_hooks';
import { setTimeout as pause } from 'node:timers/promises';
import type { CallRecord } from '../callcontrol/index.js';
import { messageOf } from '../errors.js';
import { Msg } from '../isup/index.js';
import type { Log } from '../log.js';
import type { RedisClient } from './connection.js';
import { readHandovers, withoutAnswersAfter } from './handover.js';
import type { NodeIdentity } from './identity.js';
import { Journal } from './journal.js';
import { keysOf, NO_ID } from './keys.js';
import { LONG_LEASE } from './lease.js';
import { watchMaster } from './master-watch.js';
import { Outbox } from './outbox.js';
import { reclaim } from './reclaim.js';
import type { RecordEntries, RecordEntry } from './record-entries.js';
import type { RedisSettings } from './settings.js';
import { Standby } from './standby.js';
import type { Store, StoredState, StoreHealth, StoreHost, Transfer } from './store.js';
import { Upkeep, type UpkeepReport } from './upkeep.js';
import { WriteChain } from './write-chain.js';

const TICK = 50;
/** A write costs as much as several calls, so one that would follow another within this time waits for company. */
const PACE = 2;
const RENEWALS_PER_LEASE = 8;
/** With this many writes unanswered, changes gather into a larger batch, and every message waits. */
const MAX_IN_FLIGHT = 8;
/** What Redis may take for each circuit, in milliseconds, when it is given the whole state. */
const TIME_PER_CIRCUIT = 0.01;
/** Redis counts as full for at least so long, since it may be just at its limit. */
const FULL_TIME = 1000;
const FULL = 'OOM: it has reached its maxmemory';

export class RedisStore implements Store {
  readonly heldRecords: RecordEntries;
  readonly #outbox: Outbox;
  readonly #journal: Journal;
  readonly #upkeep: Upkeep;
  readonly #closed = new AbortController();

  #epoch: number | undefined;
  /** Undefined while Redis is away. */
  #chain: WriteChain | undefined;
  /** Redis has lost data, and has yet to acknowledge the whole state. */
  #lost = false;
  #repairing = false;
  #available = false;
  #reason: string | undefined;
  #fullAt: number | undefined;
  #report: UpkeepReport | undefined;
  #ticker: NodeJS.Timeout | undefined;
  /** How long Redis has kept us waiting. It is counted in ticks, so that a pause of our own is not held against it. */
  #silence = 0;
  #thisTurn: NodeJS.Immediate | undefined;
  #paced: NodeJS.Timeout | undefined;
  #committedAt = 0;
  #readingHandovers = false;
  /** Messages up to this mark of the outbox depend on nothing that is unstored. */
  #storedMark = 0;
  /** When the last commit that was acknowledged left, and whether messages have left unstored since. */
  #storedAt = 0;
  #unstored = false;
  /** The commits in flight: when each left, and the mark of the messages that wait for it. */
  #inFlight: { readonly at: number; mark: number }[] = [];
  #commits = 0;
  #outages = 0;
  /** Bytes of records that Redis has not been sent. */
  #unsent = 0;

  constructor(
    private readonly settings: RedisSettings,
    private readonly node: NodeIdentity,
    private readonly host: StoreHost,
    private readonly log: Log,
  ) {
    const keys = keysOf(node.name);
    this.#outbox = new Outbox(host.transmit);
    this.#journal = new Journal(keys, host);
    this.#upkeep = new Upkeep(keys, () => host.now());
    this.heldRecords = this.#journal.records;
  }

  get health(): StoreHealth {
    return {
      kind: 'redis',
      available: this.#available,
      reason: this.#reason,
      epoch: this.#epoch,
      waiting: this.#outbox.length,
      commits: this.#commits,
      outages: this.#outages,
      recordBacklog: (this.#report?.recordBacklog ?? 0) + this.#unsent,
      recordTrouble: this.#report?.recordTrouble,
    };
  }

  async acquire(waiting: () => void): Promise<StoredState | undefined> {
    const { settings, node, log } = this;
    const { signal } = this.#closed;
    const stillWaiting = (trouble: string | undefined) => {
      this.#setAvailable(trouble);
      waiting();
    };
    const tenure = await new Standby({ settings, node, log, signal, waiting: stillWaiting }).awaitLease();
    if (!tenure || signal.aborted) return void tenure?.client.disconnect();
    const { copy, controls, lastSeenAt, clockAhead } = tenure;
    this.#epoch = tenure.epoch;
    this.#storedAt = this.host.now();
    this.#upkeep.controls = controls ?? '';
    this.heldRecords.inherit(tenure.unwritten);
    this.#journal.checkpoint.inherit(copy.position, copy.journalled);
    this.#link(tenure.client, tenure.epoch, 0);
    this.#setAvailable(undefined);
    this.#ticker = setInterval(() => this.#tick(), TICK);
    // Once the host has restored its circuits.
    setImmediate(() => this.#renew(settings.lease));
    return { circuits: copy.circuits.drain(), controls, lastSeenAt, clockAhead };
  }

  readonly send: Transfer = (pointCode, sls, data) => {
    if (this.#epoch === undefined) return;
    if (this.#outbox.mayOvertake(pointCode, data) && this.#writable && this.#leased) {
      // The links send at the end of the turn, and so after this commit has been handed to the kernel. Only a failure
      // of the machine can then leave a seizure out of the journal.
      if (data[2] === Msg.IAM) this.#commitThisTurn();
      this.host.transmit(pointCode, sls, data);
    } else {
      this.#outbox.hold(pointCode, sls, data);
      this.#schedule();
    }
  };

  readonly changed = (): void => {
    this.#journal.dirty = true;
    this.#schedule();
  };

  whenStored(action: () => void): void {
    this.#outbox.holdAction(action);
    this.#schedule();
  }

  addRecord(record: CallRecord): void {
    if (this.#epoch === undefined) return;
    this.heldRecords.add(record);
    this.#schedule();
  }

  saveControls(controls: string): void {
    this.#upkeep.controls = controls;
    this.#upkeep.controlsDue = true;
    this.#renew(this.settings.lease);
  }

  saveTraffic(from: number, counts: string): void {
    this.#upkeep.saveTraffic(`${from}/${this.#epoch}`, counts);
  }

  extendLease(): Promise<void> {
    this.#renew(LONG_LEASE);
    return this.settle();
  }

  async settle(): Promise<void> {
    // What had to wait for a place among the writes in flight goes with the next.
    while (this.#chain && this.#inFlight.length >= MAX_IN_FLIGHT) await pause(1);
    this.#flush();
    const [{ mark }, number] = [this.#outbox, this.#chain?.number ?? 0];
    while (this.#chain && (this.#chain.acknowledged < number || this.#outbox.released < mark)) await pause(1);
  }

  async close(): Promise<readonly RecordEntry[]> {
    await this.settle();
    this.#renew(0);
    this.#upkeep.renewedAt = Number.POSITIVE_INFINITY;
    await this.settle();
    const stored = this.#chain !== undefined;
    if (this.#epoch !== undefined && !stored) {
      this.log.error({}, 'stopping while Redis is away: changes since then are lost, but for the call records');
    }
    this.#end();
    if (stored) return [];
    const records = this.heldRecords;
    if (this.#unstored) return records.after(NO_ID);
    return [...records.acknowledged, ...withoutAnswersAfter(this.#storedAt, records.after(records.stored))];
  }

  get #writable(): boolean {
    return this.#chain !== undefined && !this.#repairing && this.#inFlight.length < MAX_IN_FLIGHT;
  }

  #schedule(): void {
    if (this.#thisTurn || this.#paced) return;
    if (performance.now() - this.#committedAt >= PACE) this.#commitThisTurn();
    else this.#paced = setTimeout(this.#commitThisTurn, PACE);
  }

  readonly #commitThisTurn = (): void => {
    this.#thisTurn ??= setImmediate(this.#flush);
  };

  readonly #flush = (): void => {
    clearImmediate(this.#thisTurn);
    clearTimeout(this.#paced);
    this.#thisTurn = this.#paced = undefined;
    const [chain, outbox, inFlight] = [this.#chain, this.#outbox, this.#inFlight];
    if (this.#epoch === undefined) return;
    if (!chain) {
      // Changed circuits stay marked in call control, so an outage takes no memory for them.
      this.#unsent += this.heldRecords.seal(this.#epoch)?.bytes.length ?? 0;
      if (this.#silence < this.settings.timeout) return;
      this.#unstored = true;
      outbox.release(outbox.mark);
      return;
    }
    if (inFlight.length >= MAX_IN_FLIGHT) return;
    if (this.#journal.commit(chain, this.#committed)) {
      inFlight.push({ at: this.host.now(), mark: 0 });
      this.#committedAt = performance.now();
    }
    this.#journal.fold(chain);
    const last = inFlight.at(-1);
    if (last) last.mark = outbox.mark;
    else this.#release(outbox.mark);
  };

  readonly #committed = (): void => {
    this.#silence = 0;
    this.#commits++;
    if (this.#inFlight.length === MAX_IN_FLIGHT) this.#schedule();
    const commit = this.#inFlight.shift();
    this.#storedAt = commit?.at ?? this.#storedAt;
    this.#unstored = false;
    this.#release(commit?.mark);
  };

  /** A process that was frozen may hold an acknowledgement that is older than its successor's lease. */
  get #leased(): boolean {
    return performance.now() < this.#upkeep.leaseEnds;
  }

  #release(mark = this.#storedMark): void {
    this.#storedMark = mark;
    if (mark > this.#outbox.released && this.#leased) this.#outbox.release(mark);
  }

  #renew(lease: number): void {
    const chain = this.#chain;
    if (!chain) return;
    this.#outbox.multirate = this.host.hasMultirate();
    this.#upkeep.write(chain, lease, this.#journal.checkpoint.takeTrim(performance.now()), (report) => {
      this.#silence = 0;
      this.#report = report;
      this.heldRecords.forget(report.written);
      this.#noteMemory(report.full);
      if (report.handovers > 0 && lease > 0) void this.#takeHandovers(chain);
      this.#release();
    });
  }

  #noteMemory(full: boolean): void {
    const now = performance.now();
    if (full) {
      if (this.#fullAt === undefined)
        this.log.error({}, 'Redis is full: new calls are refused, calls that are up go on');
      this.#fullAt = now;
    } else if (this.#fullAt !== undefined && now - this.#fullAt >= FULL_TIME) {
      this.log.info({}, 'Redis has free memory again');
      this.#fullAt = undefined;
    }
    if (!this.#repairing) this.#setAvailable(this.#fullAt === undefined ? undefined : FULL);
  }

  async #takeHandovers(chain: WriteChain): Promise<void> {
    const { taken } = this.#journal;
    if (this.#readingHandovers || taken.size > 0) return;
    this.#readingHandovers = true;
    const handovers = await readHandovers(chain.client, this.node.name, this.log).catch(chain.fail);
    this.#readingHandovers = false;
    if (this.#chain !== chain) return;
    for (const { name, records } of handovers ?? []) {
      taken.add(name);
      this.host.handedOver(records);
    }
    this.#schedule();
  }

  #tick(): void {
    const { lease, timeout } = this.settings;
    const now = performance.now();
    if (!this.#chain || this.#chain.inFlight > 0) this.#silence += TICK;
    if (this.#silence >= timeout) this.#chain?.fail(new Error(`no answer in ${timeout} ms`));
    if (this.#chain) this.#journal.checkpoint.begin(now, this.#fullAt !== undefined);
    this.#flush();
    if (now - this.#upkeep.renewedAt >= lease / RENEWALS_PER_LEASE) this.#renew(lease);
  }

  #link(client: RedisClient, epoch: number, number: number): WriteChain {
    const chain = new WriteChain(client, epoch, number, (reason) => {
      const again = this.#repairing;
      this.#chain = undefined;
      this.#repairing = true;
      if (again) {
        this.#silence = this.settings.timeout;
      } else {
        this.#outages++;
        this.log.error({ reason: messageOf(reason) }, 'Redis is away: new calls are refused, calls that are up go on');
      }
      this.#setAvailable(messageOf(reason));
      setTimeout(() => void this.#recover(chain), again ? this.settings.timeout : 0).unref();
    });
    watchMaster(client, this.settings);
    this.#chain = chain;
    this.#inFlight = [];
    return chain;
  }

  /** Whatever Redis comes back with, our copy is the true one. */
  async #recover(broken: WriteChain): Promise<void> {
    const { signal } = this.#closed;
    const found = await reclaim(this.settings, this.node, broken, signal, (reason) => this.#setAvailable(reason));
    if (signal.aborted) return found?.client.disconnect();
    if (!found) {
      this.#end();
      return this.host.fenced();
    }
    this.#lost ||= !found.intact;
    const chain = this.#link(found.client, broken.epoch, found.number);
    const circuits = this.#journal.repair(chain, this.#lost ? 'all' : 'some', found.lastRecord, () => {
      this.#lost = this.#repairing = false;
      this.#unsent = 0;
      this.log.info({}, 'Redis is back, and has the whole state again');
      this.#noteMemory(false);
      this.#committed();
    });
    this.#inFlight.push({ at: this.host.now(), mark: this.#outbox.mark });
    this.#silence = -circuits * TIME_PER_CIRCUIT;
    this.#upkeep.controlsDue = true;
    this.#renew(this.settings.lease);
  }

  #setAvailable(trouble: string | undefined): void {
    this.#reason = trouble;
    if (this.#available === (trouble === undefined)) return;
    this.#available = trouble === undefined;
    this.host.availabilityChanged();
  }

  #end(): void {
    if (this.#epoch !== undefined) {
      if (this.#unstored) this.host.abandoned(this.#storedAt);
      this.heldRecords.seal(this.#epoch);
    }
    this.#closed.abort();
    clearInterval(this.#ticker);
    this.#chain?.end();
    this.#chain = undefined;
    this.#epoch = undefined;
  }
}
