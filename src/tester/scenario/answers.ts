import { build, Cause, get, type IsupMessage, type MessageName, Msg, messageName } from '../../isup/index.js';

export const ACKNOWLEDGEMENTS = { BLO: 'BLA', UBL: 'UBA', REL: 'RLC', RSC: 'RLC', UPT: 'UPA' } as const;
const ANSWERS = new Map<string, MessageName>(Object.entries(ACKNOWLEDGEMENTS));

/** What a neighbour with no interest in the test answers. It is busy to every call. */
export function answerTo(message: IsupMessage): IsupMessage | undefined {
  const { cic, type } = message;
  if (type === Msg.IAM) return build('REL', cic, { causeIndicators: { cause: Cause.userBusy } });
  if (type === Msg.CGB || type === Msg.CGU) {
    return message.params[0] && { ...message, type: type === Msg.CGB ? Msg.CGBA : Msg.CGUA };
  }
  if (type === Msg.GRS) return build('GRA', cic, { rangeAndStatus: { range: get(message, 'rangeAndStatus')?.range } });
  const name = ANSWERS.get(messageName(type));
  return name && build(name, cic);
}
