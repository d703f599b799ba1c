/** Between the TMR and the user service information, which is a bearer capability of Q.931 4.5.5. */

import { type Bearer, buildParam, Layer1Protocol, TransferCapability } from '../../isup/index.js';

const RATES: Partial<Record<Bearer, number>> = { '64k': 16, '2x64k': 17, '384k': 19, '1536k': 21, '1920k': 23 };

export function usiOf(bearer: Bearer): Uint8Array {
  const transferRate = RATES[bearer];
  if (transferRate !== undefined) {
    return buildParam('userServiceInformation', { transferCapability: TransferCapability.unrestricted, transferRate })
      .value;
  }
  const transferCapability = bearer === '3.1khz' ? TransferCapability.audio3k1 : TransferCapability.speech;
  return buildParam('userServiceInformation', { transferCapability, layer1Protocol: Layer1Protocol.aLaw }).value;
}

/** For one 64 kbit/s circuit, coded as the ITU codes it. Undefined for anything else. */
export function bearerOfUsi(usi: Uint8Array): Bearer | undefined {
  if (((usi[1] ?? 0) & 0x7f) !== RATES['64k']) return undefined;
  switch ((usi[0] ?? 0) & 0x7f) {
    case TransferCapability.speech:
      return 'speech';
    case TransferCapability.audio3k1:
      return '3.1khz';
    case TransferCapability.unrestricted:
    case TransferCapability.unrestrictedWithTones:
      return '64k';
    default:
      return undefined;
  }
}
