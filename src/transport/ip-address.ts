import { isIPv4, isIPv6, SocketAddress } from 'node:net';

/** The 4 or 16 bytes of an IP address, or undefined where the text is none. */
export function addressBytes(host: string): Buffer | undefined {
  if (isIPv4(host)) return Buffer.from(host.split('.').map(Number));
  if (!isIPv6(host)) return undefined;
  const groupsOf = (text = '') =>
    text
      .split(':')
      .filter(Boolean)
      .map((group) => (group.includes('.') ? addressBytes(group)?.toString('hex') : group.padStart(4, '0')))
      .join('');
  const [head, tail] = host.replace(/%.*/, '').split('::');
  return Buffer.from(groupsOf(head).padEnd(32 - groupsOf(tail).length, '0') + groupsOf(tail), 'hex');
}

export function addressText(bytes: Buffer): string {
  if (bytes.length === 4) return bytes.join('.');
  const address = bytes.toString('hex').replace(/.{4}(?!$)/g, '$&:');
  return new SocketAddress({ address, family: 'ipv6' }).address; // in its short form
}

export function isLoopback(host: string): boolean {
  return host.startsWith('127.') || host === '::1';
}

export function isWildcard(host: string): boolean {
  return host === '0.0.0.0' || host === '::';
}
