/** A node in a process of its own between two simulated exchanges. Tests and the scripts in bench/ share it. */
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { encode, messageName } from '../src/isup/index.js';
import { iamFor, SimulatedNode } from '../src/tester/load/index.js';
import { decodeM3ua } from '../src/transport/index.js';
import { freePort } from './ports.js';
import { until } from './redis.js';

const TANDEM = fileURLToPath(new URL('../bin/tandem.js', import.meta.url));
const PROBE = '+44000';
export const [CALLER, CALLEE, NODE] = [1, 2, 100];

const running = new Set<ChildProcess>();
process.once('exit', () => {
  for (const child of running) child.kill('SIGKILL');
});

export class TandemProcess {
  readonly child;
  readonly exited;
  /** The log, parsed. */
  readonly lines = [];
  stderr = '';

  constructor(args: string[], nodeFlags: string[] = [], env = {}) {
    const child = spawn(process.execPath, [...nodeFlags, TANDEM, ...args], { env: { ...process.env, ...env } });
    this.child = child;
    running.add(child);
    createInterface(child.stdout).on('line', (line) => this.lines.push(JSON.parse(line)));
    child.stderr.on('data', (text) => {
      this.stderr += text;
    });
    this.exited = once(child, 'close').then(([status]) => {
      running.delete(child);
      return status;
    });
  }

  get alive() {
    return running.has(this.child);
  }

  said(start: string) {
    return this.lines.filter(({ msg }) => msg.startsWith(start));
  }

  /** Resolves with the `count`th line whose message starts so. */
  logged(start: string, count = 1) {
    return until(`"${start}"`, () => {
      const line = this.said(start)[count - 1];
      if (!line && !this.alive) throw new Error('it has ended');
      return line;
    }).catch((error) => {
      const log = this.lines.slice(-20).map((line) => JSON.stringify(line));
      throw new Error(`no "${start}" (${error.message}):\n${log.join('\n')}\n${this.stderr}`);
    });
  }

  kill(signal: NodeJS.Signals = 'SIGKILL') {
    this.child.kill(signal);
    return this.exited;
  }
}

export class Rig {
  readonly directory = mkdtempSync(join(tmpdir(), 'tandem-'));
  readonly configPath = join(this.directory, 'node.json');
  readonly cdr = join(this.directory, 'cdr');
  readonly processes: TandemProcess[] = [];
  readonly stations: SimulatedNode[] = [];
  /** The ISUP messages that each station got, by its point code. */
  readonly received = new Map<number, Buffer[]>();
  caller: SimulatedNode;
  callee: SimulatedNode;
  config;
  /** Added to the environment of the processes that are started from now on. */
  env = {};

  /** `keep`: whether the stations keep the ISUP messages that they get. */
  constructor(
    readonly circuits = 30,
    private readonly keep = true,
  ) {}

  /** The stations listen, so any number of node processes can have the same configuration. */
  async start(settings = {}, { caller = {}, callee = {}, group = {} } = {}) {
    this.caller = await this.addStation(CALLER, caller);
    this.callee = await this.addStation(CALLEE, callee);
    this.write({
      node: { name: 'vienna', pointCode: NODE, countryCode: '43' },
      cdr: { directory: this.cdr },
      overload: { enabled: false },
      links: [this.linkTo('west', this.caller, CALLER), this.linkTo('east', this.callee, CALLEE)],
      groups: [this.groupTo('west', CALLER, group), this.groupTo('east', CALLEE, group)],
      routes: [{ prefix: '44', choices: ['east'] }],
      ...settings,
    });
    return this;
  }

