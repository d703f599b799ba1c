import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createConnection } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { udpRelay } from '../../rigs/udp-relay.js';
import { chooseEngine } from '../../src/transport/engines.js';
import { packetChecksum } from '../../src/transport/pcap/crc32c.js';
import { hostHasSctp } from '../support/guest.js';
import { ROOT, start } from '../support/process.js';
import { message, range, watch } from './bench.js';
import { benchFor, NODE_SCTP, needUsrsctp, TCP, USRSCTP } from './engines.js';

/** Runs a script, in a process of its own, that has the engines' functions. */
function script(code: string, env = {}) {
  const source = `import { chooseEngine, connect, listen } from './dist/transport/engines.js';
    const handler = { message() {}, drain() {}, restart() {}, close() {} };
    ${code}`;
  return start(process.execPath, ['--input-type=module', '-e', source], { cwd: ROOT, env: { ...process.env, ...env } });
}

describe('choosing an engine', () => {
  test('falls back to node-sctp without libusrsctp, and says what to do where nothing serves', async () => {
    const { stdout } = await script(
      `for (const options of [{ transport: 'sctp-udp' }, { transport: 'sctp' }])
         console.log(await chooseEngine(options).catch(String));`,
      { TANDEM_NO_USRSCTP: '1' },
    ).exited;
    expect(stdout).toMatch(/^node-sctp\n/);
    const advice =
      /InputError: transport sctp can't run.*kernel: .*modprobe.*usrsctp: .*use transport sctp-udp or tcp/s;
    expect(stdout).toMatch(hostHasSctp() ? /kernel\n$/ : advice);
  });

  test('leaves libusrsctp loaded to the end, since its helper thread may still run', async (context) => {
    await needUsrsctp(context);
    const choose = `await chooseEngine({ transport: 'sctp-udp', engine: 'usrsctp' });`;
    const { status, stderr } = await script(choose, { LD_DEBUG: 'files' }).exited;
    expect(stderr).toMatch(/libusrsctp.*generating link map/);
    expect(stderr).not.toMatch(/libusrsctp.*destroying link map/);
    expect(status).toBe(0);
  });

  test('refuses an engine that does not carry the transport', async () => {
    await expect(chooseEngine({ transport: 'sctp-udp', engine: 'kernel' })).rejects.toThrow(/use usrsctp or node-sctp/);
  });

  test('refuses several addresses, mixed families and timers out of order, before it opens anything', async (context) => {
    const { listen, connect } = await benchFor(context, NODE_SCTP);
    const both = { hosts: ['127.0.0.1', '127.0.0.2'], port: 2905 };
    await expect(connect(both)).rejects.toMatchObject({ name: 'InputError', message: /multi-homed.*kernel/ });
    const v6 = { hosts: ['::1'], port: 2905 };
    await expect(connect(v6, { local: { hosts: ['0.0.0.0'], port: 0 } })).rejects.toThrow(/IPv4 or IPv6 for both/);
    await expect(listen({ sctp: { rtoMin: 900, rtoMax: 300 } })).rejects.toThrow(/rtoMin <= rtoInitial <= rtoMax/);
  });
});

describe.for([TCP, USRSCTP, NODE_SCTP])('$engine', (options) => {
  test('lets the process end once everything is closed', async (context) => {
    if (options === USRSCTP) await needUsrsctp(context);
    const run = script(`const options = ${JSON.stringify(options)};
      const listener = await listen({ ...options, local: { hosts: ['localhost'], port: 0 } }, (a) => a.attach(handler));
      const association = await connect({ ...options, remote: { hosts: ['localhost'], port: listener.local.port } });
      await association.close();
      await listener.close();
      console.log(await connect({ ...options, remote: listener.local, sctp: { rtoMax: 50 } }).catch(() => 'refused'));`);
    expect(await run.exited).toEqual({ status: 0, stdout: 'refused\n', stderr: '' });
  });

  test("notices at once that its peer's process was killed", async (context) => {
    const { connect } = await benchFor(context, options);
    const server = script(`const local = { hosts: ['127.0.0.1'], port: 0 };
      console.log((await listen({ ...${JSON.stringify(options)}, local }, (a) => a.attach(handler))).local.port + ';');`);
    const [, port] = await server.printed(/(\d+);/);
    const client = await connect({ hosts: ['127.0.0.1'], port: Number(port) });
    const seen = watch(client);
    server.child.kill('SIGKILL');
    await server.exited;
    client.send(0, message(1));
    expect(await seen.closed()).toMatch(/port is closed|closed by the peer|ECONNRESET|EPIPE/);
  });
});

