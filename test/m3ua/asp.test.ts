/** The end that asks: our own ASP, against a gateway that the test plays. */
import { describe, expect, test } from 'vitest';
import { freePort } from '../../rigs/ports.js';
import { M3UA_STATUSES as STATUS } from '../../src/transport/index.js';
import {
  about,
  data,
  FAR,
  hex,
  loopback,
  numbered,
  OTHER,
  startAgainstPeer,
  startPoint,
  US,
  until,
} from './support.js';

const notify = (name) => ({ type: 'NTFY', status: STATUS[name] });
/** So long that no request is repeated within a test. */
const PATIENT = { ackTimeout: 30_000 };

async function active(settings = {}) {
  const node = await startAgainstPeer({ ...PATIENT, ...settings });
  await node.peer.acknowledge('ASPUP', 'ASPAC');
  await node.reaches('active');
  return node;
}

test('sends its identifier, traffic mode and contexts', async () => {
  const { peer, events } = await startAgainstPeer({
    ...PATIENT,
    aspId: 7,
    trafficMode: 'override',
    routingContexts: [1, 2],
  });
  expect((await peer.next('ASPUP')).bytes).toEqual(hex('0100 0301 0000 0010 0011 0008 0000 0007'));
  expect((await peer.ask({ type: 'ASPUP_ACK' }, 'ASPAC')).bytes).toEqual(
    hex('0100 0401 0000 001c 000b 0008 0000 0001 0006 000c 0000 0001 0000 0002'),
  );
  expect(events).toEqual([]);
});

test('repeats each request after T(ack), for the contexts that are still open, and says what it waits for', async () => {
  const { peer, link, reaches } = await startAgainstPeer({ ackTimeout: 30, routingContexts: [1, 2] });
  await peer.next('ASPUP');
  await peer.next('ASPUP');
  expect(link().reason).toBe('no answer to ASPUP in 30 ms');
  await peer.ask({ type: 'ASPUP_ACK' }, 'ASPAC');
  peer.send({ type: 'ASPAC_ACK', routingContexts: [1] });
  await reaches('active');
  await peer.drain();
  expect(await peer.next('ASPAC')).toEqual({ type: 'ASPAC', routingContexts: [2] });
});

test("gives the peer's ERR as the reason why the link is not up", async () => {
  const { point, peer, link } = await startAgainstPeer({ ...PATIENT, routingContexts: [4] });
  await peer.acknowledge('ASPUP');
  peer.send({ type: 'ERR', errorCode: 0x19, routingContexts: [4], diagnostic: (await peer.next('ASPAC')).bytes });
  expect(await peer.drain()).toEqual([]);
  expect(link()).toMatchObject({
    state: 'inactive',
    reason: 'the peer sent ERR for our ASPAC: invalid routing context (routing context 4)',
  });
  const reasons = [];
  point.onLinkChange(({ reason }) => reasons.push(reason));
  await peer.association.close();
  await until(() => expect(reasons[0]).toMatch(/^closed by the peer; before that, the peer sent ERR/));
});

test('takes NTFY before the acknowledgement that it follows', async () => {
  const { peer, link } = await startAgainstPeer(PATIENT);
  await peer.next('ASPUP');
  peer.send(notify('AS-INACTIVE'));
  await peer.ask({ type: 'ASPUP_ACK' }, 'ASPAC');
  peer.send(notify('AS-ACTIVE'));
  peer.send({ type: 'ASPAC_ACK' });
  expect([await peer.drain(), link().state]).toEqual([[], 'active']);
});

test('takes DATA that has overtaken the acknowledgement of ASP Active', async () => {
  const { peer, received, events } = await startAgainstPeer(PATIENT);
  await peer.acknowledge('ASPUP');
  await peer.next('ASPAC');
  peer.send(data({}, { routingContexts: [77], networkAppearance: 3 })); // it has neither, so any will do
  peer.send({ type: 'ASPAC_ACK' });
  expect([await peer.drain(), received.length, events]).toEqual([[], 1, [`resume ${FAR}`]]);
});

test.each([
  ['ASPIA_ACK', ['ASPAC']],
  ['ASPDN_ACK', ['ASPUP', 'ASPAC']],
])('pauses at an unasked %s, and asks to come back', async (type, requests) => {
  const { peer, events } = await active({ ackTimeout: 100 });
  await peer.drain();
  peer.send({ type });
  await peer.acknowledge(...requests);
  await until(() => expect(events).toEqual([`resume ${FAR}`, `pause ${FAR}`, `resume ${FAR}`]));
});

