/** Real Redis servers on free loopback ports. Nothing here needs a running test, so scripts use it too. */
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { freePort, freePortPair } from './ports.js';

const running = new Set<ChildProcess>();
process.once('exit', () => {
  for (const child of running) child.kill('SIGKILL');
});

/** Resolves with the first truthy result, and fails with `what` when none has come in time. */
export async function until<T>(what: string, look: () => T | Promise<T>, limit = 30_000) {
  const deadline = Date.now() + limit;
  for (;;) {
    const found = await look();
    if (found) return found;
    if (Date.now() > deadline) throw new Error(`gave up waiting for ${what}`);
    await pause(15);
  }
}

export class RedisServer {
  readonly directory = mkdtempSync(join(tmpdir(), 'tandem-redis-'));
  readonly url: string;
  #child: ChildProcess | undefined;

  constructor(
    readonly port: number,
    lines: string[],
    private readonly flags: string[] = [],
  ) {
    this.url = `redis://127.0.0.1:${port}`;
    const config = [`port ${port}`, 'bind 127.0.0.1', `dir "${this.directory}"`, ...lines];
    writeFileSync(join(this.directory, 'redis.conf'), `${config.join('\n')}\n`);
  }

  get pid() {
    return this.#child?.pid;
  }

  /** Also starts it again after `kill`, with what it had saved. */
  async start(env = {}) {
    const args = [join(this.directory, 'redis.conf'), ...this.flags];
    const child = spawn('redis-server', args, { env: { ...process.env, ...env } });
    this.#child = child;
    running.add(child);
    let output = '';
    await new Promise<void>((resolve, reject) => {
      child.stdout.on('data', (text) => {
        output = (output + text).slice(-4000);
        if (/Ready to accept connections|\+monitor/.test(output)) resolve();
      });
      child.stderr.on('data', (text) => {
        output += text;
      });
      child.once('error', reject).once('exit', () => {
        running.delete(child);
        reject(new Error(`redis-server ended:\n${output}`));
      });
    });
    return this;
  }

  signal(signal: NodeJS.Signals) {
    this.#child?.kill(signal);
  }

  async kill() {
    if (!this.#child || !running.has(this.#child)) return;
    this.#child.kill('SIGKILL');
    await once(this.#child, 'exit');
  }

  /** One command, on a connection of its own. */
  async call(command: string, ...args: (string | number | Buffer)[]) {
    const client = new Redis(this.port, '127.0.0.1', { protocol: 2, retryStrategy: null, enableReadyCheck: false });
    client.on('error', () => {});
    try {
      return await client.call(command, ...args);
    } finally {
      client.disconnect();
    }
  }

  /** Ends it for good, and removes its files. */
  async stop() {
    await this.kill();
    rmSync(this.directory, { recursive: true, force: true });
  }
}

export const isRedis6 = async (server: RedisServer) =>
  /redis_version:6\./.test(`${await server.call('INFO', 'server')}`);

/** `lines` are added to redis.conf; without them nothing is saved. In a test: `onTestFinished(() => redis.stop())`. */
export async function startRedis(lines: string[] = [], port?: number) {
  return new RedisServer(port ?? (await freePort()), ['save ""', 'repl-diskless-sync-delay 0', ...lines]).start();
}

/** A master named `tandem`, its replica, and one Sentinel. */
export async function startSentinelSet(lines: string[] = []) {
  const first = await startRedis(lines);
  const servers = [first, await startRedis([...lines, `replicaof 127.0.0.1 ${first.port}`])];
  const inStep = async (server: RedisServer) => /master_link_status:up/.test(`${await server.call('INFO')}`);
  await until('the replica', () => inStep(servers[1]));
  const watch = [
    `sentinel monitor tandem 127.0.0.1 ${first.port} 1`,
    'sentinel down-after-milliseconds tandem 1000',
    'sentinel failover-timeout tandem 3000',
  ];
  const sentinel = await new RedisServer(await freePort(), watch, ['--sentinel']).start();

  const master = async () => {
    const [, port] = (await sentinel.call('SENTINEL', 'GET-MASTER-ADDR-BY-NAME', 'tandem')) as string[];
    return servers.find((server) => server.port === Number(port)) as RedisServer;
  };
  /** Resolves when a failover could succeed. */
  const settled = () =>
    until('Sentinel to know the replica', async () => {
      const replicas = `${await sentinel.call('SENTINEL', 'REPLICAS', 'tandem')}`;
      return replicas.includes('flags,slave,') && replicas.includes('master-link-status,ok');
    });
  await settled();
  const stop = () => Promise.all([sentinel, ...servers].map((server) => server.stop())).then(() => {});
  return { servers, sentinel, master, settled, stop };
}

/** A Cluster's bus lies this far above its port; Redis 6.2 can't be told otherwise. */
const BUS_DISTANCE = 10_000;

/** Masters that share the slots equally. */
export async function startCluster(size = 3, lines: string[] = []) {
  const member = async () => startRedis(['cluster-enabled yes', ...lines], await freePortPair(BUS_DISTANCE));
  const servers = await Promise.all(Array.from({ length: size }, member));
  const edge = (index: number) => Math.floor((16_384 * index) / size);
  for (const [index, server] of servers.entries()) {
    const slots = Array.from({ length: edge(index + 1) - edge(index) }, (_, slot) => edge(index) + slot);
    await server.call('CLUSTER', 'ADDSLOTS', ...slots);
    await server.call('CLUSTER', 'SET-CONFIG-EPOCH', index + 1);
  }
  for (const server of servers) await server.call('CLUSTER', 'MEET', '127.0.0.1', servers[0].port);
  for (const server of servers) {
    await until('the cluster', async () => /cluster_state:ok/.test(`${await server.call('CLUSTER', 'INFO')}`));
  }
  /** Resolves when it could take its master's place. */
  const addReplica = async (master: RedisServer) => {
    const [masters, replica] = [servers.slice(0, size), await member()];
    servers.push(replica);
    const [id, masterId] = [await replica.call('CLUSTER', 'MYID'), await master.call('CLUSTER', 'MYID')];
    for (const { port } of masters) await replica.call('CLUSTER', 'MEET', '127.0.0.1', port);
    await until('the replica to join', () => replica.call('CLUSTER', 'REPLICATE', `${masterId}`).catch(() => false));
    await until('its copy', async () => /master_link_status:up/.test(`${await replica.call('INFO')}`));
    for (const voter of masters) {
      await until('the masters to know it', async () =>
        `${await voter.call('CLUSTER', 'REPLICAS', `${masterId}`)}`.includes(`${id}`),
      );
    }
    return replica;
  };
  return { servers, addReplica, stop: () => Promise.all(servers.map((server) => server.stop())).then(() => {}) };
}
