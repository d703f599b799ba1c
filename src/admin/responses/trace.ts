/** Decodes a call's trace into a ladder. */

import type { Config } from '../../config/index.js';
import { causeName, type MessageOutline, messageName, outline } from '../../isup/index.js';
import { outlineMgcp } from '../../media/index.js';
import type { Decision } from '../../routing/index.js';
import { networksOf } from '../../variant/index.js';
import type { RawTrace } from '../monitor/traces.js';
import type { Trace } from '../schemas/index.js';
import { exchangeView } from './network.js';
import { parameterViews } from './parameters.js';

/** Each leg has its own. */
const NEVER_RELAYED = ['RLC', 'CFN', 'RSC'];

function summaryOf(decision: Decision | number, again: boolean): string {
  if (typeof decision === 'number') return `interworking of ${messageName(decision)}`;
  if (decision.kind === 'wait') return 'waits for more digits';
  if (decision.kind === 'release') return `no way on: cause ${decision.cause} ${causeName(decision.cause)}`;
  return `${again ? 'rerouted' : 'routed'} to ${decision.choices[0]?.group.name}`;
}

export function traceView(config: Config, { call, events, omitted, complete }: RawTrace): Trace {
  const legs: Trace['legs'] = [];
  const keys: string[] = [];
  const networks = networksOf(config);
  const legOf = (pointCode: number, cic: number) => {
    const key = `${pointCode}/${cic}`;
    if (keys.includes(key)) return keys.indexOf(key);
    const owner = config.groups.find((group) => group.pointCode === pointCode && group.cics.includes(cic));
    const name = legs.length === 0 ? call.inGroup : (owner?.name ?? networks.format(pointCode));
    legs.push({ group: name, pointCode: exchangeView(config, pointCode).pointCode, cic });
    return keys.push(key) - 1;
  };

  const start = events[0]?.at ?? 0;
  let iam: MessageOutline | undefined;
  let latest: (MessageOutline & { leg: number }) | undefined;
  let routed = false;
  const views = events.map((event): Trace['events'][number] => {
    const elapsed = Math.round((event.at - start) * 1000) / 1000;
    if (event.kind === 'routing') {
      const summary = summaryOf(event.decision, routed);
      routed ||= typeof event.decision === 'object' && event.decision.kind === 'route';
      return { kind: 'routing', elapsed, summary, steps: event.steps };
    }
    if (event.kind === 'gateway') {
      const { kind, direction, gateway, text } = event;
      return { kind, elapsed, direction, gateway, text, ...outlineMgcp(text) };
    }
    const { direction, pointCode, data } = event;
    const reading = outline(data, networks.of(pointCode).variant);
    const { cic, name: type, summary, gist, cause = null } = reading;
    const leg = legOf(pointCode, cic);
    // Every attempt's IAM is made from the first. Anything else is relayed at once, or is the node's own.
    let source: MessageOutline | undefined;
    if (direction === 'in') {
      iam ??= reading;
      latest = { ...reading, leg };
    } else if (type === 'IAM') source = iam;
    else if (latest?.name === type && latest.leg !== leg && !NEVER_RELAYED.includes(type)) source = latest;
    const parameters = parameterViews(
      reading.described?.parameters ?? [],
      source && (source.described?.parameters ?? []),
    );
    const hex = Buffer.from(data).toString('hex');
    return {
      kind: 'message',
      elapsed,
      direction,
      leg,
      cic,
      type,
      summary,
      gist,
      cause,
      causeName: cause === null ? null : (reading.causeName ?? causeName(cause)),
      hex,
      relayed: source !== undefined,
      parameters,
    };
  });
  return { node: config.node.name, legs, events: views, omitted, complete };
}