  async addStation(pointCode: number, options = {}) {
    const messages: Buffer[] = [];
    this.received.set(pointCode, messages);
    const listen = { hosts: ['127.0.0.1'], port: await freePort() };
    const station = new SimulatedNode({
      pointCode,
      links: [{ name: 'node', role: 'ipsp', transport: 'sctp-udp', listen, destinations: [NODE] }],
      groups: [{ pointCode: NODE, cics: Array.from({ length: this.circuits }, (_, index) => index + 1) }],
      resetAtStart: false,
      capture: this.keep
        ? (direction, _association, _stream, bytes) => {
            const data = direction === 'received' && decodeM3ua(bytes).protocolData?.data;
            if (data) messages.push(Buffer.from(data));
          }
        : undefined,
      ...options,
    });
    this.stations.push(station);
    await station.start();
    return station;
  }

  linkTo(name: string, station: SimulatedNode, pointCode: number) {
    const connect = `127.0.0.1:${station.links()[0].local.port}`;
    return { name, role: 'ipsp', transport: 'sctp-udp', connect, destinations: [pointCode] };
  }

  groupTo(name: string, pointCode: number, more = {}) {
    return { name, pointCode, cics: `1-${this.circuits}`, ...more };
  }

  write(changes) {
    this.config = { ...this.config, ...changes };
    writeFileSync(this.configPath, JSON.stringify(this.config, null, 2));
  }

  spawn(command = 'run', args: string[] = [], nodeFlags: string[] = []) {
    const started = new TandemProcess([command, this.configPath, ...args], nodeFlags, this.env);
    this.processes.push(started);
    return started;
  }

  /** Starts a node, and resolves when a call has crossed it. `records` leaves that probe out. */
  async run(args: string[] = [], nodeFlags: string[] = []) {
    const node = this.spawn('run', args, nodeFlags);
    await node.logged('ready');
    await this.whenPassing();
    return node;
  }

  /** A probe that is lost with an old association takes long to fail, so the next does not wait for it. */
  async whenPassing() {
    const probes = [];
    const { exchange } = this.caller;
    await until('a call to cross', () => {
      const last = probes.at(-1);
      if (probes.some(({ outcome }) => outcome === 'answered')) return true;
      if (!last || performance.now() - last.offeredAt > (last.outcome ? 0 : 200)) probes.push(this.call(PROBE, 0));
      return false;
    });
    const passedAt = performance.now();
    for (const probe of probes) exchange.release(probe);
    const clearing = ({ cic, state }) => state === 'releasing' && probes.some((probe) => probe.cic === cic);
    await until('the probes to clear', () => !exchange.busyCircuits().some(clearing));
    return passedAt;
  }

  call(called = '+442079460000', hold = Number.POSITIVE_INFINITY, service = {}) {
    return this.caller.exchange.place({ iam: encode(iamFor(called, '+4315550100', service)), hold });
  }

  async answered(called?: string) {
    const call = this.call(called);
    await until('the outcome', () => call.outcome);
    if (call.outcome !== 'answered') throw new Error(`the call was not answered: ${call.outcome}, cause ${call.cause}`);
    return call;
  }

  whenIdle(limit?: number) {
    return until('all circuits to be idle', () => this.stations.every(({ exchange }) => exchange.busy === 0), limit);
  }

  /** The names of the messages that a station got. */
  names(pointCode: number) {
    return this.received.get(pointCode).map((data) => messageName(data[2]));
  }

  /** Without those of probes. */
  records() {
    return readRecords(this.cdr).filter(({ called }) => `+${called}` !== PROBE);
  }

  async whenRecords(count: number) {
    await until(`${count} records`, () => this.records().length >= count);
    return this.records();
  }

  async stop() {
    await Promise.all(this.processes.map((each) => each.kill()));
    await Promise.all(this.stations.map((station) => station.stop()));
    rmSync(this.directory, { recursive: true, force: true });
  }
}

/** A line that is being written is left for the next look. */
export function readRecords(directory: string) {
  const files = existsSync(directory) ? readdirSync(directory).filter((name) => name.endsWith('.jsonl')) : [];
  const lines = files.sort().flatMap((name) => readFileSync(join(directory, name), 'utf8').split('\n').slice(0, -1));
  return lines.map((line) => JSON.parse(line));
}
