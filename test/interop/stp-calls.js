/**
 * node stp-calls.js ENGINE STP-ADDRESS OWN-ADDRESS | sh stp.sh ...
 * Three transit nodes and two exchanges around one STP. Prints orders for stp.sh, and at the end what happened.
 */
import { readFileSync } from 'node:fs';
import { setTimeout as pause } from 'node:timers/promises';
import { parseConfig } from '../../dist/config/index.js';
import { encode } from '../../dist/isup/index.js';
import { startNode } from '../../dist/node/index.js';
import { iamFor, SimulatedNode } from '../../dist/tester/load/index.js';
import { decodeM3ua, parsePointCode } from '../../dist/transport/index.js';

const [engine, stp, own] = process.argv.slice(2);
const CALLS = 20;
const [PARIS, LONDON] = ['2-16-1', '2-68-1'].map(parsePointCode);
const report = {};

async function until(what, condition) {
  for (const deadline = Date.now() + 120_000; !condition(); await pause(20)) {
    if (Date.now() > deadline) throw new Error(`gave up waiting for ${what}`);
  }
}

async function transitNode(keys) {
  const text = readFileSync(`config/interop/osmo-stp-${keys}.yaml`, 'utf8')
    .replace('transport: sctp', `$&\n    engine: ${engine}`)
    .replace('connect: 127.0.0.1', `reconnect: 300ms\n    connect: ${stp}`)
    .replace(/(local|listen): 127.0.0.1/, `$1: ${own}`);
  const seen = { sent: new Set(), received: new Set() };
  const capture = (direction, _association, _stream, bytes) => seen[direction].add(decodeM3ua(bytes).type);
  const warn = (fields, message) => console.log(keys, message, JSON.stringify(fields));
  const log = { debug() {}, info() {}, warn, error: warn };
  const node = await startNode(parseConfig(`${text}overload: { enabled: false }\n`).config, { capture, log });
  return { keys, node, seen };
}

console.log('start');
const transits = [await transitNode('static'), await transitNode('dynamic')];
const codes = ['2-100-1', '2-100-2', '2-100-3'].map(parsePointCode);

async function exchange(pointCode) {
  const connect = { hosts: [stp], port: 2905 };
  const link = { name: 'stp', role: 'asp', transport: 'sctp', engine, connect, register: true, reconnect: 300 };
  const cics = Array.from({ length: 30 }, (_, index) => index + 1);
  const station = new SimulatedNode({
    pointCode,
    links: [{ ...link, destinations: codes }],
    groups: codes.map((code) => ({ pointCode: code, cics })),
    resetAtStart: false,
    timers: { setup: 60_000 },
  });
  await station.start();
  return station;
}

const groups = () => transits.flatMap(({ node }) => node.exchange.groups());
const inService = () => groups().every(({ reachable, unavailable }) => reachable && unavailable === 0);
const busy = () => groups().reduce((sum, group) => sum + group.busy, paris.exchange.busy + london.exchange.busy);
const place = (group, hold) => paris.exchange.place({ iam: encode(iamFor('+442079460000')), hold, group });

/** How many calls were answered, through each of the transit nodes. */
async function traffic() {
  const calls = codes.map((_, group) => Array.from({ length: CALLS }, () => place(group, 0)));
  await until('the calls to end', () => calls.flat().every(({ outcome }) => outcome) && busy() === 4 * codes.length);
  return calls.map((some) => some.filter(({ outcome }) => outcome === 'answered').length);
}

await until('the links', () => transits.every(({ node }) => node.signalling.links()[0].state === 'active'));
await until('the audit', () => transits.every(({ seen }) => seen.received.has('DUNA')));
report.reachableAlone = groups().filter(({ reachable }) => reachable).length;

const paris = await exchange(PARIS);
const london = await exchange(LONDON);
// An ASP tells its gateway nothing of destinations, so this node starts when they are there to take its resets.
await until('the exchanges', () => [paris, london].every((station) => station.links()[0].state === 'active'));
const asps = [...transits];
transits.push(await transitNode('sgp'));
const ready = () => inService() && paris.exchange.ready && london.exchange.ready;
await until('the circuits to be reset', ready);
const held = codes.map((_, group) => place(group, Infinity));
await until('an answer', () => held.every(({ outcome }) => outcome));
report.answeredBefore = await traffic();

console.log('kill');
const points = [paris, london, ...transits.map(({ node }) => node)].map(({ signalling }) => signalling);
await until('the pause', () => points.every((point) => point.destinations().every((d) => d.state === 'unavailable')));
console.log('start');
await until('the resume', ready);
report.answeredAfter = await traffic();

paris.exchange.releaseAll();
await until('idle circuits', () => busy() === 0);
report.held = held.map(({ outcome, dropped }) => ({ outcome, dropped }));
report.answeredInLondon = london.exchange.account.receivedAnswered;

await london.stop();
await until('DUNA for London', () => asps.every(({ node }) => !node.signalling.isReachable(LONDON)));
const refused = place(0, 0);
await until('a release', () => refused.outcome && busy() === 0);
report.withoutLondon = refused.outcome;

report.engines = transits.map(({ node }) => node.signalling.links()[0].engine);
await Promise.all([paris.stop(), ...transits.map(({ node }) => node.stop())]);
for (const { keys, seen } of transits)
  report[keys] = { sent: [...seen.sent].sort(), received: [...seen.received].sort() };
console.log(`report ${JSON.stringify(report)}`);
