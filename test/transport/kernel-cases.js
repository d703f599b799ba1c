// What only the kernel's SCTP can show. run-contract.js runs these after the contract.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { message, range, watch } from './bench.js';

const sysctl = (name, value) => writeFileSync(`/proc/sys/net/sctp/${name}`, String(value));

async function exchange(client, server) {
  watch(server, (stream, data) => server.send(stream, data));
  const seen = watch(client);
  for (const number of range(100)) client.send(3, message(number, 12 + number * 40));
  await seen.received(100);
  assert.deepEqual(seen.numbers(3), range(100));
  await client.close();
  assert.equal(await seen.closed(), 'closed by this end');
}

/** Linux speaks RFC 6951 too, which makes it a foreign peer for `sctp-udp`. */
const againstLinuxInUdp = (engine) => async (bench) => {
  const udp = { transport: 'sctp-udp', engine };
  const tunnel = { hosts: ['127.0.0.1'], port: 9899 };
  sysctl('udp_port', tunnel.port);
  try {
    const linux = await bench.listen();
    await assert.rejects(bench.connect(tunnel, udp), /nothing listens there on SCTP port 2905 \(innerPort\)/);
    await exchange(await bench.connect(tunnel, { ...udp, sctp: { innerPort: linux.local.port } }), await linux.next());

    const ours = await bench.listen(udp);
    sysctl('encap_port', ours.local.port);
    const local = { hosts: ['127.0.0.1'], port: 0 };
    await exchange(await bench.connect({ ...local, port: 2905 }, { local }), await ours.next());
  } finally {
    sysctl('encap_port', 0);
    sysctl('udp_port', 0);
  }
};

export const kernelOnly = {
  async 'has all the addresses of a multi-homed association, of either family'({ listen, connect }) {
    const listener = await listen({ local: { hosts: ['127.0.1.1', '127.0.2.1', '::1'], port: 0 } });
    const local = { hosts: ['127.0.1.2', '127.0.2.2'], port: 0 };
    const client = await connect({ hosts: ['127.0.1.1'], port: listener.local.port }, { local });
    const server = await listener.next();
    assert.deepEqual(client.remote.hosts.toSorted(), ['127.0.1.1', '127.0.2.1']);
    assert.deepEqual(server.remote.hosts.toSorted(), local.hosts);
    await exchange(client, server);
  },

  async 'reports a path that fails, and that comes back'({ listen, connect, route }) {
    const sctp = { heartbeat: 100, rtoMax: 100, pathMaxRetransmissions: 1, maxRetransmissions: 100 };
    const listener = await listen({ sctp, local: { hosts: ['127.0.1.1', '127.0.2.1'], port: 0 } });
    const way = await route(listener);
    const seen = watch(await connect(listener.local, { sctp, local: { hosts: ['127.0.0.1'], port: 0 } }));
    const states = () => seen.paths.filter(([host]) => host === '127.0.1.1').map(([, reachable]) => reachable);
    way.cut('ip daddr 127.0.1.1');
    await seen.until(() => states().at(-1) === false);
    way.mend();
    await seen.until(() => states().at(-1) === true);
  },

  async 'refuses usrsctp on a raw socket, which the kernel would abort'({ listen }) {
    await assert.rejects(listen({ engine: 'usrsctp' }), { name: 'InputError', message: /use engine kernel/ });
  },

  'usrsctp talks to Linux in UDP, both ways': againstLinuxInUdp('usrsctp'),
  'node-sctp talks to Linux in UDP, both ways': againstLinuxInUdp('node-sctp'),
};
