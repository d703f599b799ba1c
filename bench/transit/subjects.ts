/** What calls are sent through: the relay, or a node. */

import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { freePorts } from '../../rigs/ports.js';
import { startRedis } from '../../rigs/redis.js';
import { Driver, type Wiring } from './driver.js';
import { type Started, scratch, start } from './processes.js';
import { linksOf, ORDINARY, type Shape, writeConfig } from './scenario.js';

export const here = (file: string) => fileURLToPath(new URL(file, import.meta.url));

export interface Subject {
  readonly driver: Driver;
  /** Every process whose CPU counts; the subject's own is first. */
  readonly pids: number[];
  stop(): Promise<void>;
}

export interface NodeSubject extends Subject {
  /** Kills it, and starts it again. Resolves with the time until it was ready, and the calls that it then had. */
  crash(): Promise<{ seconds: number; calls: number }>;
  recordFiles(): string[];
}

function wiringOf(subject: Wiring['subject'], transport: 'sctp' | 'sctp-udp', ports: number[]): Wiring {
  const engine = transport === 'sctp' ? 'kernel' : 'usrsctp';
  const to = (port = 0) => ({ transport, engine, remote: { hosts: ['127.0.0.1'], port } }) as const;
  return { subject, west: to(ports[0]), east: to(ports[1]) };
}

export function subjectOf(driver: Driver, process: Started): Subject {
  return {
    driver,
    pids: [process.pid],
    async stop() {
      driver.abort();
      await process.stop();
    },
  };
}

export async function startRelay(): Promise<Subject> {
  const ports = await freePorts(2);
  const relay = await start(process.execPath, [here('relay.js'), ...ports.map(String)]);
  return subjectOf(await Driver.start(ORDINARY, wiringOf('relay', 'sctp-udp', ports)), relay);
}

export interface NodeOptions {
  /** With Redis (append-only, synced every second) and call records. */
  readonly stored?: boolean;
  readonly shape?: Shape;
  readonly transport?: 'sctp' | 'sctp-udp';
}

/** A closed loop keeps a node saturated, so overload control, which would refuse calls then, is off. */
export async function startNode({
  stored,
  shape = ORDINARY,
  transport = 'sctp-udp',
}: NodeOptions): Promise<NodeSubject> {
  const directory = scratch();
  const ports = await freePorts(2);
  const redis = stored ? await startRedis(['appendonly yes']) : undefined;
  const cdr = join(directory, 'cdr');
  const config = writeConfig(directory, shape, {
    links: linksOf(shape, transport, ports),
    overload: { enabled: false },
    ...(redis && { redis: redis.url, cdr: { directory: cdr } }),
  });
  const flags = process.env.BENCH_NODE_FLAGS?.split(' ') ?? [];
  const run = () => start(process.execPath, [...flags, here('../../bin/tandem.js'), 'run', config]);
  let node = await run();
  const driver = await Driver.start(shape, wiringOf('exchange', transport, ports));
  const pids = redis ? [node.pid, redis.pid as number] : [node.pid];
  return {
    driver,
    pids,
    recordFiles: () => readdirSync(cdr).flatMap((name) => (name.endsWith('.jsonl') ? [join(cdr, name)] : [])),
    async crash() {
      await node.stop();
      driver.abort();
      const begun = performance.now();
      node = await run();
      const seconds = (performance.now() - begun) / 1000;
      pids[0] = node.pid;
      await driver.connect();
      return { seconds, calls: JSON.parse(node.readyLine).calls };
    },
    async stop() {
      await node.stop('SIGTERM');
      driver.abort();
      await redis?.stop();
    },
  };
}
