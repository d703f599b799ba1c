import { ANSI_ISUP, type IsupMessage, ITU_ISUP, Msg, messageName } from '../../isup/index.js';
import type { Group, Plan, RoutingStep } from '../../routing/index.js';
import { ANSI_CLAUSE, fromAnsi, isAnsi, toAnsi } from '../interworking/ansi.js';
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

type Pass = (
  message: IsupMessage,
  from: Group,
  to: Group,
  direction: 'forward' | 'backward',
  plan: Plan,
  notes?: RoutingStep[],
) => IsupMessage | undefined;

/**
 * A message other than the IAM, which came in on `from`, as it leaves on `to`. It is the same object where nothing
 * changes, and undefined where it can't be passed.
 */
export const passMessage: Pass = (message, from, to, direction, plan, notes) => {
  const pass = isAnsi(from) === isAnsi(to) ? edited : crossAnsi;
  const passed = pass(message, from, to, direction, plan, notes);
  return passed?.type === Msg.CON && isAnsi(to) ? twoMessages(passed, notes) : passed;
};

const crossAnsi: Pass = (message, from, to, direction, plan, notes) => {
  const lacking = message.type !== Msg.CON && !(isAnsi(to) ? ANSI_ISUP : ITU_ISUP).messageInfo(message.type);
  if (lacking || message.body !== undefined)
    return stop(message, notes, 'does not cross between ANSI and ITU ISUP', ANSI_CLAUSE);
  const first = new Draft(message, notes);
  if (isAnsi(from)) fromAnsi(first, from);
  const passed = edited(first.message(), from, to, direction, plan, notes);
  if (!passed || !isAnsi(to)) return passed;
  const last = new Draft(passed, notes);
  toAnsi(last);
  return last.message();
};

/** A copy, so that it does not leave as the bytes that came. */
function twoMessages(con: IsupMessage, notes: RoutingStep[] | undefined): IsupMessage {
  const reason = 'CON is not in ANSI ISUP, and leaves as ACM and ANM';
  notes?.push({ step: 'interworking', outcome: 'changed', reason, clause: ANSI_CLAUSE });
  return { ...con };
}

const edited: Pass = (message, from, to, direction, plan, notes) => {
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
};
