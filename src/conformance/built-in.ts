import { configFrom } from '../config/index.js';
import { startNode } from '../node/index.js';
import { openLinks } from '../tester/index.js';
import { rolesOf } from '../tester/scenario/run.js';
import { chooseEngine, type TransportOptions } from '../transport/index.js';
import { builtInPlan, builtInProfile, operatorOf } from './built-in-plan.js';
import type { Target } from './target.js';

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
      const { config } = configFrom({ ...plan, links: listening });
      const exchange = config.node.pointCode;
      const node = await startNode(config);
      try {
        const links = node.signalling.links().map(({ name, local, destinations }) => ({
          settings: { ...common, name, connect: local, destinations: [exchange] },
          pointCodes: destinations,
        }));
        const wire = await openLinks({ exchange, links, capture });
        try {
          return await use({ profile: builtInProfile(config), wire, operator: operatorOf(node) });
        } finally {
          await wire.close();
        }
      } finally {
        await node.stop();
      }
    },
    async close() {},
  };
}
