import { z } from 'zod';
import { type LinkSettings, M2PA_TIMERS, MTP3_TIMERS, parseAllowList } from '../../transport/index.js';
import { LIMITS } from '../limits.js';
import { inItsNetwork } from '../network-scope.js';
import { formatDuration } from '../notation.js';
import { durationWithin, endpoint, integer, name, pointCode, scalar } from '../scalars.js';
import { linkFaults, sharingFaults } from './link-faults.js';
import { networkName } from './signalling-networks.js';

const MAX_LISTED = 256;

const word = integer(0, 0xffff_ffff);
const oneOrMore = <Item>(item: z.ZodType<Item>) =>
  z.union([
    item.transform((one) => [one]),
    z
      .array(item)
      .min(1)
      .max(MAX_LISTED)
      .transform((list) => [...new Set(list)]),
  ]);
const destinations = z
  .array(pointCode)
  .min(1)
  .transform((list) => [...new Set(list)]);
const peerAddress = scalar('an IP address or a subnet', (entry) => {
  parseAllowList([entry]);
  return entry;
});
const period = durationWithin('0ms', '1h').refine(
  (ms) => ms === 0 || ms >= 10,
  'is too short; write 10ms or more, or 0 for none',
);
const rto = durationWithin('1ms', '60s');

const sctp = z.strictObject({
  rtoInitial: rto.exactOptional().describe('The first retransmission timeout.'),
  rtoMin: rto.exactOptional().describe('The least retransmission timeout.'),
  rtoMax: rto.exactOptional().describe('The greatest retransmission timeout.'),
  heartbeat: durationWithin('0ms', '1h').exactOptional().describe('The time between heartbeats; 0 for none.'),
  maxRetransmissions: integer(1, 65_535).exactOptional().describe('Retransmissions before the association ends.'),
  pathMaxRetransmissions: integer(1, 65_535).exactOptional().describe('Retransmissions before a path counts as down.'),
  streams: integer(2, 65_535).exactOptional().describe('Streams in each direction.'),
  sackDelay: durationWithin('1ms', '500ms').exactOptional().describe('How long an acknowledgement may wait.'),
  innerPort: integer(1, 65_534).exactOptional().describe('On sctp-udp: the SCTP port of the end that listens.'),
});

function timers<Name extends string>(table: Readonly<Record<Name, { default: number; awaits: string }>>) {
  const keys = Object.entries<{ default: number; awaits: string }>(table).map(([key, timer]) => [
    key,
    durationWithin('10ms', '1h')
      .exactOptional()
      .describe(`Awaits ${timer.awaits}. Default ${formatDuration(timer.default)}.`),
  ]);
  return z.strictObject(Object.fromEntries(keys)) as z.ZodType as z.ZodType<Partial<Record<Name, number>>>;
}

const keys = z
  .strictObject({
    name: name.describe('What logs and commands call the link.'),
    signallingNetwork: networkName.optional().describe('One of signallingNetworks. Left out: the default one.'),
    protocol: z.enum(['m3ua', 'm2pa']).optional().describe('Left out: m3ua.'),
    role: z.enum(['asp', 'sgp', 'ipsp']).optional().describe('Our M3UA role. An m2pa link has none.'),
    adjacent: pointCode.optional().describe('M2PA: the far end. Links with the same one are a link set.'),
    slc: integer(0, 15).optional().describe('M2PA: the signalling link code, the same at both ends. Default 0.'),
    proving: z
      .enum(['normal', 'emergency'])
      .optional()
      .describe('M2PA. Left out: emergency for the first link of a set.'),
    changeover: z
      .enum(['extended', 'ordinary', 'emergency'])
      .optional()
      .describe('M2PA: we order it by XCO, COO or ECO. Default extended.'),
    m2pa: timers(M2PA_TIMERS).optional().describe('The timers of M2PA.'),
    mtp3: timers(MTP3_TIMERS).optional().describe('The timers of MTP3, on an m2pa link.'),
    transport: z.enum(['sctp', 'sctp-udp', 'tcp']).default('sctp').describe('SCTP over IP, SCTP over UDP, or TCP.'),
    engine: z.enum(['kernel', 'usrsctp', 'node-sctp', 'tcp']).optional().describe('Left out: the best there is.'),
    sctp: sctp.optional().describe('SCTP parameters.'),
    listen: endpoint.optional().describe('Where we wait for the peer.'),
    connect: endpoint.optional().describe('Where the peer waits for us.'),
    local: endpoint.optional().describe('The source address of a link that connects.'),
    allow: oneOrMore(peerAddress).optional().describe('The addresses or subnets that may connect. Left out: any.'),
    destinations: destinations.describe('The point codes reached over this link.'),
    priority: integer(0, 255).optional().describe('The lowest to a destination is used; equal ones share. Default 1.'),
    routingContext: oneOrMore(word).optional().describe('One routing context, or a list.'),
    routingKeys: z
      .array(
        z.strictObject({
          routingContext: word.describe("One of the link's routing contexts."),
          destinations: destinations.describe("Those of the link's destinations that travel under it."),
        }),
      )
      .optional()
      .describe('Ties destinations to routing contexts.'),
    trafficMode: z.enum(['override', 'loadshare', 'broadcast']).optional().describe('Left out: the peer chooses.'),
    networkAppearance: word.optional().describe('Sent in, and checked on, DATA and network management.'),
    exchange: z.enum(['single', 'double']).optional().describe('IPSP: in a double exchange both ends send ASP Up.'),
    initiate: z.boolean().optional().describe('IPSP, single exchange: we send ASP Up. Default: if we connect.'),
    peerRoutingContext: oneOrMore(word).optional().describe("IPSP, double exchange: the peer's, if not ours."),
    aspId: word.optional().describe('The ASP identifier in our ASP Up.'),
    peerAspId: word.optional().describe("The ASP identifier that the peer's ASP Up must have."),
    register: z.boolean().optional().describe('True: we register our routing key. False: the peer may not.'),
    standby: z.boolean().optional().describe('Our ASP stays inactive until the peer notifies that it needs one.'),
    lenientStreams: z.boolean().optional().describe('Takes DATA on stream 0, and management on other streams.'),
    ackTimeout: durationWithin('10ms', '1min').optional().describe('T(ack). Default 2s.'),
    recoveryTimeout: durationWithin('0ms', '1min').optional().describe('T(r). Default 2s.'),
    heartbeat: period.optional().describe('Between BEATs; 0 for none. Default: 30s on tcp, else none.'),
    auditInterval: period.optional().describe('Between DAUDs; 0 for none. Default: 10s on an asp, else none.'),
    reconnect: durationWithin('10ms', '1h').optional().describe('The longest wait between attempts. Default 5s.'),
  })
  .refine((given) => (given.listen === undefined) !== (given.connect === undefined), 'give either listen or connect')
  .transform(({ routingContext, peerRoutingContext, ...rest }, context): LinkSettings => {
    const settings = {
      ...rest,
      routingContexts: routingContext,
      ...(peerRoutingContext && { peerRoutingContexts: peerRoutingContext }),
    };
    for (const finding of linkFaults(settings)) context.addIssue({ code: 'custom', ...finding });
    return settings;
  });

export const link = inItsNetwork('signallingNetwork', keys);

export const links = z
  .array(link)
  .max(LIMITS.links)
  .superRefine((all, context) => {
    for (const finding of sharingFaults(all)) context.addIssue({ code: 'custom', ...finding });
  })
  .default([])
  .describe('Signalling links: M3UA or M2PA associations.');
