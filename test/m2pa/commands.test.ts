/** The commands and the API, on the example of a gateway. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { freePorts } from '../../rigs/ports.js';
import { needCommand } from '../support/needs.js';
import { ROOT, scratch, startTandem, tandem } from '../support/process.js';
import { dissectFile } from '../support/tshark.js';

const GATEWAY = join(ROOT, 'config/ansi-gateway.yaml');
const words = (text) => text.split(' ');

function fileWith(name, text) {
  const file = join(scratch(), name);
  writeFileSync(file, text);
  return file;
}

test('check and route name the networks, and show the IAM in its variant', async () => {
  const [check, route] = await Promise.all([
    tandem(['check', GATEWAY]),
    tandem(['route', GATEWAY, '--from', 'london', '--called', '+13125550123']),
  ]);
  expect(check.stdout).toContain('new-york (3-20-1, us:245-16-1)');
  expect(route.stdout).toMatch(/mu-law/);
  expect(route.stdout).toContain('Transmission medium requirement: ANSI ISUP has none');
});

test('load plays the neighbours of a running gateway, whose API and metrics tell the networks apart', async () => {
  const [first, second, third, api] = await freePorts(4);
  const ports = { 3565: first, 3566: second, 2905: third };
  const text = readFileSync(GATEWAY, 'utf8')
    .replace(/:(3565|3566|2905)/g, (_, port) => `:${ports[port]}`)
    .replaceAll('protocol: m2pa,', '$& m2pa: { t4n: 100ms, t7: 20s },');
  const file = fileWith('gateway.yaml', `${text}overload: { enabled: false }\napi: { listen: "127.0.0.1:${api}" }\n`);
  await startTandem(['run', file]).printed(/"msg":"ready"/);
  const get = async (path) => (await fetch(`http://127.0.0.1:${api}${path}`)).text();
  for (const [from, number] of [
    ['london', '+1312555xxxx'],
    ['chicago', '+44207946xxxx'],
  ]) {
    const { status, stdout } = await tandem([
      'load',
      '--neighbours-of',
      file,
      '--from',
      from,
      '--number',
      number,
      ...words('--calls 20 --hold 0s --json'),
    ]);
    expect([status, JSON.parse(stdout).answered]).toEqual([0, 20]);
  }
  expect(JSON.parse(await get('/api/v1/links')).items).toMatchObject([
    { protocol: 'm2pa', role: null, adjacent: '2-68-1', slc: 0 },
    { slc: 1 },
    { protocol: 'm3ua', signallingNetwork: 'us', destinations: ['245-16-2'] },
  ]);
  expect(await get('/metrics')).toMatch(/destination_available\{point_code="245-16-2",signalling_network="us"/);
  const [blocked, status] = [
    await tandem(['block', 'chicago', '5000', '--config', file]),
    await tandem(['status', '--config', file]),
  ];
  expect(blocked.stdout).toContain("us:245-16-2 can't be reached now");
  expect(status.stdout).toMatch(/london-1 +down +m2pa\/1/);
});

test('load starts a gateway of its own, and tshark reads what the ANSI side sent', async (context) => {
  needCommand(context, 'tshark');
  const pcap = join(scratch(), 'load.pcap');
  const flags = '--variant ansi --far-variant china --protocol m2pa --cics 1-100 --calls 30 --hold 0s --json';
  const { status, stdout } = await tandem(['load', ...words(flags), '--pcap', pcap]);
  expect([status, JSON.parse(stdout).answered]).toEqual([0, 30]);
  const sent = dissectFile(pcap, ['mtp3.opc', 'mtp3.dpc', 'isup.message_type'], 'ansi').filter((row) =>
    [row['mtp3.opc'], row['mtp3.dpc']].includes('2'),
  );
  expect(sent.filter((row) => row['_ws.malformed'])).toEqual([]);
  expect(sent.filter((row) => row['isup.message_type'] === '16')).toHaveLength(30);
});

test('the lab joins a gateway and an ANSI node, each with its own name for their network', async () => {
  const chicago = fileWith(
    'chicago.yaml',
    `node: { name: chicago, variant: ansi, pointCode: 245-16-2, countryCode: "1" }
groups:
  - { name: new-york, network: national, pointCode: 245-16-1, cics: 5000-5023 }
  - { name: evanston, network: national, pointCode: 245-16-9, cics: 1-24 }
routes: [{ prefix: "1", choices: [evanston] }, { prefix: "44", choices: [new-york] }]`,
  );
  const { status, stdout } = await tandem(['lab', GATEWAY, chicago, ...words('--calls 8 --no-pcap')]);
  expect(stdout).toMatch(/london to \+1\d+, answered, by chicago > evanston/);
  expect(stdout).toMatch(/evanston to \+44\d+, answered, by new-york > london/);
  expect(stdout).toMatch(/CIC 50\d\d/);
  expect([status, stdout.includes('malformed')]).toEqual([0, false]);
});

test('conform runs over M2PA', async () => {
  const ports = await freePorts(2);
  const link = (index, end, adjacent) =>
    `  - { name: l${index}, protocol: m2pa, transport: tcp, ${end}: "127.0.0.1:${ports[index]}", adjacent: ${adjacent}, destinations: [${adjacent}], m2pa: { t7: 20s } }`;
  const node = `node: { name: vienna, pointCode: 100, countryCode: "43" }
overload: { enabled: false }
links:\n${link(0, 'listen', 1)}\n${link(1, 'listen', 2)}
groups: [{ name: a, pointCode: 1, cics: 1-8 }, { name: b, pointCode: 2, cics: 1-8 }]
routes: [{ prefix: "33", choices: [a] }, { prefix: "44", choices: [b] }]`;
  const tester = `exchange: { pointCode: 100 }
patience: { response: 10s }
links:\n${link(0, 'connect', 100)}\n${link(1, 'connect', 100)}
groups:
  a: { link: l0, pointCode: 1, cics: 1-8, number: "+33199001234" }
  b: { link: l1, pointCode: 2, cics: 1-8, number: "+442079460000" }`;
  await startTandem(['run', fileWith('node.yaml', node)]).printed(/"msg":"ready"/);
  const tests = ['1.2.1', '1.3.1.1', '2.3.1', '3.3'];
  const { stdout } = await tandem(['conform', fileWith('tester.yaml', tester), ...tests, '--json']);
  expect(JSON.parse(stdout).tests.map(({ id, verdict, reason }) => [id, verdict, reason ?? undefined])).toEqual(
    tests.map((id) => [id, 'pass', undefined]),
  );
});
