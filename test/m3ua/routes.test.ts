/** Several links to a destination, and peers that stop reading. */
import { once } from 'node:events';
import { createConnection } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { encodeM3ua } from '../../src/transport/index.js';
import { about, data, dial, FAR, numbered, numbersIn, OTHER, ofType, startPoint, US, until, upTo } from './support.js';

async function withPeers(links) {
  const node = await startPoint(links.map((link) => ({ role: 'ipsp', ...link })));
  const peers = [];
  for (const index of upTo(links.length)) peers.push(await (await dial(node.link(index))).activate());
  const offer = (numbers, length = 4) => numbers.map((n) => node.point.transfer(FAR, n, numbered(n, length)));
  onTestFinished(() => {
    for (const peer of peers) peer.association.abort();
  });
  return { ...node, peers, offer };
}

/** An active peer that reads nothing until it is resumed. */
async function deafPeer({ local }) {
  const socket = createConnection(local.port, '127.0.0.1').on('error', () => {});
  onTestFinished(() => socket.destroy());
  await once(socket, 'connect');
  socket.pause().write(Buffer.concat([encodeM3ua({ type: 'ASPUP' }), encodeM3ua({ type: 'ASPAC' })]));
  return socket;
}

const turn = () => new Promise(setImmediate);

test('the best priority carries all; a restricted or unavailable route gives way', async () => {
  const {
    point,
    peers: [best, spare],
    offer,
    events,
  } = await withPeers([{ priority: 1 }, { priority: 2 }]);
  const carrier = async (n, peer) => {
    await best.drain();
    await spare.drain();
    offer([n]);
    expect(numbersIn([await peer.next('DATA')])).toEqual([n]);
  };
  await carrier(1, best);
  best.send(about('DRST', FAR));
  await carrier(2, spare);
  spare.send(about('DUNA', FAR));
  await carrier(3, best);
  expect(point.destinations()).toMatchObject([{ state: 'restricted', links: ['link-0', 'link-1'] }]);
  expect(events).toEqual([`resume ${FAR}`]);
});

test('equal links share the 16 values of SLS, and each value has one stream', async () => {
  const { peers, offer } = await withPeers(upTo(3).map(() => ({ transport: 'sctp-udp' })));
  offer(upTo(160));
  await until(() => expect(peers.flatMap(({ inbox }) => numbersIn(inbox))).toHaveLength(160));
  const flows = peers.map(({ inbox }) =>
    [...new Set(ofType('DATA', inbox).map((m) => `${m.protocolData.sls}>${m.stream}`))].sort(),
  );
  expect(flows.map((own) => own.length)).toEqual([6, 5, 5]);
  expect(flows.flat().sort()).toEqual(
    upTo(16)
      .map((sls) => `${sls}>${sls + 1}`)
      .sort(),
  );
});

test.each([
  [2, 0],
  [2, 1],
  [4, 0],
  [4, 1],
  [8, 0],
])('%i links share circuits of parity %i evenly, and so do their two streams', async (links, parity) => {
  const { peers, offer } = await withPeers(upTo(links).map(() => ({ transport: 'sctp-udp', sctp: { streams: 3 } })));
  offer(upTo(128).map((n) => 2 * n + parity));
  await until(() => expect(peers.flatMap(({ inbox }) => numbersIn(inbox))).toHaveLength(128));
  const onStream = (inbox, stream) => ofType('DATA', inbox).filter((message) => message.stream === stream).length;
  const spread = peers.map(({ inbox }) => [onStream(inbox, 1), onStream(inbox, 2)].sort((a, b) => a - b));
  expect(spread).toEqual(upTo(links).map(() => (links === 8 ? [0, 16] : [64 / links, 64 / links])));
});

test('SCON holds for the route that it came by', async () => {
  const { point, peers, events } = await withPeers([{ priority: 1 }, { priority: 2 }]);
  const [best, spare] = peers;
  const congestedAfter = async (peer, parameters) => {
    peer.send(about('SCON', FAR, parameters));
    await peer.drain();
    return point.destinations()[0].congested;
  };
  expect([await congestedAfter(spare), events]).toEqual([false, [`resume ${FAR}`]]);
  expect([await congestedAfter(best), events.at(-1)]).toEqual([true, `congested ${FAR}`]);
  expect(await congestedAfter(spare, { congestionLevel: 0 })).toBe(true);
  expect(await congestedAfter(best, { congestionLevel: 0 })).toBe(false);
});

test('traffic changes back only when the old link has delivered what it was given', async () => {
  const {
    peers: [best, spare],
    offer,
    point,
  } = await withPeers([{ priority: 1 }, { priority: 2 }]);
  await best.ask({ type: 'ASPIA' });
  offer([0]);
  spare.answersBeats = false;
  const sentAtOnce = [];
  point.onLinkChange(() => {
    offer([16, 1]);
    sentAtOnce.push(point.links()[0].sent);
  });
  await best.ask({ type: 'ASPAC' });
  const beat = await spare.next('BEAT');
  expect([numbersIn(spare.inbox), sentAtOnce]).toEqual([[0], [1]]); // SLS 1 had nothing to wait for
  spare.send({ ...beat, type: 'BEAT_ACK' });
  await until(() => expect(numbersIn(best.inbox)).toEqual([1, 16]));
});

