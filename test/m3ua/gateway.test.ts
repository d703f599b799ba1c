/** The end that answers: the peer's ASP, and its application server. */
import { describe, expect, test } from 'vitest';
import { M3UA_STATUSES as STATUS } from '../../src/transport/index.js';
import { data, dial, FAR, hex, numbered, numbersIn, OTHER, ofType, startPoint, until, upTo } from './support.js';

const types = (messages) =>
  messages.map(({ type, status }) => (status ? Object.keys(STATUS).find((name) => STATUS[name] === status) : type));

describe.each(['sgp', 'ipsp'])('a listening %s', (role) => {
  test('waits for ASP Up and ASP Active, and its destination is down until then', async () => {
    const { point, link, events } = await startPoint([{ role, routingContexts: [1] }]);
    expect(point.transfer(FAR, 0, hex('01001000'))).toBe(false);
    const peer = await dial(link());
    expect(await peer.drain()).toEqual([]);
    expect(link()).toMatchObject({ state: 'connected', reason: 'waiting for ASP Up from the peer' });

    peer.send(hex('0100 0301 0000 0008'));
    expect((await peer.drain()).map(({ bytes }) => bytes)).toEqual([
      hex('0100 0304 0000 0008'),
      hex('0100 0001 0000 0018 000d 0008 0001 0002 0006 0008 0000 0001'),
    ]);
    expect([link().state, events]).toEqual(['inactive', []]);
    expect(point.destinations()).toMatchObject([{ pointCode: FAR, state: 'unavailable', dropped: 1 }]);

    peer.send({ type: 'ASPAC', trafficMode: 2, routingContexts: [1] });
    expect(await peer.drain()).toEqual([
      { type: 'ASPAC_ACK', trafficMode: 2, routingContexts: [1] },
      { type: 'NTFY', status: STATUS['AS-ACTIVE'], routingContexts: [1] },
    ]);
    expect([link().state, events]).toEqual(['active', [`resume ${FAR}`]]);
    point.transfer(FAR, 0x13, hex('0300 0900 ff'));
    expect((await peer.next('DATA')).bytes).toEqual(
      hex('0100 0101 0000 0028 0006 0008 0000 0001 0210 0015 00000064 000000c8 05000003 03000900 ff000000'),
    );
  });

  test('acknowledges ASP Down in the active state, and every request that is repeated', async () => {
    const { link, events } = await startPoint([{ role, recoveryTimeout: 0 }]);
    const peer = await dial(link());
    for (const type of ['ASPDN', 'ASPUP', 'ASPUP', 'ASPIA', 'ASPAC', 'ASPAC', 'ASPDN', 'ASPDN']) {
      peer.send({ type });
      expect(types(await peer.drain()).filter((name) => !name.startsWith('AS-'))).toEqual([`${type}_ACK`]);
    }
    expect([link().state, events]).toEqual(['connected', [`resume ${FAR}`, `pause ${FAR}`]]);
  });

  test('answers ASP Up in the active state with both its acknowledgement and ERR, and goes inactive', async () => {
    const { link } = await startPoint([{ role }]);
    const peer = await (await dial(link())).activate();
    peer.send({ type: 'ASPUP' });
    expect(await peer.drain()).toMatchObject([
      { type: 'ASPUP_ACK' },
      { errorCode: 6 },
      { status: STATUS['AS-PENDING'] },
    ]);
    expect(link().state).toBe('inactive');
  });

  test('refuses ASP Active before ASP Up, and comes up afterwards', async () => {
    const { link } = await startPoint([{ role }]);
    const peer = await dial(link());
    expect(await peer.ask({ type: 'ASPAC' }, 'ERR')).toMatchObject({ errorCode: 6 });
    await peer.activate();
    expect(link().state).toBe('active');
  });

  test('keeps an ASP Active that overtook its ASP Up on another stream', async () => {
    const { link } = await startPoint([{ role, transport: 'sctp-udp', ackTimeout: 20_000 }]);
    const peer = await dial(link());
    peer.send({ type: 'ASPAC' }, 1);
    expect(await peer.drain(1)).toEqual([]);
    peer.send({ type: 'ASPUP' });
    expect(types(await peer.drain())).toEqual(['ASPUP_ACK', 'AS-INACTIVE', 'ASPAC_ACK', 'AS-ACTIVE']);
  });

  test('queues during T(r), and delivers in order after the acknowledgement', async () => {
    const { point, link, events } = await startPoint([{ role, recoveryTimeout: 30_000 }]);
    const peer = await (await dial(link())).activate();
    peer.send({ type: 'ASPIA' });
    expect(types(await peer.drain())).toEqual(['ASPIA_ACK', 'AS-PENDING']);
    const reused = Buffer.alloc(4);
    for (const n of upTo(40)) expect(point.transfer(FAR, n, reused.fill(numbered(n)))).toBe(true);
    expect(await peer.drain()).toEqual([]);
    peer.send({ type: 'ASPAC' });
    const messages = await peer.drain();
    expect([messages[0].type, numbersIn(messages)]).toEqual(['ASPAC_ACK', upTo(40)]);
    expect(events).toEqual([`resume ${FAR}`]);
  });

  test('drops the queue and pauses when T(r) runs out', async () => {
    const { point, link, events } = await startPoint([{ role, recoveryTimeout: 50 }]);
    point.onLinkChange(
      ({ state }) => state === 'inactive' && point.isReachable(FAR) && point.transfer(FAR, 0, numbered(1)),
    );
    const peer = await (await dial(link())).activate();
    peer.send({ type: 'ASPIA' });
    await until(() => expect(types(peer.inbox)).toEqual(['ASPIA_ACK', 'AS-PENDING', 'AS-INACTIVE']));
    expect([events.at(-1), link().dropped]).toEqual([`pause ${FAR}`, 1]);
    peer.send({ type: 'ASPAC' });
    expect(numbersIn(await peer.drain())).toEqual([]);
  });
});

