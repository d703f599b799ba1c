/**
 * What the API costs a node: CPU time a call with and without it, and how long its requests hold the event loop
 * among 100,000 calls. Call control runs without sockets. `npx tsx bench/api.ts [--quick]`, after a build.
 */
import { createAdmin } from '../dist/admin/index.js';
import { createExchange } from '../dist/callcontrol/index.js';
import { loadConfig } from '../dist/config/index.js';
import { cicOf, Msg } from '../dist/isup/index.js';
import { silentLog } from '../dist/log.js';
import { Controls, Router } from '../dist/routing/index.js';
import { table } from '../dist/util/table.js';
import { scratch } from './transit/processes.js';
import { ACM, ANM, IAMS, ORDINARY, REL, RLC, resetAck, type Shape, west, writeConfig } from './transit/scenario.js';

const ROUNDS = 11;
const [CALLS_A_ROUND, HELD] = process.argv.includes('--quick') ? [200, 1000] : [20_000, 100_000];
const LARGE: Shape = { peers: 26, cics: HELD / 25 };

const cpu = () => (process.cpuUsage().user + process.cpuUsage().system) / 1000;
const median = (values: number[]) => values.sort((a, b) => a - b)[values.length >> 1] ?? Number.NaN;

async function nodeOf(shape: Shape, withApi: boolean) {
  const { config } = loadConfig(writeConfig(scratch(), shape, { api: { listen: '127.0.0.1:0' } }));
  const router = new Router(config);
  const resets: [number, Uint8Array][] = [];
  let [to, toCic, placed] = [0, 0, 0];
  const exchange = createExchange(config, {
    // A ten-thousandth of a second a call, so that sampling sees the same rate on any machine.
    now: () => Math.floor(1e12 + placed / 10),
    router,
    callIdPrefix: 'bench-',
    send(pointCode, _sls, data) {
      if (data[2] === Msg.GRS || data[2] === Msg.RSC) resets.push([pointCode, data]);
      if (data[2] === Msg.IAM) [to, toCic] = [pointCode, cicOf(data)];
    },
  });
  const give = (opc: number, cic: number, message: Uint8Array) => {
    message[0] = cic;
    message[1] = cic >> 8;
    exchange.transfer(opc, message);
  };
  for (const { pointCode } of config.groups) exchange.resume(pointCode);
  for (const [pointCode, reset] of resets) give(pointCode, cicOf(reset), resetAck(reset));

  const call = (clear: boolean) => {
    const [from, cic] = [west(placed % shape.peers), 1 + (Math.floor(placed / shape.peers) % shape.cics)];
    give(from, cic, IAMS[placed++ % IAMS.length] as Buffer);
    give(to, toCic, ACM);
    give(to, toCic, ANM);
    if (exchange.counters.answered !== placed) throw new Error('a call went wrong');
    if (!clear) return;
    give(from, cic, REL);
    give(to, toCic, RLC);
  };
  const node = {
    ...{ config, exchange, router, role: 'active', log: silentLog, controls: new Controls(Date.now) },
    gateways: [],
    signalling: { links: () => [], destinations: () => [] },
    store: { kind: 'memory', available: true, commits: 0, outages: 0, waiting: 0, recordBacklog: 0 },
    overload: { level: 0, refuse: 0, utilization: 0, eventLoopDelay: 0 },
    observe: exchange.observe.bind(exchange),
  };
  return { call, admin: withApi ? await createAdmin(node, config.api) : undefined };
}

const pair = [await nodeOf(ORDINARY, false), await nodeOf(ORDINARY, true)];
const rounds = Array.from({ length: ROUNDS }, () =>
  pair.map(({ call }) => {
    const before = cpu();
    for (let count = 0; count < CALLS_A_ROUND; count++) call(true);
    return ((cpu() - before) * 1000) / CALLS_A_ROUND;
  }),
);
const [bare, watched] = pair.map((_, index) => median(rounds.map((round) => round[index])).toFixed(1));
console.log(`CPU time a call in call control: ${bare} µs without the API, ${watched} µs with it\n`);

const large = await nodeOf(LARGE, true);
for (let count = 0; count < HELD; count++) large.call(false);
const url = await large.admin.listen();

/** The request's CPU time, and the most of it in one turn of the event loop. The client's share is in both. */
async function measure(path: string) {
  let [last, longest, done] = [cpu(), 0, false];
  const began = last;
  const turn = () => {
    longest = Math.max(longest, cpu() - last);
    last = cpu();
    if (!done) setImmediate(turn);
  };
  turn();
  const response = await fetch(url + path);
  await response.arrayBuffer();
  if (!response.ok) throw new Error(`${path}: ${response.status}`);
  done = true;
  return [cpu() - began, longest];
}

const paths = [
  'status',
  'groups',
  'calls?traced=true',
  'calls',
  `calls?offset=${HELD / 2}`,
  `calls/bench-${HELD - 1}`,
  'circuits',
  'circuits?state=blocked',
];
const rows = [];
for (const path of ['metrics', ...paths.map((name) => `api/v1/${name}`)]) {
  const runs = [];
  for (let run = 0; run < 5; run++) runs.push(await measure(path));
  rows.push([`/${path}`, ...[0, 1].map((column) => Math.round(median(runs.map((run) => run[column]))))]);
}
console.log(table(rows, [`Among ${HELD} calls`, 'CPU ms', 'longest turn, ms']));
await Promise.all([large.admin.stop(), pair[1].admin.stop()]);
