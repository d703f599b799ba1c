/**
 * node stp-calls.js ENGINE STP-ADDRESS OWN-ADDRESS | sh stp.sh ...
 * Three transit nodes and two exchanges around one STP, and then the same in its ANSI network.
 * Prints orders for stp.sh, and at the end what happened.
 */
import { readFileSync } from 'node:fs';
import { setTimeout as pause } from 'node:timers/promises';
import { parseConfig } from '../../dist/config/index.js';
import { encode, get } from '../../dist/isup/index.js';
import { startNode } from '../../dist/node/index.js';
import { iamFor, SimulatedNode } from '../../dist/tester/load/index.js';
import { ANSI, decodeM3ua, parsePointCode } from '../../dist/transport/index.js';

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

const [NEW_YORK, CHICAGO, DENVER] = ['245-16-1', '245-16-2', '245-16-3'].map((text) => parsePointCode(text, ANSI));
const arrived = [];
const americans = [CHICAGO, DENVER].map((pointCode) => {
  const link = { name: 'stp', role: 'asp', transport: 'sctp', engine, register: true, destinations: [NEW_YORK] };
  return new SimulatedNode({
    ...{ pointCode, variant: 'ansi', resetAtStart: false, timers: { setup: 60_000 } },
    links: [{ ...link, connect: { hosts: [stp], port: 2915 } }],
    groups: [{ pointCode: NEW_YORK, cics: Array.from({ length: 30 }, (_, index) => 5000 + index) }],
    treat(iam) {
      arrived.push(`${pointCode === CHICAGO ? 'chicago' : 'denver'} ${get(iam, 'calledPartyNumber').digits}`);
      return { kind: 'answer' };
    },
  });
});
await Promise.all(americans.map((station) => station.start()));
await until('the ANSI exchanges', () => americans.every((station) => station.links()[0].state === 'active'));
const { node: newYork } = await transitNode('ansi');
const idle = () => newYork.exchange.groups().every((group) => group.reachable && group.idle === group.circuits);
await until('the ANSI circuits', () => idle() && americans.every((station) => station.exchange.ready));
const ansiCalls = [];
for (const [index, number] of ['+13035550123', '+13125550123'].entries()) {
  ansiCalls.push(americans[index].exchange.place({ iam: encode(iamFor(number)), hold: 0 }));
  await until('the ANSI call to end', () => ansiCalls[index].outcome && idle());
}
report.ansi = { arrived, outcomes: ansiCalls.map(({ outcome }) => outcome) };
await Promise.all([newYork, ...americans].map((each) => each.stop()));
console.log(`report ${JSON.stringify(report)}`);
