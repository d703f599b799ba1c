import { z } from 'zod';
import { inSlices, named } from '../http/paging.js';
import type { Monitor } from '../monitor/monitor.js';
import { hasPrefix } from '../monitor/traces.js';
import type { ManagedNode } from '../port.js';
import { type AnyCall, callView, hasEnded, wasRerouted } from '../responses/call.js';
import { type Call, Flag, NumberPrefix, type Page, paging } from '../schemas/index.js';

export const CallFilter = z.strictObject({
  state: z.enum(['live', 'ended', 'recent']).optional().describe('recent is the same as ended. Left out: both'),
  number: NumberPrefix.optional(),
  group: z.string().optional().describe('It came in on this group, or tried it'),
  cause: z.coerce.number().int().min(0).max(127).optional().describe('It ended, or was cranked back, with this cause'),
  rerouted: Flag.optional(),
  overflowed: Flag.optional(),
  traced: Flag.optional(),
  ...paging(100, 1000),
});
type CallFilter = z.output<typeof CallFilter>;

/** A call that is up, or that is still in one of the buffers. */
export async function findCall(node: ManagedNode, monitor: Monitor, id: string): Promise<AnyCall | undefined> {
  const kept = () => monitor.traces.get(id)?.call ?? monitor.traffic.recent.toArray().find((call) => call.id === id);
  let found = kept();
  if (found) return found;
  await inSlices(node.exchange.calls(), (call) => {
    if (call.id === id) found = call;
    return found === undefined;
  });
  return found ?? kept();
}

function matches(call: AnyCall, { state, number, group, cause, rerouted, overflowed }: CallFilter): boolean {
  const { attempts } = call;
  return (
    (state === undefined || hasEnded(call) === (state !== 'live')) &&
    (number === undefined || hasPrefix(call, number)) &&
    (group === undefined || call.inGroup === group || attempts.some((attempt) => attempt.group === group)) &&
    (cause === undefined || (hasEnded(call) && call.cause === cause) || attempts.some((one) => one.cause === cause)) &&
    (rerouted === undefined || wasRerouted(call) === rerouted) &&
    (overflowed === undefined || call.overflowed === overflowed)
  );
}

/** Each call once. Calls that begin or end while a search is under way may be missed. */
function* candidates(
  node: ManagedNode,
  { traces, traffic }: Monitor,
  { state, traced }: CallFilter,
): Iterable<AnyCall> {
  const kept = traces.all().map(({ call }) => call);
  if (traced) return yield* kept;
  // The ended calls are taken first, so that one that ends during the search is not found twice.
  const ended = new Map([...traffic.recent.toArray(), ...kept.filter(hasEnded)].map((call) => [call.id, call]));
  if (state !== 'live') yield* ended.values();
  if (state === undefined || state === 'live') yield* node.exchange.calls();
}

/** The latest first. Of a long list, only as much is held as reaches to the end of the page. */
export async function searchCalls(node: ManagedNode, monitor: Monitor, filter: CallFilter): Promise<Page<Call>> {
  const { offset, limit, traced, group } = filter;
  if (group !== undefined) named(node.exchange.groups(), 'group', group);
  const isTraced = ({ id }: AnyCall) => monitor.traces.get(id) !== undefined;
  const latest: AnyCall[] = [];
  const trim = () => latest.sort((a, b) => a.startedAt - b.startedAt).splice(0, latest.length - offset - limit);
  let total = 0;
  await inSlices(candidates(node, monitor, filter), (call) => {
    if (!matches(call, filter) || (traced === false && isTraced(call))) return;
    total++;
    if (latest.push(call) > 2 * (offset + limit)) trim();
  });
  trim();
  const items = latest.reverse().slice(offset);
  return { items: items.map((call) => callView(call, isTraced(call))), total, offset, limit };
}
