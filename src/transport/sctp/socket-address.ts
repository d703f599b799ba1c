/** `struct sockaddr_in` and `struct sockaddr_in6`. */
import { readFileSync } from 'node:fs';
import { isIPv6 } from 'node:net';
import type { Endpoint } from '../association.js';
import { plainHost } from '../endpoint.js';
import { addressBytes, addressText } from '../ip-address.js';
import { AF_INET, AF_INET6, check, ints, libc } from './libc.js';

export const MAX_ADDRESS_BYTES = 28;

export function familyOf(hosts: readonly string[]): number {
  return hosts.some((host) => isIPv6(host)) ? AF_INET6 : AF_INET;
}

/** The interface of a link-local address such as fe80::1%eth0. */
function scopeOf(host: string): number {
  const zone = host.split('%')[1];
  if (!zone) return 0;
  return Number(zone) || Number(readFileSync(`/sys/class/net/${zone}/ifindex`, 'utf8'));
}

/** The endpoint's addresses, one after another. */
export function encodeAddresses({ hosts, port }: Endpoint): Buffer {
  return Buffer.concat(
    hosts.map((host) => {
      const family = familyOf([host]);
      const address = Buffer.alloc(family === AF_INET ? 16 : MAX_ADDRESS_BYTES);
      address.writeUInt16LE(family, 0);
      address.writeUInt16BE(port, 2);
      addressBytes(host)?.copy(address, family === AF_INET ? 4 : 8);
      if (family === AF_INET6) address.writeUInt32LE(scopeOf(host), 24);
      return address;
    }),
  );
}

export function decodeAddresses(bytes: Buffer, count = 1): Endpoint {
  const hosts: string[] = [];
  for (let at = 0; hosts.length < count; ) {
    const v4 = bytes.readUInt16LE(at) === AF_INET;
    hosts.push(plainHost(addressText(v4 ? bytes.subarray(at + 4, at + 8) : bytes.subarray(at + 8, at + 24))));
    at += v4 ? 16 : MAX_ADDRESS_BYTES;
  }
  return { hosts, port: bytes.readUInt16BE(2) };
}

export function boundAddress(fd: number): Endpoint {
  const address = Buffer.alloc(MAX_ADDRESS_BYTES);
  check('getsockname', libc.getsockname(fd, address, ints(address.length)));
  return decodeAddresses(address);
}
