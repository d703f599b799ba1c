/** Group commit: the changes of one event-loop turn go to Redis in one script call, and their messages follow. */

import { setTimeout as pause } from 'node:timers/promises';
import type { StoredCircuit } from '../callcontrol/index.js';
import { messageOf } from '../errors.js';
import type { Log } from '../log.js';
import { encodeCircuit, fieldOf } from './circuit-codec.js';
import { connectRedis, type RedisClient } from './connection.js';
import { HOLDER } from './holder.js';
import { type Keys, keysOf } from './keys.js';
import { watchMaster } from './master-watch.js';
import { Outbox } from './outbox.js';
import { RecordEntries, type RecordEntry } from './record-entries.js';
import { COMMIT, RECLAIM, UPKEEP } from './scripts.js';
import type { RedisSettings } from './settings.js';
import { awaitLease, LONG_LEASE, RETRY_INTERVAL } from './standby.js';
import type { Store, StoredState, StoreHealth, StoreHost } from './store.js';
import { WriteChain } from './write-chain.js';

const TICK = 50;
const RENEWALS_PER_LEASE = 8;
/** With this many writes unanswered, changes gather into a larger batch. */
const MAX_IN_FLIGHT = 4;
const MAX_TRAFFIC_PERIODS = 100;
/** What Redis may take for each circuit, in milliseconds, when it is given the whole state. */
const TIME_PER_CIRCUIT = 0.05;

export class RedisStore implements Store {
  readonly #keys: Keys;
  readonly #outbox: Outbox;
  readonly #records = new RecordEntries();
  readonly #traffic = new Map<string, string>();
  readonly #closed = new AbortController();
  #controls = '';
  #controlsDue = false;

  #epoch: number | undefined;
  /** Undefined while Redis is away. */
  #chain: WriteChain | undefined;
  #available = false;
  #reason: string | undefined;
  #ticker: NodeJS.Timeout | undefined;
  /** How long Redis has kept us waiting. It is counted in ticks, so that a pause of our own is not held against it. */
  #silence = 0;
  #renewedAt = 0;
  #leaseEnds = 0;
  #scheduled = false;
  #dirty = false;
  /** Messages up to this mark of the outbox depend on nothing that is unstored. */
  #storedMark = 0;
  #lastWrite = { mark: 0 };
  #commitsInFlight = 0;
  #commits = 0;
  #outages = 0;
  #backlog = 0;

