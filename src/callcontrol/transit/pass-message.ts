import { type IsupMessage, messageName } from '../../isup/index.js';
import type { Group, Plan, RoutingStep } from '../../routing/index.js';
import { loseServices, markGateway, speaksIsup } from '../interworking/gateways.js';
import { toVersion1 } from '../interworking/version1.js';
import { Draft } from './draft.js';
import { isNationalMessage, leavesCountry, removeNationalUse } from './national-use.js';
import { convertPartyNumbers, isPartyNumber } from './numbers.js';

function hasPartyNumber(message: IsupMessage): boolean {
  for (const { code } of message.params) if (isPartyNumber(code)) return true;
  return false;
}

const NOT_IN_VERSION_1 = ['is not in ISUP version 1', 'Q.767'] as const;

function stop({ type }: IsupMessage, notes: RoutingStep[] | undefined, why: string, clause: string): undefined {
  notes?.push({ step: 'interworking', outcome: 'removed', reason: `${messageName(type)} ${why}`, clause });
}

/**
 * A message other than the IAM, which came in on `from`, as it leaves on `to`. It is the same object where nothing
 * changes, and undefined where it can't be passed.
 */
export function passMessage(
  message: IsupMessage,
  from: Group,
  to: Group,
  direction: 'forward' | 'backward',
  plan: Plan,
  notes?: RoutingStep[],
): IsupMessage | undefined {
  const transparent = to.signalling === 'isup-v2' && speaksIsup(from);
  const abroad = leavesCountry(from, to);
  if (transparent && !abroad && !hasPartyNumber(message)) return message;
  if (abroad && isNationalMessage(message.type)) return stop(message, notes, 'is for national use', 'Q.763 table 4');
  // Its parameters are only a reading of its body, which goes on whole or not at all.
  if (message.body !== undefined) return transparent ? message : stop(message, notes, ...NOT_IN_VERSION_1);

  const draft = new Draft(message, notes);
  if (!speaksIsup(from) || !speaksIsup(to)) {
    if (!loseServices(draft, from, to)) return stop(message, notes, 'does not cross the gateway', 'ETS 300 100 6.3');
    if (!speaksIsup(from)) markGateway(draft, from, direction);
  }
  if (to.signalling !== 'isup-v2' && !toVersion1(draft, to)) return stop(message, notes, ...NOT_IN_VERSION_1);
  convertPartyNumbers(draft, from, to, plan);
  if (abroad) removeNationalUse(draft);
  return draft.message();
}
