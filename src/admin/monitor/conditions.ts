/** The troubles that stand until they clear by themselves. */

import type { LinkStatus } from '../../transport/index.js';
import { networksOf } from '../../variant/index.js';
import type { ManagedNode } from '../port.js';
import type { Condition } from './alarms.js';

const OVERLOAD_REASONS: Record<string, string> = {
  load: 'it is overloaded',
  store: 'its state cannot be stored fast enough',
  records: 'call records are piling up',
  stopping: 'it is stopping',
  pinned: 'its congestion level is set by hand',
};

function linkTrouble({ name, state, reason }: LinkStatus): string {
  if (state === 'disabled') return `link ${name} was taken down by the operator`;
  const what = state === 'down' ? 'has no association' : `has an association, but its ASP is not active`;
  return `link ${name} ${what}${reason ? `: ${reason}` : ''}`;
}

const storeTrouble = ({ store }: ManagedNode) => `Redis is not available${store.reason ? `: ${store.reason}` : ''}`;

export function conditionsOf(node: ManagedNode): Condition[] {
  const conditions: Condition[] = [];
  const add = (kind: string, subject: string, text: string) => conditions.push({ kind, subject, text });
  if (!node.store.available) add('store-unavailable', 'redis', storeTrouble(node));
  if (node.role === 'standby') return conditions;

  const { recordTrouble } = node.store;
  if (recordTrouble) add('records-unwritten', 'cdr', `call records can't be written, and are kept: ${recordTrouble}`);
  const { level, refuse, reason = '' } = node.overload;
  if (refuse > 0 && node.store.available) {
    const share = `${Math.round(refuse * 100)}%`;
    add('overload', 'node', `the node refuses ${share} of new calls, since ${OVERLOAD_REASONS[reason] ?? reason}`);
  } else if (reason === 'pinned') {
    add('overload', 'node', `the node sends congestion level ${level}, which is set by hand`);
  }
  for (const link of node.signalling.links())
    if (link.state !== 'active') add('link-down', link.name, linkTrouble(link));
  for (const { name, state, address, outOfService, reason } of node.gateways) {
    if (state === 'down') add('gateway-down', name, `gateway ${name} at ${address} does not answer`);
    else if (reason) add('endpoints-out-of-service', name, `${outOfService} out of service on ${name}: ${reason}`);
  }
  for (const { pointCode, state, congested } of node.signalling.destinations()) {
    const subject = networksOf(node.config).format(pointCode);
    if (state === 'unavailable') add('destination-unavailable', subject, `${subject} can't be reached`);
    else if (congested) add('destination-congested', subject, `the way to ${subject} is congested`);
  }
  return conditions;
}

/** Why the node would take no call. Links are left out: a peer may well wait for readiness before it connects. */
export function whyNotReady(node: ManagedNode): string[] {
  const reasons = node.store.available ? [] : [storeTrouble(node)];
  if (node.role === 'standby')
    reasons.push('this process is the standby: it has no links or calls, and takes no action');
  return reasons;
}
