import { z } from 'zod';
import { causeName } from '../../isup/index.js';
import type { Operations } from '../http/operations.js';
import { page } from '../http/paging.js';
import { statusOf } from '../present/status.js';
import { Alarm, Done, History, pageOf, paging, Reloaded, Status, Time } from '../views/index.js';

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

  api.change('POST', '/reload', {
    summary: 'Read the configuration file again',
    description: 'As SIGHUP does. A file with a fault changes nothing, and the error says where the fault is.',
    output: Reloaded,
    evenOnStandby: true,
    run: async () => ({ message: 'the configuration is reloaded', warnings: await node.reload() }),
  });
}