test('an IPSP that is gone is paused at once, where a gateway waits for T(r)', async () => {
  const { link, events, point } = await startPoint([{ role: 'ipsp' }, { destinations: [OTHER] }]);
  const reachable = {};
  const peers = await Promise.all([0, 1].map(async (index) => (await dial(link(index))).activate()));
  point.onLinkChange(({ role, destinations }) => (reachable[role] = point.isReachable(destinations[0])));
  for (const peer of peers) peer.association.abort();
  await until(() => expect(reachable).toEqual({ ipsp: false, sgp: true }));
  await until(() => expect(events).toContain(`pause ${OTHER}`));
});

test('the queue of T(r) has a bound, and raises congestion before it', async () => {
  const { point, link, events } = await startPoint([{ recoveryTimeout: 30_000 }]);
  const peer = await (await dial(link())).activate();
  await peer.ask({ type: 'ASPIA' });
  const taken = upTo(3000).filter((n) => point.transfer(FAR, 0, numbered(n, 1000)));
  expect(taken).toEqual(upTo(2002));
  await until(() => expect(events).toContain(`congested ${FAR}`));
  peer.send({ type: 'ASPAC' });
  expect(numbersIn(await peer.drain())).toEqual(taken);
});

describe('an application server with two ASPs', () => {
  async function twoAsps(trafficMode, settings = {}) {
    const link = { routingContexts: [5], recoveryTimeout: 30_000, ...settings };
    const node = await startPoint([link, link]);
    const first = await (await dial(node.link(0))).activate({ trafficMode }, 11);
    const second = await (await dial(node.link(1))).activate({ trafficMode }, 22);
    const offer = async (count) => {
      for (const n of upTo(count)) node.point.transfer(FAR, n, numbered(n));
      return [await first.drain(), await second.drain()];
    };
    return { ...node, first, second, offer };
  }

  test('override: the newcomer takes all, and the other is told who did', async () => {
    const { first, offer, link, events } = await twoAsps(1);
    expect(await first.next('NTFY')).toEqual({ type: 'NTFY', status: 0x20002, aspId: 22, routingContexts: [5] });
    expect((await offer(16)).map(numbersIn)).toEqual([[], upTo(16)]);
    expect([link(0).state, events]).toEqual(['inactive', [`resume ${FAR}`]]);
  });

  test('loadshare: each SLS keeps to one ASP', async () => {
    const { offer } = await twoAsps(2);
    const lowBits = [
      [0, 3],
      [1, 2],
    ];
    expect((await offer(64)).map(numbersIn)).toEqual(lowBits.map((own) => upTo(64).filter((n) => own.includes(n % 4))));
  });

  test('broadcast: both get all, and the first message of each SLS has one correlation id', async () => {
    const [one, other] = (await (await twoAsps(3)).offer(32)).map((messages) => ofType('DATA', messages));
    expect(one).toEqual(other);
    expect(numbersIn(one)).toEqual(upTo(32));
    expect(new Set(one.slice(0, 16).map(({ correlationId }) => correlationId)).size).toBe(16);
    expect(one.slice(16).filter(({ correlationId }) => correlationId !== undefined)).toEqual([]);
  });

  test('a mode other than that of the active ASP is refused', async () => {
    const { second } = await twoAsps(2);
    await second.ask({ type: 'ASPIA' });
    expect(await second.ask({ type: 'ASPAC', trafficMode: 1 }, 'ERR')).toMatchObject({ errorCode: 5 });
  });

  test('the standby hears of the failure, and gets what was queued meanwhile', async () => {
    const { point, first, second, events } = await twoAsps(1, { trafficMode: 'override' });
    await first.drain();
    second.association.abort();
    await until(() => expect(types(first.inbox)).toEqual(['ASP failure', 'AS-PENDING']));
    expect(first.inbox[0].aspId).toBe(22);
    point.transfer(FAR, 0, numbered(7));
    first.send({ type: 'ASPAC' });
    expect([numbersIn(await first.drain()), events]).toEqual([[7], [`resume ${FAR}`]]);
  });
});

