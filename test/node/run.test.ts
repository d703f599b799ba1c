import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CALLEE, CALLER } from '../../rigs/node.js';
import { until } from '../../rigs/redis.js';
import { decodeM3ua } from '../../src/transport/index.js';
import { readCapture } from '../../src/transport/pcap/index.js';
import { needCommand } from '../support/needs.js';
import { start, startTandem, TANDEM, tandem } from '../support/process.js';
import { outcomeOf, rigFor } from './support.js';

const bytes = (...parts: string[]) => Buffer.from(parts.join('').replaceAll(' ', ''), 'hex');

/** A 64 kbit/s call with a restricted caller, as an ISDN exchange sends it. */
const iam = ({ cic, nature, delay, hops }) =>
  bytes(
    `${cic} 01 ${nature} a001 0a 02 02 0b`,
    '09 84 90 44 02 97 64 10 32 0f', // +442079460123, end of pulsing
    '0a 07 04 17 34 51 55 10 00', // +4315550100, restricted, provided by the network
    '08 01 80',
    '03 05 7c 03 88 90 a6', // access transport
    '1d 03 88 90 a6', // user service information
    `31 02 ${delay}`,
    `3d 01 ${hops}`,
    'f4 05 01 23 45 67 89', // unknown
    '39 02 f4 90', // which is to be passed on by a transit exchange
    '00',
  );

test('an ISDN call crosses `tandem run` over SCTP with only the intended bytes changed', async () => {
  const rig = await rigFor();
  const file = join(rig.directory, 'node.pcap');
  // Between two international groups the node is a transit exchange of type B.
  Object.assign(rig.config.groups[1], { satellite: true, delay: '260ms', hunting: 'lowest' });
  rig.write({ pcap: { file } });
  const node = await rig.run(['--log-level', 'debug']);
  await rig.whenIdle();
  expect([rig.names(CALLER)[0], rig.names(CALLEE)[0]]).toEqual(['GRS', 'GRS']);

  const sent = iam({ cic: '1500', nature: '00', delay: '0064', hops: '0a' });
  const call = rig.caller.exchange.place({ iam: sent, hold: 0, cic: 0x15 });
  expect(await outcomeOf(call)).toBe('answered');
  const [record] = await rig.whenRecords(1);
  const arrived = rig.received.get(CALLEE).findLast((data) => data[2] === 1);
  expect(arrived.toString('hex')).toBe(iam({ cic: '0100', nature: '01', delay: '0168', hops: '09' }).toString('hex'));
  expect(record).toMatchObject({
    format: 1,
    node: 'vienna',
    called: '442079460123',
    calling: '4315550100',
    presentation: 'restricted',
    bearer: '64k',
    inGroup: 'west',
    inCic: 0x15,
    outGroup: 'east',
    outCic: 1,
    satellites: 1,
    delay: 360,
    cause: 16,
    releasedBy: 'caller',
    attempts: [{ group: 'east', cic: 1, cause: 16, left: null }],
  });

  const held = await rig.answered();
  expect(await node.kill('SIGTERM')).toBe(0);
  // Without Redis no later run could clear it.
  expect(held.cause).toBe(41);
  expect(rig.records()[1]).toMatchObject({ cause: 41, releasedBy: 'node' });

  const ofCall = node.lines.filter((line) => line.call === record.id).map(({ msg }) => msg);
  const messages = ofCall.filter((msg) => /^(sent|received) /.test(msg)).map((msg) => msg.split(' ', 2).join(' '));
  expect(messages.toSorted()).toEqual(
    ['ACM', 'ANM', 'IAM', 'REL', 'RLC'].flatMap((name) => [`received ${name}`, `sent ${name}`]).sort(),
  );
  expect(ofCall).toContainEqual(expect.stringContaining('takes the route for +44'));
  const summary = node.said('call cleared').find((line) => line.call === record.id);
  expect(summary).toMatchObject({ level: 'info', called: '442079460123', from: 'west/21', to: 'east/1' });
  expect(summary.calling).toBeUndefined();

  const captured = readCapture(readFileSync(file)).messages.map(({ payload }) => decodeM3ua(payload));
  expect(captured.some(({ protocolData }) => protocolData && sent.equals(protocolData.data))).toBe(true);
  const farewell = captured.map(({ type }) => type).filter((type) => /^ASP(IA|DN)$/.test(type));
  expect(farewell.sort()).toEqual(['ASPDN', 'ASPDN', 'ASPIA', 'ASPIA']);
});

test('the log is text on a terminal', async (context) => {
  needCommand(context, 'script');
  const rig = await rigFor();
  const command = `exec "${process.execPath}" "${TANDEM}" run "${rig.configPath}"`;
  const terminal = start('script', ['-qec', command, '/dev/null'], { env: { ...process.env, NO_COLOR: '1' } });
  await terminal.printed(/^\[\d\d:\d\d:\d\d\.\d+\] INFO: ready /m);
  terminal.child.stdin.write('\x03');
  expect((await terminal.exited).status).toBe(0);
});

test('calls go on, and the node can stop, when nobody reads its log', async () => {
  const rig = await rigFor({ log: { level: 'debug', callsPerSecond: 100_000 }, cdr: undefined });
  const node = startTandem(['run', rig.configPath]);
  await node.printed(/"msg":"ready"/);
  node.child.stdout.pause();
  await rig.whenPassing();
  const { account } = rig.caller.exchange;
  // Each call logs some 2 kB, and a pipe holds 200 kB at most.
  for (let round = 0; round < 30; round++) {
    for (let count = 0; count < 12; count++) rig.call(undefined, 0);
    await rig.whenIdle();
  }
  expect(account.answered).toBeGreaterThan(360);
  node.child.kill('SIGTERM');
  await until('the end', () => node.child.exitCode === 0, 15_000);
  node.child.stdout.resume();
});

test('what keeps a node from starting is named, with status 2', async () => {
  const rig = await rigFor();
  const [west, east] = rig.config.links;
  rig.write({ links: [{ ...west, connect: undefined, listen: west.connect }, east] });
  const busy = await tandem(['run', rig.configPath]);
  expect(busy).toMatchObject({ status: 2, stderr: expect.stringMatching(/link west: .*the port is in use/) });

  rig.write({ links: [west, east], cdr: { directory: join(rig.configPath, 'cdr') } });
  const unwritable = await tandem(['run', rig.configPath]);
  expect(unwritable).toMatchObject({ status: 2, stderr: expect.stringContaining('check cdr.directory') });
});
