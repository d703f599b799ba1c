import { createRequire } from 'node:module';
import { formatPointCode } from '../../transport/index.js';
import { whyNotReady } from '../monitor/conditions.js';
import type { Monitor } from '../monitor/monitor.js';
import type { ManagedNode } from '../port.js';
import type { Status } from '../schemas/index.js';

export const VERSION: string = createRequire(import.meta.url)('../../../package.json').version;

export function statusOf(node: ManagedNode, monitor: Monitor): Status {
  const { config, exchange, store, gateways } = node;
  const { activeCalls, calls, answered, crankbacks, refusedInOverload } = exchange.counters;
  const links = node.signalling.links();
  const groups = exchange.groups();
  const sum = (key: 'circuits' | 'idle' | 'busy' | 'unavailable') => groups.reduce((all, group) => all + group[key], 0);
  const notReady = whyNotReady(node);
  return {
    name: config.node.name,
    pointCode: formatPointCode(config.node.pointCode),
    version: VERSION,
    role: node.role,
    ready: notReady.length === 0,
    notReady,
    startedAt: new Date(monitor.startedAt).toISOString(),
    store: { kind: store.kind, available: store.available },
    overloadLevel: node.overload.level,
    links: { total: links.length, active: links.filter(({ state }) => state === 'active').length },
    gateways: { total: gateways.length, up: gateways.filter(({ state }) => state === 'up').length },
    circuits: { total: sum('circuits'), idle: sum('idle'), busy: sum('busy'), unavailable: sum('unavailable') },
    calls: { active: activeCalls, total: calls + refusedInOverload, answered, crankbacks },
    lastMinute: monitor.traffic.lastMinute(),
    alarms: monitor.alarms.active,
    controls: node.controls.list().length,
  };
}
