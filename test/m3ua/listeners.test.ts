/** Shared listeners, and changes to the links of a running signalling point. */
import { describe, expect, test } from 'vitest';
import { freePort } from '../../rigs/ports.js';
import { InputError } from '../../src/errors.js';
import { dial, FAR, loopback, numbered, OTHER, startPoint, until, upTo } from './support.js';

const from = (host) => ({ local: loopback(0, host) });
const states = (point) => point.links().map(({ state }) => state);

describe.each(['tcp', 'sctp-udp'])('on %s', (transport) => {
  async function sharing(...links) {
    const listen = loopback(await freePort());
    return startPoint(links.map((link, index) => ({ transport, listen, destinations: [FAR + index], ...link })));
  }

  test('links on one listener are told apart by address, and other addresses are refused', async () => {
    const { point, link, lines } = await sharing({ allow: ['127.0.0.2'] }, { allow: ['127.0.0.4/31'] });
    await (await dial(link(), from('127.0.0.5'))).activate();
    expect(states(point)).toEqual(['down', 'active']);

    const stranger = await dial(link(), from('127.0.0.3')).catch(() => ({ closed: true, inbox: [] }));
    await until(() => expect([stranger.closed, stranger.inbox]).toEqual([true, []]));
    expect(lines.at(-1).msg).toMatch(
      /from 127.0.0.3:\d+: its address is not allowed \(allow: 127.0.0.2, 127.0.0.4\/31\)/,
    );

    await (await dial(link(), from('127.0.0.2'))).activate();
    expect(states(point)).toEqual(['active', 'active']);
  });

  test('links on one listener are told apart by ASP identifier', async () => {
    const { link, events } = await sharing({ peerAspId: 1 }, { peerAspId: 2 });
    const peer = await dial(link());
    await peer.ask({ type: 'ASPDN' });
    expect(await peer.ask({ type: 'BEAT', heartbeatData: Buffer.of(7) })).toMatchObject({
      heartbeatData: Buffer.of(7),
    });
    expect(await peer.ask(Buffer.of(2, 0, 3, 1, 0, 0, 0, 8), 'ERR')).toMatchObject({ errorCode: 0x01 });
    expect(await peer.ask({ type: 'ASPUP' }, 'ERR')).toMatchObject({ errorCode: 0x0e });
    expect(await peer.ask({ type: 'ASPUP', aspId: 3 }, 'ERR')).toMatchObject({ errorCode: 0x0f });
    // The same association gets its link with the right identifier, and nothing is answered twice.
    await peer.ask({ type: 'ASPUP', aspId: 2 });
    await peer.ask({ type: 'ASPAC' });
    expect((await peer.drain()).map(({ type }) => type)).toEqual(['NTFY', 'NTFY']);
    await (await dial(link())).activate({}, 1);
    expect(events).toEqual([`resume ${FAR + 1}`, `resume ${FAR}`]);
  });

  test('a newcomer does not oust a peer that lives, but replaces one that has fallen silent', async () => {
    const { link, events } = await sharing({ recoveryTimeout: 0 });
    const old = await (await dial(link())).activate();
    expect(await (await dial(link())).ask({ type: 'ASPUP' }, 'ERR')).toMatchObject({ errorCode: 0x0d });
    expect(events).toEqual([`resume ${FAR}`]);

    old.answersBeats = false;
    await (await dial(link())).activate();
    await until(() => expect(old.closed).toBe(true));
    expect(events).toEqual([`resume ${FAR}`, `pause ${FAR}`, `resume ${FAR}`]);
  });

  test('reconfiguration adds, changes and removes links, and leaves the others alone', async () => {
    const { point, link, settings, events } = await sharing({ peerAspId: 1 }, { peerAspId: 2 }, { peerAspId: 3 });
    const peers = [];
    for (const aspId of [1, 2, 3]) peers.push(await (await dial(link())).activate({}, aspId));
    events.length = 0;
    const added = { ...settings[0], name: 'added', peerAspId: 4, destinations: [OTHER] };
    await point.reconfigure([added, structuredClone(settings[0]), { ...settings[1], routingContexts: [9] }]);

    await until(() => expect(peers.map(({ closed }) => closed)).toEqual([false, true, true]));
    expect(await peers[0].drain()).toEqual([]);
    await (await dial(link())).activate({ routingContexts: [9] }, 2);
    await (await dial(link())).activate({}, 4);
    expect(events).toEqual([`pause ${FAR + 1}`, `pause ${FAR + 2}`, `resume ${FAR + 1}`, `resume ${OTHER}`]);
    expect(point.destinations().map(({ pointCode }) => pointCode)).toEqual([FAR, FAR + 1, OTHER]);
  });

  test('a listener can change its settings and keep its port', async () => {
    const { point, link, settings } = await sharing({});
    await (await dial(link())).activate();
    await point.reconfigure([{ ...settings[0], sctp: { streams: 3 } }]);
    const peer = await (await dial(link())).activate();
    point.transfer(FAR, 5, numbered(0));
    expect((await peer.next('DATA')).stream).toBe(transport === 'tcp' ? 0 : 2);
  });
});

