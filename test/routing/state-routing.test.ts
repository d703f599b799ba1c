/** Three real nodes on one real Redis: `origin` reaches the far end directly, through `east`, or through `west`. */

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { startRedis, until } from '../../rigs/redis.js';
import { configFrom, loadConfig } from '../../src/config/index.js';
import { encode } from '../../src/isup/index.js';
import { silentLog } from '../../src/log.js';
import { startNode } from '../../src/node/index.js';
import { iamFor, SimulatedNode } from '../../src/tester/load/index.js';
import { needCommand } from '../support/needs.js';
import { scratch } from '../support/process.js';
import { explain } from './support.js';

const POINT_CODES = { caller: 1, origin: 2, east: 3, west: 4, far: 5 };
const CICS = Array.from({ length: 10 }, (_, index) => index + 1);
const ANY_PORT = { hosts: ['127.0.0.1'], port: 0 };

const link = (name, end) => ({ name, role: 'ipsp', transport: 'tcp', destinations: [POINT_CODES[name]], ...end });
const addressOf = (links, name) => `127.0.0.1:${links.find((each) => each.name === name).local.port}`;
const group = (name, cics = '1-10') => ({ name, pointCode: POINT_CODES[name], cics });

async function station(name, peers) {
  const started = new SimulatedNode({
    pointCode: POINT_CODES[name],
    links: peers.map((peer) => link(peer, { listen: ANY_PORT })),
    groups: peers.map((peer) => ({ pointCode: POINT_CODES[peer], cics: CICS })),
    resetAtStart: false,
  });
  onTestFinished(() => started.stop());
  await started.start();
  return started;
}

const settingsOf = (name, redis, stateDependent, rest = {}) => ({
  node: { name, pointCode: POINT_CODES[name], countryCode: '43' },
  redis: redis && { url: redis.url, lease: '15s', timeout: '10s' },
  overload: { enabled: false },
  routing: { stateDependent: { interval: '200ms', staleAfter: '2s', ...stateDependent } },
  ...rest,
});

async function node(config, options = {}) {
  const started = await startNode(config, options);
  onTestFinished(() => started.stop());
  return started;
}

async function redisFor(context) {
  needCommand(context, 'redis-server');
  const redis = await startRedis();
  onTestFinished(() => redis.stop());
  return redis;
}

test('calls follow the idler path, avoid an overloaded node, and fall back while Redis is away', async (context) => {
  const redis = await redisFor(context);
  const [caller, far] = [await station('caller', ['origin']), await station('far', ['origin', 'east', 'west'])];
  const transit = (name) => {
    const rest = {
      links: [link('origin', { listen: '127.0.0.1:0' }), link('far', { connect: addressOf(far.links(), name) })],
      groups: [group('origin'), group('far')],
      routes: [{ prefix: '44', choices: ['far'] }],
    };
    return node(configFrom(settingsOf(name, redis, { enabled: true }, rest)).config);
  };
  const [east, west] = await Promise.all(['east', 'west'].map(transit));
  const peers = {
    caller: caller.links(),
    far: far.links(),
    east: east.signalling.links(),
    west: west.signalling.links(),
  };
  const rest = {
    links: Object.entries(peers).map(([name, links]) => link(name, { connect: addressOf(links, 'origin') })),
    groups: Object.keys(peers).map((name) => group(name)),
    routes: [{ prefix: '44', select: 'state-dependent', choices: ['far', 'east', 'west'] }],
  };
  const origin = await node(configFrom(settingsOf('origin', redis, {}, rest)).config);
  const nodes = [origin, east, west];
  await until('all circuits', () => nodes.every(({ exchange }) => exchange.groups().every(({ idle }) => idle === 10)));

  const order = (expected) =>
    until(
      expected,
      () => explain(origin.router, { from: 'caller' }, { now: Date.now() }).groups.join(' ') === expected,
    );
  const carrier = async () => {
    const before = nodes.map(({ exchange }) => exchange.counters.answered);
    const call = caller.exchange.place({ iam: encode(iamFor('+442079460000')), hold: 0 });
    await caller.until(() => call.outcome !== undefined);
    await caller.whenIdle();
    return nodes.filter(({ exchange }, index) => exchange.counters.answered > before[index]).at(-1)?.config.node.name;
  };

  origin.exchange.block('far');
  east.exchange.block('far', [1, 2, 3, 4, 5, 6]);
  await order('far west east');
  expect(await carrier()).toBe('west');

  west.pinCongestion(1);
  await order('far east');
  expect(await carrier()).toBe('east');
  west.pinCongestion(undefined);
  await order('far west east');

  await redis.kill();
  await until('the advice to go stale', () => !origin.advice.at(Date.now()));
  await order('far east west');
  await redis.start();
  await order('far west east');
});

test('a reload takes a node in and out, a silent node is forgotten, and foreign data is passed over', async (context) => {
  const redis = await redisFor(context);
  const configPath = join(scratch(), 'node.json');
  const write = (enabled) =>
    writeFileSync(configPath, JSON.stringify(settingsOf('east', redis, { enabled, staleAfter: '1s' })));
  const reports = 'tandem:routing:v1:{default}:reports';
  write(false);
  const east = await node(loadConfig(configPath).config, { configPath });
  expect(await redis.call('KEYS', 'tandem:routing:*')).toEqual([]);

  await redis.call('HSET', reports, 'a', 'not JSON', 'b', '{"pointCode":7}');
  await node(configFrom(settingsOf('west', redis, { enabled: true })).config);
  write(true);
  await east.reload();
  await until('advice', () => east.advice.at(Date.now()));

  write(false);
  await east.reload();
  await until('its report to go', async () => (await redis.call('HEXISTS', reports, POINT_CODES.east)) === 0);
});

test('without Redis the node says that its routes keep their order', async () => {
  const warnings = [];
  const log = { ...silentLog, warn: (_, message) => warnings.push(message) };
  await node(configFrom(settingsOf('east', undefined, { enabled: true })).config, { log });
  expect(warnings).toContain('state-dependent routing needs Redis, so routes keep their configured order');
});
