import { BlockList, isIP } from 'node:net';
import { InputError } from '../errors.js';
import type { Endpoint } from './association.js';

/** Whether a peer is let in. One address of a multi-homed peer is enough. */
export type AllowList = (remote: Endpoint) => boolean;

const familyOf = (host: string) => (isIP(host) === 6 ? 'ipv6' : 'ipv4');

function parseEntry(entry: string): AllowList {
  const written = entry.trim();
  const withPort = /^(?:\[(.+)\]|([^:]+)):(\d+)$/.exec(written);
  const [host = '', prefix, ...rest] = withPort ? [withPort[1] ?? withPort[2]] : written.split('/');
  const port = withPort ? Number(withPort[3]) : undefined;
  const bits = isIP(host) === 6 ? 128 : 32;
  const soundPrefix = prefix === undefined || (/^\d+$/.test(prefix) && Number(prefix) <= bits);
  if (!isIP(host) || !soundPrefix || rest.length > 0 || (port ?? 0) > 65_535) {
    throw new InputError(
      `${JSON.stringify(written)} is no peer address: write an IP address, a subnet such as 10.0.0.0/24, ` +
        'or an address with its port, such as 10.0.0.1:2906',
    );
  }
  const subnet = new BlockList();
  subnet.addSubnet(host, Number(prefix ?? bits), familyOf(host));
  return (remote) => (port ?? remote.port) === remote.port && remote.hosts.some((h) => subnet.check(h, familyOf(h)));
}

export function parseAllowList(entries: readonly string[]): AllowList {
  const rules = entries.map(parseEntry);
  return (remote) => rules.some((allows) => allows(remote));
}
