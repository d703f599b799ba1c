import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { encodeM3ua } from '../../src/transport/index.js';
import { damaged } from './samples.js';
import {
  about,
  data,
  dial,
  FAR,
  hex,
  numbered,
  numbersIn,
  OTHER,
  startAgainstPeer,
  startPoint,
  US,
  until,
  upTo,
} from './support.js';

async function gateway(settings = {}, options = {}) {
  const node = await startPoint(
    [{ transport: 'sctp-udp', routingContexts: [1], networkAppearance: 4, ...settings }],
    options,
  );
  return { ...node, peer: await (await dial(node.link())).activate() };
}

describe('the ERR for', () => {
  test.each(
    [
      ['another version', hex('0200 0301 0000 0008'), 0, 0x01],
      ["SUA's message class", hex('0100 0701 0000 0008'), 0, 0x03],
      ['an unknown type', hex('0100 0307 0000 0008'), 0, 0x04],
      ['an unknown traffic mode', { type: 'ASPAC', trafficMode: 4 }, 0, 0x05],
      ['an acknowledgement sent to a gateway', { type: 'ASPUP_ACK' }, 0, 0x06],
      ['DUNA sent to a gateway', about('DUNA', FAR), 0, 0x06],
      ['NTFY sent to a gateway', { type: 'NTFY', status: 0x10003 }, 0, 0x06],
      ['half a header', hex('0100 0301'), 0, 0x07],
      ['a length beyond the message', hex('0100 0301 0000 0010'), 0, 0x07],
      ['a length short of the message', hex('0100 0301 0000 0008 0011 0008 0000 0001'), 0, 0x07],
      ['DATA on stream 0', data(), 0, 0x09],
      ['ASP Down on stream 1', { type: 'ASPDN' }, 1, 0x09],
      ['DUPU with a mask', about('DUPU', FAR, { userCause: { cause: 0, user: 5 } }, 1), 0, 0x11],
      ['a parameter beyond the message', hex('0100 0301 0000 0010 0011 000c 0000 0001'), 0, 0x12],
      ['a parameter of length 0', hex('0100 0301 0000 000c 0004 0000'), 0, 0x12],
      ['a routing context of 2 bytes', hex('0100 0401 0000 0010 0006 0006 0001 0000'), 0, 0x12],
      ['half a routing label', hex('0100 0101 0000 0014 0210 000c 000000c8 00000064'), 1, 0x12],
      ['DATA with two contexts', data({}, { routingContexts: [1, 1] }), 1, 0x12],
      ['a parameter of another message', hex('0100 0301 0000 0010 000b 0008 0000 0001'), 0, 0x13],
      ['a parameter twice', hex('0100 0301 0000 0018 0011 0008 0000 0001 0011 0008 0000 0001'), 0, 0x13],
      ['another network appearance', data({}, { networkAppearance: 5 }), 1, 0x15, { networkAppearance: 5 }],
      ['DATA without protocol data', hex('0100 0101 0000 0008'), 1, 0x16],
      ['DAUD without a point code', hex('0100 0203 0000 0008'), 0, 0x16],
      ['DATA in another context', data({}, { routingContexts: [2] }), 1, 0x19, { routingContexts: [2] }],
      ['ASP Active in another context', { type: 'ASPAC', routingContexts: [2] }, 0, 0x19, { routingContexts: [2] }],
      ['ASP Inactive in another context', { type: 'ASPIA', routingContexts: [2] }, 0, 0x19, { routingContexts: [2] }],
      ['DAUD in another context', about('DAUD', US, { routingContexts: [2] }), 0, 0x19, { routingContexts: [2] }],
    ].map(([what, message, stream, errorCode, more]) => ({ what, message, stream, errorCode, more })),
  )('$what is $errorCode, and the link stays active', async ({ message, stream, errorCode, more }) => {
    const { peer, link, received } = await gateway();
    peer.send(message, stream);
    const diagnostic = (message.type ? encodeM3ua(message) : message).subarray(0, 40);
    const answers = await peer.drain(stream);
    expect(answers).toEqual([{ type: 'ERR', errorCode, diagnostic, ...more }]);
    expect([answers[0].stream, link().state, received]).toEqual([0, 'active', []]);
  });

  test.each([data(), { type: 'ASPIA' }, about('SCON', FAR), { type: 'DEREG_REQ', routingContexts: [1] }])(
    '$type before ASP Up is "unexpected message"',
    async (message) => {
      const peer = await dial((await startPoint([{}])).link());
      expect(await peer.ask(message, 'ERR')).toMatchObject({ errorCode: 6 });
    },
  );

  test('ASP Up sent to an ASP comes with a hint in the log', async () => {
    const { peer, link } = await startAgainstPeer({ ackTimeout: 30_000 });
    expect(await peer.ask({ type: 'ASPUP' }, 'ERR')).toMatchObject({ errorCode: 6 });
    expect(link().reason).toMatch('both ends act as ASP');
    peer.association.abort();
  });
});

test('no ERR answers an ERR, however wrong it is', async () => {
  const { peer } = await gateway();
  const wrong = [
    '0200 0000 0000 0008',
    '0100 0000 0000 0008',
    '0100 0000 0000 00ff',
    '0100 0000',
    '0100 0000 0000 000c 000c 0001',
  ];
  for (const message of [{ type: 'ERR', errorCode: 999, routingContexts: [9] }, ...wrong.map(hex)])
    peer.send(message, 2);
  expect(await peer.drain(2)).toEqual([]);
});

