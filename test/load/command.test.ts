import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parseDistribution } from '../../src/cli/load/notation.js';
import { targetOf } from '../../src/cli/load/target.js';
import { trafficOf } from '../../src/cli/load/traffic.js';
import { configFrom } from '../../src/config/index.js';
import { decode, get, Msg } from '../../src/isup/index.js';
import { startNode } from '../../src/node/index.js';
import { farEnd, SimulatedNode, seededRandom } from '../../src/tester/load/index.js';
import { decodeM3ua, formatEndpoint } from '../../src/transport/index.js';
import { readCapture } from '../../src/transport/pcap/index.js';
import { scratch, startTandem, tandem } from '../support/process.js';

const words = (text) => text.split(' ');
const iamsIn = (file) =>
  readCapture(readFileSync(file))
    .messages.map(({ payload }) => decodeM3ua(payload).protocolData)
    .filter((found) => found?.data[2] === Msg.IAM);

test('with no target it loads a node of its own, and reports as JSON, as a page and by its status', async () => {
  const [page, pcap] = ['a<b>.html', 'load.pcap'].map((name) => join(scratch(), name));
  writeFileSync(page, 'an earlier report');
  const flags =
    '--calls 200 --rate 400 --service telephony,telefax-g4+cug,384k --far-end answer=7,busy=2,congested --max-loss 1% --json';
  const { status, stdout } = await tandem(['load', ...words(flags), '--html', page, '--pcap', pcap]);
  const report = JSON.parse(stdout);
  expect(status).toBe(1);
  expect(report).toMatchObject({
    offered: 200,
    passed: false,
    checks: [{ name: 'loss', passed: false }],
    exchanges: { leftBusy: 0, seizedTwice: 0 },
  });
  // The far end's draws are seeded. On a busy machine the node may refuse some calls itself, so fewer are drawn.
  const shares = Object.entries({ answer: 7, busy: 2, congested: 1 }).map(([value, weight]) => ({ value, weight }));
  const treat = farEnd(shares, parseDistribution('0ms'), seededRandom(4));
  const drawn = Array.from({ length: 200 }, () => treat().kind === 'answer');
  expect(drawn.filter(Boolean).length / 200).toBeCloseTo(0.7, 1);
  expect(report.answered).toBe(drawn.slice(0, report.exchanges.received).filter(Boolean).length);
  expect(report.causes.map(({ cause }) => cause)).toEqual(expect.arrayContaining([17, 34]));
  const sent = iamsIn(pcap)
    .filter(({ opc }) => opc === 2)
    .map(({ data }) => decode(data));
  const kinds = sent.map(
    (iam) => `${get(iam, 'transmissionMediumRequirement')}/${get(iam, 'forwardCallIndicators').isupPreference}`,
  );
  expect([...new Set(kinds)].sort()).toEqual(['0/0', '2/2', '8/0']);
  expect(readFileSync(page, 'utf8')).toMatch(/^<!doctype html>.*Failed.*<svg.*cause 17, user busy/s);
});

test('one command answers until it is stopped, while others call it, and replay what the first sent', async () => {
  const pcap = join(scratch(), '<i>.pcap');
  const page = join(scratch(), 'replay.html');
  const answering = startTandem(
    words('load --mode answer --transport tcp --listen 127.0.0.1:0 --opc 2 --dpc 1 --cics 1-100'),
  );
  const [, address] = await answering.printed(/Listening +on (\S+)/);
  const calling = words(`load --transport tcp --connect ${address} --opc 1 --dpc 2 --cics 1-100 --hold 0`);
  const first = await tandem([...calling, ...words('--calls 20 --arrivals poisson --min-answer 100% --pcap'), pcap]);
  expect(first.stdout).toMatch(/Answered +20 \(100%\).*Set-up delay +50%.*passed/s);
  expect(first.status).toBe(0);

  const again = join(scratch(), 'again.pcap');
  await tandem([...calling, '--no-reset', '--replay', pcap, '--arrivals', 'capture', '--pcap', again, '--html', page]);
  const numbers = (file) => iamsIn(file).map(({ data }) => get(decode(data), 'calledPartyNumber').digits);
  expect(numbers(again)).toEqual(numbers(pcap));
  expect(readFileSync(page, 'utf8')).toContain('&#60;i&#62;.pcap');

  answering.child.kill('SIGTERM');
  expect(await answering.exited).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/Received +40 calls, 40 answered/),
  });
});

async function transit() {
  const link = (name, pointCode, role) => ({
    name,
    role,
    transport: 'tcp',
    listen: '127.0.0.1:0',
    routingContext: 7,
    destinations: [pointCode],
  });
  const plain = {
    node: { name: 'transit', pointCode: 1, countryCode: '43' },
    overload: { enabled: false },
    links: [link('a', 2, 'sgp'), link('b', 3, 'sgp')],
    groups: [
      { name: 'a', pointCode: 2, cics: '1-500' },
      { name: 'b', pointCode: 3, cics: '1-20' },
    ],
    routes: [{ prefix: '44', choices: ['b'] }],
  };
  const node = await startNode(configFrom(plain).config);
  onTestFinished(() => node.stop());
  for (const [index, { local }] of node.signalling.links().entries()) plain.links[index].listen = formatEndpoint(local);
  return { node, plain };
}

