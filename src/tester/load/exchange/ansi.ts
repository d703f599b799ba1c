/** A simulated exchange's messages are made in ITU's ISUP. This is how they leave toward an ANSI one. */

import {
  ANSI_ISUP,
  ansiUsiOf,
  decode,
  encode,
  evidentIsup,
  get,
  ITU_ISUP,
  Msg,
  Param,
  param,
  set,
  withParam,
} from '../../../isup/index.js';
import { ACM, ANM, RLC } from './signals.js';

const BARE_RLC = RLC.subarray(0, 3);

/** One that is ANSI's already stays as it is. The digits of the SAMs go into the IAM. */
export function ansiIam(bytes: Uint8Array, sams: readonly Uint8Array[] = []): Uint8Array {
  if (evidentIsup(bytes)?.isup === 'ansi') return bytes;
  const itu = decode(bytes);
  const more = sams.map((sam) => get(decode(sam), 'subsequentNumber')?.digits);
  const digits = [get(itu, 'calledPartyNumber')?.digits, ...more].join('');
  const usi = ansiUsiOf(param(itu, Param.transmissionMediumRequirement)?.[0] ?? 0);
  const iam = withParam(
    set(itu, 'calledPartyNumber', { digits, endOfPulsing: false }),
    Param.userServiceInformation,
    usi,
  );
  const params = iam.params.filter(({ code }) => ANSI_ISUP.parameterInfo(code) === ITU_ISUP.parameterInfo(code));
  return encode({ ...iam, params }, ANSI_ISUP);
}

/** Of any message but IAM and SAM. */
export function ansiMessages(bytes: Uint8Array): readonly Uint8Array[] {
  if (bytes[2] === Msg.CON) return [ACM, ANM];
  return [bytes[2] === Msg.RLC ? BARE_RLC : bytes];
}