test('a link that names the address goes before one that takes any', async () => {
  const listen = loopback(await freePort());
  const { point, link } = await startPoint([{ listen }, { listen, allow: ['127.0.0.2'] }]);
  await (await dial(link(), from('127.0.0.2'))).activate();
  expect(states(point)).toEqual(['down', 'active']);
});

test('associations that never say who they are have a bound, and keep nobody out', async () => {
  const { link } = await startPoint([{ peerAspId: 1 }]);
  const idlers = [];
  for (const _ of upTo(70)) idlers.push(await dial(link()));
  await (await dial(link())).activate({}, 1);
  await until(() => expect(idlers.filter(({ closed }) => !closed)).toHaveLength(63));
});

test('a reconfiguration that fails leaves the links as they were', async () => {
  const taken = (await startPoint([{}])).link().local;
  const { point, link, settings } = await startPoint([{ listen: loopback(await freePort()) }]);
  const peer = await (await dial(link())).activate();
  const failure = await point.reconfigure([{ ...settings[0], listen: taken }]).catch((error) => error);
  expect(failure).toBeInstanceOf(InputError);
  expect(failure.message).toMatch(/^link link-0: can't listen on .* the port is in use/);
  expect([await peer.drain(), link().state]).toEqual([[], 'active']);

  // This one fails only after the old listener has made way.
  const unbindable = { ...settings[0], listen: { ...settings[0].listen, hosts: ['127.0.0.1', '127.0.0.2'] } };
  await expect(point.reconfigure([unbindable])).rejects.toThrow('multi-homed');
  await (await dial(link())).activate();
});

test('a start that fails leaves no port open', async () => {
  const taken = (await startPoint([{}])).link().local;
  const listen = loopback(await freePort());
  await expect(startPoint([{ listen }, { listen: taken }])).rejects.toThrow('link link-1');
  await expect(startPoint([{ listen }])).resolves.toBeDefined();
});

test.each([0, 1])('a disabled link stays down until it is enabled (end %i)', async (index) => {
  const b = await startPoint([{ role: 'ipsp' }], { pointCode: FAR });
  const a = await startPoint([{ role: 'ipsp', connect: b.link().local, reconnect: 20 }]);
  const [end, other] = index === 0 ? [a, b] : [b, a];
  await a.reaches('active');
  const seen = [];
  const unsubscribe = end.point.onLinkChange(({ state }) => seen.push(state));
  end.point.setLinkEnabled('link-0', false);
  await until(() => expect(other.events.at(-1)).toMatch('pause'));
  if (end === b) await until(() => expect(b.lines.at(-1).msg).toMatch('link link-0 is out of service'));
  await end.point.reconfigure(structuredClone(end.settings));
  expect(seen).toEqual(['disabled']);
  unsubscribe();

  end.point.setLinkEnabled('link-0', true);
  await Promise.all([a.reaches('active'), b.reaches('active')]);
  expect(seen).toEqual(['disabled']);
  expect(() => end.point.setLinkEnabled('lnik', true)).toThrow('there is no link "lnik"; the links are: link-0');
});
