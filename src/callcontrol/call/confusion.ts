/** A CFN goes to the exchange that made what it is about, which may be this one (Q.764 2.9.5.4). */

import { Cause, type IsupMessage, Param, param, withParam } from '../../isup/index.js';
import type { Call } from '../model/call.js';
import type { Circuit } from '../model/circuit.js';
import type { Core } from '../model/core.js';
import { causeOf, diagnosticsOf } from './causes.js';
import { passOn } from './pass-on.js';

/** Their diagnostics are parameter codes. */
const ABOUT_PARAMETERS: readonly number[] = [
  Cause.parameterNotImplemented,
  Cause.invalidParameterContents,
  Cause.parameterPassedOn,
  Cause.messageWithUnrecognizedParameterDiscarded,
];

export function onCfn(core: Core, circuit: Circuit, cfn: IsupMessage, bytes: Uint8Array | undefined): void {
  const { call } = circuit;
  const value = param(cfn, Param.causeIndicators);
  if (!call || !value) return;
  const cause = causeOf(cfn);
  const about = diagnosticsOf(cfn);
  const others = about.filter((code) =>
    ABOUT_PARAMETERS.includes(cause)
      ? !addedHere(call, circuit, code)
      : cause !== Cause.messageTypeNotImplemented || !call.ownMessages.includes(code),
  );
  if (others.length === about.length) {
    passOn(core, circuit, cfn, bytes);
  } else if (others.length > 0) {
    const rest = Uint8Array.of(...value.subarray(0, value.length - about.length), ...others);
    passOn(core, circuit, withParam(cfn, Param.causeIndicators, rest), undefined);
  }
}

function addedHere({ setup, outgoing, ownParameters }: Call, circuit: Circuit, code: number): boolean {
  if (circuit !== outgoing) return ownParameters.includes(code);
  const { iam, sentIam } = setup ?? {};
  return iam !== undefined && sentIam !== undefined && !param(iam, code) && param(sentIam, code) !== undefined;
}