test('yields to an ASP that overrides it, until the application server is pending', async () => {
  const { peer, link } = await active();
  peer.send(notify('alternate ASP active'));
  expect([await peer.drain(), link().state]).toEqual([[], 'inactive']);
  await peer.ask(notify('AS-PENDING'), 'ASPAC');
});

test('a standby ASP takes over when the active one stops', async () => {
  const served = { trafficMode: 'override', recoveryTimeout: 30_000 };
  const gateway = await startPoint([served, served], { pointCode: FAR });
  const first = await startPoint([{ role: 'asp', connect: gateway.link(0).local }]);
  await first.reaches('active');
  const standby = await startPoint([{ role: 'asp', standby: true, connect: gateway.link(1).local }]);
  await standby.reaches('inactive');
  gateway.point.transfer(US, 0, numbered(1));
  await until(() => expect(first.received).toHaveLength(1));
  await first.point.stop();
  gateway.point.transfer(US, 0, numbered(2));
  await until(() => expect(standby.received).toEqual([{ opc: FAR, data: numbered(2) }]));
  expect(gateway.events).toEqual([`resume ${US}`]);
});

test('an IPSP in a double exchange sends only when both ends are active, under the context of the peer', async () => {
  const { point, peer, link } = await startAgainstPeer({
    ...PATIENT,
    role: 'ipsp',
    exchange: 'double',
    routingContexts: [1],
    peerRoutingContexts: [2],
  });
  await peer.acknowledge('ASPUP', 'ASPAC');
  await peer.drain();
  expect([link().state, point.isReachable(FAR)]).toEqual(['inactive', false]);
  await peer.activate({ routingContexts: [2] });
  point.transfer(FAR, 0, numbered(0));
  expect(await peer.next('DATA')).toMatchObject({ routingContexts: [2] });
});

describe('registration', () => {
  test('activates the context that it is given, and deregisters when it stops', async () => {
    const { point, peer, reaches } = await startAgainstPeer({ ...PATIENT, register: true });
    await peer.acknowledge('ASPUP');
    expect((await peer.next('REG_REQ')).routingKeys).toEqual([
      { localKeyId: 1, destinations: [{ pointCode: US, mask: 0 }] },
    ]);
    const registrationResults = [{ localKeyId: 1, registrationStatus: 0, routingContexts: [42] }];
    expect(await peer.ask({ type: 'REG_RSP', registrationResults }, 'ASPAC')).toMatchObject({ routingContexts: [42] });
    peer.send({ type: 'ASPAC_ACK' });
    await reaches('active');
    const stopped = point.stop();
    await peer.acknowledge('ASPIA');
    expect(await peer.next('DEREG_REQ')).toMatchObject({ routingContexts: [42] });
    await peer.ask(
      { type: 'DEREG_RSP', deregistrationResults: [{ routingContexts: [42], deregistrationStatus: 0 }] },
      'ASPDN',
    );
    await stopped;
  });

  test('says why it was refused', async () => {
    const { peer, link } = await startAgainstPeer({ ...PATIENT, register: true });
    await peer.acknowledge('ASPUP');
    await peer.next('REG_REQ');
    peer.send({ type: 'REG_RSP', registrationResults: [{ localKeyId: 1, registrationStatus: 5 }] });
    expect([await peer.drain(), link().reason]).toEqual([
      [],
      'the peer refused to register our routing key: permission denied',
    ]);
  });
});

