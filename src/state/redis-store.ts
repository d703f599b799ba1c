/** A node's state in Redis: its lease, and its connection through outages. */

import type { CallRecord } from '../callcontrol/index.js';
import { keptCircuit } from '../callcontrol/prepared.js';
import { messageOf } from '../errors.js';
import type { Log } from '../log.js';
import type { RedisClient } from './connection.js';
import { type Connection, GroupCommit } from './group-commit.js';
import { type Ends, readHandovers, withoutAnswersAfter } from './handover.js';
import type { NodeIdentity } from './identity.js';
import { Journal } from './journal.js';
import { keysOf, NO_ID } from './keys.js';
import { LONG_LEASE } from './lease.js';
import { watchMaster } from './master-watch.js';
import { reclaim } from './reclaim.js';
import type { RecordEntries, RecordEntry } from './record-entries.js';
import type { RedisSettings } from './settings.js';
import { Standby } from './standby.js';
import type { Store, StoredState, StoreHealth, StoreHost, Transfer } from './store.js';
import { Upkeep, type UpkeepReport } from './upkeep.js';
import { WriteChain } from './write-chain.js';

const TICK = 50;
const RENEWALS_PER_LEASE = 8;
/** What Redis may take for each circuit, in milliseconds, when it is given the whole state. */
const TIME_PER_CIRCUIT = 0.01;
/** Redis counts as full for at least so long, since it may be just at its limit. */
const FULL_TIME = 1000;
const FULL = 'OOM: it has reached its maxmemory';

export class RedisStore implements Store {
  readonly heldRecords: RecordEntries;
  readonly send: Transfer;
  readonly #connection: Connection = { epoch: undefined, chain: undefined, repairing: false, silence: 0, leaseEnds: 0 };
  readonly #journal: Journal;
  readonly #commit: GroupCommit;
  readonly #upkeep: Upkeep;
  readonly #closed = new AbortController();

  /** Redis has lost data, and has yet to acknowledge the whole state. */
  #lost = false;
  /** Another process has begun from all that Redis had acknowledged. */
  #succeeded = false;
  /** Our copy: a Redis that had lost them would take the same records again. */
  #ends: Ends = {};
  #available = false;
  #reason: string | undefined;
  #fullAt: number | undefined;
  #report: UpkeepReport | undefined;
  #ticker: NodeJS.Timeout | undefined;
  #renewedAt = 0;
  #readingHandovers = false;
  #outages = 0;

  constructor(
    private readonly settings: RedisSettings,
    private readonly node: NodeIdentity,
    private readonly host: StoreHost,
    private readonly log: Log,
  ) {
    const keys = keysOf(node.name);
    this.#journal = new Journal(keys, host);
    this.#upkeep = new Upkeep(keys, () => host.now());
    this.#commit = new GroupCommit(this.#journal, this.#connection, host, settings.timeout);
    this.heldRecords = this.#journal.records;
    this.send = this.#commit.send;
  }

