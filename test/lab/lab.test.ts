import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { encode } from '../../src/isup/index.js';
import { iamFor, SimulatedNode } from '../../src/tester/load/index.js';
import { parseEndpoint } from '../../src/transport/index.js';
import { needCommand } from '../support/needs.js';
import { ROOT, scratch, startTandem, tandem } from '../support/process.js';

const tshark = (file, ...args) =>
  execFileSync('tshark', ['-r', file, ...args], { encoding: 'utf8', stdio: 'pipe' })
    .split('\n')
    .filter(Boolean);
const countOf = (file, filter) => tshark(file, '-Y', filter).length;

test('one round has every kind of call, and tshark reads its capture without a complaint', async (context) => {
  needCommand(context, 'tshark');
  const cwd = scratch();
  const { status, stdout } = await tandem(['lab', '--calls', '10', '--hold', '1s', '--json'], { cwd });
  expect(JSON.parse(stdout)).toMatchObject({
    calls: 10,
    answered: 7,
    busy: 1,
    noAnswer: 1,
    noRoute: 1,
    failed: 0,
    overflowed: 1,
    crankbacks: 1,
    leftBusy: 0,
  });
  expect(status).toBe(0);
  const checks = ['-o', 'sctp.checksum:CRC-32C', '-o', 'ip.check_checksum:TRUE'];
  const fields = ['frame.protocols', 'isup.message_type', '_ws.expert.severity', 'sctp.checksum.status'].flatMap(
    (name) => ['-e', name],
  );
  const packets = tshark(join(cwd, 'lab.pcap'), ...checks, '-T', 'fields', ...fields).map((line) => line.split('\t'));
  expect([...new Set(packets.map(([protocols]) => protocols.replace(':q931', '')))].sort()).toEqual([
    'raw:ip:sctp:m3ua',
    'raw:ip:sctp:m3ua:isup',
  ]);
  const WARNING = 0x600000;
  expect(
    packets.filter(
      ([, , severities, checksum]) => checksum !== '1' || severities.split(',').some((each) => each >= WARNING),
    ),
  ).toEqual([]);
  // Ten IAMs come in; the call without a route sends none on, and the one that is cranked back sends two.
  expect(packets.filter(([, type]) => type === '1')).toHaveLength(20);
});

test('on the engine that needs nothing installed, it prints ladders with their reasons', async () => {
  const { status, stdout } = await tandem([
    'lab',
    '--calls',
    '5',
    '--hold',
    '1s',
    '--engine',
    'node-sctp',
    '--no-pcap',
  ]);
  const story = (number) => stdout.split('\n\n').find((block) => block.startsWith(`Call ${number}:`));
  expect(stdout).toContain('SCTP engine: node-sctp');
  expect(stdout).toMatch(/answered, by new-york-sat \(overflow, satellite\).*new-york-cable: .*busy/s);
  expect(story(3)).toContain('user busy (cause 17)');
  expect(story(4)).toMatch(
    /graz +vienna +london +new-york\n.*REL.*cause 34.*takes new-york-sat.*ANM.*refused the call/s,
  );
  expect(story(5)).toContain('no route matches');
  expect(status).toBe(0);
});

test("it runs until it is stopped, serves its console, and takes the user's own exchange", async () => {
  const file = join(scratch(), 'own.yaml');
  const config = readFileSync(join(ROOT, 'config/lab.yaml'), 'utf8').replace('127.0.0.1:29102', '127.0.0.1:0');
  writeFileSync(file, `${config}\nredis: redis://127.0.0.1:1\ncdr: { directory: cdr }\n`);
  const lab = startTandem([
    'lab',
    file,
    '--attach',
    'london',
    '--api',
    '127.0.0.1:0',
    '--rate',
    '5',
    '--brief',
    '--no-pcap',
  ]);
  const [, address, url] = await lab.printed(/listens on (\S+).*Console: (\S+)/s);
  expect((await fetch(url)).headers.get('content-type')).toContain('text/html');

  const [vienna, london] = [(2 << 11) | (100 << 3) | 1, (2 << 11) | (68 << 3) | 1];
  const cics = Array.from({ length: 31 }, (_, index) => index + 1).filter((cic) => cic !== 16);
  const links = [
    { name: 'vienna', role: 'ipsp', transport: 'sctp-udp', connect: parseEndpoint(address), destinations: [vienna] },
  ];
  const own = new SimulatedNode({ pointCode: london, links, groups: [{ pointCode: vienna, cics }] });
  onTestFinished(() => own.stop());
  await own.start();
  await lab.printed(/Call \d+: .* answered, by london-cable/);
  own.exchange.place({ iam: encode(iamFor('+999123')), hold: 0 });
  await lab.printed(/Call: london to \+999123, no route/);

  lab.child.kill('SIGINT');
  expect(await lab.exited).toMatchObject({ status: 0, stdout: expect.stringMatching(/\d+ calls?: \d+ answered/) });
  expect(readdirSync(join(file, '..'))).toEqual(['own.yaml']);
});

test('it starts the five-centre network, and follows each call through its nodes', async (context) => {
  needCommand(context, 'tshark');
  const directory = join(ROOT, 'config/network');
  const files = readdirSync(directory)
    .filter((name) => name.endsWith('.yaml'))
    .map((name) => join(directory, name));
  const pcap = join(scratch(), 'network.pcap');
  const { status, stdout } = await tandem(['lab', ...files, '--calls', '20', '--rate', '40', '--pcap', pcap]);
  expect(stdout.match(/^Console: http/gm)).toHaveLength(5);
  expect(stdout.match(/^Call \d+:/gm)).toHaveLength(20);
  expect(stdout).toMatch(/answered, by \S+ > national/);
  expect(stdout).toContain('0 without route, 0 failed');
  expect(countOf(pcap, 'isup.message_type == 1')).toBe(stdout.match(/─ IAM ─/g).length);
  expect(status).toBe(0);
});

test.each([
  [['config/lab.yaml', 'config/lab.yaml'], 'have the same name'],
  [['--attach', 'paris'], 'the links are graz, london, new-york'],
  [['--calls', '1.5'], '--calls: "1.5" will not do'],
])('refuses %o', async (args, message) => {
  expect(await tandem(['lab', '--no-pcap', ...args], { cwd: ROOT })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});