describe('network management', () => {
  test('DUNA, DRST and DAVA act on every destination under their mask', async () => {
    const { point, peer, events } = await active({ destinations: [200, 207, 208] });
    const after = async (message) => {
      events.length = 0;
      peer.send(message);
      await peer.drain();
      return [point.destinations().map(({ state }) => state), [...events]];
    };
    expect(await after(about('DUNA', 203, {}, 3))).toEqual([
      ['unavailable', 'unavailable', 'available'],
      ['pause 200', 'pause 207'],
    ]);
    expect(point.transfer(200, 0, numbered(0))).toBe(false);
    expect(await after(about('DRST', 207))).toEqual([['unavailable', 'restricted', 'available'], ['resume 207']]);
    expect(await after(about('DAVA', 0, {}, 255))).toEqual([['available', 'available', 'available'], ['resume 200']]);
    expect(await after(about('DUNA', 999))).toEqual([['available', 'available', 'available'], []]);
  });

  test('SCON and DUPU reach the user as status', async () => {
    const { point, peer, events } = await active();
    peer.send(about('SCON', FAR));
    await peer.drain();
    expect(point.destinations()[0].congested).toBe(true);
    peer.send(about('SCON', FAR, { congestionLevel: 0 }));
    for (const [cause, user] of [
      [0, 5],
      [1, 5],
      [2, 5],
      [1, 3],
    ])
      peer.send(about('DUPU', FAR, { userCause: { cause, user } }));
    await peer.drain();
    expect(point.destinations()[0]).toMatchObject({ congested: false, state: 'available' });
    expect(events).toEqual(
      ['resume', 'congested', 'user-unknown', 'user-unequipped', 'user-inaccessible'].map((e) => `${e} ${FAR}`),
    );
  });

  test('what DUNA said ends with the association', async () => {
    const { point, peer, accept, reaches } = await active();
    peer.send(about('DUNA', FAR));
    await peer.drain();
    peer.association.abort();
    await (await accept()).acknowledge('ASPUP', 'ASPAC');
    await reaches('active');
    expect(point.isReachable(FAR)).toBe(true);
  });

  test('audits on becoming active, and again for what is unavailable', async () => {
    const { peer, events } = await startAgainstPeer({ ...PATIENT, auditInterval: 50, destinations: [FAR, OTHER] });
    await peer.acknowledge('ASPUP');
    await peer.next('ASPAC');
    for (const message of [{ type: 'ASPAC_ACK' }, about('DAVA', FAR), about('DUNA', OTHER)]) peer.send(message);
    expect((await peer.next('DAUD')).affected.map(({ pointCode }) => pointCode)).toEqual([FAR, OTHER]);
    await peer.drain();
    expect([await peer.next('DAUD'), events]).toEqual([about('DAUD', OTHER), [`resume ${FAR}`]]);
  });

  test('a gateway that ignores the audit only delays the resume', async () => {
    const { events } = await active({ auditInterval: undefined });
    await until(() => expect(events).toEqual([`resume ${FAR}`]));
  });

  test('the answer to DATA that overtook its DAVA is kept, not dropped', async () => {
    const { point, peer, user } = await active({ auditInterval: 30_000 });
    user.transfer = (opc) => point.transfer(opc, 0, numbered(9));
    peer.send(about('DUNA', FAR));
    await peer.drain();
    peer.send(data());
    peer.send(about('DAVA', FAR));
    expect((await peer.next('DATA')).protocolData.data).toEqual(numbered(9));
  });

  test('a DAUD from the gateway is ignored', async () => {
    const { peer, link } = await active();
    peer.send(about('DAUD', US));
    expect([await peer.drain(), link().state]).toEqual([[], 'active']);
  });
});

test('echoes BEAT, and drops a peer that stays silent to its own', async () => {
  const { point, peer, accept } = await active({ heartbeat: 300 });
  const reasons = [];
  point.onLinkChange(({ reason }) => reasons.push(reason));
  expect(await peer.ask({ type: 'BEAT', heartbeatData: hex('0102030405') })).toMatchObject({
    heartbeatData: hex('0102030405'),
  });
  peer.answersBeats = false;
  await accept();
  expect(reasons[0]).toBe('the peer has answered no heartbeat for 600 ms');
});

test('stops with ASP Inactive and ASP Down even where the peer answers neither', async () => {
  const { point, peer, events } = await active({ routingContexts: [3] });
  await point.stop();
  await until(() => expect(peer.closed).toBe(true));
  expect(peer.inbox).toEqual([{ type: 'ASPIA', routingContexts: [3] }, { type: 'ASPDN' }]);
  expect(events.at(-1)).toBe(`pause ${FAR}`);
});

test('backs off from a peer that closes every association', async () => {
  const { peer, accept } = await startAgainstPeer();
  const started = performance.now();
  let current = peer;
  for (let attempt = 0; attempt < 3; attempt++) {
    current.association.abort();
    current = await accept();
  }
  expect(performance.now() - started).toBeGreaterThan(0.7 * (100 + 200 + 400));
});

test.each(['tcp', 'sctp-udp'])(
  'starts although nobody listens on %s, and names the address once',
  async (transport) => {
    const port = await freePort();
    const { link } = await startPoint([{ role: 'asp', transport, connect: loopback(port) }]);
    await until(() => expect(link().reason).toMatch(new RegExp(`^can't connect to 127.0.0.1:${port}: (?!can't)`)));
  },
);
