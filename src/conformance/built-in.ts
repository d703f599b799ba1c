import { configFrom } from '../config/index.js';
import { formatAddress } from '../media/index.js';
import { NotInstalled, OsmoMgw, osmoTemplate } from '../media/local/index.js';
import { startNode } from '../node/index.js';
import { openLinks } from '../tester/index.js';
import { rolesOf } from '../tester/scenario/run.js';
import { chooseEngine, type TransportOptions } from '../transport/index.js';
import { builtInPlan, builtInProfile, operatorOf } from './built-in-plan.js';
import type { Target } from './target.js';
import { GatewayWatch } from './voice.js';

/** No group of the plan has a higher CIC. */
const ENDPOINTS_A_GROUP = 64;
const TRANSPORTS = { sctp: 'SCTP', 'sctp-udp': 'SCTP in UDP', tcp: 'TCP' };

/** Each scenario gets a node of its own, so that no test sees the short timers or the faults of another. */
export async function builtInTarget(options: TransportOptions, jobs: number): Promise<Target> {
  const { transport } = options;
  const engine = await chooseEngine(options);
  const common = { role: 'ipsp', transport, engine } as const;
  return {
    description: `a built-in Tandem node, over M3UA on ${TRANSPORTS[transport]}${engine === 'tcp' ? '' : ` (${engine})`}`,
    jobs,
    async lend(scenario, capture, use) {
      const plan = builtInPlan(rolesOf(scenario), scenario.timers ?? []);
      const listening = plan.groups.map(({ name, pointCode }) => ({
        ...common,
        name,
        listen: '127.0.0.1:0',
        destinations: [pointCode],
      }));
      const cleanUps: (() => Promise<void>)[] = [];
      try {
        const media = scenario.voice ? await startMedia(plan.groups) : undefined;
        if (media) cleanUps.push(media.stop);
        const { config } = configFrom({ ...plan, ...media?.keys, links: listening });
        const exchange = config.node.pointCode;
        const node = await startNode(config);
        cleanUps.push(() => node.stop());
        const links = node.signalling.links().map(({ name, local, destinations }) => ({
          settings: { ...common, name, connect: local, destinations: [exchange] },
          pointCodes: destinations,
        }));
        const wire = await openLinks({ exchange, links, capture });
        cleanUps.push(() => wire.close());
        return await use({ profile: builtInProfile(config), wire, operator: operatorOf(node), voice: media?.voice });
      } finally {
        for (const cleanUp of cleanUps.reverse()) await cleanUp();
      }
    },
    async close() {},
  };
}

/** An osmo-mgw for these groups, with the keys that put them on it. Undefined where it is not installed. */
async function startMedia<Group extends { readonly name: string }>(groups: readonly Group[]) {
  const gateway = new OsmoMgw(groups.length * ENDPOINTS_A_GROUP);
  try {
    await gateway.start();
  } catch (error) {
    if (error instanceof NotInstalled) return undefined;
    throw error;
  }
  const templates = new Map(groups.map(({ name }, index) => [name, osmoTemplate(index * ENDPOINTS_A_GROUP)]));
  const voice = await GatewayWatch.open(gateway.address, templates);
  return {
    voice,
    keys: {
      mediaGateways: [{ name: 'mgw', address: formatAddress(gateway.address), timeout: '20s' }],
      groups: groups.map((group) => ({ ...group, media: { gateway: 'mgw', endpoint: templates.get(group.name) } })),
    },
    stop: () => voice.close().finally(() => gateway.stop()),
  };
}
