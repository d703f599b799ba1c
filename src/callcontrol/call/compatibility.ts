/** Messages, parameters and values that this exchange does not recognize (Q.764 2.9.5.3). */

import {
  ANSI_ISUP,
  Cause,
  type IsupMessage,
  isKnownParameter,
  Msg,
  Param,
  type Parameter,
  type ParameterInstructions,
  PassOnNotPossible,
  param,
  parseParam,
} from '../../isup/index.js';
import { isAnsi } from '../interworking/ansi.js';
import type { Circuit } from '../model/circuit.js';
import type { Core } from '../model/core.js';
import type { CircuitGroupSettings } from '../settings.js';
import { withoutEntries } from '../transit/instructions.js';
import { isNationalMessage, leavesCountry } from '../transit/national-use.js';
import { causeParameter, type OwnCause } from './causes.js';
import { asIsupError, withBits } from './octets.js';
import { SPARE_VALUE_RULES } from './spare-values.js';

/** `notice` goes back to the sender in a CFN, or in the RLC for a REL. */
export type Verdict =
  | { readonly action: 'pass'; readonly message: IsupMessage; readonly notice: OwnCause | undefined }
  | { readonly action: 'discard'; readonly notice: OwnCause | undefined }
  | { readonly action: 'release'; readonly cause: OwnCause };

type ParameterAction = 'pass' | 'discard-parameter' | 'discard-message' | 'release';

export const speaksVersion2 = (group: CircuitGroupSettings | undefined): boolean =>
  group?.signalling === 'isup-v2' && !isAnsi(group);

/** It has CFN, and what we don't know in its messages may mean something to the next exchange. */
const isCurrent = (group: CircuitGroupSettings): boolean => group.signalling === 'isup-v2';

const isKnownOn = (from: CircuitGroupSettings, code: number): boolean =>
  isKnownParameter(code) || (isAnsi(from) && ANSI_ISUP.parameterInfo(code) !== undefined);

const isTypeA = (core: Core): boolean => core.settings.node.exchangeType === 'A';

/** Q.767 has no CFN, and a CFN is never answered with another. */
export function sendConfusion(core: Core, circuit: Circuit, about: number, notice: OwnCause | undefined): void {
  if (!notice || about === Msg.CFN || about === Msg.FRJ || !isCurrent(circuit.group.settings)) return;
  core.send(circuit, Msg.CFN, [causeParameter(core, notice)]);
}

/** 2.9.5.3.1. `to` is the group of the call's other leg, if it has one. */
export function judgeUnknownMessage(
  core: Core,
  message: IsupMessage,
  from: CircuitGroupSettings,
  to: CircuitGroupSettings | undefined,
): Verdict {
  const cause = { cause: Cause.messageTypeNotImplemented, diagnostics: [message.type] };
  const bytes = param(message, Param.messageCompatibilityInformation);
  if (!bytes?.length || !speaksVersion2(from)) return { action: 'discard', notice: cause };

  const asked = parseParam('messageCompatibilityInformation', bytes);
  const discard: Verdict = { action: 'discard', notice: asked.sendNotification ? cause : undefined };
  if (isTypeA(core) || asked.endNodeInterpretation) {
    if (asked.releaseCall) return { action: 'release', cause };
    if (asked.discardMessage) return discard;
  }
  const stopsAtBorder = to && leavesCountry(from, to) && isNationalMessage(message.type);
  if (speaksVersion2(to) && !stopsAtBorder) return { action: 'pass', message, notice: undefined };
  return asked.discardIfPassOnNotPossible ? discard : { action: 'release', cause };
}

/** 2.9.5.3.2 and 2.9.5.3.3. Undefined, the common case, where everything in the message is recognized. */
export function judgeParameters(
  core: Core,
  message: IsupMessage,
  from: CircuitGroupSettings,
  to: CircuitGroupSettings | undefined,
): Verdict | undefined {
  for (const { code } of message.params) {
    if (!isKnownOn(from, code)) return judgeUnknownParameters(core, message, from, to);
  }
  return undefined;
}

