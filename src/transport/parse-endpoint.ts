import { isIPv4, isIPv6 } from 'node:net';
import { InputError } from '../errors.js';
import type { Endpoint } from './association.js';

const FORMS = 'write host:port, such as 127.0.0.1:2905, [::1]:2905 or, multi-homed, 10.0.0.1,10.0.1.1:2905';

/** Reads what `formatEndpoint` writes. Port 0 stands for any free port. */
export function parseEndpoint(text: string): Endpoint {
  const written = text.trim();
  const fault = (what: string) => new InputError(`${JSON.stringify(written)} is no address: ${what}`);
  const [, list, port] = /^(.+):(\d+)$/.exec(written) ?? [];
  if (list === undefined) throw fault(FORMS);
  if (Number(port) > 65_535) throw fault('a port is at most 65535');
  const hosts = list.split(',').map((part) => {
    const host = part.trim();
    if (/^\[.*\]$/.test(host) && isIPv6(host.slice(1, -1))) return host.slice(1, -1);
    if (isIPv6(host) || isIPv6(written)) throw fault('an IPv6 address goes in brackets, as in [::1]:2905');
    if (/^[\d.]+$/.test(host) && !isIPv4(host)) throw fault(`${host} is not four numbers from 0 to 255`);
    if (!/^\w[\w.-]*$/.test(host)) throw fault(FORMS);
    return host;
  });
  return { hosts: [...new Set(hosts)], port: Number(port) };
}
