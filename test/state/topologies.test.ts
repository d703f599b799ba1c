import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { freePort } from '../../rigs/ports.js';
import { startCluster } from '../../rigs/redis.js';
import { configFrom } from '../../src/config/index.js';
import { InputError } from '../../src/errors.js';
import { startNode } from '../../src/node/index.js';
import { nodeFor, passingNodeFor, redisFor, rigFor } from '../node/support.js';
import { needCommand } from '../support/needs.js';
import { scratch } from '../support/process.js';

const configWith = (redis, name = 'vienna') =>
  configFrom({ node: { name, pointCode: 1, countryCode: '43' }, redis }).config;

async function survivesARestart(rig) {
  const first = await passingNodeFor(rig);
  const call = await rig.answered();
  await first.stop();
  await nodeFor(rig);
  await rig.whenPassing();
  rig.caller.exchange.release(call);
  expect(await rig.whenRecords(1)).toMatchObject([{ cause: 16 }]);
}

test('TLS with a client certificate and a password', async (t) => {
  needCommand(t, 'openssl');
  const [cert, key, passwordFile] = ['cert.pem', 'key.pem', 'password'].map((name) => join(scratch(), name));
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=redis -days 1'.split(' ');
  const names = ['-addext', 'subjectAltName=IP:127.0.0.1'];
  execFileSync('openssl', [...request, ...names, '-keyout', key, '-out', cert], { stdio: 'ignore' });
  writeFileSync(passwordFile, 'p@ss/word\r\n');
  const port = await freePort();
  const files = [`tls-cert-file ${cert}`, `tls-key-file ${key}`, `tls-ca-cert-file ${cert}`];
  await redisFor(t, [`tls-port ${port}`, ...files, 'requirepass p@ss/word']);
  const url = `rediss://127.0.0.1:${port}/3`;
  const tls = { ca: cert, cert, key };

  await survivesARestart(await rigFor({ redis: { url, passwordFile, tls } }));
  const inUrl = await startNode(configWith({ url: url.replace('//', '//:p%40ss%2Fword@'), tls }, 'graz'));
  expect(inUrl.role).toBe('active');
  await inUrl.stop();

  const wrong = await startNode(configWith({ url, password: 'secret', tls })).catch((error) => error);
  expect(wrong).toBeInstanceOf(InputError);
  expect(wrong.message).toMatch(/WRONGPASS.*redis\.password/);
  expect(wrong.message).not.toContain('secret');
  await expect(startNode(configWith({ url, tls }))).rejects.toThrow(/NOAUTH.*redis\.password/);
  await expect(startNode(configWith(url))).rejects.toThrow(/certificate.*redis\.tls\.ca/);
});

test('a Cluster, whatever the nodes are named', async (t) => {
  needCommand(t, 'redis-server');
  const cluster = await startCluster();
  onTestFinished(() => cluster.stop());
  const redis = { cluster: [`127.0.0.1:${await freePort()}`, `127.0.0.1:${cluster.servers[0].port}`] };
  await survivesARestart(await rigFor({ redis, node: { name: '}{ Wien', pointCode: 100, countryCode: '43' } }));

  const names = ['a', 'A', 'a}', 'a%7d', '{}', 'a}:lease', 'ä', '*'];
  const nodes = await Promise.all(names.map((name) => startNode(configWith(redis, name))));
  expect(nodes.map(({ role }) => role)).toEqual(names.map(() => 'active'));
  await Promise.all(nodes.map((node) => node.stop()));

  const alone = await Promise.allSettled(
    cluster.servers.map(({ url }) => startNode(configWith(url)).then((node) => node.stop())),
  );
  const refusals = alone.filter(({ status }) => status === 'rejected').map(({ reason }) => reason.message);
  expect(refusals).toEqual([expect.stringContaining('redis.cluster'), expect.stringContaining('redis.cluster')]);
});

test('a Unix socket, and a database that is not there', async (t) => {
  const path = join(scratch(), 'redis.sock');
  const redis = await redisFor(t, [`unixsocket ${path}`]);
  const node = await startNode(configWith(`unix://${path}`));
  expect(node.store).toMatchObject({ kind: 'redis', available: true });
  await node.stop();
  await expect(startNode(configWith(`${redis.url}/99`))).rejects.toThrow('database number');
  await expect(startNode(configWith({ cluster: [`127.0.0.1:${redis.port}`] }))).rejects.toThrow('no Cluster');
});

test.for([
  ['localhost:6379', /is no Redis URL/],
  ['redis://:se/cret@host', /percent-encoded/],
  [{ url: 'redis://a', cluster: ['b:1'] }, /exactly one of url, sentinel and cluster/],
  [{ url: 'redis://a', pasword: 'cret' }, /unknown key.*password/],
  [{ url: 'rediss://a', tls: { ca: '/no/such.pem' } }, /no such file/],
])('%j is refused, and no password is repeated', ([redis, message]) => {
  expect(() => configWith(redis)).toThrow(message);
  expect(() => configWith(redis)).not.toThrow(/cret/);
});
