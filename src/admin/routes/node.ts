import { z } from 'zod';
import { InputError } from '../../errors.js';
import { causeName } from '../../isup/index.js';
import type { Operations } from '../http/operations.js';
import { page } from '../http/paging.js';
import { statusOf } from '../responses/status.js';
import { Alarm, Done, History, pageOf, paging, Reloaded, Status, Time } from '../schemas/index.js';

export function nodeRoutes(api: Operations): void {
  const { node, monitor } = api;

  api.read('/status', { summary: 'The node at a glance', output: Status, run: () => statusOf(node, monitor) });

  api.read('/history', {
    summary: 'The traffic of the last 15 minutes, a sample a second',
    input: z.strictObject({ since: Time.optional().describe('Only later samples') }),
    output: History,
    run: ({ since }) => {
      const after = since ? new Date(since).toISOString() : '';
      const samples = monitor.traffic.history.toArray().filter(({ at }) => at > after);
      const causes = new Set(samples.flatMap((sample) => Object.keys(sample.causes)));
      return { samples, causeNames: Object.fromEntries([...causes].map((cause) => [cause, causeName(Number(cause))])) };
    },
  });

  api.read('/alarms', {
    summary: 'The alarms that stand, then past ones, the latest first',
    input: z.strictObject({ state: Alarm.shape.state.optional(), ...paging(100, 1000) }),
    output: pageOf(Alarm),
    run: ({ state, ...wanted }) => {
      monitor.look();
      const alarms = monitor.alarms.list().filter((alarm) => state === undefined || alarm.state === state);
      return page(alarms, wanted);
    },
  });

  api.change('DELETE', '/alarms', {
    summary: 'Forget the alarms that no longer stand',
    output: Done,
    evenOnStandby: true,
    run: () => ({ message: `past alarms dismissed: ${monitor.alarms.dismiss()}` }),
  });

  api.change('PUT', '/congestion', {
    summary: 'Act as a congested exchange, until level 0 or the next start',
    description: 'Every REL carries the automatic congestion level (Q.764 2.11), to test how neighbours take it.',
    input: z.strictObject({
      level: z.literal([0, 1, 2]).describe('0 leaves the level to the load again'),
      percent: z.int().min(0).max(100).default(0).describe('The share of ordinary calls to refuse with cause 42'),
    }),
    output: Done,
    run: ({ level, percent }) => {
      if (level === 0 && percent > 0) throw new InputError('percent: calls are refused only at level 1 or 2');
      node.pinCongestion(level || undefined, percent / 100);
      if (level === 0) return { message: 'the congestion level follows the load' };
      return { message: `every REL carries congestion level ${level}, and ${percent}% of ordinary calls are refused` };
    },
  });

  api.change('POST', '/reload', {
    summary: 'Read the configuration file again',
    description: 'As SIGHUP does. A file with a fault changes nothing, and the error says where the fault is.',
    input: z.strictObject({
      force: z.boolean().default(false).describe('Take a file that removes all links, groups or routes.'),
    }),
    output: Reloaded,
    evenOnStandby: true,
    run: async (options) => ({ message: 'the configuration is reloaded', warnings: await node.reload(options) }),
  });
}