/** Undefined, the common case, where no value is spare. */
export function judgeValues(core: Core, message: IsupMessage, from: CircuitGroupSettings): Verdict | undefined {
  let mended = message;
  for (const { code, value } of message.params) {
    const rules = SPARE_VALUE_RULES[code];
    if (!rules) continue;
    for (const { octet, mask, spare, action, typeAOnly } of rules) {
      if (octet >= value.length || !spare[value[octet] ?? 0]) continue;
      if (typeAOnly && !isTypeA(core) && isCurrent(from)) continue;
      if (action === 'discard-message') return { action: 'discard', notice: undefined };
      if ('release' in action) return { action: 'release', cause: { cause: action.release } };
      mended = withBits(mended, code, octet, mask, action.assume);
    }
  }
  return mended === message ? undefined : { action: 'pass', message: mended, notice: undefined };
}

function judgeUnknownParameters(
  core: Core,
  message: IsupMessage,
  from: CircuitGroupSettings,
  to: CircuitGroupSettings | undefined,
): Verdict {
  const instructions = speaksVersion2(from) ? message.params.flatMap(instructionsIn) : [];
  const canPassOn = (speaksVersion2(from) && speaksVersion2(to)) || (isAnsi(from) && isAnsi(to));
  const unknown = [...new Set(message.params.map(({ code }) => code))]
    .filter((code) => !isKnownOn(from, code))
    .map((code) => {
      const asked = instructions.find((entry) => entry.parameter === code);
      return { code, action: actionFor(core, asked, canPassOn), notify: asked?.sendNotification ?? true };
    });

  // The most drastic instruction counts. Nothing may keep a REL from clearing its call.
  if (message.type !== Msg.REL) {
    const release = unknown.find(({ action }) => action === 'release');
    if (release) {
      return { action: 'release', cause: { cause: Cause.parameterNotImplemented, diagnostics: [release.code] } };
    }
    const discard = unknown.find(({ action }) => action === 'discard-message');
    if (discard) {
      const notice = { cause: Cause.messageWithUnrecognizedParameterDiscarded, diagnostics: [discard.code] };
      return { action: 'discard', notice: discard.notify ? notice : undefined };
    }
  }
  const dropped = unknown.filter(({ action }) => action !== 'pass');
  const diagnostics = dropped.filter(({ notify }) => notify).map(({ code }) => code);
  return {
    action: 'pass',
    message: without(message, new Set(dropped.map(({ code }) => code))),
    notice: diagnostics.length > 0 ? { cause: Cause.parameterNotImplemented, diagnostics } : undefined,
  };
}

function actionFor(core: Core, asked: ParameterInstructions | undefined, canPassOn: boolean): ParameterAction {
  if (!asked) return canPassOn && !isTypeA(core) ? 'pass' : 'discard-parameter';
  if (isTypeA(core) || asked.endNodeInterpretation) {
    if (asked.releaseCall) return 'release';
    if (asked.discardMessage) return 'discard-message';
    if (asked.discardParameter) return 'discard-parameter';
  }
  if (canPassOn) return 'pass';
  if (asked.passOnNotPossible === PassOnNotPossible.discardParameter) return 'discard-parameter';
  return asked.passOnNotPossible === PassOnNotPossible.discardMessage ? 'discard-message' : 'release';
}

/** Instructions that can't be read count as none. */
function instructionsIn({ code, value }: Parameter): ParameterInstructions[] {
  if (code !== Param.parameterCompatibilityInformation) return [];
  try {
    return parseParam('parameterCompatibilityInformation', value);
  } catch (error) {
    asIsupError(error);
    return [];
  }
}

/** The message without these parameters and the instructions for them. */
function without(message: IsupMessage, codes: ReadonlySet<number>): IsupMessage {
  if (codes.size === 0) return message;
  const params = message.params.flatMap((parameter): Parameter[] => {
    if (codes.has(parameter.code)) return [];
    if (parameter.code !== Param.parameterCompatibilityInformation) return [parameter];
    const value = withoutEntries(parameter.value, codes);
    if (value.length === parameter.value.length) return [parameter];
    return value.length > 0 ? [{ code: parameter.code, value }] : [];
  });
  return { cic: message.cic, type: message.type, params };
}
