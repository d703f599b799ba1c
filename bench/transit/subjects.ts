/** What calls are sent through: the relay, or a node. */

import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { freePorts } from '../../rigs/ports.js';
import { startRedis } from '../../rigs/redis.js';
import { Driver, type Wiring } from './driver.js';
import { READY, type Started, scratch, start } from './processes.js';
import { linksOf, ORDINARY, type Shape, writeConfig } from './scenario.js';
import type { Protocol } from './wires.js';

export const here = (file: string) => fileURLToPath(new URL(file, import.meta.url));

export interface Subject {
  readonly driver: Driver;
  /** Every process whose CPU counts; the subject's own is first. */
  readonly pids: number[];
  stop(): Promise<void>;
}

export interface NodeSubject extends Subject {
  /** Starts a second process, and resolves when it has the state. */
  addStandby(): Promise<Started>;
  /** Kills it. Resolves with the time until its standby or else a new process was ready, and the calls that it had. */
  crash(standby?: Started): Promise<{ seconds: number; calls: number }>;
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
  readonly protocol?: Protocol;
}

/** A closed loop keeps a node saturated, so overload control, which would refuse calls then, is off. */
export async function startNode({
  stored,
  shape = ORDINARY,
  transport = 'sctp-udp',
  protocol = 'm3ua',
}: NodeOptions): Promise<NodeSubject> {
  const directory = scratch();
  const ports = await freePorts(3);
  const redis = stored ? await startRedis(['appendonly yes']) : undefined;
  const cdr = join(directory, 'cdr');
  const config = writeConfig(directory, shape, {
    links: linksOf(shape, transport, ports, protocol),
    overload: { enabled: false },
    api: { listen: `127.0.0.1:${ports[2]}` },
    ...(redis && { redis: redis.url, cdr: { directory: cdr } }),
  });
  const flags = process.env.BENCH_NODE_FLAGS?.split(' ') ?? [];
  const run = (ready?: RegExp) =>
    start(process.execPath, [...flags, here('../../bin/tandem.js'), 'run', config], ready);
  let node = await run();
  const driver = await Driver.start(shape, { ...wiringOf('exchange', transport, ports), protocol });
  const pids = redis ? [node.pid, redis.pid as number] : [node.pid];
  return {
    driver,
    pids,
    recordFiles: () => readdirSync(cdr).flatMap((name) => (name.endsWith('.jsonl') ? [join(cdr, name)] : [])),
    addStandby: () => run(/standing by/),
    async crash(standby) {
      const ready = standby?.printed(READY);
      const begun = performance.now();
      await node.stop();
      driver.abort();
      node = standby ?? (await run());
      const { calls } = JSON.parse((await ready) ?? node.readyLine);
      const seconds = (performance.now() - begun) / 1000;
      pids[0] = node.pid;
      await driver.connect();
      return { seconds, calls };
    },
    async stop() {
      await node.stop('SIGTERM');
      driver.abort();
      await redis?.stop();
    },
  };
}