  constructor(
    private readonly settings: RedisSettings,
    private readonly nodeName: string,
    private readonly host: StoreHost,
    private readonly log: Log,
  ) {
    this.#keys = keysOf(nodeName);
    this.#outbox = new Outbox(host.transmit);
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
      recordBacklog: this.#backlog + this.#records.unsent,
    };
  }

  async acquire(waiting: () => void): Promise<StoredState | undefined> {
    const { settings, nodeName, log } = this;
    const tenure = await awaitLease({
      settings,
      nodeName,
      log,
      signal: this.#closed.signal,
      waiting: (trouble) => {
        this.#setAvailable(trouble);
        waiting();
      },
    });
    if (!tenure || this.#closed.signal.aborted) return void tenure?.client.disconnect();
    this.#epoch = tenure.epoch;
    this.#controls = tenure.controls ?? '';
    for (const entry of tenure.unwritten) this.#records.keep(entry);
    this.#link(tenure.client, tenure.epoch, 0);
    this.#setAvailable(undefined);
    this.#ticker = setInterval(() => this.#tick(), TICK);
    return tenure;
  }

  readonly send = (pointCode: number, sls: number, data: Uint8Array): void => {
    if (this.#closed.signal.aborted) return;
    this.#outbox.add(pointCode, sls, data);
    this.#schedule();
  };

  readonly changed = (): void => {
    this.#dirty = true;
    this.#schedule();
  };

  addRecord(line: string): void {
    this.#records.add(line);
    this.#schedule();
  }

  saveControls(controls: string): void {
    this.#controls = controls;
    this.#controlsDue = true;
    this.#upkeep(this.settings.lease);
  }

  saveTraffic(from: number, counts: string): void {
    this.#traffic.set(`${from}/${this.#epoch}`, counts);
    const [oldest = ''] = this.#traffic.keys();
    if (this.#traffic.size > MAX_TRAFFIC_PERIODS) this.#traffic.delete(oldest);
  }

  extendLease(): Promise<void> {
    this.#upkeep(LONG_LEASE);
    return this.settle();
  }

  async settle(): Promise<void> {
    this.#flush();
    const { mark } = this.#outbox;
    const number = this.#chain?.number ?? 0;
    // The next write holds whatever had to wait for a place among those in flight.
    const behind = (chain: WriteChain) =>
      chain.number - chain.inFlight < number + (this.#dirty ? 1 : 0) || this.#outbox.mark - this.#outbox.length < mark;
    while (this.#chain && behind(this.#chain)) await pause(1);
  }

  async close(): Promise<void> {
    await this.settle();
    this.#upkeep(0);
    this.#renewedAt = Number.POSITIVE_INFINITY;
    await this.settle();
    if (this.#epoch !== undefined && !this.#chain) {
      this.log.error(
        { recordBytes: this.#records.unsent },
        'stopping while Redis is away: changes since then are lost',
      );
    }
    this.#end();
  }

  #schedule(): void {
    if (this.#scheduled) return;
    this.#scheduled = true;
    setImmediate(this.#flush);
  }

  readonly #flush = (): void => {
    this.#scheduled = false;
    const epoch = this.#epoch;
    if (epoch === undefined) return;
    if (!this.#chain) {
      // Changed circuits stay marked in call control, so an outage takes no memory for them.
      this.#records.unsent += this.#records.seal(epoch)?.lines.length ?? 0;
      if (this.#silence >= this.settings.timeout) this.#outbox.release(this.#outbox.mark);
      return;
    }
    if (this.#commitsInFlight >= MAX_IN_FLIGHT) return;
    const entry = this.#records.seal(epoch);
    if (this.#dirty || entry) {
      this.#dirty = false;
      this.#commit(this.#chain, 'some', entry ? [entry] : [], this.host.takeChanges());
    } else if (this.#commitsInFlight > 0) {
      this.#lastWrite.mark = this.#outbox.mark;
    } else {
      this.#storedMark = this.#outbox.mark;
      this.#release();
    }
  };

  #commit(
    chain: WriteChain,
    scope: 'some' | 'all',
    entries: readonly RecordEntry[],
    circuits: Iterable<StoredCircuit>,
  ) {
    const keys = this.#keys;
    const args = [keys.head, keys.circuits, keys.records, keys.writers, '', '', scope, String(entries.length)];
    for (const { id, lines } of entries) args.push(id, lines);
    const fields: string[] = [];
    for (const circuit of circuits) fields.push(fieldOf(circuit), encodeCircuit(circuit));
    args.push(JSON.stringify(fields));
    const write = { mark: this.#outbox.mark };
    this.#lastWrite = write;
    this.#commitsInFlight++;
    if (scope === 'all') this.#silence = (-fields.length / 2) * TIME_PER_CIRCUIT;
    chain.write(COMMIT, args, () => {
      this.#silence = 0;
      this.#commits++;
      this.#storedMark = write.mark;
      if (this.#commitsInFlight-- === MAX_IN_FLIGHT) this.#schedule();
      if (scope === 'all') this.#recovered();
      this.#release();
    });
  }

  /** A process that was frozen may hold an acknowledgement that is older than its successor's lease. */
  #release(): void {
    if (performance.now() < this.#leaseEnds) this.#outbox.release(this.#storedMark);
  }

  /** Renews the lease, and stores what is not on the call path. */
  #upkeep(lease: number): void {
    if (!this.#chain) return;
    const { head, lease: leaseKey, controls, traffic, writers } = this.#keys;
    const counts = [...this.#traffic];
    const args = [head, leaseKey, controls, traffic, writers, '', '', String(lease)];
    args.push(this.#controlsDue ? this.#controls : '', ...counts.flat());
    this.#controlsDue = false;
    const stored = this.#records.lastId;
    const sentAt = performance.now();
    this.#renewedAt = sentAt;
    this.#chain.write(UPKEEP, args, (reply) => {
      const [written, backlog] = reply as [string, number];
      this.#silence = 0;
      this.#leaseEnds = sentAt + lease;
      this.#backlog = backlog;
      this.#records.forget(written, stored);
      for (const [field, value] of counts) if (this.#traffic.get(field) === value) this.#traffic.delete(field);
      this.#release();
    });
  }

  #tick(): void {
    const { lease, timeout } = this.settings;
    if (!this.#chain || this.#chain.inFlight > 0) this.#silence += TICK;
    if (this.#silence >= timeout) {
      this.#chain?.fail(new Error(`no answer in ${timeout} ms`));
      this.#flush();
    }
    if (performance.now() - this.#renewedAt >= lease / RENEWALS_PER_LEASE) this.#upkeep(lease);
  }

  #link(client: RedisClient, epoch: number, number: number): WriteChain {
    const chain = new WriteChain(client, epoch, number, (reason) => {
      this.#chain = undefined;
      const again = !this.#available;
      if (again) {
        this.#silence = this.settings.timeout;
      } else {
        this.#outages++;
        this.log.error({ reason: messageOf(reason) }, 'Redis is away: new calls are refused, calls that are up go on');
      }
      this.#setAvailable(messageOf(reason));
      setTimeout(() => void this.#recover(epoch, chain.number), again ? this.settings.timeout : 0).unref();
    });
    watchMaster(client, this.settings);
    this.#chain = chain;
    this.#commitsInFlight = 0;
    return chain;
  }

  /** Whatever Redis comes back with, our copy is the true one, so all of it is written in one call. */
  async #recover(epoch: number, lastNumber: number): Promise<void> {
    const { signal } = this.#closed;
    const keys = this.#keys;
    for (let number = lastNumber + 1; !signal.aborted; number++) {
      let client: RedisClient | undefined;
      const watchdog = setInterval(() => client?.disconnect(), LONG_LEASE / 3);
      try {
        client = await connectRedis(this.settings, signal);
        const args = [keys.format, keys.lease, keys.head, epoch, HOLDER, LONG_LEASE, `${epoch}-${number}`];
        const ours = await RECLAIM.run(client, args);
        signal.throwIfAborted();
        if (ours === null) {
          client.disconnect();
          this.#end();
          return this.host.fenced();
        }
        this.#records.seal(epoch);
        this.#dirty = false;
        this.host.takeChanges();
        this.#commit(this.#link(client, epoch, number), 'all', this.#records.kept, this.host.snapshot());
        this.#controlsDue = true;
        return this.#upkeep(this.settings.lease);
      } catch (error) {
        client?.disconnect();
        this.#reason = messageOf(error);
      } finally {
        clearInterval(watchdog);
      }
      await pause(RETRY_INTERVAL, undefined, { signal }).catch(() => {});
    }
  }

  #recovered(): void {
    this.#records.unsent = 0;
    this.log.info({}, 'Redis is back, and has the whole state again');
    this.#setAvailable(undefined);
  }

  #setAvailable(trouble: string | undefined): void {
    this.#reason = trouble;
    if (this.#available === (trouble === undefined)) return;
    this.#available = trouble === undefined;
    this.host.availabilityChanged();
  }

  #end(): void {
    this.#closed.abort();
    clearInterval(this.#ticker);
    this.#chain?.end();
    this.#chain = undefined;
    this.#epoch = undefined;
  }
}
