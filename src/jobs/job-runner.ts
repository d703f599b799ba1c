/** Runs repeating BullMQ jobs, and keeps them running through whatever happens to Redis. */

import { setTimeout as pause } from 'node:timers/promises';
import { Queue, Worker } from 'bullmq';
import { connectRedis, type RedisClient, type RedisSettings } from '../state/index.js';

const RETRY_INTERVAL = 200;
const WATCH_INTERVAL = 250;
/** How long past its time a job may be before the connections are made anew. */
const PATIENCE = 2500;

export interface RepeatingJob {
  readonly name: string;
  readonly every: number;
  run(client: RedisClient): Promise<void>;
}

export interface JobRunnerOptions {
  readonly redis: RedisSettings;
  /** It holds a hash tag. */
  readonly prefix: string;
  readonly queue: string;
  /** They report their own faults. Any one process of those that serve the queue runs each turn of a job. */
  readonly jobs: readonly RepeatingJob[];
  /** Before the first job on each new connection. */
  connected?(client: RedisClient): Promise<void>;
  /** The connection has failed, and will be made again. */
  failed(error: unknown): void;
}

/** Resolves when the signal has come and the connections are closed. */
export async function runJobs(options: JobRunnerOptions, signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    try {
      await serve(options, signal);
    } catch (error) {
      if (!signal.aborted) options.failed(error);
    }
    await pause(RETRY_INTERVAL, undefined, { signal }).catch(() => {});
  }
}

function scheduleJob(queue: Queue, name: string, every: number): Promise<unknown> {
  return queue.upsertJobScheduler(name, { every }, { name, opts: { removeOnComplete: true, removeOnFail: true } });
}

/**
 * For a schedule from a clock that was ahead of ours, or from ours before it was set back. BullMQ keeps a job's next
 * time unless its interval changes, and to remove the job would look to other workers as if Redis had lost its data.
 */
async function scheduleAfresh(queue: Queue, jobs: readonly RepeatingJob[]): Promise<void> {
  for (const { name, every } of jobs) {
    await scheduleJob(queue, name, every + 1);
    await scheduleJob(queue, name, every);
  }
}

/** Without its version check BullMQ takes Redis for version 5, and would round every wait up to whole seconds. */
async function allowShortWaits(worker: Worker): Promise<void> {
  const { connection, blockingConnection = connection } = worker.getBackend();
  await blockingConnection.client;
  blockingConnection.capabilities.canDoubleTimeout = true;
}

/** One connection's life. A Redis that comes back may be empty, so each begins by scheduling the jobs. */
async function serve({ redis, prefix, queue: name, jobs, connected }: JobRunnerOptions, signal: AbortSignal) {
  const client = await connectRedis(redis, signal);
  // The version check needs INFO, which the usual ACL denies.
  const common = { connection: client, prefix, skipVersionCheck: true };
  let queue: Queue | undefined;
  let worker: Worker | undefined;
  let fail: (error: unknown) => void = () => {};
  const ended = new Promise<unknown>((resolve) => {
    fail = resolve;
  });
  const abort = () => fail(undefined);
  signal.addEventListener('abort', abort);
  if (signal.aborted) abort();
  client.on('close', () => fail(new Error('the connection to Redis closed')));

  // Other workers may take every turn, so progress is judged by the schedule, and not by our own jobs.
  const first = jobs.reduce((a, b) => (b.every < a.every ? b : a));
  let silence = 0;
  let running = 0;
  let lastNext: number | undefined;
  const watchdog = setInterval(() => {
    silence += WATCH_INTERVAL;
    if (silence > first.every + PATIENCE) return fail(new Error('Redis runs no jobs'));
    if (silence <= first.every) return;
    // A long backlog is worked off before there is a queue.
    if (!queue) client.ping().then(() => (silence = 0), fail);
    queue?.getJobScheduler(first.name).then((schedule) => {
      if (!schedule && worker) fail(new Error('Redis has lost its data'));
      if (running > 0 || schedule?.next !== lastNext) silence = 0;
      else if (queue && (lastNext ?? 0) > Date.now()) run(scheduleAfresh(queue, jobs)).catch(fail);
      lastNext = schedule?.next;
    }, fail);
  }, WATCH_INTERVAL);

  const run = async (work: Promise<void> | undefined) => {
    running++;
    try {
      await work;
    } finally {
      running--;
      silence = 0;
    }
  };
  const start = async () => {
    await run(connected?.(client));
    queue = new Queue(name, { ...common, streams: { events: { maxLen: 100 } } }).on('error', fail);
    for (const { name, every } of jobs) await scheduleJob(queue, name, every);
    worker = new Worker(name, (job) => run(jobs.find(({ name }) => name === job.name)?.run(client)), {
      ...common,
      concurrency: jobs.length + 1,
    });
    worker.on('error', fail);
    allowShortWaits(worker).catch(fail);
  };
  const started = start().catch(fail);

  const error = await ended;
  clearInterval(watchdog);
  signal.removeEventListener('abort', abort);
  const closed = started.then(() => Promise.allSettled([worker?.close(true), queue?.close()]));
  if (error !== undefined) client.disconnect();
  await Promise.race([closed, pause(RETRY_INTERVAL, undefined, { ref: false })]);
  client.disconnect();
  if (error !== undefined) throw error;
}
