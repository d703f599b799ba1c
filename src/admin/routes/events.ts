import { finished, PassThrough } from 'node:stream';
import { z } from 'zod';
import type { Operations } from '../http/operations.js';
import { Refusal } from '../http/problem.js';
import { EVENT_TYPES, type EventType } from '../monitor/events.js';
import { callDetail } from '../responses/call.js';
import { NumberPrefix } from '../schemas/index.js';

export const MAX_STREAMS = 16;
/** Bytes that a reader may fall behind before it is cut off. */
const MAX_BACKLOG = 4 * 1024 * 1024;
const KEEP_ALIVE = 15_000;

const Wanted = z.strictObject({
  types: z
    .string()
    .transform((text) => text.split(','))
    .pipe(z.array(z.enum(EVENT_TYPES)))
    .optional()
    .describe(`Some of ${EVENT_TYPES.join(',')}. Left out: all`),
  number: NumberPrefix.optional().describe('Only calls to or from numbers that start so'),
});

export function eventRoutes(api: Operations): void {
  const { node, monitor } = api;
  let streams = 0;

  api.read('/events', {
    summary: 'What happens, as server-sent events',
    description:
      'The data of `alarm`, `link`, `destination` and `call` is as those are read elsewhere, with `type` added. ' +
      '`sample` is an entry of the history, and `change` an action of an operator. A call is sent when it ends; ' +
      'up to 20 a second are traced for each stream.',
    input: Wanted,
    output: 'text/event-stream',
    run: ({ types = EVENT_TYPES, number = '' }, _, reply) => {
      if (streams >= MAX_STREAMS) throw new Refusal(429, `at most ${MAX_STREAMS} event streams can be open`);
      streams++;
      const stream = new PassThrough();
      const send = (type: EventType, data: object) => {
        if (!types.includes(type) || stream.destroyed) return;
        if (stream.writableLength > MAX_BACKLOG) reply.raw.destroy();
        else stream.write(`event: ${type}\ndata: ${JSON.stringify({ type, ...data })}\n\n`);
      };
      const stops = [monitor.events.listen(send)];
      if (types.includes('call')) {
        // The decoding waits until call control has finished with the message in hand.
        const unwatch = monitor.traces.watch(number, (trace) =>
          setImmediate(() => send('call', callDetail(node, trace.call, trace))),
        );
        stops.push(unwatch);
      }
      const keepAlive = setInterval(() => stream.write(':\n\n'), KEEP_ALIVE).unref();
      stream.once('close', () => {
        streams--;
        clearInterval(keepAlive);
        for (const stop of stops) stop();
      });
      finished(reply.raw, () => stream.destroy());
      stream.write(': listening\n\n');
      reply.type('text/event-stream').header('x-accel-buffering', 'no');
      return stream;
    },
  });
}
