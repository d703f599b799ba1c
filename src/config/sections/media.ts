import { isIP, isIPv6 } from 'node:net';
import { z } from 'zod';
import type { CircuitGroupSettings } from '../../callcontrol/index.js';
import { InputError, messageOf } from '../../errors.js';
import { endpointTemplate, formatAddress, type GatewaySettings, localName, T_MAX } from '../../media/index.js';
import { parseEndpoint } from '../../transport/index.js';
import { LIMITS } from '../limits.js';
import { type Finding, quote, suggest } from '../problems.js';
import { duplicates } from '../references.js';
import { durationWithin, integer, name, scalar } from '../scalars.js';

export const udpAddress = scalar('an address and port such as 127.0.0.1:2427', (text) => {
  const { hosts, port } = parseEndpoint(text);
  const [host] = hosts;
  if (host === undefined || hosts.length > 1) throw new InputError('MGCP is not multi-homed; give one address');
  return { host, port };
});

const gateway = z
  .strictObject({
    name: name.describe('What groups, logs and commands call the gateway.'),
    address: udpAddress
      .refine(({ port }) => port > 0, "has port 0; a gateway's usual port is 2427")
      .refine(({ host }) => host !== '0.0.0.0' && host !== '::', 'is no host; give the address that it answers from')
      .describe('Where it takes MGCP. Only what comes from this address and port is listened to.'),
    listen: udpAddress
      .refine(({ host }) => isIP(host) !== 0, 'is a name; write an IP address, such as 0.0.0.0:2727')
      .optional()
      .describe("The call agent's address, to which the gateway sends RSIP. Left out: any free port."),
    trunkPackage: z
      .boolean()
      .default(false)
      .describe('It loops circuits, and sends and detects the tone T/co1, so continuity checks are real.'),
    timeout: durationWithin('200ms', `${T_MAX}ms`).prefault('5s').describe('How long a command is repeated.'),
    heartbeat: durationWithin('100ms', '1h').prefault('2s').describe('Between the audits that show it to be there.'),
    maxInFlight: integer(1, 1024).prefault(64).describe('The most commands that await their answer.'),
  })
  .refine(({ address, listen }) => !listen || isIPv6(listen.host) === isIPv6(address.host) || !isIP(address.host), {
    path: ['listen'],
    message: 'and the address must both be IPv4, or both IPv6',
  });

export const mediaGateways = z
  .array(gateway)
  .max(LIMITS.gateways)
  .default([])
  .describe('Media gateways, which the node controls by MGCP.');

export const groupMedia = z.strictObject({
  gateway: name.describe('One of mediaGateways.'),
  endpoint: scalar('a template in quotes, such as "ds/e1-1/{cic}@gw"', (text) => {
    endpointTemplate(text);
    return text;
  }).describe("Each circuit's endpoint, such as ds/e1-{cic/32}/{cic%32}@gw or rtpbridge/{cic+32:x}@mgw."),
  law: z.enum(['a', 'mu']).default('a').describe('The G.711 law of its speech.'),
});

/** `gateways` and items of `groups` are undefined where they were refused already. */
export function* mediaFaults(
  gateways: readonly GatewaySettings[] | undefined,
  groups: readonly (CircuitGroupSettings | undefined)[],
): Generator<Finding> {
  if (!gateways) return;
  const names = gateways.map((each) => each.name);
  const addresses = gateways.map((each) => formatAddress(each.address).toLowerCase());
  yield* duplicates('mediaGateways', 'name', names);
  yield* duplicates('mediaGateways', 'address', addresses);
  const owners = new Map<string, string>();
  for (const [index, group] of groups.entries()) {
    if (!group?.media) continue;
    const path = ['groups', index, 'media'];
    const { gateway } = group.media;
    if (!names.includes(gateway)) {
      const advice = names.length > 0 ? suggest(gateway, names) : 'add it to mediaGateways';
      yield { path: [...path, 'gateway'], message: `there is no gateway ${quote(gateway)}; ${advice}` };
    }
    try {
      takeEndpoints(group, group.media, owners);
    } catch (error) {
      yield { path: [...path, 'endpoint'], message: messageOf(error) };
    }
  }
}

function takeEndpoints(
  { name, cics }: CircuitGroupSettings,
  media: NonNullable<CircuitGroupSettings['media']>,
  owners: Map<string, string>,
): void {
  const nameOf = endpointTemplate(media.endpoint);
  for (const cic of cics) {
    const endpoint = nameOf(cic);
    const key = `${localName(endpoint)} ${media.gateway}`;
    const other = owners.get(key);
    if (other) throw new InputError(`${endpoint} is the endpoint of CIC ${cic} and of ${other}; give each its own`);
    owners.set(key, `CIC ${cic} of group ${quote(name)}`);
  }
}
