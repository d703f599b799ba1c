/**
 * The kernel keeps no port table for a raw socket, so two stacks on one port would abort each other's associations.
 * Each claims its port by the name of an abstract Unix socket, which belongs to the network namespace and goes away
 * with its process.
 */
import { randomInt } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { isWildcard } from '../ip-address.js';
import { check, ERRNO, libc, NONBLOCK_CLOEXEC, SOCK_STREAM, systemError } from './libc.js';

const AF_UNIX = 1;
const ANY_PEER = '*';

export interface PortClaim {
  readonly port: number;
  release(): void;
}

function isTaken(host: string, port: number, peer: string): boolean {
  const claims = readFileSync('/proc/net/unix', 'latin1').matchAll(new RegExp(`@tandem/${port}/(\\S+)/(\\S+)`, 'g'));
  return [...claims].some(
    ([, otherHost = '', otherPeer]) =>
      (otherHost === host || isWildcard(otherHost) || isWildcard(host)) &&
      (otherPeer === peer || otherPeer === ANY_PEER || peer === ANY_PEER),
  );
}

/** Port 0 takes a free one. Associations to different peers may share a port; a listener has it alone. */
export function claimPort(host: string, wanted: number, peer = ANY_PEER): PortClaim {
  let port = wanted;
  if (wanted === 0) {
    do port = randomInt(49_152, 65_536);
    while (isTaken(host, port, ANY_PEER));
  } else if (isTaken(host, port, peer)) {
    throw systemError('bind', ERRNO.EADDRINUSE);
  }
  const fd = check('socket', libc.socket(AF_UNIX, SOCK_STREAM | NONBLOCK_CLOEXEC, 0));
  const name = Buffer.concat([Buffer.of(AF_UNIX, 0, 0), Buffer.from(`tandem/${port}/${host}/${peer}`)]);
  if (libc.bind(fd, name, name.length) < 0) {
    const error = systemError('bind');
    libc.close(fd);
    throw error;
  }
  return { port, release: () => void libc.close(fd) };
}
