/** Simple segmentation (Q.764 2.1.12). */

import { encode, encodedLength, type IsupMessage, Msg, Param, type Parameter } from '../../isup/index.js';
import type { Call } from '../model/call.js';
import type { Circuit } from '../model/circuit.js';
import type { Core } from '../model/core.js';
import { speaksVersion2 } from './compatibility.js';
import { octetOf, withBits } from './octets.js';

/** Bit C of the optional forward and backward call indicators. */
const MORE_FOLLOWS = 0x04;

const MOVABLE: ReadonlySet<number> = new Set([
  Param.userToUserInformation,
  Param.genericDigits,
  Param.genericNotificationIndicator,
  Param.genericNumber,
  Param.accessTransport,
]);

/** An exchange that doesn't know SGM is to pass it on, or else discard it without a word. */
const SGM_INSTRUCTIONS: Parameter = { code: Param.messageCompatibilityInformation, value: Uint8Array.of(0x90) };

/** These may come between two segments. Any other message means that the second was lost. */
const BETWEEN_SEGMENTS: ReadonlySet<number> = new Set(
  (['SGM', 'COT', 'BLO', 'BLA', 'UBL', 'UBA', 'CFN'] as const).map((name) => Msg[name]),
);

function indicatorOf(type: number): number | undefined {
  if (type === Msg.IAM) return Param.optionalForwardCallIndicators;
  const backward = type === Msg.ACM || type === Msg.CPG || type === Msg.ANM || type === Msg.CON;
  return backward ? Param.optionalBackwardCallIndicators : undefined;
}

export function announcesSegment(message: IsupMessage): boolean {
  const indicator = indicatorOf(message.type);
  return indicator !== undefined && (octetOf(message, indicator) & MORE_FOLLOWS) !== 0;
}

/** Keeps a message until its SGM has come, or is known to be lost. */
export function awaitSegment(
  core: Core,
  call: Call,
  circuit: Circuit,
  message: IsupMessage,
  resume: (whole: IsupMessage) => void,
): void {
  call.firstSegment = { circuit, message, resume, timer: core.timers.start('t34', call, onT34) };
}

export function forgetSegment(call: Call): void {
  call.firstSegment?.timer.stop();
  call.firstSegment = undefined;
}

/** An SGM that was not announced, or comes too late, is discarded. */
export function onSgm(_core: Core, circuit: Circuit, sgm: IsupMessage): void {
  if (circuit.call?.firstSegment?.circuit === circuit) reassemble(circuit.call, sgm.params);
}

export function giveUpSegmentBefore(circuit: Circuit, type: number): void {
  if (circuit.call?.firstSegment?.circuit === circuit && !BETWEEN_SEGMENTS.has(type)) reassemble(circuit.call, []);
}

function onT34(_core: Core, call: Call): void {
  reassemble(call, []);
}

function reassemble(call: Call, second: readonly Parameter[]): void {
  const first = call.firstSegment;
  const indicator = first && indicatorOf(first.message.type);
  if (!first || indicator === undefined) return;
  forgetSegment(call);
  // The IAM's may be needed again, for a repeat attempt; after ACM only the latest are.
  call.segmented = call.confirmed ? second : [...call.segmented, ...second];
  const { cic, type, params } = withBits(first.message, indicator, 0, MORE_FOLLOWS, 0);
  first.resume({ cic, type, params: [...params, ...second] });
}

/**
 * Encodes a call's message for a circuit: in two segments where it came in two or has grown too long. Toward an
 * exchange without segmentation, what doesn't fit is left out. Throws an IsupError where even that is too long.
 */
export function encodeSegments(call: Call, circuit: Circuit, message: IsupMessage): Uint8Array[] {
  const { cic } = circuit;
  const { variant } = circuit.adjacent;
  if (message.type === Msg.CON && !variant.messageInfo(Msg.CON)) {
    return withoutConnect(message).flatMap((part) => encodeSegments(call, circuit, part));
  }
  const whole = message.cic === cic ? message : { ...message, cic };
  const fits = encodedLength(whole, variant) <= variant.maxMessageLength;
  if (fits && call.segmented.length === 0) return [encode(whole, variant)];

  const indicator = indicatorOf(whole.type);
  const canSegment = speaksVersion2(circuit.group.settings);
  if (indicator === undefined || (fits && !canSegment)) return [encode(whole, variant)];

  const cameSecond = ({ value }: Parameter) => call.segmented.some((parameter) => parameter.value === value);
  const split = (moves: (parameter: Parameter) => boolean) => {
    const kept = { ...whole, params: whole.params.filter((parameter) => !moves(parameter)) };
    const first = canSegment ? withBits(kept, indicator, 0, MORE_FOLLOWS, MORE_FOLLOWS) : kept;
    return { first, second: whole.params.filter(moves) };
  };
  let { first, second } = split(cameSecond);
  if (fits && second.length === 0) return [encode(whole, variant)];
  if (encodedLength(first, variant) > variant.maxMessageLength) {
    ({ first, second } = split((parameter) => cameSecond(parameter) || MOVABLE.has(parameter.code)));
  }
  if (!canSegment) return [encode(first, variant)];
  if (!second.some(cameSecond)) {
    second.push(SGM_INSTRUCTIONS);
    call.ownMessages = [...call.ownMessages, Msg.SGM];
  }
  return [encode(first, variant), encode({ cic, type: Msg.SGM, params: second }, variant)];
}

/** A CON as the ACM and the ANM that it stands for. */
function withoutConnect({ cic, params }: IsupMessage): IsupMessage[] {
  const ofAcm = ({ code }: Parameter) =>
    code === Param.backwardCallIndicators || code === Param.optionalBackwardCallIndicators;
  return [
    { cic, type: Msg.ACM, params: params.filter(ofAcm) },
    { cic, type: Msg.ANM, params: params.filter((parameter) => !ofAcm(parameter)) },
  ];
}
