/** The network, the plan and the calls that every measurement shares. */

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, encode, Msg } from '../../dist/isup/index.js';

export const NODE = 1000;
export const PREFIXES = 10_000;

/** Calls come from `peers` exchanges in the west and go to as many in the east, with `cics` circuits to each. */
export interface Shape {
  readonly peers: number;
  readonly cics: number;
}

export const ORDINARY: Shape = { peers: 4, cics: 1000 };

export const west = (index: number) => 1 + index;
export const east = (index: number) => 2001 + index;
const each = <T>(count: number, make: (index: number) => T) => Array.from({ length: count }, (_, index) => make(index));

/** Of 6 to 8 digits, scattered over the country codes. None begins with another. */
const prefixOf = (index: number) =>
  `${200 + ((index * 7919) % 800)}${100 + Math.floor(index / 800)}${'75'.slice(0, index % 3)}`;

/** Writes a node's configuration, with its plan beside it, and gives its path. */
export function writeConfig(directory: string, { peers, cics }: Shape, keys: object): string {
  const rows = each(PREFIXES, (i) => `${prefixOf(i)},east-${i % peers}${peers > 1 ? ` east-${(i + 1) % peers}` : ''}`);
  writeFileSync(join(directory, 'routes.csv'), `prefix,choices\n${rows.join('\n')}\n`);
  const group = (name: string, pointCode: number) => ({ name, pointCode, cics: `1-${cics}`, delay: '12ms' });
  const config = {
    node: { name: 'bench', pointCode: NODE, countryCode: '43' },
    groups: [...each(peers, (i) => group(`west-${i}`, west(i))), ...each(peers, (i) => group(`east-${i}`, east(i)))],
    routeFiles: ['routes.csv'],
    ...keys,
  };
  const path = join(directory, 'node.json');
  writeFileSync(path, JSON.stringify(config));
  return path;
}

/** The node's two links, on which it listens. */
export function linksOf({ peers }: Shape, transport: string, ports: readonly number[], protocol = 'm3ua'): object[] {
  return [west, east].map((side, index) => ({
    name: side.name,
    ...(protocol === 'm2pa' ? { protocol, adjacent: side(0), proving: 'emergency' } : { role: 'ipsp' }),
    transport,
    engine: transport === 'sctp' ? 'kernel' : 'usrsctp',
    listen: `127.0.0.1:${ports[index]}`,
    destinations: each(peers, side),
  }));
}

/** An ISDN speech call to each prefix, with the counters that a transit exchange must update. */
export const IAMS: readonly Buffer[] = each(PREFIXES, (index) =>
  encode(
    build('IAM', 0, {
      calledPartyNumber: { natureOfAddress: 4, digits: prefixOf(index).padEnd(12, '4'), endOfPulsing: true },
      callingPartyNumber: { natureOfAddress: 4, digits: `4420${79_460_000 + index}` },
      userServiceInformation: {},
      propagationDelayCounter: 20,
      hopCounter: 12,
    }),
  ),
);

export const ACM = encode(build('ACM', 0));
export const ANM = encode(build('ANM', 0));
export const REL = encode(build('REL', 0, { causeIndicators: { cause: 16, location: 0 } }));
export const RLC = encode(build('RLC', 0));

/** What a neighbour answers to the node's first GRS or RSC. */
export function resetAck(reset: Uint8Array): Uint8Array {
  return reset[2] === Msg.GRS ? encode(build('GRA', 0, { rangeAndStatus: { range: reset[5] ?? 0 } })) : RLC;
}