test('lenientStreams takes DATA on stream 0', async () => {
  const { peer, received } = await gateway({ lenientStreams: true });
  peer.send(data({}, { correlationId: 1 }), 0);
  expect([await peer.drain(), received]).toEqual([[], [{ opc: FAR, data: hex('01001000') }]]);
});

test.each([
  [{ opc: 4897 }, "its OPC is 2-100-1 (4897), but the link's destinations are 0-25-0 (200)"],
  [{ dpc: 0x10000 + US }, "its DPC is 65636 (65636), but this node's point code is 0-12-4 (100)"],
  [{ ni: 2 }, "its network indicator is national (2), but this node's is international (0)"],
])('DATA with %o is counted, and logged once with both values', async (label, line) => {
  const { peer, link, lines, received } = await gateway();
  for (const _ of upTo(100)) peer.send(data(label));
  const answers = (await peer.drain(1)).filter(({ type }) => !(label.dpc && type === 'DUNA'));
  expect([answers, received, link().dropped]).toEqual([[], [], 100]);
  expect(lines.filter(({ level }) => level === 'warn')).toMatchObject([
    { link: 'link-0', msg: `DATA dropped: ${line}` },
  ]);
});

test('another user part gets DUPU from a gateway, and nothing from an ASP', async () => {
  const { peer } = await gateway();
  for (const si of [1, 3]) peer.send(data({ si }, { routingContexts: [1] }));
  expect(await peer.drain(1)).toEqual([
    about('DUPU', US, { networkAppearance: 4, routingContexts: [1], userCause: { cause: 1, user: 3 } }),
  ]);

  const asp = await startAgainstPeer({ ackTimeout: 30_000 });
  await asp.peer.acknowledge('ASPUP', 'ASPAC');
  asp.peer.send(data({ si: 3 }));
  expect([await asp.peer.drain(), asp.link().dropped]).toEqual([[], 1]);
  asp.peer.association.abort();
});

test('DAUD is answered: available for the node itself, unavailable for the rest of a range', async () => {
  const { peer } = await gateway();
  peer.send({
    type: 'DAUD',
    affected: [
      { pointCode: 96, mask: 3 },
      { pointCode: OTHER, mask: 0 },
    ],
  });
  const answers = (await peer.drain()).map(
    ({ type, affected }) => `${type} ${affected.map(({ pointCode, mask }) => `${pointCode}/${mask}`)}`,
  );
  expect(answers).toEqual(['DAVA 100/0', 'DUNA 96/2,101/0,102/1,300/0']);
});

test('the longest messages get answers that fit', async () => {
  const { peer, link } = await gateway({ transport: 'tcp' });
  const many = upTo(16_000);
  peer.send({ type: 'DAUD', affected: many.map(() => ({ pointCode: 0, mask: 24 })) });
  peer.send({ type: 'ASPAC', routingContexts: many });
  peer.send({ type: 'DEREG_REQ', routingContexts: many });
  peer.send({ type: 'REG_REQ', routingKeys: upTo(5000).map((localKeyId) => ({ localKeyId })) });
  expect((await peer.drain()).map(({ type }) => type)).toEqual(['DAVA', 'DUNA', 'ERR', 'ASPAC_ACK', 'ERR', 'ERR']);
  expect((await peer.ask({ type: 'BEAT', heartbeatData: Buffer.alloc(65_524) })).bytes).toHaveLength(65_536);
  expect(link().state).toBe('active');
});

test.each([
  { role: 'sgp' },
  { role: 'sgp', routingContexts: [1, 2] },
  { role: 'asp', register: true },
  { role: 'asp', routingContexts: [1] },
  { role: 'ipsp', initiate: true },
  { role: 'ipsp', exchange: 'double', routingContexts: [1] },
])('damaged messages to %o cause no fault and no flood, and leave another link alone', async (settings) => {
  const { point, link, lines, events, received } = await startPoint([
    { transport: 'sctp-udp', ...settings },
    { destinations: [OTHER] },
  ]);
  const fuzzer = await dial(link(0));
  const neighbour = await (await dial(link(1))).activate();
  const rounds = upTo(20);
  for (const round of rounds) {
    const messages = fc.sample(fc.tuple(damaged, fc.nat(1)), { seed: round, numRuns: 300 });
    for (const [bytes, stream] of messages) fuzzer.send(bytes, stream);
    point.transfer(FAR, round, numbered(round));
    point.transfer(OTHER, round, numbered(round));
    neighbour.send(data({ opc: OTHER }));
    const heartbeatData = Buffer.from(`round ${round}`);
    fuzzer.send({ type: 'BEAT', heartbeatData });
    await until(() => expect(fuzzer.inbox.some((message) => message.heartbeatData?.equals(heartbeatData))).toBe(true));
    expect(fuzzer.inbox.splice(0).some(({ type }) => type === 'ERR')).toBe(true);
  }
  expect(numbersIn(await neighbour.drain())).toEqual(rounds);
  expect(received.filter(({ opc }) => opc === OTHER)).toHaveLength(rounds.length);
  expect(events.filter((event) => event.endsWith(` ${OTHER}`))).toEqual([`resume ${OTHER}`]);
  expect(lines.length).toBeLessThan(150); // of 6,000 messages
  expect(fuzzer.closed).toBe(false);
  fuzzer.association.abort();
});
