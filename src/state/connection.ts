import { createHash } from 'node:crypto';
import { Cluster, Redis, type RedisOptions } from 'ioredis';
import { InputError, messageOf } from '../errors.js';
import { describeRedis, type RedisSettings } from './settings.js';

export type RedisClient = Redis | Cluster;

/** For one server; an attempt may pass several dead Sentinels or Cluster nodes. */
const CONNECT_TIMEOUT = 1000;
const ATTEMPT_TIMEOUT = 5000;

const OUR_FAULTS: [RegExp, string][] = [
  [/WRONGPASS|NOAUTH|NOPERM/, 'check redis.username and redis.password'],
  [/certificate|altnames/i, 'check redis.tls.ca and redis.tls.servername'],
  [/DB index is out of range/, 'choose a lower database number'],
  [/cluster support disabled/, 'it is no Cluster, so name it with redis.url'],
  [/^MOVED /, 'it is a Cluster, so name it with redis.cluster'],
];

/** An `InputError` where waiting would not help, because the configuration is at fault. */
export function configurationFault(error: unknown, settings: RedisSettings): InputError | undefined {
  if (error instanceof InputError) return error;
  const message = messageOf(error);
  const remedy = OUR_FAULTS.find(([pattern]) => pattern.test(message))?.[1];
  return remedy
    ? new InputError(`Redis at ${describeRedis(settings)} can't be used (${message}): ${remedy}`)
    : undefined;
}

function createClient({ servers, username, password, db, tls }: RedisSettings): RedisClient {
  const common = {
    username,
    password,
    tls,
    protocol: 2,
    lazyConnect: true,
    connectionName: 'tandem',
    connectTimeout: CONNECT_TIMEOUT,
    disconnectTimeout: 50,
    maxRetriesPerRequest: null,
    // It needs INFO, which the usual ACL denies. A Redis that is loading says so to the first command.
    enableReadyCheck: false,
    autoResendUnfulfilledCommands: false,
  } satisfies RedisOptions;
  const alone = { ...common, db, retryStrategy: null };
  switch (servers.kind) {
    case 'single':
      return new Redis({ ...alone, host: servers.host, port: servers.port });
    case 'socket':
      return new Redis({ ...alone, path: servers.path });
    case 'sentinel':
      return new Redis({
        ...alone,
        name: servers.master,
        sentinels: servers.sentinels.map((sentinel) => ({ ...sentinel })),
        sentinelPassword: servers.password,
        sentinelTLS: tls,
        enableTLSForSentinelMode: tls !== undefined,
        sentinelCommandTimeout: CONNECT_TIMEOUT,
        sentinelRetryStrategy: () => null,
        failoverDetector: true,
      });
    case 'cluster':
      return new Cluster([...servers.nodes], {
        lazyConnect: true,
        clusterRetryStrategy: null,
        retryDelayOnFailover: 0,
        retryDelayOnClusterDown: 0,
        // Names stay names, so that certificates match them.
        dnsLookup: (host, found) => found(null, host),
        redisOptions: common,
      });
  }
}

/**
 * Makes one attempt. The client never reconnects or sends a command again by itself: the server that it would find
 * may have lost writes, so its owner has to know.
 */
export async function connectRedis(settings: RedisSettings, signal?: AbortSignal): Promise<RedisClient> {
  signal?.throwIfAborted();
  const client = createClient(settings);
  const { promise: failed, reject: fail } = rejectable();
  // These tell the cause, where `connect` says only that the connection is closed.
  client.on('error', (error: Error & { lastNodeError?: Error }) => fail(error.lastNodeError ?? error));
  let nodeError: Error | undefined;
  client.on('node error', (error: Error) => {
    nodeError ??= error;
  });
  const timer = setTimeout(() => fail(new Error('it does not answer')), ATTEMPT_TIMEOUT);
  const abort = () => fail(signal?.reason);
  signal?.addEventListener('abort', abort);
  try {
    await Promise.race([failed, client.connect()]);
    return client;
  } catch (error) {
    client.disconnect();
    throw nodeError ?? error;
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
  }
}

function rejectable(): { promise: Promise<never>; reject: (error: unknown) => void } {
  let reject: (error: unknown) => void = () => {};
  const promise = new Promise<never>((_, rejectPromise) => {
    reject = rejectPromise;
  });
  return { promise, reject };
}

/** A Lua script, called by its hash. */
export class Script {
  readonly #sha: string;

  constructor(
    readonly keyCount: number,
    private readonly lua: string,
  ) {
    this.#sha = createHash('sha1').update(lua).digest('hex');
  }

  /** Sends the script's text where the server lacks it, so it may run after commands that were sent later. */
  async run(
    client: RedisClient,
    args: (string | number | Buffer)[],
    reply: 'text' | 'bytes' = 'text',
  ): Promise<unknown> {
    const call = (command: string, script: string) =>
      client[reply === 'text' ? 'call' : 'callBuffer'](command, [script, this.keyCount, ...args]);
    try {
      return await call('evalsha', this.#sha);
    } catch (error) {
      if (!messageOf(error).startsWith('NOSCRIPT')) throw error;
      return call('eval', this.lua);
    }
  }

  /** Keeps its place among the client's commands. It fails where the server lacks the script, unless `withText`. */
  send(client: RedisClient, args: (string | Buffer)[], withText: boolean): Promise<unknown> {
    return withText ? client.eval(this.lua, this.keyCount, args) : client.evalsha(this.#sha, this.keyCount, args);
  }
}
