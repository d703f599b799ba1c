/** A request that can't go on is answered here, so that its sender does not wait for its timer (Q.764 2.1.6). */

import { buildParam, Cause, type IsupMessage, Msg, Param, type Parameter, param } from '../../isup/index.js';
import type { Call } from '../model/call.js';
import type { Circuit } from '../model/circuit.js';
import type { Core } from '../model/core.js';
import { hasDigits } from '../transit/numbers.js';
import { causeParameter } from './causes.js';
import { octetOf } from './octets.js';

/** Q.763 3.29 and 3.28. */
const ASKED = { address: 0x01, category: 0x08 };
const GIVEN = { addressNotAvailable: 0x01, address: 0x03, category: 0x20 };
/** Q.763 3.67: a response, with "insufficient information". */
const LOOP_UNKNOWN = 0x01;

type Answer = readonly [type: number, params: readonly Parameter[]];

const taken = (message: IsupMessage | undefined, code: number): Parameter[] =>
  message?.params.filter((parameter) => parameter.code === code).slice(0, 1) ?? [];

/** Any other message is no request, and gets nothing. */
export function answerRequest(core: Core, call: Call, circuit: Circuit, request: IsupMessage): void {
  // The IAM as it left has the number in the form that its receiver may have, or has lost it for a reason.
  const answer = answerTo(core, request, circuit === call.outgoing ? call.setup?.sentIam : undefined);
  if (!answer) return;
  const [type, params] = answer;
  if (!call.ownMessages.includes(type)) call.ownMessages = [...call.ownMessages, type];
  core.send(circuit, type, params);
}

function answerTo(core: Core, request: IsupMessage, iam: IsupMessage | undefined): Answer | undefined {
  const calling = taken(iam, Param.callingPartyNumber).filter(({ value }) => hasDigits(value));
  switch (request.type) {
    case Msg.INR:
      return information(octetOf(request, Param.informationRequestIndicators), calling, iam);
    case Msg.IDR:
      return [Msg.IRS, [buildParam('mcidResponseIndicators', { included: calling.length > 0 }), ...calling]];
    case Msg.FAR: {
      const cause = causeParameter(core, { cause: Cause.facilityRejected });
      return [Msg.FRJ, [...taken(request, Param.facilityIndicator), cause]];
    }
    case Msg.LOP: {
      if (!param(request, Param.loopPreventionIndicators) || octetOf(request, Param.loopPreventionIndicators) & 1)
        break;
      const response = { code: Param.loopPreventionIndicators, value: Uint8Array.of(LOOP_UNKNOWN) };
      return [Msg.LOP, [...taken(request, Param.callTransferReference), response]];
    }
  }
  return undefined;
}

function information(asked: number, calling: readonly Parameter[], iam: IsupMessage | undefined): Answer {
  const address = asked & ASKED.address ? calling : [];
  const category = asked & ASKED.category ? taken(iam, Param.callingPartysCategory) : [];
  let given = category.length > 0 ? GIVEN.category : 0;
  if (asked & ASKED.address) given |= address.length > 0 ? GIVEN.address : GIVEN.addressNotAvailable;
  return [Msg.INF, [{ code: Param.informationIndicators, value: Uint8Array.of(given, 0) }, ...category, ...address]];
}
