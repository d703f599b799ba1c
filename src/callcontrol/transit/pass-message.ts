import type { IsupMessage } from '../../isup/index.js';
import type { Group, Plan } from '../../routing/index.js';
import { loseServices, markGateway, speaksIsup } from '../interworking/gateways.js';
import { toVersion1 } from '../interworking/version1.js';
import { Draft } from './draft.js';
import { convertPartyNumbers, isPartyNumber } from './numbers.js';

function hasPartyNumber(message: IsupMessage): boolean {
  for (const { code } of message.params) if (isPartyNumber(code)) return true;
  return false;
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
): IsupMessage | undefined {
  const transparent = to.signalling === 'isup-v2' && speaksIsup(from);
  if (transparent && !hasPartyNumber(message)) return message;
  // Its parameters are only a reading of its body, which goes on whole or not at all.
  if (message.body !== undefined) return transparent ? message : undefined;

  const draft = new Draft(message);
  if (!speaksIsup(from) || !speaksIsup(to)) {
    if (!loseServices(draft, from, to)) return undefined;
    if (!speaksIsup(from)) markGateway(draft, from, direction);
  }
  if (to.signalling !== 'isup-v2' && !toVersion1(draft, to)) return undefined;
  convertPartyNumbers(draft, from, to, plan);
  return draft.message();
}
