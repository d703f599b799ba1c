/** A node and an exchange with a link set of two between them, in real time. */
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { configFrom } from '../../src/config/index.js';
import { encode } from '../../src/isup/index.js';
import { startNode } from '../../src/node/index.js';
import { iamFor, SimulatedNode } from '../../src/tester/load/index.js';
import { loopback, until } from '../m3ua/support.js';
import { QUICK } from './rig.js';

const CALLS = 2500;
const cics = Array.from({ length: 4000 }, (_, index) => index + 1);

/** While it is cut, it swallows what it is given, so that messages are really lost on the link. */
async function cable(port) {
  const self = { cut: false, swallowed: [0, 0], sockets: [] };
  const server = createServer({ noDelay: true }, (near) => {
    const ends = [near, connect({ port, host: '127.0.0.1', noDelay: true })];
    self.sockets.push(...ends);
    for (const [side, socket] of ends.entries()) {
      socket.on('error', () => {});
      socket.on('data', (bytes) => {
        if (self.cut) self.swallowed[side] += bytes.length;
        else ends[1 - side].write(bytes);
      });
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  self.replace = () => {
    for (const socket of self.sockets.splice(0)) socket.destroy();
    self.cut = false;
  };
  onTestFinished(() => {
    server.close();
    self.replace();
  });
  return Object.assign(self, { remote: loopback(server.address().port) });
}

/** The messages that a method is given for or from one point code, by CIC. */
function tap(object, pointCode, dataAt) {
  const byCic = {};
  const transfer = object.transfer.bind(object);
  object.transfer = (...args) => {
    const data = Buffer.from(args[dataAt]);
    const cic = data.readUInt16LE(0);
    if (args[0] === pointCode) byCic[cic] = [...(byCic[cic] ?? []), data.toString('hex')];
    return transfer(...args);
  };
  return byCic;
}

test('one link of two is cut under 1,000 calls a second, and no message is lost, repeated or reordered', async () => {
  const tcp = { transport: 'tcp', listen: '127.0.0.1:0' };
  const { config } = configFrom({
    node: { name: 'vienna', pointCode: 1, countryCode: '43' },
    overload: { enabled: false },
    links: [
      ...[0, 1].map((slc) => ({ name: `paris-${slc}`, protocol: 'm2pa', ...tcp, adjacent: 2, slc, destinations: [2] })),
      { name: 'london', role: 'ipsp', ...tcp, destinations: [3] },
    ],
    groups: [
      { name: 'paris', pointCode: 2, cics: '1-4000' },
      { name: 'london', pointCode: 3, cics: '1-4000' },
    ],
    routes: [{ prefix: '44', choices: ['london'] }],
  });
  const node = await startNode({
    ...config,
    links: config.links.map((link) => (link.role ? link : { ...link, ...QUICK })),
  });
  onTestFinished(() => node.stop());
  const [first, second, third] = node.signalling.links().map(({ local }) => local);
  const wire = await cable(first.port);
  const common = { transport: 'tcp', destinations: [1] };
  const exchange = (pointCode, links) =>
    new SimulatedNode({
      pointCode,
      links,
      groups: [{ pointCode: 1, cics }],
      resetAtStart: false,
      timers: { repeat: 60_000 },
    });
  const paris = exchange(
    2,
    [wire.remote, second].map((remote, slc) => ({
      name: `${slc}`,
      protocol: 'm2pa',
      ...common,
      ...QUICK,
      connect: remote,
      adjacent: 1,
      slc,
    })),
  );
  const london = exchange(3, [{ name: 'vienna', role: 'ipsp', ...common, connect: third }]);
  onTestFinished(() => Promise.all([paris.stop(), london.stop()]));
  await Promise.all([paris.start(), london.start()]);
  const allUp = () =>
    expect([...paris.links(), ...node.signalling.links()].filter(({ state }) => state !== 'active')).toEqual([]);
  await until(allUp);
  await until(() => expect(node.exchange.groups().map(({ idle }) => idle)).toEqual([4000, 4000]));
  const forward = [tap(paris.signalling, 1, 2), tap(node.exchange, 2, 1)];
  const backward = [tap(node.signalling, 2, 2), tap(paris.exchange, 1, 1)];

  const iam = encode(iamFor('+442079460000'));
  const { account } = paris.exchange;
  const start = performance.now();
  let replaced = false;
  const generator = setInterval(() => {
    const due = Math.min(performance.now() - start, CALLS, account.placed + 100);
    while (account.placed < due) paris.exchange.place({ iam, hold: 20 });
    if (account.placed >= 500 && !replaced) wire.cut = true;
    if (replaced || wire.swallowed.some((bytes) => bytes < 1000)) return;
    wire.replace();
    replaced = true;
  }, 2);
  onTestFinished(() => clearInterval(generator));
  await until(() => expect([account.ended, paris.exchange.busy, replaced]).toEqual([CALLS, 0, true]));
  await until(allUp);

  expect(forward[1]).toEqual(forward[0]);
  expect(backward[1]).toEqual(backward[0]);
  expect(Object.values(forward[0]).flat()).toHaveLength(2 * CALLS);
  expect(account).toMatchObject({ answered: CALLS, dropped: 0, unexpected: 0 });
});
