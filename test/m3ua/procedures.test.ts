/** Rules of RFC 4666 that two Tandems never put to each other. */
import { once } from 'node:events';
import { createConnection } from 'node:net';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { encodeM3ua } from '../../src/transport/index.js';
import {
  about,
  data,
  dial,
  FAR,
  hex,
  numbered,
  OTHER,
  ofType,
  startAgainstPeer,
  startPoint,
  US,
  until,
} from './support.js';

const ALTERNATE = { type: 'NTFY', status: 0x2_0002 };

async function activeAsp(link = {}) {
  const node = await startAgainstPeer(link);
  await node.peer.acknowledge('ASPUP', 'ASPAC');
  await node.reaches('active');
  return node;
}

describe('network management holds for its routing context (3.4.1)', () => {
  const routingKeys = [
    { routingContext: 1, destinations: [FAR] },
    { routingContext: 2, destinations: [OTHER] },
  ];

  test('a wildcard DUNA leaves the destinations of other contexts alone, and so do DRST, DAVA and SCON', async () => {
    const { point, peer, events } = await activeAsp({
      routingContexts: [1, 2],
      routingKeys,
      destinations: [FAR, OTHER],
    });
    const after = async (type, context) => {
      peer.send(about(type, 0, { routingContexts: [context] }, 14));
      await peer.drain();
      return point.destinations().map(({ state }) => state);
    };
    expect(await after('DUNA', 1)).toEqual(['unavailable', 'available']);
    expect(await after('DRST', 2)).toEqual(['unavailable', 'restricted']);
    expect(await after('DAVA', 2)).toEqual(['unavailable', 'available']);
    expect(await after('DAVA', 1)).toEqual(['available', 'available']);
    events.length = 0;
    await after('SCON', 2);
    expect(events).toEqual([`congested ${OTHER}`]);
  });

  test('a destination of several contexts takes one in which it is available', async () => {
    const { point, peer } = await activeAsp({ routingContexts: [1, 2] });
    peer.send(about('DUNA', FAR, { routingContexts: [1] }));
    await peer.drain();
    point.transfer(FAR, 0, numbered(0));
    expect(await peer.next('DATA')).toMatchObject({ routingContexts: [2] });
    peer.send(about('DUNA', FAR));
    await peer.drain();
    expect(point.isReachable(FAR)).toBe(false);
  });
});

describe('an IPSP in a single exchange has one state with its peer (4.3.4)', () => {
  const ENDINGS = [{ type: 'ASPUP' }, ALTERNATE, { type: 'ASPIA_ACK' }, { type: 'ASPDN_ACK' }];

  test.each(ENDINGS)('$type stops the traffic of the one that initiated', async (message) => {
    const { point, peer } = await activeAsp({ role: 'ipsp' });
    peer.send(message);
    await peer.drain();
    expect(point.transfer(FAR, 0, numbered(0))).toBe(false);
  });

  test.each(ENDINGS)('$type stops the traffic of the one that answered', async (message) => {
    const { point, link } = await startPoint([{ role: 'ipsp', recoveryTimeout: 0 }]);
    const peer = await (await dial(link())).activate();
    peer.send(message);
    const errors = ofType('ERR', await peer.drain());
    expect([point.transfer(FAR, 0, numbered(0)), errors.length]).toEqual([false, message.type === 'ASPUP' ? 1 : 0]);
  });

  test('the one that initiated takes a registration', async () => {
    const { peer } = await activeAsp({ role: 'ipsp' });
    const routingKeys = [{ localKeyId: 1, destinations: [{ pointCode: FAR, mask: 0 }] }];
    const { registrationResults } = await peer.ask({ type: 'REG_REQ', routingKeys }, 'REG_RSP');
    expect(registrationResults).toMatchObject([{ registrationStatus: 0 }]);
  });
});

