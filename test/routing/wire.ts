/** Messages as octets written out from Q.763, so that the tests do not lean on the codec's own builders. */

import { receiveIam, sendIam } from '../../src/callcontrol/transit/index.js';
import { decode, encode, Param, param } from '../../src/isup/index.js';
import { ALL_IDLE, Router } from '../../src/routing/index.js';
import { groupOf, NOW } from './support.js';

export const bytes = (hex) => Buffer.from(hex.replaceAll(' ', ''), 'hex');
export const message = (hex) => decode(bytes(`0100 ${hex}`));
const octet = (value) => value.toString(16).padStart(2, '0');

/** An optional part, from values by the parameters' names or codes. */
export function optional(values) {
  const parts = Object.entries(values).map(
    ([key, hex]) => `${octet(Param[key] ?? Number(key))}${octet(bytes(hex).length)}${hex}`,
  );
  return `${parts.join('')}00`;
}

/** +44 20 7946 0000, international, without end of pulsing. */
export const LONDON = '04 10 44 02 97 64 00 00';

export function iam({
  nature = '00',
  indicators = '20 01',
  category = '0a',
  tmr = '00',
  called = LONDON,
  ...rest
} = {}) {
  const { length } = bytes(called);
  const any = Object.keys(rest).length > 0;
  const pointers = `02 ${octet(any ? length + 2 : 0)}`;
  return message(
    `01 ${nature} ${indicators} ${category} ${tmr} ${pointers} ${octet(length)} ${called} ${any ? optional(rest) : ''}`,
  );
}

/** One parameter's octets, spaced; undefined where the message lacks it. */
export function octetsOf(sent, name) {
  const value = param(sent, Param[name] ?? name);
  return value && [...value].map(octet).join(' ');
}

/** The IAM that leaves, after a trip over the wire; or the cause. */
export function transit(plan, from, received, nature = undefined) {
  const before = encode(received);
  const call = receiveIam(received, groupOf(plan, from), plan, NOW);
  if ('cause' in call) return call.cause;
  const decision = new Router(plan).route({ ...call.facts, complete: true }, ALL_IDLE);
  if (decision.kind !== 'route') return decision.cause;
  const sent = sendIam(call, decision.choices[0], plan, 7, nature).iam;
  if (!encode(received).equals(before)) throw new Error('the received IAM was changed');
  return decode(encode(sent));
}
