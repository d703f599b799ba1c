/** What `tandem init --join` writes: a node in the place of one of another node's neighbours. */

import { dump } from 'js-yaml';
import { type Config, configHead, formatCics, formatDuration } from '../config/index.js';
import { InputError } from '../errors.js';
import { FAR_DIRECTION } from '../routing/plan.js';
import { formatEndpoint, type LinkSettings } from '../transport/index.js';
import { networksOf, unqualified } from '../variant/index.js';
import { linksTo, type Neighbour, otherEndOf } from './neighbours.js';

const flow = (value: unknown) => dump(value, { flowLevel: 0, lineWidth: -1 }).trimEnd();

/** A list item with a line for each key that has a value. */
function item(keys: Readonly<Record<string, unknown>>): string {
  const lines = Object.entries(keys).flatMap(([key, value]) => (value === undefined ? [] : `${key}: ${flow(value)}`));
  return `  - ${lines.join('\n    ')}`;
}

const COUNTS = /Retransmissions$|^streams$|Port$/;
const written = (keys: object | undefined) =>
  keys &&
  Object.fromEntries(
    Object.entries(keys).map(([key, value]) => [key, COUNTS.test(key) ? value : formatDuration(value)]),
  );

function linkItem(link: LinkSettings, name: string, far: string): string {
  const { routingContexts, peerRoutingContexts, listen, connect, adjacent, destinations, sctp, m2pa, mtp3, ...rest } =
    link;
  return item({
    ...rest,
    name,
    listen: listen && formatEndpoint(listen),
    connect: connect && formatEndpoint(connect),
    adjacent: adjacent === undefined ? undefined : far,
    destinations: [far],
    routingContext: routingContexts,
    peerRoutingContext: peerRoutingContexts,
    sctp: written(sctp),
    m2pa: written(m2pa),
    mtp3: written(mtp3),
  });
}

/** A point code near this one that the node does not know yet. */
function unknownNear(pointCode: number, config: Config): number {
  const known = [
    ...config.links.flatMap(({ destinations }) => destinations),
    networksOf(config).of(pointCode).pointCode,
  ];
  let flipped = 3;
  while (known.some((each) => unqualified(each) === unqualified(pointCode ^ flipped))) flipped++;
  return pointCode ^ flipped;
}

export interface JoinedNode {
  readonly name: string;
  readonly countryCode: string;
  /** Its ports are this far above those of the node that it joins. */
  readonly portStep: number;
}

export function joinedConfig(config: Config, place: Neighbour, node: JoinedNode, schema: URL): string {
  const { name, countryCode, portStep } = node;
  const other = config.node.name;
  if (name === other) throw new InputError(`the node that is joined is named ${other} too; give another with --name`);
  const networks = networksOf(config);
  const { variant, networkIndicator, pointCode, base } = networks.of(place.pointCode);
  const format = (code: number) => networks.format(code).replace(/^.*:/, '');
  const [far, home] = [format(base + pointCode), format(unknownNear(place.pointCode, config))];
  const numbered = (index: number, { length }: readonly unknown[]) =>
    length > 1 || other === 'home' ? `${other}-${index + 1}` : other;
  const links = linksTo(config, place.pointCode).map((link, index, all) =>
    linkItem(otherEndOf(link, config), numbered(index, all), far),
  );
  const groups = place.groups.map((group, index, all) => ({
    name: numbered(index, all),
    pointCode: far,
    cics: formatCics(group.cics),
    network: group.network,
    countryCode: config.node.countryCode,
    signalling: group.signalling,
    direction: group.direction === 'both' ? undefined : FAR_DIRECTION[group.direction],
    satellite: group.satellite || undefined,
    dcme: group.dcme || undefined,
    domesticTransit: group.domesticTransit || undefined,
    delay: group.delay ? formatDuration(group.delay) : undefined,
  }));
  const choices = groups.filter(({ direction }) => direction !== 'in').map((group) => group.name);
  const back = choices.length > 0 && countryCode !== config.node.countryCode;
  const ports = config.links.map(({ listen, connect }) => (listen ?? connect)?.port ?? 0);
  const api = (config.api?.listen.port || 8080) + portStep;
  return `${configHead(schema)}
node:
  name: ${JSON.stringify(name)}
  pointCode: ${format(place.pointCode)}${variant.name === 'itu' ? '' : `\n  variant: ${variant.name}`}
  networkIndicator: ${networkIndicator}
  countryCode: "${countryCode}"

api: { listen: 127.0.0.1:${api} }

links:
${links.join('\n')}
  - name: home
    role: ipsp
    transport: sctp-udp
    listen: 127.0.0.1:${(Math.max(...ports, 2904) % 65_000) + portStep}
    destinations: [${home}]

groups:
${groups.map(item).join('\n')}
  - name: home
    pointCode: ${home}
    cics: 1-15,17-31
    network: national

routes:
  - { prefix: "${countryCode}", choices: [home] }
${back ? `  - { prefix: "${config.node.countryCode}", choices: ${flow(choices)} }\n` : ''}`;
}
