import { expect, onTestFinished, test } from 'vitest';
import { Ledger } from '../../rigs/ledger.js';
import { Rig, readRecords } from '../../rigs/node.js';
import { startCluster, until } from '../../rigs/redis.js';
import { storedCircuits } from '../../rigs/stored.js';
import { keysOf } from '../../src/state/index.js';
import { seededRandom } from '../../src/util/random.js';
import { needCommand } from '../support/needs.js';

test("four nodes on one Cluster carry traffic through a master's failover, with exact records", {
  timeout: 180_000,
}, async (t) => {
  needCommand(t, 'redis-server');
  const cluster = await startCluster(3, ['cluster-node-timeout 1500', 'cluster-replica-validity-factor 0']);
  onTestFinished(() => cluster.stop());
  const redis = { cluster: cluster.servers.map(({ port }) => `127.0.0.1:${port}`) };
  const nodes = [];
  for (const [index, name] of ['vienna', 'graz', 'linz', 'salzburg'].entries()) {
    const [rig, ledger] = [new Rig(500, false), new Ledger(seededRandom(index), 300)];
    onTestFinished(() => Promise.all([ledger.stop(), rig.stop()]).then(() => {}));
    await rig.start({ redis, node: { name, pointCode: 100, countryCode: '43' } }, { callee: { treat: ledger.treat } });
    const slot = await cluster.servers[0].call('CLUSTER', 'KEYSLOT', keysOf(name).lease);
    nodes.push({ name, rig, ledger, master: cluster.servers[Math.floor((slot * 3) / 16_384)] });
  }
  const [{ master }] = nodes;
  const moved = nodes.filter((node) => node.master === master);
  expect(moved.length).toBeLessThan(nodes.length);
  const [replica] = await Promise.all([
    cluster.addReplica(master),
    ...nodes.map(async (node) => Object.assign(node, { process: await node.rig.run() })),
  ]);

  const carry = async (calls) => {
    const goals = nodes.map(({ rig }) => rig.caller.exchange.account.answered + calls);
    await until('traffic', () => nodes.every(({ rig }, at) => rig.caller.exchange.account.answered >= goals[at]));
  };
  const lasting = await Promise.all(nodes.map(({ rig }) => rig.answered('+4420000001')));
  for (const { rig, ledger } of nodes) ledger.offer(rig.caller, 100);
  await carry(100);
  await master.kill();
  for (const { process } of moved) await process.logged('Redis is back');
  await carry(100);
  for (const { name } of moved)
    expect(`${Object.values(await storedCircuits(replica, name))}`).toContain('"4420000001"');
  expect(lasting.map(({ cause }) => cause)).toEqual(nodes.map(() => undefined));

  for (const { rig, ledger } of nodes) {
    ledger.stop();
    await until('the set-ups', () => rig.caller.exchange.busyCircuits().every(({ state }) => state === 'talking'));
    rig.caller.exchange.releaseAll('answered');
  }
  for (const node of nodes) {
    const { name, rig, ledger } = node;
    await rig.whenIdle();
    const server = node.master === master ? replica : node.master;
    await until('the records', async () => (await server.call('XLEN', keysOf(name).records)) === 0);
    const account = ledger.check(readRecords(rig.cdr));
    expect(account).toMatchObject({ dropped: 0, withoutRecord: 0, recordedTwice: 0, answerNotSeen: 0 });
    expect(account.answered).toBeGreaterThanOrEqual(200);
  }
});
