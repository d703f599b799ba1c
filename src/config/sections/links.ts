import { z } from 'zod';
import type { LinkSettings } from '../../transport/index.js';
import { LIMITS } from '../limits.js';
import { durationWithin, endpoint, integer, name, pointCode } from '../scalars.js';

const routingContext = integer(0, 0xffff_ffff);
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

export const link = z
  .strictObject({
    name: name.describe('What logs and commands call the link.'),
    role: z.enum(['asp', 'sgp', 'ipsp']).describe('Our M3UA role.'),
    transport: z.enum(['sctp', 'sctp-udp', 'tcp']).default('sctp').describe('SCTP over IP, SCTP over UDP, or TCP.'),
    engine: z.enum(['kernel', 'usrsctp', 'node-sctp', 'tcp']).optional().describe('Left out: the best there is.'),
    sctp: sctp.optional().describe('SCTP parameters.'),
    listen: endpoint.optional().describe('Where we wait for the peer.'),
    connect: endpoint.optional().describe('Where the peer waits for us.'),
    local: endpoint.optional().describe('The source address of a link that connects.'),
    routingContext: z
      .union([routingContext.transform((one) => [one]), z.array(routingContext).min(1)])
      .optional()
      .describe('One routing context, or a list.'),
    destinations: z.array(pointCode).min(1).describe('The point codes reached over this link.'),
  })
  .refine((given) => (given.listen === undefined) !== (given.connect === undefined), 'give either listen or connect')
  .transform(({ routingContext, ...rest }): LinkSettings => ({ ...rest, routingContexts: routingContext }));

export const links = z.array(link).max(LIMITS.links).default([]).describe('M3UA associations.');
