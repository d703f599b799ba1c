import { Layer1Protocol, TransferCapability } from '../formats/call.js';
import { buildParam } from '../typed.js';
import { Tmr } from '../values.js';

const usi = (transferCapability: number, layer1Protocol?: number) =>
  buildParam('userServiceInformation', { transferCapability, layer1Protocol }).value;

const SPEECH = usi(TransferCapability.speech, Layer1Protocol.muLaw);
const AUDIO = usi(TransferCapability.audio3k1, Layer1Protocol.muLaw);
const DIGITAL = usi(TransferCapability.unrestricted);

/** The user service information that says in ANSI ISUP what this TMR says, for one circuit. */
export function ansiUsiOf(tmr: number): Uint8Array {
  return tmr === Tmr.speech ? SPEECH : tmr === Tmr.audio3k1 ? AUDIO : DIGITAL;
}
