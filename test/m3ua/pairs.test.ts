import { describe, expect, test } from 'vitest';
import { freePort } from '../../rigs/ports.js';
import { chooseEngine } from '../../src/transport/index.js';
import { need } from '../support/needs.js';
import { ROOT, start } from '../support/process.js';
import { FAR, loopback, numbered, startPoint, US, until, upTo } from './support.js';

const PAIRS = [
  ['ASP to SGP', { role: 'asp' }, { role: 'sgp' }],
  ['SGP to a listening ASP', { role: 'sgp' }, { role: 'asp' }],
  ['IPSPs, single exchange', { role: 'ipsp', routingContexts: [7] }, { role: 'ipsp', routingContexts: [7] }],
  ['IPSPs, begun by the listener', { role: 'ipsp', initiate: false }, { role: 'ipsp', initiate: true }],
  ['IPSPs that both begin', { role: 'ipsp' }, { role: 'ipsp', initiate: true }],
  [
    'IPSPs, double exchange',
    { role: 'ipsp', exchange: 'double', routingContexts: [1], peerRoutingContexts: [2] },
    { role: 'ipsp', exchange: 'double', routingContexts: [2], peerRoutingContexts: [1] },
  ],
  [
    'several contexts and a network appearance',
    { role: 'asp', routingContexts: [1, 2], networkAppearance: 9, trafficMode: 'override' },
    { role: 'sgp', routingContexts: [1, 2], networkAppearance: 9 },
  ],
  ['a registering ASP', { role: 'asp', register: true }, { role: 'sgp' }],
  ['a registering IPSP', { role: 'ipsp', register: true }, { role: 'ipsp' }],
];

describe.each(['tcp', 'sctp-udp'])('two signalling points on %s', (transport) => {
  test.each(PAIRS)('%s: traffic flows both ways, and the last messages precede the stop', async (_, near, far) => {
    const b = await startPoint([{ transport, ackTimeout: 30_000, recoveryTimeout: 0, ...far }], { pointCode: FAR });
    const a = await startPoint([{ transport, ackTimeout: 30_000, connect: b.link().local, ...near }]);
    await until(() => expect([a.events, b.events]).toEqual([[`resume ${FAR}`], [`resume ${US}`]]));

    for (const n of upTo(200)) expect(b.point.transfer(US, n, numbered(n))).toBe(true);
    await until(() => expect(a.received).toHaveLength(200));
    for (const n of upTo(200)) a.point.transfer(FAR, n, numbered(n));
    expect([...a.lines, ...b.lines].filter(({ level }) => level === 'warn')).toEqual([]);
    await a.point.stop();

    await until(() => expect(b.events).toEqual([`resume ${US}`, `pause ${US}`]));
    for (const [{ received }, opc] of [
      [a, FAR],
      [b, US],
    ]) {
      const numbers = received.filter((message) => message.opc === opc).map(({ data }) => data.readUInt32BE());
      const bySls = (list) => list.toSorted((x, y) => (x % 16) - (y % 16));
      expect(bySls(numbers)).toEqual(bySls(upTo(200)));
    }
    expect(a.link()).toMatchObject({ state: 'down', sent: 200, received: 200, dropped: 0 });
    expect(b.lines.filter(({ msg }) => /refused|ERR/.test(msg))).toEqual([]);
  });

  test('the link comes back after either end has stopped and started', async () => {
    const address = { hosts: ['127.0.0.1'], port: await freePort() };
    const a = await startPoint([{ transport, role: 'ipsp', connect: address, reconnect: 100 }]);
    const b = await startPoint([{ transport, role: 'ipsp', listen: address }], { pointCode: FAR });
    for (const end of [b, a, b]) {
      await Promise.all([a.reaches('active'), b.reaches('active')]);
      await end.point.stop();
      await until(() => expect([a.point.isReachable(FAR), b.point.isReachable(US)]).toEqual([false, false]));
      await end.point.start();
    }
    await a.reaches('active');
    expect(a.events).toEqual(upTo(7).map((n) => `${n % 2 ? 'pause' : 'resume'} ${FAR}`));
  });
});

test('a peer that is killed and comes back from the same port is noticed, and starts from ASP Down', async (context) => {
  need(context, (await chooseEngine({ transport: 'sctp-udp' })) === 'usrsctp', 'libusrsctp2');
  const { point, link, events, reaches } = await startPoint([
    { transport: 'sctp-udp', role: 'ipsp', sctp: { heartbeat: 0 } },
  ]);
  const reasons = [];
  point.onLinkChange(({ state, reason }) => state === 'down' && reasons.push(reason));
  const settings = {
    name: 'a',
    role: 'ipsp',
    transport: 'sctp-udp',
    connect: link().local,
    local: loopback(await freePort()),
    destinations: [US],
  };
  const script = `
    import { SignallingPoint } from './dist/transport/index.js';
    const user = { pause() {}, resume: () => console.log('resumed') };
    await new SignallingPoint({ pointCode: ${FAR}, links: [${JSON.stringify(settings)}] }, user).start();`;
  const startPeer = () => start(process.execPath, ['--input-type=module', '-e', script], { cwd: ROOT });

  const first = startPeer();
  await first.printed(/resumed/);
  first.child.kill('SIGKILL');
  await first.exited;
  await startPeer().printed(/resumed/);
  await reaches('active');
  expect([reasons, events]).toEqual([['the peer restarted'], [`resume ${FAR}`, `pause ${FAR}`, `resume ${FAR}`]]);
  await point.stop();
});
