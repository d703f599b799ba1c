import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { freePort } from '../../rigs/ports.js';
import { startRedis } from '../../rigs/redis.js';
import { checkHost } from '../../src/admin/http/guard.js';
import { configFrom } from '../../src/config/index.js';
import { needCommand } from '../support/needs.js';
import { scratch, startTandem, tandem } from '../support/process.js';
import { clientOf, http, startRig, until } from './rig.js';

const node = { name: 'vienna', pointCode: 1, countryCode: '43' };
const apiOf = (api) => configFrom({ node, api }).config.api;

afterEach(() => vi.unstubAllEnvs());

describe('the configuration', () => {
  test('listens on loopback unless told otherwise, and any other address needs a token', () => {
    vi.stubEnv('TANDEM_API_TOKEN', '');
    expect(apiOf({}).listen).toEqual({ host: '127.0.0.1', port: 8080 });
    for (const listen of ['127.0.0.2:80', '[::1]:80', 'localhost:80']) expect(apiOf({ listen }).token).toBeUndefined();
    for (const listen of ['0.0.0.0:80', '[::]:80', '192.0.2.1:80', '127.0.0.1.example.net:80']) {
      expect(() => apiOf({ listen })).toThrow(/needs a token/);
      expect(() => apiOf({ listen, token: '' })).toThrow(/token/);
      expect(apiOf({ listen, token: 'sesame' }).token).toBe('sesame');
    }
  });

  test('takes the token from a file as editors save it, or from the environment', () => {
    const tokenFile = join(scratch(), 'token');
    writeFileSync(tokenFile, '\ufeffsesame\r\n');
    vi.stubEnv('TANDEM_API_TOKEN', 'other');
    expect(apiOf({ listen: '0.0.0.0:80', tokenFile }).token).toBe('sesame');
    expect(apiOf({ listen: '0.0.0.0:80' }).token).toBe('other');
    expect(() => apiOf({ tokenFile: `${tokenFile}s` })).toThrow(/tokenFile/);
  });
});

describe('the guards', () => {
  test('a page from another origin, or under another name, can neither read nor act', async () => {
    const { url, api } = await startRig((config) => Object.assign(config.api, { hosts: ['tandem.example.net'] }));
    const { host, port } = new URL(url);
    const refused = [
      { origin: 'http://other.example' },
      { origin: 'null' },
      { origin: 'http://127.0.0.1:1' },
      { host: `other.example:${port}`, origin: `http://other.example:${port}` },
      { host: `127.0.0.1.other.example:${port}` },
      { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'image' },
    ];
    for (const headers of refused) {
      for (const [method, path] of [
        ['POST', 'api/v1/groups/paris/block'],
        ['GET', 'api/v1/calls'],
        ['OPTIONS', 'api/v1/reload'],
        ['GET', 'metrics'],
      ]) {
        const answer = await http(url + path, { method, headers });
        expect([answer.status, answer.headers['access-control-allow-origin']], JSON.stringify(headers)).toEqual([
          403,
          undefined,
        ]);
      }
    }
    for (const type of ['text/plain', 'application/x-www-form-urlencoded']) {
      const options = { method: 'POST', headers: { 'content-type': type }, body: '{}' };
      expect((await http(`${url}api/v1/groups/paris/block`, options)).status).toBe(415);
    }
    expect((await api.get('circuits?state=blocked')).total).toBe(0);

    const own = [
      { origin: `http://${host}` },
      { host: `localhost:${port}` },
      { host: 'tandem.example.net', origin: 'https://tandem.example.net' },
    ];
    for (const headers of own) expect((await http(`${url}api/v1/calls`, { headers })).status).toBe(200);
  });

  test('beyond loopback, names are held to api.hosts where it is set', () => {
    const open = apiOf({ listen: '0.0.0.0:80', token: 'sesame' });
    const listed = { ...open, hosts: ['node'] };
    for (const host of ['node:80', '192.0.2.1', '[2001:db8::1]:80']) checkHost({ host }, listed);
    checkHost({ host: 'other.example' }, open);
    expect(() => checkHost({ host: 'other.example' }, listed)).toThrow(/api\.hosts/);
  });

  test('with a token, only the probes, the description and the console are open', async () => {
    const { url, api, logged } = await startRig((config) => Object.assign(config.api, { token: 'sesame' }));
    const { paths } = await clientOf(url).get('/openapi.json');
    const open = [];
    for (const [path, methods] of Object.entries(paths)) {
      for (const method of Object.keys(methods)) {
        for (const token of [undefined, 'sesam']) {
          if ((await clientOf(url, token).send(method.toUpperCase(), path)).status !== 401) open.push(path);
        }
      }
    }
    expect(new Set(open)).toEqual(new Set(['/health', '/ready']));
    expect((await http(`${url}api/v1/%63alls`)).status).toBe(401);
    expect((await http(url)).headers['content-security-policy']).toContain("default-src 'none'");
    await api.post('groups/paris/block');
    expect(JSON.stringify(logged)).not.toContain('sesam');
  });
});