describe.for([USRSCTP, NODE_SCTP])('$engine over UDP', (options) => {
  test('delivers everything once and in order at 5% packet loss', async (context) => {
    const { listen, connect } = await benchFor(context, options);
    const sctp = { rtoMin: 20, rtoInitial: 100, sackDelay: 10 };
    const listener = await listen({ sctp });
    let packets = 0;
    const relay = await udpRelay(listener.local.port, () => packets++ % 21 === 2); // the first COOKIE ECHO among them
    const client = await connect(relay.remote, { sctp });
    const server = await listener.next();
    onTestFinished(relay.close);
    watch(server, (stream, data) => server.send(stream, data));
    const seen = watch(client);
    const count = options === USRSCTP ? 6000 : 600;
    for (const number of range(count)) client.send(number % 4, message(number, 200));
    await seen.received(count);
    for (const stream of range(4)) expect(seen.numbers(stream)).toEqual(range(count / 4).map((n) => n * 4 + stream));
    expect(relay.counts.lost).toBeGreaterThan(10);
  });

  test('keeps serving through malformed packets and handshakes that never finish', async (context) => {
    const { pair, connect } = await benchFor(context, options);
    const { listener, client, server } = await pair();
    const stranger = createSocket('udp4');
    onTestFinished(() => void stranger.close());
    const send = async (sourcePort: number, chunk: Uint8Array) => {
      const packet = Buffer.concat([Buffer.of(sourcePort >> 8, sourcePort, 11, 89), Buffer.alloc(8), chunk]);
      packet.writeUInt32LE(packetChecksum(packet), 8);
      await new Promise((sent) => stranger.send(packet, listener.local.port, '127.0.0.1', sent));
      await nextTurn();
    };
    const init = Buffer.from('01000014' + '00000001' + '00010000' + '00020002' + '00000001', 'hex');
    for (const port of range(600)) await send(port, init);
    for (const [index, bytes] of fc
      .sample(fc.uint8Array({ maxLength: 60, size: 'max' }), { seed: 5, numRuns: 900 })
      .entries()) {
      await send(index, Buffer.concat([Buffer.of(index % 15, index % 2, 0, 4 + bytes.length), bytes]));
    }
    const seen = watch(server);
    client.send(0, message(1));
    await seen.received(1);
    const late = await connect(listener.local);
    expect((await listener.next()).remote.port).toBe(late.local.port);
  });

  test('aborts the association of a peer from before its own restart', async (context) => {
    const { listen, connect, route } = await benchFor(context, options);
    const listener = await listen();
    const way = await route(listener);
    const client = await connect(way.remote);
    const seen = watch(client);
    const server = await listener.next();
    way.cut();
    server.abort();
    await Promise.all([server.close(), listener.close(), way.dropped()]);
    await listen({ local: listener.local });
    way.mend();
    client.send(0, message(1));
    expect(await seen.closed()).toBe('aborted by the peer');
  });
});

test('usrsctp answers from the address that it was called on, when it listens on all', async (context) => {
  const { listen, connect } = await benchFor(context, USRSCTP);
  const listener = await listen({ local: { hosts: ['::'], port: 0 } });
  for (const host of ['127.0.0.7', '::1']) {
    const remote = { hosts: [host], port: listener.local.port };
    await connect(remote);
    expect((await listener.next()).local).toEqual(remote);
  }
});

test('usrsctp carries on through 300 associations, one after another', async (context) => {
  const { listen, connect } = await benchFor(context, USRSCTP);
  const listener = await listen();
  for (const number of range(300)) {
    const client = await connect(listener.local);
    const seen = watch(await listener.next());
    client.send(1, message(number));
    if (number % 10 === 0) void client.close();
    await seen.received(1);
    client.send(2, message(0));
    if (number % 10 !== 0) client.abort();
    await seen.closed();
    expect(seen.numbers()).toEqual([number]);
  }
});

describe('framing on TCP', () => {
  async function rawClient(context) {
    const listener = await (await benchFor(context, TCP)).listen();
    const socket = createConnection({ host: '127.0.0.1', port: listener.local.port, noDelay: true });
    socket.on('error', () => {});
    onTestFinished(() => void socket.destroy());
    await once(socket, 'connect');
    return { socket, seen: watch(await listener.next()) };
  }

  test('finds the messages however the bytes are cut', async (context) => {
    const { socket, seen } = await rawClient(context);
    const sent = range(20).map((number) => message(number, 12 + number));
    const bytes = Buffer.concat(sent);
    for (let at = 0, size = 1; at < bytes.length; at += size++) {
      socket.write(bytes.subarray(at, at + size));
      await nextTurn();
    }
    await seen.received(20);
    expect(seen.messages.map(({ data }) => data)).toEqual(sent);
  });

  test.for(['0100010100000007', '0100010100010001', '474554202f204854'])(
    'closes at the header %s',
    async (hex, context) => {
      const { socket, seen } = await rawClient(context);
      socket.write(Buffer.concat([message(1), Buffer.from(hex, 'hex')]));
      expect(await seen.closed()).toContain(`${hex}, which is no M3UA header`);
      expect(seen.numbers()).toEqual([1]);
    },
  );
});
