// What every engine must do. It is plain JavaScript on node:assert, so that it also runs, without vitest, in a
// network namespace or in the guest (see run-contract.js).
import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { message, range, watch } from './bench.js';
import { kernelOnly } from './kernel-cases.js';

const everyEngine = {
  async 'keeps each message whole, on its stream and in order, both ways'({ pair }) {
    const { client, server } = await pair();
    watch(server, (stream, data) => server.send(stream, data));
    const seen = watch(client);
    const streams = client.outboundStreams;
    const sent = range(1000).map((number) => message(number, 12 + ((number * 7) % 290)));
    for (const [number, data] of sent.entries()) client.send(number % streams, data);
    await seen.received(sent.length);
    for (const stream of range(streams)) {
      const echoed = seen.messages.filter((each) => each.stream === stream).map(({ data }) => data);
      assert.deepEqual(
        echoed,
        sent.filter((_, number) => number % streams === stream),
      );
    }
  },

  async 'sends in the order of the calls, across streams'({ pair }) {
    const { client, server } = await pair();
    const seen = watch(server);
    watch(client);
    for (const number of range(40)) client.send((number >> 2) % client.outboundStreams, message(number));
    await seen.received(40);
    assert.deepEqual(seen.numbers(), range(40));
  },

  async 'carries the longest message, and refuses a longer one or a stream that is not there'({ pair }) {
    const { client, server } = await pair();
    const seen = watch(server);
    watch(client);
    assert.throws(() => client.send(0, message(0, 65_537)), RangeError);
    assert.throws(() => client.send(client.outboundStreams, message(0)), RangeError);
    const sent = [message(1, 65_536), message(2), message(3, 20_001)];
    for (const data of sent) client.send(0, data);
    await seen.received(3);
    assert.ok(sent.every((data, index) => data.equals(seen.messages[index].data)));
  },

  async 'tells each end the addresses'({ pair, client: options }) {
    const { listener, client, server } = await pair();
    assert.equal(client.engine, options.engine);
    assert.deepEqual(client.remote, listener.local);
    assert.deepEqual(server.local, listener.local);
    assert.equal(server.remote.port, client.local.port);
    assert.ok(server.remote.hosts.includes('127.0.0.1'));
  },

  async 'works over IPv6'({ listen, connect }) {
    const listener = await listen({ local: { hosts: ['::1'], port: 0 } });
    const client = await connect(listener.local);
    const server = await listener.next();
    client.send(0, message(6));
    await watch(server).received(1);
    assert.ok(server.remote.hosts.includes('::1'));
  },

  async 'serves several peers on one listener, and keeps them after it closes'({ listen, connect }) {
    const listener = await listen();
    const clients = await Promise.all(range(3).map(() => connect(listener.local)));
    for (const _ of clients) {
      const server = await listener.next();
      watch(server, (stream, data) => server.send(stream, data));
    }
    await listener.close();
    for (const [number, client] of clients.entries()) {
      const seen = watch(client);
      client.send(0, message(number));
      await seen.received(1);
      assert.deepEqual(seen.numbers(), [number]);
    }
  },

  async 'connects from the local address and port that it is given'({ listen, connect }) {
    const listener = await listen();
    const spare = await listen();
    await spare.close();
    const local = { hosts: ['127.0.0.9'], port: spare.local.port };
    assert.deepEqual((await connect(listener.local, { local })).local, local);
    assert.deepEqual((await listener.next()).remote, local);
  },

  async 'delivers what is queued before it closes, and frees the port'({ pair, listen }) {
    const { listener, client, server } = await pair();
    const [atClient, atServer] = [watch(client), watch(server)];
    for (const number of range(300)) client.send(0, message(number));
    await client.close();
    assert.equal(await atServer.closed(), 'closed by the peer');
    assert.deepEqual(atServer.numbers(), range(300));
    await Promise.all([client.close(), server.close(), listener.close()]);
    assert.deepEqual(atClient.closes, ['closed by this end']);
    await listen({ local: listener.local });
  },

  async 'keeps what arrived before attach, though the peer has closed since'({ pair }) {
    const { client, server } = await pair();
    client.send(0, message(7));
    const closing = client.close();
    if (client.engine !== 'tcp') await closing; // which on TCP waits for the peer to read
    const seen = watch(server);
    assert.equal(await seen.closed(), 'closed by the peer');
    assert.deepEqual(seen.numbers(), [7]);
  },

  async 'closes from both ends at once'({ pair }) {
    const { client, server } = await pair();
    const ends = [watch(client), watch(server)];
    await Promise.all([client.close(), server.close()]);
    for (const end of ends) assert.equal(await end.closed(), 'closed by this end');
  },

  async 'reports an abort at both ends, and gives back what was not sent'({ pair }) {
    const { client, server } = await pair();
    const [atClient, atServer] = [watch(client), watch(server)];
    const sent = range(3).map((number) => message(number));
    server.send(0, sent[0]);
    server.send(0, sent[1]);
    server.abort();
    assert.equal(server.send(0, sent[2]), false);
    assert.equal(await atServer.closed(), 'aborted by this end');
    assert.match(await atClient.closed(), /aborted by the peer|ECONNRESET/);
    assert.deepEqual(server.retrieve(), sent);
    assert.equal(server.queuedBytes, 0);
  },

  async 'holds a sender back, in bounded memory, while its peer does not read'({ pair }) {
    const { client, server } = await pair();
    const atClient = watch(client);
    let sent = 0;
    // Sends whenever it is allowed to, until nothing has drained for 300 ms and 50 turns of the event loop.
    for (let drains = -1, quietTurns = 0, since = 0; quietTurns++ < 50 || performance.now() - since < 300; ) {
      if (atClient.drains > drains) {
        [drains, quietTurns, since] = [atClient.drains, 0, performance.now()];
        while (client.send(0, message(sent++, 4000)));
        assert.ok(sent * 4000 < 48e6, 'the engine takes data without limit');
      }
      await nextTurn();
    }
    assert.ok(client.queuedBytes > 0 && client.queuedBytes < 270_000, `${client.queuedBytes} bytes are queued`);
    const drains = atClient.drains;
    const atServer = watch(server);
    await atServer.received(sent);
    await atClient.until(() => atClient.drains > drains);
    assert.deepEqual(atServer.numbers(), range(sent));
    assert.equal(client.queuedBytes, 0);
  },

  async 'says that a port is in use, or that an address is not its own'({ listen }) {
    const { local } = await listen();
    await assert.rejects(listen({ local }), { name: 'InputError', message: /127\.0\.0\.1:\d+.*port is in use/ });
    const foreign = { hosts: ['192.0.2.77'], port: 0 };
    await assert.rejects(listen({ local: foreign }), { name: 'InputError', message: /no such address/ });
  },

  async 'fails to connect where nothing listens, with an error that is worth a retry'({ listen, connect }) {
    const listener = await listen();
    await listener.close();
    await assert.rejects(connect(listener.local, { sctp: { rtoMax: 50 } }), (error) => {
      assert.match(error.message, /nothing listens|no answer|ECONNREFUSED/);
      return error.name !== 'InputError';
    });
  },
};

