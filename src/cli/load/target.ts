/** From the flags to the simulated exchanges, and to the node between them where there is no other. */

import { parseCics } from '../../config/index.js';
import { InputError } from '../../errors.js';
import { type ForkedNode, forkNode } from '../../lab/fork-node.js';
import { ownNeighbours, ownNodeConfig } from '../../lab/own-node.js';
import type { SimulatedNodeOptions } from '../../tester/load/index.js';
import {
  formatEndpoint,
  formatPointCode,
  type LinkStatus,
  parseEndpoint,
  parsePointCode,
} from '../../transport/index.js';
import { VARIANTS } from '../../variant/index.js';
import { flagName, integerWithin, readFlag, refuseFlags } from '../flag-values.js';
import type { TargetFlags } from './flags.js';
import { neighboursTarget } from './neighbours.js';

export interface Side {
  /** What a ladder calls it, and the exchange that it talks to. */
  readonly name: string;
  readonly peer: string;
  readonly options: SimulatedNodeOptions;
  /** The groups on which it places calls. */
  readonly callsOn: readonly number[];
}

export interface Target {
  readonly description: string;
  readonly sides: readonly Side[];
  /** Called once the sides listen. */
  startNode?(links: readonly LinkStatus[]): Promise<ForkedNode>;
}

const NEAR = {
  connect: 'connect',
  listen: 'listen',
  opc: 'opc',
  dpc: 'dpc',
  cics: 'cics',
  context: 'routingContext',
} as const;
const FAR = {
  connect: 'farConnect',
  listen: 'farListen',
  opc: 'farOpc',
  dpc: 'farDpc',
  cics: 'farCics',
  context: 'farRoutingContext',
} as const;
const FAR_KIND = ['farProtocol', 'farVariant', 'farNetwork'] as const;
const OF_A_PEER = [
  'opc',
  'dpc',
  'routingContext',
  'role',
  'slc',
  'network',
  'farNetwork',
  ...Object.values(FAR),
] as const;

export function targetOf(flags: TargetFlags, erlangs: number): Target {
  if (flags.neighboursOf !== undefined) return neighbours(flags, flags.neighboursOf);
  refuseFlags(flags, ['from'], 'needs --neighbours-of');
  return flags.connect === undefined && flags.listen === undefined ? ownNode(flags, erlangs) : peer(flags);
}

function kindOf(flags: TargetFlags, keys: typeof NEAR | typeof FAR) {
  const { protocol, variant = 'itu', network } = flags;
  if (keys === NEAR) return { protocol, variant, networkIndicator: network };
  const {
    farProtocol = protocol,
    farVariant = variant,
    farNetwork = farVariant === variant ? network : undefined,
  } = flags;
  return { protocol: farProtocol, variant: farVariant, networkIndicator: farNetwork };
}

function ownNode(flags: TargetFlags, erlangs: number): Target {
  refuseFlags(flags, OF_A_PEER, 'needs a target: --connect or --listen');
  if (flags.mode === 'answer')
    throw new InputError('--mode answer needs a target: --connect, --listen or --neighbours-of');
  const link = { transport: flags.transport ?? 'sctp-udp', engine: flags.engine };
  const sides = { near: kindOf(flags, NEAR), far: kindOf(flags, FAR) };
  const maxCic = Math.min(VARIANTS[sides.near.variant].maxCic, VARIANTS[sides.far.variant].maxCic);
  const around = ownNeighbours(
    erlangs,
    readFlag(flags, 'cics', (text) => parseCics(text, maxCic)),
    link,
    sides,
  );
  return {
    description: 'a Tandem node of its own, on loopback',
    sides: around.map(({ calls, options }) => ({
      name: calls ? 'caller' : 'far end',
      peer: 'tandem',
      options,
      callsOn: calls ? [0] : [],
    })),
    startNode: (links) => forkNode(ownNodeConfig(around, links)),
  };
}