test('links with the same routing context for different destinations leave each other alone', async () => {
  const { link } = await startPoint([FAR, OTHER].map((code) => ({ routingContexts: [1], destinations: [code] })));
  for (const index of [0, 1]) await (await dial(link(index))).activate({ trafficMode: 1 });
  expect([link(0).state, link(1).state]).toEqual(['active', 'active']);
});

test('each routing context of a link has its own state and its own destinations', async () => {
  const routingKeys = [
    { routingContext: 1, destinations: [FAR] },
    { routingContext: 2, destinations: [OTHER] },
  ];
  const { point, link, events, received } = await startPoint([
    { routingContexts: [1, 2], destinations: [FAR, OTHER], routingKeys, recoveryTimeout: 0 },
  ]);
  const peer = await dial(link());
  await peer.ask({ type: 'ASPUP' });
  expect(await peer.ask({ type: 'ASPAC', routingContexts: [2, 9] })).toMatchObject({ routingContexts: [2] });
  expect(await peer.next('ERR')).toMatchObject({ errorCode: 0x19, routingContexts: [9] });
  expect(await peer.ask(data({}, { routingContexts: [1] }), 'ERR')).toMatchObject({ errorCode: 6 });

  await peer.ask({ type: 'ASPAC', routingContexts: [1] });
  for (const code of [FAR, OTHER]) point.transfer(code, 0, numbered(0));
  expect(ofType('DATA', await peer.drain()).map(({ routingContexts }) => routingContexts)).toEqual([[1], [2]]);
  expect(await peer.ask(data(), 'ERR')).toMatchObject({ errorCode: 0x16 });

  await peer.ask({ type: 'ASPIA', routingContexts: [2] });
  peer.send(data({}, { routingContexts: [1] }));
  await peer.drain();
  expect([events, received.length]).toEqual([[`resume ${OTHER}`, `resume ${FAR}`, `pause ${OTHER}`], 1]);
});

test('a gateway that stops tells its ASP so', async () => {
  const { point, link } = await startPoint([{ routingContexts: [1] }]);
  const peer = await (await dial(link())).activate();
  await point.stop();
  await until(() => expect(peer.closed).toBe(true));
  expect(peer.inbox).toEqual([{ type: 'ASPIA_ACK', routingContexts: [1] }, { type: 'ASPDN_ACK' }]);
});

