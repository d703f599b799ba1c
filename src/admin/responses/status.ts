import { createRequire } from 'node:module';
import { formatPointCode } from '../../transport/index.js';
import { ITU, networksOf } from '../../variant/index.js';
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
  const networks = networksOf(config);
  const signallingNetworks = networks.all.map(({ name, pointCode, variant, networkIndicator }) => ({
    ...{ name, networkIndicator },
    pointCode: formatPointCode(pointCode, variant),
    variant: variant.name,
  }));
  return {
    name: config.node.name,
    pointCode: networks.format(config.node.pointCode),
    ...((networks.all.length > 1 || networks.default.variant !== ITU) && { signallingNetworks }),
    version: VERSION,
    role: node.role,
    ready: notReady.length === 0,
    notReady,
    startedAt: new Date(monitor.startedAt).toISOString(),
    store: { kind: store.kind, available: store.available },
    overloadLevel: node.overload.level,
    congest: node.pinned ? { level: node.pinned.level, percent: Math.round(node.pinned.refuse * 100) } : null,
    reloadable: node.reloadable,
    links: { total: links.length, active: links.filter(({ state }) => state === 'active').length },
    gateways: { total: gateways.length, up: gateways.filter(({ state }) => state === 'up').length },
    circuits: { total: sum('circuits'), idle: sum('idle'), busy: sum('busy'), unavailable: sum('unavailable') },
    calls: { active: activeCalls, total: calls + refusedInOverload, answered, crankbacks },
    lastMinute: monitor.traffic.lastMinute(),
    alarms: monitor.alarms.active,
    controls: node.controls.list().length,
  };
}