function peer(flags: TargetFlags): Target {
  const hasFar = flags.farConnect !== undefined || flags.farListen !== undefined;
  if (!hasFar) refuseFlags(flags, [...Object.values(FAR), ...FAR_KIND], 'needs --far-connect or --far-listen');
  const protocols = [flags.protocol, ...(hasFar ? [kindOf(flags, FAR).protocol] : [])];
  if (!protocols.includes('m2pa')) refuseFlags(flags, ['slc'], 'needs --protocol m2pa');
  if (protocols.every((protocol) => protocol === 'm2pa'))
    refuseFlags(flags, ['role'], 'does not go with --protocol m2pa');
  const near = sideOf(flags, NEAR);
  const far = hasFar ? [sideOf({ farDpc: flags.dpc, farCics: flags.cics, ...flags }, FAR)] : [];
  const [{ destinations: [dpc = 0] = [], connect } = {}] = near.links;
  return {
    description: `${formatPointCode(dpc, VARIANTS[near.variant ?? 'itu'])}${connect ? ` at ${formatEndpoint(connect)}` : ''}`,
    sides: [near, ...far].map((options) => {
      const format = (pointCode = 0) => formatPointCode(pointCode, VARIANTS[options.variant ?? 'itu']);
      const peer = format(options.groups?.[0]?.pointCode);
      return { name: format(options.pointCode), peer, options, callsOn: options === near ? [0] : [] };
    }),
  };
}

function sideOf(flags: TargetFlags, keys: typeof NEAR | typeof FAR): SimulatedNodeOptions {
  const { protocol, variant, networkIndicator } = kindOf(flags, keys);
  const pointCode = readFlag(flags, keys.opc, (text) => parsePointCode(text, VARIANTS[variant]));
  const peerCode = readFlag(flags, keys.dpc, (text) => parsePointCode(text, VARIANTS[variant]));
  const cics = readFlag(flags, keys.cics, (text) => parseCics(text, VARIANTS[variant].maxCic));
  if (protocol === 'm2pa') refuseFlags(flags, [keys.context], 'does not go with --protocol m2pa');
  if (pointCode === undefined || peerCode === undefined || cics === undefined) {
    const missing = [keys.opc, keys.dpc, keys.cics].filter((key) => flags[key] === undefined).map(flagName);
    throw new InputError(
      `${flagName(flags[keys.listen] === undefined ? keys.connect : keys.listen)} also needs ${missing.join(', ')}`,
    );
  }
  if (pointCode === peerCode) throw new InputError(`${flagName(keys.opc)} and ${flagName(keys.dpc)} must differ`);
  const link = {
    name: keys === NEAR ? 'near' : 'far',
    ...(protocol === 'm2pa'
      ? { protocol, adjacent: peerCode, slc: readFlag(flags, 'slc', integerWithin(0, 15)) }
      : { role: flags.role ?? 'ipsp' }),
    transport: flags.transport ?? 'sctp',
    engine: flags.engine,
    connect: readFlag(flags, keys.connect, parseEndpoint),
    listen: readFlag(flags, keys.listen, parseEndpoint),
    routingContexts: readFlag(flags, keys.context, (text) => [integerWithin(0, 0xffff_ffff)(text)]),
    destinations: [peerCode],
  };
  if (link.connect?.port === 0) throw new InputError(`${flagName(keys.connect)}: port 0 is no port to connect to`);
  return { pointCode, variant, networkIndicator, links: [link], groups: [{ pointCode: peerCode, cics }] };
}

function neighbours(flags: TargetFlags, paths: readonly string[]): Target {
  refuseFlags(
    flags,
    ['connect', 'listen', 'cics', 'transport', 'protocol', 'variant', ...FAR_KIND, ...OF_A_PEER],
    'does not go with --neighbours-of, which takes it from the file',
  );
  return neighboursTarget(flags, paths);
}