describe('registration', () => {
  const key = (pointCode, more = {}, mask = 0) => ({ localKeyId: 3, destinations: [{ pointCode, mask }], ...more });
  const register = async (peer, routingKey) => {
    const {
      registrationResults: [result],
    } = await peer.ask({ type: 'REG_REQ', routingKeys: [routingKey] }, 'REG_RSP');
    expect(result.localKeyId).toBe(3);
    return [result.registrationStatus, result.routingContexts[0]];
  };
  const deregister = async (peer, context) =>
    (await peer.ask({ type: 'DEREG_REQ', routingContexts: [context] }, 'DEREG_RSP')).deregistrationResults[0]
      .deregistrationStatus;
  async function up(settings) {
    const node = await startPoint([{ destinations: [FAR, OTHER], ...settings }]);
    const peer = await dial(node.link());
    await peer.ask({ type: 'ASPUP' });
    return { ...node, peer };
  }

  test('a key gets a context, carries its own destination only, and ends by request or with ASP Down', async () => {
    const { point, peer, events } = await up();
    expect(await register(peer, key(FAR))).toEqual([0, 1]);
    expect(await register(peer, key(FAR))).toEqual([12, 1]);
    expect(await register(peer, key(0, {}, 14))).toEqual([6, 0]);
    expect(await register(peer, key(OTHER, { routingContexts: [1] }))).toEqual([11, 0]);
    expect(await register(peer, key(OTHER, { routingContexts: [40] }))).toEqual([0, 40]);
    await peer.ask({ type: 'ASPAC', routingContexts: [1] });
    expect(events).toEqual([`resume ${FAR}`]);
    point.transfer(FAR, 0, numbered(0));
    expect(await peer.next('DATA')).toMatchObject({ routingContexts: [1] });

    expect(await deregister(peer, 1)).toBe(5);
    await peer.ask({ type: 'ASPIA' });
    expect([await deregister(peer, 1), await deregister(peer, 1)]).toEqual([0, 2]);
    expect(events.at(-1)).toBe(`pause ${FAR}`);
    await peer.ask({ type: 'ASPDN' });
    await peer.ask({ type: 'ASPUP' });
    expect(await peer.ask({ type: 'ASPAC', routingContexts: [40] }, 'ERR')).toMatchObject({ errorCode: 0x19 });
  });

  test('a key that is configured gets its configured context', async () => {
    const { peer } = await up({ routingContexts: [8], destinations: [FAR] });
    expect(await deregister(peer, 8)).toBe(4);
    expect(await register(peer, key(FAR, { serviceIndicators: [5] }))).toEqual([0, 8]);
  });

  test('a key with a circuit range gets status 9', async () => {
    const { peer } = await up();
    peer.send(hex('0100 0901 0000 0028 0207 0020 020a 0008 00000003 020b 0008 000000c8 020f 000c 00000064 0001 001f'));
    expect((await peer.next('REG_RSP')).registrationResults).toMatchObject([{ localKeyId: 3, registrationStatus: 9 }]);
  });

  test("a key's traffic mode holds for its application server", async () => {
    const { link } = await startPoint([{}, {}]);
    const [first, second] = [await dial(link(0)), await dial(link(1))];
    for (const peer of [first, second]) await peer.ask({ type: 'ASPUP' });
    expect(await register(first, key(FAR, { trafficMode: 1 }))).toEqual([0, 1]);
    expect(await register(second, key(FAR, { trafficMode: 2 }))).toEqual([10, 0]);
    expect(await first.ask({ type: 'ASPAC', trafficMode: 2 }, 'ERR')).toMatchObject({ errorCode: 0x05 });
    expect(await register(second, key(FAR))).toEqual([0, 1]);
    for (const peer of [first, second]) await peer.ask({ type: 'ASPAC' });
    expect([link(0).state, link(1).state]).toEqual(['inactive', 'active']);
  });

  test('a context that another application server holds is refused', async () => {
    const { link } = await startPoint([{ destinations: [OTHER], routingContexts: [8] }, {}]);
    const peer = await dial(link(1));
    await peer.ask({ type: 'ASPUP' });
    expect(await register(peer, key(FAR, { routingContexts: [8] }))).toEqual([11, 0]);
  });

  test('ASP Up from an active ASP ends its registrations', async () => {
    const { peer } = await up();
    await register(peer, key(FAR));
    await peer.ask({ type: 'ASPAC', routingContexts: [1] });
    await peer.ask({ type: 'ASPUP' });
    expect(await peer.next('ERR')).toMatchObject({ errorCode: 0x06 });
    expect(await register(peer, key(FAR))).toEqual([0, 1]);
  });

  test.each([
    ["a point code that is not the link's", {}, key(999), 7],
    ['a point code of more than 14 bits', {}, key(0x4000), 2],
    ['a part of a configured key', { routingContexts: [8] }, key(FAR), 6],
    ['another network appearance', { networkAppearance: 1 }, key(FAR, { networkAppearance: 2 }), 3],
    ['no point code', {}, { localKeyId: 3 }, 4],
    ['SCCP alone', {}, key(FAR, { serviceIndicators: [3] }), 4],
    ['another origin', {}, key(FAR, { origins: [{ pointCode: 1, mask: 0 }] }), 4],
    ['register: false', { register: false }, key(FAR), 5],
    [
      'a context that is not configured',
      { routingContexts: [8], destinations: [FAR] },
      key(FAR, { routingContexts: [9] }),
      7,
    ],
    ['another traffic mode', { trafficMode: 'override' }, key(FAR, { trafficMode: 2 }), 10],
  ])('refuses %s', async (_, settings, routingKey, status) => {
    const { peer, link } = await up(settings);
    expect(await register(peer, routingKey)).toEqual([status, 0]);
    expect(link().reason).toMatch(/^refused the peer's routing key/);
  });
});