test('a captured call to a subscriber number is answered through a node', async () => {
  const pcap = join(scratch(), 'local.pcap');
  const iam =
    '--called 4891 --tmr 64k --ipi required --param calledPartyNumber.natureOfAddress=1 --param 244=0x6476c32881';
  await tandem(['call', ...words(iam), '--pcap', pcap]);
  expect(get(decode(iamsIn(pcap)[0].data), 'calledPartyNumber')).toMatchObject({ digits: '4891', natureOfAddress: 1 });
  const { stdout } = await tandem(['load', '--replay', pcap, ...words('--calls 3 --rate 20 --json')]);
  expect(JSON.parse(stdout)).toMatchObject({ offered: 3, answered: 3 });
});

test('it plays both sides of a transit, from flags', async () => {
  const { node, plain } = await transit();
  const [a, b] = plain.links.map(({ listen }) => listen);
  const near = `--connect ${a} --opc 2 --dpc 1 --cics 1-500 --routing-context 7`;
  const far = `--far-connect ${b} --far-opc 3 --far-cics 1-20 --far-routing-context 7`;
  const { stdout } = await tandem(words(`load --transport tcp --role asp ${near} ${far} --calls 10 --json`));
  expect(JSON.parse(stdout)).toMatchObject({ answered: 10, exchanges: { received: 10 } });
  expect(node.exchange.counters.answered).toBe(10);
});

test("it plays a node's neighbours from its file, and searches for the rate that its 20 circuits carry", async () => {
  const file = join(scratch(), 'transit.json');
  writeFileSync(file, JSON.stringify((await transit()).plain));
  const { stdout, status } = await tandem([
    'load',
    '--neighbours-of',
    file,
    ...words('--search --rate 10 --max-rate 11 --duration 2s --hold 1h --max-delay 1min --json'),
  ]);
  const { search } = JSON.parse(stdout);
  expect(search.steps[0]).toMatchObject({ rate: 10, loss: 0 });
  expect(search.steps.length).toBeGreaterThan(1);
  for (const { rate, loss } of search.steps) expect(loss > 0, `at ${rate} calls/s`).toBe(rate > 10);
  // Only a generator that says that it fell behind may settle for less than the circuits carry.
  if (search.steps[0].bottleneck === null) expect(search.highestRate).toBe(10);
  expect(search.highestRate).toBe(Math.max(...search.steps.filter(({ met }) => met).map(({ rate }) => rate)));
  expect(status).toBe(0);
});

test('Ctrl-C clears the calls that are up, and gives the figures so far', async () => {
  const { node, plain } = await transit();
  const file = join(scratch(), 'transit.json');
  writeFileSync(file, JSON.stringify(plain));
  const load = startTandem(['load', '--neighbours-of', file, ...words('--duration 1h --hold 1h --json')]);
  await expect.poll(() => node.exchange.counters.answered, { timeout: 50_000 }).toBeGreaterThan(0);
  load.child.kill('SIGINT');
  const report = JSON.parse((await load.exited).stdout);
  expect(report).toMatchObject({
    interrupted: true,
    answered: node.exchange.counters.answered,
    exchanges: { leftBusy: 0 },
  });
  expect(node.exchange.counters.activeCalls).toBe(0);
});

test('the node that it started does not outlive it', async () => {
  const load = startTandem(words('load --duration 1h --rate 1 --transport tcp --cics 1'));
  await load.printed(/Traffic/);
  load.child.kill('SIGKILL');
  // The node shares its standard error, so that closes only when both have gone.
  expect((await load.exited).stderr).toBe('');
});

test('a peer that ignores our resets is named as the trouble', async () => {
  const link = {
    name: 'peer',
    role: 'ipsp',
    transport: 'tcp',
    listen: { hosts: ['127.0.0.1'], port: 0 },
    destinations: [1],
  };
  const peer = new SimulatedNode({ pointCode: 2, links: [link], groups: [{ pointCode: 1, cics: [100] }] });
  onTestFinished(() => peer.stop());
  await peer.start();
  const { status, stderr } = await tandem(
    words(
      `load --transport tcp --connect ${formatEndpoint(peer.links()[0].local)} --opc 1 --dpc 2 --cics 1-30 --wait 1s`,
    ),
  );
  expect(stderr).toMatch(/link near is not ready: .*check the/);
  expect(status).toBe(1);
});

test.each([
  [{ rate: 'fast' }, '--rate: "fast" will not do'],
  [{ duration: '10' }, '--duration: 10 has no unit'],
  [{ number: ['44y'] }, '--number: "44y" is no number'],
  [{ service: ['packet-d'] }, '--service: "packet-d" is unknown'],
  [{ farEnd: ['bsy=5'] }, 'write one of answer, busy'],
  [{ maxLoss: '0.01' }, '--max-loss: "0.01" is no percentage'],
  [{ mode: 'answer', rate: '5' }, '--rate is for calling'],
  [{ mode: 'answer' }, '--mode answer needs a target'],
  [{ arrivals: 'capture' }, 'needs --replay'],
  [{ replay: 'package.json' }, /pcap/],
  [{ opc: '1' }, '--opc needs a target'],
  [{ connect: '127.0.0.1:1', opc: '1' }, '--connect also needs --dpc, --cics'],
  [{ connect: '127.0.0.1:1', opc: '1', dpc: '1', cics: '1' }, 'must differ'],
  [{ neighboursOf: ['config/lab.yaml'], from: ['paris'] }, 'the groups are graz, london-cable'],
])('refuses %o', async (given, message) => {
  const flags = { mode: 'both', arrivals: 'constant', hold: '0', ring: '0', timeout: '1s', seed: '1', ...given };
  await expect(trafficOf(flags).then(() => targetOf(flags, 1))).rejects.toMatchObject({
    name: expect.stringMatching(/InputError|CaptureError/),
    message: expect.stringMatching(message),
  });
});
