import { z } from 'zod';
import { api } from './sections/api.js';
import { carriers } from './sections/carriers.js';
import { cdr } from './sections/cdr.js';
import { groups } from './sections/groups.js';
import { links } from './sections/links.js';
import { log } from './sections/log.js';
import { mediaGateways } from './sections/media.js';
import { node } from './sections/node.js';
import { overload } from './sections/overload.js';
import { pcap } from './sections/pcap.js';
import { redis } from './sections/redis.js';
import { routeFiles, routes } from './sections/routes.js';
import { routing } from './sections/routing.js';
import { signallingNetworks } from './sections/signalling-networks.js';
import { supervision } from './sections/supervision.js';
import { timers } from './sections/timers.js';

/** The sections that go into a Config just as their schemas give them. */
export const SETTINGS = {
  node,
  signallingNetworks,
  redis,
  api,
  cdr,
  log,
  pcap,
  overload,
  supervision,
  timers,
  routing,
  links,
  mediaGateways,
};

export type Settings = { readonly [Key in keyof typeof SETTINGS]: z.output<(typeof SETTINGS)[Key]> };

const file = z.strictObject({
  $schema: z.string().optional().describe('Where an editor finds this schema.'),
  ...SETTINGS,
  groups,
  routes,
  routeFiles,
  carriers,
});

/** The top-level keys alone. Sections are checked one by one, so that a fault in one hides none in another. */
export const outline = z.strictObject(
  Object.fromEntries(Object.keys(file.shape).map((key) => [key, z.unknown().optional()])),
);

export function jsonSchema(): object {
  return { title: 'Tandem node configuration', ...z.toJSONSchema(file, { io: 'input', target: 'draft-7' }) };
}