  get health(): StoreHealth {
    return {
      kind: 'redis',
      available: this.#available,
      reason: this.#reason,
      epoch: this.#connection.epoch,
      waiting: this.#commit.outbox.length,
      commits: this.#commit.commits,
      outages: this.#outages,
      recordBacklog: (this.#report?.recordBacklog ?? 0) + this.#commit.unsent,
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
    this.#connection.epoch = tenure.epoch;
    this.#commit.storedAt = this.host.now();
    this.#upkeep.controls = controls ?? '';
    this.#ends = tenure.ends;
    this.heldRecords.inherit(tenure.unwritten);
    this.#journal.checkpoint.inherit(copy.position, copy.journalled);
    this.#link(tenure.client, tenure.epoch, 0);
    this.#setAvailable(undefined);
    this.#ticker = setInterval(() => this.#tick(), TICK);
    // Once the host has restored its circuits.
    setImmediate(() => this.#renew(settings.lease));
    return { circuits: copy.circuits.drain(keptCircuit), controls, lastSeenAt, clockAhead };
  }

  readonly changed = (): void => {
    this.#journal.dirty = true;
    this.#commit.schedule();
  };

  whenStored(action: () => void): void {
    this.#commit.outbox.holdAction(action);
    this.#commit.schedule();
  }

  addRecord(record: CallRecord): void {
    if (this.#connection.epoch === undefined) return;
    this.heldRecords.add(record);
    this.#commit.schedule();
  }

  saveControls(controls: string): void {
    this.#upkeep.controls = controls;
    this.#upkeep.controlsDue = true;
    this.#renew(this.settings.lease);
  }

  saveTraffic(from: number, counts: string): void {
    this.#upkeep.saveTraffic(`${from}/${this.#connection.epoch}`, counts);
  }

  extendLease(): Promise<void> {
    this.#renew(LONG_LEASE);
    return this.settle();
  }

  clockStepped(step: number): void {
    this.#commit.clockStepped(step);
    void this.extendLease();
  }

  settle(): Promise<void> {
    return this.#commit.settle();
  }

  async close(): Promise<readonly RecordEntry[]> {
    await this.settle();
    this.#renew(0);
    this.#renewedAt = Number.POSITIVE_INFINITY;
    await this.settle();
    const stored = this.#connection.chain !== undefined;
    if (this.#connection.epoch !== undefined && !stored) {
      this.log.error({}, 'stopping while Redis is away: changes since then are lost, but for the call records');
    }
    this.#end();
    if (stored) return [];
    const records = this.heldRecords;
    if (this.#commit.unstored) return records.after(NO_ID);
    // No RLC has left for the later ones, so the successor gets each REL again and makes the record itself.
    if (this.#succeeded) return records.acknowledged;
    return [...records.acknowledged, ...withoutAnswersAfter(this.#commit.storedAt, records.after(records.stored))];
  }

  #renew(lease: number): void {
    const chain = this.#connection.chain;
    if (!chain) return;
    this.#commit.outbox.multirate = this.host.hasMultirate();
    const sentAt = performance.now();
    this.#renewedAt = sentAt;
    this.#upkeep.write(chain, lease, this.#journal.checkpoint.takeTrim(sentAt), (report) => {
      this.#connection.leaseEnds = sentAt + lease;
      this.#connection.silence = 0;
      this.#report = report;
      this.heldRecords.forget(report.written);
      this.#noteMemory(report.full);
      if (report.handovers > 0 && lease > 0) void this.#takeHandovers(chain);
      this.#commit.release();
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
    if (!this.#connection.repairing) this.#setAvailable(this.#fullAt === undefined ? undefined : FULL);
  }

  async #takeHandovers(chain: WriteChain): Promise<void> {
    const { taken } = this.#journal;
    if (this.#readingHandovers || taken.size > 0) return;
    this.#readingHandovers = true;
    const handovers = await readHandovers(chain.client, this.node.name, this.log).catch(chain.fail);
    this.#readingHandovers = false;
    if (!handovers || this.#connection.chain !== chain) return;
    this.#ends = handovers.ends;
    for (const { name, records } of handovers.waiting) {
      taken.add(name);
      this.host.handedOver(records);
    }
    this.#commit.schedule();
  }

  #tick(): void {
    const { lease, timeout } = this.settings;
    const now = performance.now();
    if (!this.#connection.chain || this.#connection.chain.inFlight > 0) this.#connection.silence += TICK;
    if (this.#connection.silence >= timeout) this.#connection.chain?.fail(new Error(`no answer in ${timeout} ms`));
    if (this.#connection.chain) this.#journal.checkpoint.begin(now, this.#fullAt !== undefined);
    this.#commit.flush();
    if (now - this.#renewedAt >= lease / RENEWALS_PER_LEASE) this.#renew(lease);
  }

  #link(client: RedisClient, epoch: number, number: number): WriteChain {
    const chain = new WriteChain(client, epoch, number, (reason) => {
      const again = this.#connection.repairing;
      this.#connection.chain = undefined;
      this.#connection.repairing = true;
      if (again) {
        this.#connection.silence = this.settings.timeout;
      } else {
        this.#outages++;
        this.log.error({ reason: messageOf(reason) }, 'Redis is away: new calls are refused, calls that are up go on');
      }
      this.#setAvailable(messageOf(reason));
      setTimeout(() => void this.#recover(chain), again ? this.settings.timeout : 0).unref();
    });
    watchMaster(client, this.settings);
    this.#connection.chain = chain;
    return chain;
  }

  /** Whatever Redis comes back with, our copy is the true one. */
  async #recover(broken: WriteChain): Promise<void> {
    const { signal } = this.#closed;
    const failed = (reason: string) => this.#setAvailable(reason);
    const found = await reclaim(this.settings, this.node, broken, this.#ends, signal, failed);
    if (signal.aborted || !found) return found?.client?.disconnect();
    this.#lost ||= !found.intact;
    if (!found.client) {
      this.#succeeded = !this.#lost;
      this.#end();
      return this.host.fenced();
    }
    const chain = this.#link(found.client, broken.epoch, found.number);
    const circuits = this.#commit.repair(chain, this.#lost ? 'all' : 'some', found.lastRecord, () => {
      this.#lost = this.#connection.repairing = false;
      this.log.info({}, 'Redis is back, and has the whole state again');
      this.#noteMemory(false);
    });
    this.#connection.silence = -circuits * TIME_PER_CIRCUIT;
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
    if (this.#connection.epoch !== undefined) {
      if (this.#lost) this.host.abandoned(0);
      else if (this.#commit.unstored) this.host.abandoned(this.#commit.storedAt);
      this.heldRecords.seal(this.#connection.epoch);
    }
    this.#closed.abort();
    clearInterval(this.#ticker);
    this.#connection.chain?.end();
    this.#connection.chain = undefined;
    this.#connection.epoch = undefined;
  }
}