const sctpOnly = {
  async 'negotiates the number of streams'({ listen, connect }) {
    const listener = await listen({ sctp: { streams: 5 } });
    assert.equal((await connect(listener.local, { sctp: { streams: 40 } })).outboundStreams, 40);
    assert.equal((await listener.next()).outboundStreams, 5);
  },

  async 'takes the least and the greatest settings'({ pair }) {
    const least = { rtoMin: 1, heartbeat: 1000, sackDelay: 1, pathMaxRetransmissions: 1, streams: 2, innerPort: 1 };
    const [time, count] = [60_000, 65_535];
    const greatest = { rtoMin: time, heartbeat: time * 60, sackDelay: 500, streams: count, innerPort: 65_534 };
    for (const sctp of [least, { ...greatest, maxRetransmissions: count, pathMaxRetransmissions: count }]) {
      const { client, server } = await pair({ sctp });
      const seen = watch(server);
      client.send(sctp.streams - 1, message(1));
      await seen.received(1);
      assert.deepEqual(seen.numbers(sctp.streams - 1), [1]);
    }
  },

  async 'goes out from one local port to two peers'({ listen, connect }) {
    const [first, second, spare] = [await listen(), await listen(), await listen()];
    await spare.close();
    for (const listener of [first, second]) {
      const client = await connect(listener.local, { local: spare.local });
      const server = await listener.next();
      watch(server, (stream, data) => server.send(stream, data));
      client.send(0, message(1));
      await watch(client).received(1);
      assert.deepEqual(server.remote, spare.local);
    }
  },

  async 'takes a peer back that aborts and at once connects from the same port'({ listen, connect }) {
    const listener = await listen();
    let local = { hosts: ['127.0.0.1'], port: 0 };
    for (const _ of range(5)) {
      const client = await connect(listener.local, { local });
      const server = await listener.next();
      watch(server);
      local = client.local;
      client.abort();
      await client.close();
    }
  },

  async 'gives up connecting when its signal says so'({ listen, connect, route }) {
    const way = await route(await listen());
    way.cut();
    await assert.rejects(connect(way.remote, { signal: AbortSignal.timeout(30) }), { name: 'TimeoutError' });
  },

  async 'notices, by heartbeat, a peer that has fallen silent'({ listen, connect, route }) {
    // With the standard's values this would take minutes.
    const sctp = { heartbeat: 100, rtoMin: 100, rtoMax: 100, maxRetransmissions: 3, pathMaxRetransmissions: 3 };
    const listener = await listen({ sctp });
    const way = await route(listener);
    const ends = [watch(await connect(way.remote, { sctp })), watch(await listener.next())];
    way.cut();
    for (const end of ends) assert.equal(await end.closed(), 'the peer stopped answering');
  },

  async 'sends again what an outage has lost'({ listen, connect, route }) {
    const listener = await listen();
    const way = await route(listener);
    const client = await connect(way.remote);
    const seen = watch(await listener.next());
    watch(client);
    way.cut();
    client.send(1, message(0));
    await way.dropped();
    way.mend();
    client.send(1, message(1));
    await seen.received(2);
    assert.deepEqual(seen.numbers(), [0, 1]);
  },

  async "notices a peer's restart, and goes on"({ listen, connect, route }) {
    const sctp = { heartbeat: 0 };
    const listener = await listen({ sctp });
    const way = await route(listener);
    const first = await connect(way.remote, { sctp, local: { hosts: ['127.0.0.1'], port: 0 } });
    const server = await listener.next();
    const seen = watch(server, (stream, data) => server.send(stream, data));
    const atFirst = watch(first);
    first.send(1, message(1));
    await atFirst.received(1);
    way.cut();
    first.abort();
    await first.close();
    await way.dropped();
    way.mend();
    const second = await connect(way.remote, { sctp, local: first.local });
    second.send(1, message(2));
    await watch(second).received(1);
    assert.deepEqual([seen.restarts, seen.numbers(), seen.closes], [1, [1, 2], []]);
  },
};

export const casesFor = ({ engine }) =>
  Object.entries({ ...everyEngine, ...(engine !== 'tcp' && sctpOnly), ...(engine === 'kernel' && kernelOnly) });
