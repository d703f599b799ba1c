/**
 * Sees to the call records that a process could not store before it lost its lease or stopped. They go to Redis, for the
 * active process, as soon as that answers. Until then they outlive this process in a file of the record directory.
 */

import { mkdir, readdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { messageOf } from '../errors.js';
import type { Log } from '../log.js';
import { connectRedis, handOver, type RecordEntry, type RedisSettings } from '../state/index.js';
import { safeName } from '../util/safe-name.js';
import { isWritten, readBookmark } from './bookmark.js';

const RETRY_INTERVAL = 250;
const ATTEMPT_TIMEOUT = 5000;

type Saved = [id: string, kind: RecordEntry['kind'], base64: string][];

export class Handover {
  readonly #stopped = new AbortController();
  readonly #prefix: string;
  #running: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly nodeName: string,
    private readonly redis: RedisSettings,
    private readonly directory: string,
    private readonly log: Log,
  ) {
    this.#prefix = `.tandem-${safeName(nodeName)}.unsent.`;
  }

  /** Takes up what earlier processes left in the directory. Redis may no longer know that some of it is in a file. */
  async resume(): Promise<void> {
    const names = await readdir(this.directory).catch(() => []);
    for (const name of names.filter((each) => each.startsWith(this.#prefix) && each.endsWith('.json')).sort()) {
      const file = join(this.directory, name);
      try {
        const saved = JSON.parse(await readFile(file, 'utf8')) as Saved;
        const { written = {} } = (await readBookmark(this.directory, this.nodeName)) ?? {};
        const entries = saved
          .filter(([id]) => !isWritten(id, written))
          .map(([id, kind, base64]) => ({ id, kind, bytes: Buffer.from(base64, 'base64') }));
        this.#send(entries, file);
      } catch (error) {
        this.log.error({ file, reason: messageOf(error) }, "call records that wait for Redis can't be read");
      }
    }
  }

  async add(entries: readonly RecordEntry[]): Promise<void> {
    const last = entries.at(-1);
    if (!last) return;
    const file = join(this.directory, `${this.#prefix}${last.id}.json`);
    const saved: Saved = entries.map(({ id, kind, bytes }) => [id, kind, bytes.toString('base64')]);
    try {
      await mkdir(this.directory, { recursive: true });
      await writeFile(`${file}.tmp`, JSON.stringify(saved), { flush: true, mode: 0o640 });
      await rename(`${file}.tmp`, file);
    } catch (error) {
      this.log.error({ reason: messageOf(error) }, 'call records that wait for Redis are only in memory');
    }
    this.#send(entries, file);
  }

  async stop(): Promise<void> {
    this.#stopped.abort();
    await this.#running;
  }

  #send(entries: readonly RecordEntry[], file: string): void {
    const { signal } = this.#stopped;
    this.#running = this.#running.then(async () => {
      while (!signal.aborted) {
        try {
          await this.#attempt(entries, AbortSignal.any([signal, AbortSignal.timeout(ATTEMPT_TIMEOUT)]));
          return await rm(file, { force: true }).catch(() => {});
        } catch {
          await pause(RETRY_INTERVAL, undefined, { signal }).catch(() => {});
        }
      }
      this.log.warn({ file }, 'call records wait for the next start with this record directory');
    });
  }

  async #attempt(entries: readonly RecordEntry[], signal: AbortSignal): Promise<void> {
    const client = await connectRedis(this.redis, signal);
    const hangUp = () => client.disconnect();
    signal.addEventListener('abort', hangUp);
    try {
      if ((await handOver(client, this.nodeName, entries)) > 0) this.log.info({}, 'call records have been handed over');
    } finally {
      signal.removeEventListener('abort', hangUp);
      hangUp();
    }
  }
}
