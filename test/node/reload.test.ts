import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { CALLEE } from '../../rigs/node.js';
import { until } from '../../rigs/redis.js';
import { tandem } from '../support/process.js';
import { outcomeOf, passingNodeFor, redisFor, rigFor } from './support.js';

const NORTH = 3;

test('SIGHUP applies new links, groups and routes, and what is removed drains', async (t) => {
  const redis = await redisFor(t);
  const rig = await rigFor({ redis: redis.url });
  const node = await rig.run();
  const call = await rig.answered();
  const north = await rig.addStation(NORTH);

  writeFileSync(rig.configPath, JSON.stringify({ ...rig.config, routes: [{ prefix: '44', choices: ['eats'] }] }));
  node.child.kill('SIGHUP');
  expect((await node.logged('not reloaded')).reason).toMatch(/node\.json:1.*eats.*east/);
  await rig.whenPassing();

  rig.write({
    links: [rig.config.links[0], rig.linkTo('north', north, NORTH)],
    groups: [rig.config.groups[0], rig.groupTo('north', NORTH)],
    routes: [{ prefix: '44', choices: ['north'] }],
  });
  node.child.kill('SIGHUP');
  expect((await node.logged('reloaded')).changes).toEqual([
    ...['links added: north', 'links removed: east', 'groups added: north', 'groups removed: east'],
    'routes changed: 44',
  ]);
  const { received } = rig.callee.exchange.account;
  await rig.whenPassing();
  expect(rig.names(NORTH).slice(0, 2)).toEqual(['GRS', 'IAM']);
  expect(rig.callee.exchange.account.received).toBe(received);
  expect(rig.callee.links()[0].state).toBe('active');
  expect(call.cause).toBeUndefined();

  rig.caller.exchange.release(call);
  await rig.whenIdle();
  expect(rig.names(CALLEE).at(-1)).toBe('REL');
  await until('the drained link to go', () => rig.callee.links()[0].state === 'down');
  expect(await rig.whenRecords(1)).toMatchObject([{ outGroup: 'east', cause: 16 }]);
  expect(node.said('link down').map(({ link }) => link)).toEqual(['east']);
});

test('a reload that is refused changes nothing, and one that needs a restart says so', async () => {
  const rig = await rigFor();
  const node = await passingNodeFor(rig);
  const { config } = rig;
  const barred = [{ prefix: '44', barred: true }];

  rig.write({ routes: barred, node: { ...config.node, pointCode: 101 } });
  await expect(node.reload()).rejects.toThrow("node.pointCode can't change");
  const taken = { ...config.links[0], name: 'taken', connect: undefined, listen: config.links[0].connect };
  rig.write({ node: config.node, links: [...config.links, taken] });
  await expect(node.reload()).rejects.toThrow('the port is in use');
  expect(await outcomeOf(rig.call(undefined, 0))).toBe('answered');

  rig.write({ links: config.links, cdr: { ...config.cdr, format: 'csv' } });
  expect(await node.reload()).toEqual(['cdr has changed, which takes effect at the next start']);
  expect(node.config.cdr.format).toBe('jsonl');
  expect(await outcomeOf(rig.call())).not.toBe('answered');
});

test('a file that is cut short is refused, unless the reload is forced', async () => {
  const rig = await rigFor({ api: { listen: '127.0.0.1:0' } });
  const node = await passingNodeFor(rig);
  rig.write({ routes: undefined, timers: { t7: '21s' } });
  await expect(node.reload()).rejects.toThrow('has no routes any more');
  const reload = (...flags) => tandem(['reload', '--api', new URL(node.apiUrl).host, ...flags]);
  expect(await reload()).toMatchObject({ status: 2, stderr: expect.stringContaining('--force') });
  expect(await outcomeOf(rig.call(undefined, 0))).toBe('answered');

  expect(await reload('--force')).toMatchObject({ status: 0 });
  expect(node.said('reloaded')).toMatchObject([{ changes: ['routes removed: 44', 'settings changed: timers'] }]);
  rig.write({ groups: undefined, links: undefined });
  await expect(node.reload()).rejects.toThrow('has no links and no groups any more');
});
