import { z } from 'zod';
import { TRACE_LIMITS } from '../../config/index.js';
import { Cause, causeName } from '../../isup/index.js';
import type { Operations } from '../http/operations.js';
import { Refusal } from '../http/problem.js';
import { callDetail, hasEnded } from '../responses/call.js';
import { captureOf } from '../responses/capture.js';
import { Call, CallDetail, Done, NumberPrefix, pageOf, Tracing } from '../schemas/index.js';
import { CallFilter, findCall, searchCalls } from './call-search.js';

const PCAP = 'application/vnd.tcpdump.pcap';

export function callRoutes(api: Operations): void {
  const { node, monitor } = api;
  const { traces } = monitor;
  const call = async (id: string) => {
    const found = await findCall(node, monitor, id);
    if (found) return found;
    throw new Refusal(404, `there is no call ${JSON.stringify(id)} among those that are up or lately ended`);
  };

  api.read('/calls', {
    summary: 'Calls that are up and those that lately ended, the latest first',
    input: CallFilter,
    output: pageOf(Call),
    run: (filter) => searchCalls(node, monitor, filter),
  });

  api.read('/calls/:id', {
    summary: 'One call, with its decoded messages and the reasons for its route',
    output: CallDetail,
    run: async (_, id) => callDetail(node, await call(id), traces.get(id)),
  });

  api.read('/calls/:id/pcap', {
    summary: "A traced call's messages as a capture",
    output: PCAP,
    run: (_, id, reply) => {
      const trace = traces.get(id);
      if (!trace)
        throw new Refusal(404, `there is no trace of call ${JSON.stringify(id)}: it was not traced, or has made room`);
      reply.type(PCAP).header('content-disposition', `attachment; filename="call-${id.replace(/[^\w.-]/g, '_')}.pcap"`);
      return captureOf(node.config, trace);
    },
  });

  api.change('POST', '/calls/:id/release', {
    summary: 'Release a call toward both sides',
    input: z.strictObject({ cause: z.int().min(1).max(127).default(Cause.normalUnspecified) }),
    output: Done,
    run: async ({ cause }, id) => {
      const found = await call(id);
      if (hasEnded(found) || !node.exchange.releaseCall(id, cause))
        throw new Refusal(409, `call ${id} has already ended`);
      return { message: `released call ${id} with cause ${cause} (${causeName(cause)})` };
    },
  });

  api.read('/tracing', { summary: 'Which calls are traced', output: Tracing, run: () => traces.status });

  api.change('PUT', '/tracing', {
    summary: 'Choose which calls are traced, until the node restarts',
    input: z.strictObject({
      rate: z.int().min(0).max(TRACE_LIMITS.rate).optional(),
      numbers: z.array(NumberPrefix).max(TRACE_LIMITS.numbers).optional(),
    }),
    output: Tracing.extend(Done.shape),
    evenOnStandby: true,
    run: (settings) => {
      traces.configure(settings);
      const { rate, numbers } = traces.status;
      const which = numbers.length > 0 ? ` to or from +${numbers.join(', +')}` : '';
      return {
        ...traces.status,
        message: rate > 0 ? `tracing up to ${rate} calls a second${which}` : 'tracing is off',
      };
    },
  });
}
