/** The simple echo control procedure (Q.764 2.7.3): one device at each end of the stretch that needs them. */

import { type Bearer, type IsupMessage, Param, param } from '../../isup/index.js';
import type { CircuitGroupSettings } from '../settings.js';
import { octetOf, withBits } from './octets.js';

/** Bit E of the nature of connection indicators, and bit N of the backward call indicators. */
const OUTGOING_DEVICE = 0x10;
const INCOMING_DEVICE = 0x20;

/** Whether the connection has an outgoing device once it leaves by this group: an earlier exchange's, or ours. */
export function echoDeviceForward(iam: IsupMessage, to: CircuitGroupSettings, bearer: Bearer): boolean {
  if (bearer !== 'speech' && bearer !== '3.1khz' && bearer !== '64k-preferred') return false;
  return to.echoControl || hasOutgoingEchoDevice(iam);
}

/** Whether an earlier exchange has included the outgoing device. */
export function hasOutgoingEchoDevice(iam: IsupMessage): boolean {
  return (octetOf(iam, Param.natureOfConnectionIndicators) & OUTGOING_DEVICE) !== 0;
}

/** Includes our incoming device, where no later exchange has included one. */
export function withIncomingEchoDevice(message: IsupMessage): IsupMessage {
  const indicators = param(message, Param.backwardCallIndicators);
  if (indicators?.length !== 2 || (indicators[1] ?? 0) & INCOMING_DEVICE) return message;
  return withBits(message, Param.backwardCallIndicators, 1, INCOMING_DEVICE, INCOMING_DEVICE);
}
