/** Follows a node's state while another process has its lease, and takes that when it is free. */

import { setTimeout as pause } from 'node:timers/promises';
import { type KeptCircuit, keepCircuit } from '../callcontrol/prepared.js';
import { InputError, messageOf } from '../errors.js';
import type { Log } from '../log.js';
import { configurationFault, connectRedis, type RedisClient } from './connection.js';
import { Follower, readUnwritten } from './follower.js';
import type { Ends } from './handover.js';
import { describeHolder, HOLDER } from './holder.js';
import { checkCircuits, checkPointCode, type NodeIdentity } from './identity.js';
import { type Keys, keysOf, NO_ID } from './keys.js';
import { type Lease, LeaseWatch, LONG_LEASE, LOOK_INTERVAL, lookAtLease } from './lease.js';
import type { UnwrittenRecords } from './record-entries.js';
import { ACQUIRE } from './scripts.js';
import { describeRedis, type RedisSettings } from './settings.js';

export const RETRY_INTERVAL = 100;

export interface Tenure {
  readonly client: RedisClient;
  readonly epoch: number;
  readonly copy: Follower<KeptCircuit>;
  readonly controls: string | undefined;
  /** The call records that are not yet in a file. */
  readonly unwritten: UnwrittenRecords;
  readonly ends: Ends;
  /** When the last holder was last known to work, by its clock, and how far ours is ahead of that. */
  readonly lastSeenAt: number | undefined;
  readonly clockAhead: number;
}

export interface StandbyOptions {
  readonly settings: RedisSettings;
  readonly node: NodeIdentity;
  readonly log: Log;
  readonly signal: AbortSignal;
  /** After each look that did not give the lease; `trouble` says why Redis could not be asked. */
  waiting(trouble: string | undefined): void;
}

export class Standby {
  readonly #keys: Keys;
  readonly #watch: LeaseWatch;
  #client: RedisClient | undefined;
  #watchdog: NodeJS.Timeout | undefined;
  #copy: Follower<KeptCircuit> | undefined;
  #first: Lease | undefined;
  #said: string | undefined;

  constructor(private readonly options: StandbyOptions) {
    this.#keys = keysOf(options.node.name);
    this.#watch = new LeaseWatch(options.settings.lease);
  }

  /** Gives undefined when the signal comes first. */
  async awaitLease(): Promise<Tenure | undefined> {
    const { settings, signal } = this.options;
    signal.addEventListener('abort', this.#hangUp);
    try {
      while (!signal.aborted) {
        let wait = RETRY_INTERVAL;
        try {
          this.#client ??= await connectRedis(settings, signal);
          const outcome = await this.#look(this.#client);
          if (typeof outcome === 'object') return outcome;
          wait = outcome;
        } catch (error) {
          this.#hangUp();
          if (!signal.aborted) this.#failed(error);
        } finally {
          clearTimeout(this.#watchdog);
        }
        if (wait > 0) await pause(wait, undefined, { signal }).catch(() => {});
      }
      this.#hangUp();
      return undefined;
    } finally {
      signal.removeEventListener('abort', this.#hangUp);
    }
  }

  /** Gives the tenure, or the time until the next look. */
  async #look(client: RedisClient): Promise<Tenure | number> {
    const { settings, node, log } = this.options;
    this.#allow(settings.lease);
    const lease = await lookAtLease(client, node.name, settings.lease);
    if (!this.#first && lease.format === 1) await checkCircuits(client, node);
    this.#first ??= lease;
    checkPointCode(lease, node, lease.head !== this.#first.head);
    if (!this.#copy?.holds(lease))
      this.#copy = lease.format === 1 ? undefined : new Follower(this.#keys, lease, keepCircuit);

    const verdict = this.#watch.judge(lease, performance.now(), Date.now());
    if (verdict !== 'held') return (await this.#take(client, lease, verdict === 'gone')) ?? LOOK_INTERVAL;
    this.#allow(LONG_LEASE);
    if (this.#copy && !(await this.#copy.read(client))) return 0;
    const { holder } = lease;
    if (holder !== undefined && holder !== this.#said) {
      log.info({ active: describeHolder(holder), redis: describeRedis(settings) }, 'standing by');
    }
    this.#said = holder;
    this.options.waiting(undefined);
    return LOOK_INTERVAL;
  }

  async #take(client: RedisClient, lease: Lease, gone: boolean): Promise<Tenure | undefined> {
    const { node, log } = this.options;
    const keys = this.#keys;
    const moved = ({ lease, head, circuits, controls, records, writers, traffic }: Keys) => [
      ...[lease, head, circuits, controls, records, writers, traffic],
    ];
    this.#allow(LONG_LEASE);
    const taken = await ACQUIRE.run(client, [
      ...[keys.format, ...moved(keys), keys.journal, keys.ends, ...moved(keysOf(node.name, 1))],
      ...[lease.storedFormat, lease.epoch, gone || lease.head === NO_ID ? '' : lease.head],
      ...[this.#watch.latestEpoch, HOLDER, LONG_LEASE, node.label],
    ]);
    if (taken === null) return undefined;
    const epoch = Number(taken);
    this.#watch.ownEpoch = epoch;
    if (lease.format === 1) log.info({}, 'the state in Redis has been migrated from format 1');

    // A holder that is gone may have left a last write on its way, and that may have trimmed the journal.
    const final = await lookAtLease(client, node.name, 0);
    const intact = this.#copy?.holds({ ...final, generation: lease.generation });
    const copy = intact && this.#copy ? this.#copy : new Follower(keys, final, keepCircuit);
    this.#copy = undefined;
    do this.#allow(LONG_LEASE);
    while (!(await copy.read(client)));
    const { circuits, journalEntries } = copy.damaged;
    if (circuits > 0) log.warn({ circuits }, 'some stored circuits are damaged, and will be reset');
    if (journalEntries > 0)
      log.warn({ journalEntries }, 'part of the journal is damaged: some circuits are out of date');
    const [controls, unwritten, ends] = await Promise.all([
      client.get(keys.controls),
      readUnwritten(client, keys),
      client.hgetall(keys.ends),
    ]);
    const { clockAhead } = this.#watch;
    return {
      client,
      epoch,
      copy,
      controls: controls ?? undefined,
      unwritten,
      ends,
      lastSeenAt: lease.time,
      clockAhead,
    };
  }

  #failed(error: unknown): void {
    const { settings, log } = this.options;
    // A password that worked before may be in the middle of being changed.
    const fault = configurationFault(error, settings);
    if (fault && (!this.#first || error instanceof InputError)) throw fault;
    if (this.#said !== 'away')
      log.warn({ redis: describeRedis(settings), reason: messageOf(error) }, 'waiting for Redis');
    this.#said = 'away';
    this.#watch.troubled();
    this.options.waiting(messageOf(error));
  }

  /** Ends the connection where Redis takes longer than this. */
  #allow(time: number): void {
    clearTimeout(this.#watchdog);
    this.#watchdog = setTimeout(this.#hangUp, time);
  }

  readonly #hangUp = (): void => {
    this.#client?.disconnect();
    this.#client = undefined;
  };
}
