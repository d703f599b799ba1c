import { execFileSync } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { until } from '../../rigs/redis.js';
import { toneFrame } from '../../src/media/local/index.js';
import { needCommand } from '../support/needs.js';
import { scratch, startTandem, tandem } from '../support/process.js';

vi.setConfig({ testTimeout: 180_000 });

test('lab --voice tells what both ends of each call heard, and captures MGCP', async (t) => {
  needCommand(t, 'osmo-mgw');
  needCommand(t, 'tshark');
  const cwd = scratch();
  const { status, stdout } = await tandem(['lab', '--voice', '--calls', '5', '--hold', '1500ms'], { cwd });
  expect(status).toBe(0);
  const story = (number) => stdout.split(/^(?=Call |\d+ calls)/m).find((text) => text.startsWith(`Call ${number}:`));
  expect(story(4)).toMatch(/crankback[\s\S]* CRCX [\s\S]*rtpbridge\/\w+@mgw, recvonly, PCMA[\s\S]* DLCX /);
  expect(story(4)).toMatch(/graz heard .*new-york's tone of \d+ Hz for [\d.]+ s; new-york heard graz's tone of \d+ Hz/);
  expect(story(5)).toContain('graz heard nothing');
  expect(stdout).toMatch(/In [34] calls each end heard the other's tone, and in 0 anything else/);
  const verbs = execFileSync('tshark', ['-r', 'lab.pcap', '-T', 'fields', '-e', 'mgcp.req.verb'], {
    cwd,
    stdio: 'pipe',
  });
  expect(String(verbs)).toContain('MDCX');
});

test.for([
  ['SIGINT', 0],
  ['SIGKILL', null],
])('after %s to its process group, the lab leaves no osmo-mgw running', async ([signal, status], t) => {
  needCommand(t, 'osmo-mgw');
  const args = ['lab', '--voice', '--brief', '--no-pcap', '--rate', '10', '--api', '127.0.0.1:0'];
  const lab = startTandem(args, { detached: true });
  const [, host] = await lab.printed(/osmo-mgw at ([\d.]+):2427[\s\S]*Call 3:/);
  const listens = () => {
    const terminal = connect(4243, host);
    return once(terminal, 'connect').then(
      () => Boolean(terminal.destroy()),
      () => false,
    );
  };
  expect(await listens()).toBe(true);
  process.kill(-lab.child.pid, signal);
  expect((await lab.exited).status).toBe(status);
  await until('the gateway to end', async () => !(await listens()));
});

const node = (pointCode, groups, routes, more = {}) =>
  JSON.stringify({ node: { name: `n${pointCode}`, pointCode, countryCode: '43' }, groups, routes, ...more });

test('the tones cross a network of nodes', async (t) => {
  needCommand(t, 'osmo-mgw');
  const cwd = scratch();
  for (const [own, other, direction, choice] of [
    [1, 2, 'in', 'trunk'],
    [2, 1, 'out', 'edge'],
  ]) {
    const groups = [
      { name: 'edge', pointCode: 10 + own, cics: '1-10', direction },
      { name: 'trunk', pointCode: other, cics: '33-42' },
    ];
    writeFileSync(join(cwd, `${own}.json`), node(own, groups, [{ prefix: '44', choices: [choice] }]));
  }
  const args = ['lab', '1.json', '2.json', '--voice', '--calls', '6', '--hold', '1s', '--json', '--no-pcap'];
  const { voice } = JSON.parse((await tandem(args, { cwd })).stdout);
  expect(voice.misheard).toBe(0);
  expect(voice.heardBothWays).toBeGreaterThan(2);
});

test("without osmo-mgw it says how to install it, and without --voice it leaves a file's gateway alone", async () => {
  const cwd = scratch();
  const missing = await tandem(['lab', '--voice', '--calls', '1'], { cwd, env: { PATH: cwd } });
  expect(missing).toMatchObject({ status: 2, stderr: expect.stringContaining('sudo apt install osmo-mgw') });

  const [gateway, got] = [createSocket('udp4'), []];
  onTestFinished(() => void gateway.close());
  await once(gateway.on('message', (datagram) => got.push(String(datagram))).bind(0, '127.0.0.1'), 'listening');
  const mediaGateways = [{ name: 'real', address: `127.0.0.1:${gateway.address().port}` }];
  const group = (name, pointCode) => ({
    name,
    pointCode,
    cics: '1-5',
    media: { gateway: 'real', endpoint: `${name}/{cic}@gw` },
  });
  const routes = [{ prefix: '44', choices: ['b'] }];
  writeFileSync(join(cwd, 'node.json'), node(1, [group('a', 2), group('b', 3)], routes, { mediaGateways }));
  const { stdout } = await tandem(['lab', 'node.json', '--calls', '2', '--json', '--no-pcap'], { cwd });
  expect([JSON.parse(stdout).failed, got]).toEqual([0, []]);
});

test('a tone of 1 kHz has the A-law codes of its samples', () => {
  // 900 sin(22.5°) is 344: segment 4, step 5. 900 sin(67.5°) is 831: segment 5, step 9.
  expect([...toneFrame(1000, Math.PI / 8).subarray(0, 8)].map((code) => code ^ 0x55)).toEqual([
    0xc5, 0xd9, 0xd9, 0xc5, 0x45, 0x59, 0x59, 0x45,
  ]);
});