test('traffic changes back after a while where the old link does not answer', async () => {
  const {
    peers: [best, spare],
    offer,
  } = await withPeers([{ priority: 1 }, { priority: 2 }]);
  await best.ask({ type: 'ASPIA' });
  offer([0]);
  spare.answersBeats = false;
  await best.ask({ type: 'ASPAC' });
  offer([16]);
  await until(() => expect(numbersIn(best.inbox)).toEqual([16]));
});

test('data queued for a link that is disabled moves to another, in order', async () => {
  const {
    point,
    peers: [best, spare],
    offer,
    link,
  } = await withPeers([{ priority: 1 }, { priority: 2 }]);
  offer(upTo(100));
  point.setLinkEnabled('link-0', false);
  offer([100]);
  await best.acknowledge('ASPIA', 'ASPDN');
  await until(() => expect(numbersIn(spare.inbox)).toEqual(upTo(101)));
  expect([numbersIn(best.inbox), link(0).sent, link(1).sent]).toEqual([[], 0, 101]);
});

test('data queued for a link that fails moves to another, in order', async () => {
  const { point, link, reaches, events } = await startPoint([{ priority: 1 }, { priority: 2 }]);
  const spare = await (await dial(link(1))).activate();
  const deaf = await deafPeer(link(0));
  await reaches('active');
  let sent = 0;
  for (; !point.destinations()[0].congested; await turn()) {
    for (const _ of upTo(100)) point.transfer(FAR, 0, numbered(sent++, 1000));
  }
  deaf.resetAndDestroy();
  await reaches('down');
  point.transfer(FAR, 0, numbered(sent++));
  const moved = numbersIn(await spare.drain());
  expect(moved.length).toBeGreaterThan(200);
  expect(moved).toEqual(upTo(sent).slice(-moved.length));
  expect(events).not.toContain(`pause ${FAR}`);
});

test('a peer that stops reading raises congestion, which ends when it reads again', async () => {
  const { point, link, reaches, events } = await startPoint([{}]);
  const deaf = await deafPeer(link());
  await reaches('active');
  for (; !events.includes(`congested ${FAR}`); await turn()) {
    for (const n of upTo(100)) point.transfer(FAR, n, numbered(n, 1000));
  }
  expect(point.destinations()[0].congested).toBe(true);
  deaf.resume();
  await until(() => expect(point.destinations()[0]).toMatchObject({ congested: false, dropped: 0 }));
});

test('at the bound its association is dropped, and the other links go on', async () => {
  const { point, link, reaches, events } = await startPoint([{ recoveryTimeout: 0 }, { destinations: [OTHER] }]);
  const neighbour = await (await dial(link(1))).activate();
  await deafPeer(link(0));
  await reaches('active');
  const taken = upTo(10_000).filter((n) => point.transfer(FAR, n, numbered(n, 1000)));
  expect(taken.length).toBe(Math.ceil((8 * 2 ** 20) / 1024) + 1);
  await reaches('down');
  expect(link()).toMatchObject({ reason: 'the peer has stopped reading: 8 MiB wait to be sent', dropped: 10_000 });
  expect(events.slice(-2)).toEqual([`congested ${FAR}`, `pause ${FAR}`]);
  point.transfer(OTHER, 0, numbered(1));
  expect(numbersIn(await neighbour.drain())).toEqual([1]);
});

test('answers to a peer that asks and never reads have the same bound', async () => {
  const { link, reaches } = await startPoint([{}]);
  const deaf = await deafPeer(link());
  await reaches('active');
  const beat = encodeM3ua({ type: 'BEAT', heartbeatData: Buffer.alloc(60_000) });
  for (const _ of upTo(1000)) deaf.write(beat);
  await until(() => expect(link().reason).toMatch('stopped reading'));
});

test('what has no route, or is too long, is dropped and counted', async () => {
  const { point } = await withPeers([{}]);
  expect([point.transfer(999, 0, numbered(0)), point.transfer(FAR, 0, Buffer.alloc(4092))]).toEqual([false, false]);
  expect([point.unroutable, point.destinations()[0].dropped]).toEqual([1, 1]);
});

test('a tester plays several point codes, sends raw bytes, and announces that ISUP is away', async () => {
  const { point, link, user } = await startPoint([{}], { aliases: [OTHER] });
  expect(point.sendRaw('link-0', numbered(0, 8))).toBe(false);
  const peer = await (await dial(link())).activate();
  user.transfer = (opc, bytes, dpc) => point.transfer(opc, 0, bytes, dpc);
  expect((await peer.ask(data({ dpc: OTHER }), 'DATA')).protocolData).toMatchObject({ opc: OTHER, dpc: FAR });
  point.sendRaw('link-0', encodeM3ua(about('SCON', US)));
  point.announceUserPartUnavailable(FAR, 'user-inaccessible');
  expect(await peer.drain()).toEqual([about('SCON', US), about('DUPU', US, { userCause: { cause: 2, user: 5 } })]);
});
