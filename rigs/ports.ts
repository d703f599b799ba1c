import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:net';

const LOWEST = 10_000;
const handedOut = new Set<number>();

async function claim(port: number) {
  if (handedOut.has(port)) return false;
  handedOut.add(port);
  const tcp = createServer();
  const udp = createSocket('udp4');
  const bound = await Promise.allSettled([
    once(tcp.listen(port, '127.0.0.1'), 'listening'),
    once(udp.bind(port, '127.0.0.1'), 'listening'),
  ]);
  await Promise.all([new Promise((done) => tcp.close(done)), once(udp.close(), 'close')]);
  return bound.every(({ status }) => status === 'fulfilled');
}

/**
 * A port that is free on loopback for both TCP and UDP. It lies below the ephemeral range, so no outgoing connection
 * takes it before the test does, or while the test has its server down.
 */
export async function freePort() {
  for (;;) {
    const port = randomInt(LOWEST, 32_000);
    if (await claim(port)) return port;
  }
}

/** A free port, with another one `distance` above it. */
export async function freePortPair(distance: number) {
  for (;;) {
    const above = await freePort();
    const port = above - distance;
    if (port >= LOWEST && (await claim(port))) return port;
  }
}

export const freePorts = (count: number) => Promise.all(Array.from({ length: count }, freePort));
