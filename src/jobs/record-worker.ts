/** The BullMQ worker that writes a node's call records and traffic figures. */

import { messageOf } from '../errors.js';
import type { Log } from '../log.js';
import {
  checkFormat,
  configurationFault,
  connectRedis,
  type HeldRecords,
  keysOf,
  type RedisClient,
  type RedisSettings,
} from '../state/index.js';
import { runJobs } from './job-runner.js';
import { RecordWriter } from './record-writer.js';
import type { RecordSettings } from './settings.js';
import { reportTraffic } from './traffic-report.js';
import { Trouble } from './trouble.js';

const RECORD_INTERVAL = 500;
const TRAFFIC_INTERVAL = 5000;
const ABANDONED_AFTER = 60_000;
/** How long a stop waits for the last records. What is left stays in Redis. */
const STOP_TIME = 2000;

export interface RecordWorkerOptions {
  readonly nodeName: string;
  readonly redis: RedisSettings;
  readonly records: RecordSettings;
  readonly log: Log;
}

export class RecordWorker {
  readonly #writer: RecordWriter;
  readonly #trouble: Trouble;
  readonly #stopped = new AbortController();
  #running: Promise<void> | undefined;
  #draining: Promise<void> | undefined;
  #held: HeldRecords | undefined;
  #warnedAt = Number.NEGATIVE_INFINITY;

  constructor(private readonly options: RecordWorkerOptions) {
    this.#writer = new RecordWriter(options.nodeName, options.records, options.log);
    this.#trouble = new Trouble(options.log, 'call records');
  }

  /** Serves the queue until `stop`. `ready` is called when Redis first answers. A node gives the records that it holds. */
  start({ ready, held }: { ready?: () => void; held?: HeldRecords | undefined }): void {
    const { nodeName, redis, records, log } = this.options;
    this.#held = held;
    let lastFault: string | undefined;
    let announced = false;
    const trouble = new Trouble(log, 'traffic figures');
    const writeRecords = (client: RedisClient) => {
      this.#draining ??= this.#drain(client, this.#stopped.signal).finally(() => {
        this.#draining = undefined;
      });
      return this.#draining;
    };
    const writeTraffic = async (client: RedisClient) => {
      try {
        await reportTraffic(client, this.#writer.keys, nodeName, records);
        trouble.passed();
        await this.#warnOfAbandoned(client);
      } catch (error) {
        if (client.status === 'ready') trouble.failed(error);
      }
    };
    this.#running = runJobs(
      {
        redis,
        prefix: keysOf(nodeName).jobs,
        queue: 'records',
        jobs: [
          { name: 'records', every: RECORD_INTERVAL, run: writeRecords },
          { name: 'traffic', every: Math.min(TRAFFIC_INTERVAL, records.traffic), run: writeTraffic },
        ],
        // BullMQ can't schedule while Redis is full. The connection is then made again and again, and so this runs.
        connected: async (client) => {
          await this.#checkFormat(client);
          if (!announced) ready?.();
          announced = true;
          await writeRecords(client);
          await writeTraffic(client);
        },
        failed: (error) => {
          const reason = messageOf(error);
          if (reason !== lastFault) log.warn({ reason }, "the record worker's jobs can't be scheduled");
          lastFault = reason;
        },
      },
      this.#stopped.signal,
    );
  }

  /** Throws an `InputError` where the configuration or the stored format is at fault, and not where Redis is away. */
  async check(): Promise<void> {
    await this.#once((client) => this.#checkFormat(client)).catch((error) => {
      const fault = configurationFault(error, this.options.redis);
      if (fault) throw fault;
    });
  }

  /** For a standby: completes the batch that this directory was writing when its last process died. */
  async finishClaim(): Promise<void> {
    this.#draining ??= this.#once(async (client) => {
      await this.#checkFormat(client);
      await this.#writer.writeBatch(client, { onlyClaimed: true });
    })
      .catch(() => {})
      .finally(() => {
        this.#draining = undefined;
      });
    await this.#draining;
  }

  /** Writes the batches that other directories claimed and never finished. Returns who they were. */
  adopt(age: number): Promise<string[]> {
    return this.#once(async (client) => {
      await this.#checkFormat(client);
      const claims = await this.#writer.abandoned(client, age);
      for (const { id } of claims) await this.#writer.adopt(client, id);
      return claims.map(({ by }) => by);
    });
  }

  /** With `drain`, what Redis still holds is written first. */
  async stop(drain = true): Promise<void> {
    this.#stopped.abort();
    if (!this.#running) return;
    await this.#running;
    if (!drain) return;
    const limit = AbortSignal.timeout(STOP_TIME);
    await this.#once(async (client) => {
      await this.#draining;
      await this.#drain(client, limit);
    }, limit).catch(() => {});
  }

  /** A worker may be newer than its node, and then sees the migration. */
  async #checkFormat(client: RedisClient): Promise<void> {
    const { nodeName } = this.options;
    this.#writer.keys = keysOf(nodeName, checkFormat(await client.get(keysOf(nodeName).format), nodeName));
  }

  async #drain(client: RedisClient, signal: AbortSignal): Promise<void> {
    try {
      await this.#checkFormat(client);
      while (!signal.aborted && (await this.#writer.writeBatch(client, { held: this.#held })));
      this.#trouble.passed();
    } catch (error) {
      // Of a connection that has ended, the job runner has the cause.
      if (signal.aborted || client.status !== 'ready') return;
      this.#trouble.failed(error);
      await this.#writer.reportTrouble(client, messageOf(error)).catch(() => {});
    }
  }

  async #warnOfAbandoned(client: RedisClient): Promise<void> {
    if (performance.now() - this.#warnedAt < ABANDONED_AFTER) return;
    this.#warnedAt = performance.now();
    for (const { by, at } of await this.#writer.abandoned(client, ABANDONED_AFTER)) {
      this.options.log.warn(
        { directory: by, since: new Date(at).toISOString() },
        'a batch of call records waits for another directory: start its worker, or run `tandem worker --adopt`',
      );
    }
  }

  async #once<T>(work: (client: RedisClient) => Promise<T>, signal = AbortSignal.timeout(10_000)): Promise<T> {
    const client = await connectRedis(this.options.redis, signal);
    signal.addEventListener('abort', () => client.disconnect());
    try {
      return await work(client);
    } finally {
      client.disconnect();
    }
  }
}