describe('a node with Redis', () => {
  test('a standby says so and refuses to act; after its takeover the controls stand', async (context) => {
    needCommand(context, 'redis-server');
    const redis = await startRedis();
    onTestFinished(() => redis.stop());
    const rig = await startRig((config) => Object.assign(config, { redis: redis.url }));
    await rig.api.post('controls', { kind: 'code-block', prefix: '4420', expiresIn: '1h', note: 'mass calling' });
    const standby = await rig.start();
    const api = clientOf(standby.apiUrl);
    expect([(await api.send('GET', '/health')).status, (await api.send('GET', '/ready')).status]).toEqual([200, 503]);
    const refusal = await tandem(['block', 'paris', '5', '--api', standby.apiUrl]);
    expect(refusal).toMatchObject({ status: 1, stderr: expect.stringContaining('is the standby of vienna') });
    expect((await api.send('POST', 'controls', { kind: 'skip', group: 'paris' })).status).toBe(409);

    await rig.node.stop();
    await until('readiness', async () => (await api.send('GET', '/ready')).status === 200);
    expect((await api.get('controls')).items).toMatchObject([{ prefix: '4420', note: 'mass calling' }]);
    await until('the links', async () => (await api.get('alarms?state=active')).total === 0);
    expect((await rig.place()).cause).toBe(34);
    expect((await api.get('calls')).items).toMatchObject([{ traced: true }]);

    await redis.stop();
    await until('the outage', async () => (await api.send('GET', '/ready')).status === 503);
    expect((await api.get('alarms?state=active')).items).toMatchObject([{ kind: 'store-unavailable' }]);
  });

  test('a standby on the same machine gets the port when it takes over', async (context) => {
    needCommand(context, 'redis-server');
    const redis = await startRedis();
    onTestFinished(() => redis.stop());
    const listen = `127.0.0.1:${await freePort()}`;
    const rig = await startRig((config) => Object.assign(config, { redis: redis.url, api: { listen } }));
    const standby = await rig.start();
    expect(standby.apiUrl).toBeUndefined();
    await rig.node.stop();
    await until('its API', () => standby.apiUrl);
    expect(await rig.api.get('status')).toMatchObject({ role: 'active' });
  });
});

test('the API answers once the node says ready, and a port that is taken is named', async () => {
  const listen = `127.0.0.1:${await freePort()}`;
  const file = join(scratch(), 'node.json');
  writeFileSync(file, JSON.stringify({ node, api: { listen } }));
  await startTandem(['run', file]).printed(/"msg":"ready"/);
  expect((await http(`http://${listen}/ready`)).status).toBe(200);
  expect(await tandem(['run', file])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(`can't listen on ${listen}`),
  });
});
