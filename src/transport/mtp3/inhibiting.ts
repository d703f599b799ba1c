/** Management inhibiting (Q.704 10), as the end that is asked. This end inhibits no link itself. */
import type { Mtp3Link } from './link.js';
import type { LinkSet } from './link-set.js';
import type { ManagementType } from './messages.js';

export function receiveInhibiting(link: Mtp3Link, type: ManagementType, via: Mtp3Link): void {
  const answer = (reply: ManagementType) =>
    link.point.sendManagement(link.set.adjacent, { type: reply, slc: link.slc }, via);
  if (type === 'LIN' && link.available && !link.set.hasAlternative(link)) answer('LID');
  else if (type === 'LIN' || type === 'LUN') {
    answer(type === 'LIN' ? 'LIA' : 'LUA');
    link.inhibited = type === 'LIN';
    link.blockingChanged();
  } else if (type === 'LLT' && !link.inhibited) answer('LFU');
  // The adjacent point believes that we have inhibited it.
  else if (type === 'LFU' || type === 'LRT') answer('LUN');
}

/** 10.3.2: an inhibited link is asked back when it is the last. */
export function forceUninhibiting({ links, point, adjacent }: LinkSet): void {
  const link = links.find(({ working, inhibited }) => working && inhibited);
  if (link) point.sendManagement(adjacent, { type: 'LFU', slc: link.slc }, link);
}
