/** What an end exchange and its subscribers are free to do in any call, whatever the test. */
import { build, Cause, get, type IsupMessage, Msg, NatureOfAddress } from '../../isup/index.js';
import { CALLING_NUMBER } from './call.js';
import type { Dialogue } from './dialogue.js';
import type { EndProfile, PartyNumber } from './environment.js';
import { inspect, place, type Received } from './received.js';

/** Progress, more digits, charging and services. None of them changes the state of a call. */
const INCIDENTAL = new Set(
  (['CPG', 'SAM', 'SGM', 'CRG', 'FAC', 'NRM', 'USR', 'APM', 'PRI', 'INR', 'IDR'] as const).map((name) => Msg[name]),
);

export function testerNumberOf(end: EndProfile | undefined): PartyNumber {
  return end?.testerNumber ?? { digits: CALLING_NUMBER, natureOfAddress: NatureOfAddress.international };
}

export const causeOf = (message: IsupMessage): number | undefined => get(message, 'causeIndicators')?.cause;

function answerTo({ cic, type }: Received, callingPartyNumber: PartyNumber): IsupMessage | undefined {
  if (type === Msg.IDR) return build('IRS', cic, { callingPartyNumber });
  if (type !== Msg.INR) return undefined;
  return build('INF', cic, { informationIndicators: { callingAddress: 3 }, callingPartyNumber });
}

/** From now on such messages need not be expected, and a call that a subscriber ends fails no test. */
export function allowForSubscribers(dialogue: Dialogue): void {
  const { end } = dialogue.profile;
  const entryOf = ({ group, cic }: Received) => dialogue.side(group).ledger.of(cic);
  const isSound = ({ group, bytes }: Received) => !inspect(bytes, dialogue.side(group).profile).fault;
  const checkPassed = (message: Received) => get(message, 'continuityIndicators')?.successful;
  const inCall = (message: Received) =>
    entryOf(message).busy || dialogue.inbox.some(({ cic, type }) => cic === message.cic && type === Msg.IAM);

  dialogue.interceptWith((message) => {
    const incidental = INCIDENTAL.has(message.type) || message.type === Msg.COT;
    if (!incidental || !inCall(message) || !isSound(message) || checkPassed(message) === false) return false;
    const answer = answerTo(message, testerNumberOf(end));
    if (answer) dialogue.send(message.group, answer);
    return 'shown';
  });
  dialogue.excuse = (message) => {
    const { answeredAt, busy } = entryOf(message);
    if (!busy || !isSound(message)) return undefined;
    if (message.type === Msg.COT) return `the exchange checks continuity on ${place(message)}, which has no loop`;
    if (message.type !== Msg.REL || causeOf(message) !== Cause.normalClearing || answeredAt === undefined)
      return undefined;
    const mayHaveHungUp = message.at - answeredAt >= (end?.holds ?? Infinity);
    return mayHaveHungUp
      ? 'the called party may have hung up by itself; it takes one that stays on the call'
      : undefined;
  };
}