test('an active ASP that gets ASP Up Ack is inactive, says so, and becomes active again (4.3.4.1)', async () => {
  const { peer, link, reaches } = await activeAsp();
  expect(await peer.ask({ type: 'ASPUP_ACK' }, 'ERR')).toMatchObject({ errorCode: 0x06 });
  expect(link().state).toBe('inactive');
  await peer.acknowledge('ASPAC');
  await reaches('active');
});

describe('a gateway', () => {
  async function gateway(links = [{}]) {
    const node = await startPoint(links);
    return { ...node, peer: await (await dial(node.link())).activate({}, 11) };
  }

  test('passes over an unknown parameter, and counts it', async () => {
    const { peer, link, received } = await gateway();
    const extended = Buffer.concat([encodeM3ua(data()), hex('8001 0008 0000 0001')]);
    extended.writeUInt32BE(extended.length, 4);
    peer.send(extended);
    expect([await peer.drain(), received.length, link().unknownParameters]).toEqual([[], 1, 1]);
  });

  test('answers DATA for another point code with one DUNA (3.4.1)', async () => {
    const { peer } = await gateway();
    for (const dpc of [7, 7, 8]) peer.send(data({ dpc }));
    expect(await peer.drain()).toEqual([about('DUNA', 7), about('DUNA', 8)]);
  });

  test('answers DATA and DAUD with SCON while it is congested (3.4.4, 4.5.3)', async () => {
    const { point, peer, received } = await gateway();
    point.setCongested(true);
    for (const message of [data(), data(), about('DAUD', US)]) peer.send(message);
    expect(await peer.drain()).toEqual([about('SCON', US), about('SCON', US), about('DAVA', US)]);
    expect(received).toHaveLength(2);
  });

  test('refuses an ASP identifier that another ASP of the application server has (3.8.1)', async () => {
    const { link } = await gateway([{}, {}]);
    const second = await dial(link(1));
    expect(await second.ask({ type: 'ASPUP', aspId: 11 }, 'ERR')).toMatchObject({ errorCode: 0x0f });
    await second.activate({}, 12);
  });

  test('applies the traffic mode that an active ASP changes to', async () => {
    const { peer, link } = await gateway([{}, {}]);
    await peer.ask({ type: 'ASPAC', trafficMode: 1 });
    await (await dial(link(1))).activate({ trafficMode: 1 });
    expect([link(0).state, link(1).state]).toEqual(['inactive', 'active']);
  });

  test('names the routing contexts of an unexpected message (3.8.1)', async () => {
    const { link } = await startPoint([{ routingContexts: [4] }]);
    const error = await (await dial(link())).ask({ type: 'ASPAC', routingContexts: [4] }, 'ERR');
    expect(error).toMatchObject({ errorCode: 0x06, routingContexts: [4] });
  });

  test('ends an association that is not active, and on which nothing of ours arrives', async () => {
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    onTestFinished(() => void vi.useRealTimers());
    const { link, reaches } = await startPoint([{}, {}]);
    const [deaf, sound] = [await dial(link(0)), await dial(link(1))];
    deaf.answersBeats = false;
    for (const peer of [deaf, sound]) await peer.ask({ type: 'ASPUP' });
    vi.advanceTimersByTime(10_000);
    vi.useRealTimers();
    await reaches('down');
    expect([link(0).reason, link(1).state]).toEqual([expect.stringContaining('answered no BEAT'), 'inactive']);
  });
});

test.each([
  ['follows', '000000'],
  ['is left out', ''],
])('on TCP, the length may leave out the last padding, where that %s (3.1.4)', async (_, padding) => {
  const { link } = await startPoint([{}]);
  const socket = createConnection(link().local.port, '127.0.0.1').setNoDelay(true);
  onTestFinished(() => socket.destroy());
  await once(socket, 'connect');
  const up = hex(`0100 0301 0000 000d 0004 0005 41 ${padding}`);
  socket.write(up.subarray(0, 14));
  await once(socket, 'data');
  socket.write(Buffer.concat([up.subarray(14), encodeM3ua({ type: 'ASPAC' })]));
  await until(() => expect(link().state).toBe('active'));
});
