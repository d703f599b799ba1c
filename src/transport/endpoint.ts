import { lookup } from 'node:dns/promises';
import { isIP, isIPv6 } from 'node:net';
import type { Endpoint } from './association.js';

/** An IPv4 peer of an IPv6 socket shows as ::ffff:a.b.c.d; users know it by its IPv4 address. */
export function plainHost(host: string): string {
  return host.replace(/^::ffff:(?=\d+\.)/i, '');
}

export function endpointOf(host: string, port: number): Endpoint {
  return { hosts: [plainHost(host)], port };
}

export function firstHost({ hosts }: Endpoint): string {
  return hosts[0] ?? '';
}

export function describeEndpoint({ hosts, port }: Endpoint): string {
  return `${hosts.map((host) => (isIPv6(host) ? `[${host}]` : host)).join(',')}:${port}`;
}

/** Turns names into addresses. IPv4 goes first, so that both ends of a link to `localhost` mean the same. */
export async function resolveEndpoint({ hosts, port }: Endpoint): Promise<Endpoint> {
  const resolve = async (host: string) => (isIP(host) ? host : (await lookup(host, { verbatim: false })).address);
  return { hosts: await Promise.all(hosts.map(resolve)), port };
}
