/** A call as a capture shows it, and what its messages say about it. */
import { type DescribedMessage, Msg, Supervision } from '../isup/index.js';
import type { Captured } from './capture.js';
import type { Reading } from './reading.js';

export type Party = 'caller' | 'called';

export interface CapturedCall {
  readonly frame: number;
  readonly startedAt: number;
  /** Point codes; addresses on SIP. */
  readonly from: string;
  readonly to: string;
  readonly cic: number | undefined;
  readonly callId: string | undefined;
  readonly variant: Reading['variant'];
  /** The IAM and its SAMs, from their CIC on. */
  readonly address: Uint8Array[];
  /** With + in front where it is international, and with the digits of its SAMs. */
  called: string;
  readonly calling: string | undefined;
  /** ACM or CON, or an answer without either. */
  completedAt: number | undefined;
  answeredAt: number | undefined;
  endedAt: number | undefined;
  ending: 'release' | 'reset' | 'dual seizure' | undefined;
  endedBy: Party | undefined;
  cause: number | undefined;
  /** The final response that refused it on SIP. */
  sipStatus: number | undefined;
  /** Its first messages, where they are asked for. */
  readonly messages: Captured[] | undefined;
}

const fieldOf = (message: DescribedMessage | undefined, parameter: string, field: string) =>
  message?.parameters.find(({ name }) => name === parameter)?.fields.find(({ name }) => name === field)?.value;

export function numberOf(message: DescribedMessage | undefined, parameter: string): string | undefined {
  const digits = fieldOf(message, parameter, 'digits');
  if (digits === undefined || digits === '') return undefined;
  return `${fieldOf(message, parameter, 'natureOfAddress') === 4 ? '+' : ''}${digits}`;
}

/** The first ending counts. */
export function end(
  call: CapturedCall,
  { place }: Captured,
  ending: CapturedCall['ending'],
  by?: Party,
  cause?: number,
): void {
  if (call.endedAt === undefined) Object.assign(call, { endedAt: place.time, ending, endedBy: by, cause });
}

/** The circuits whose calls this message ends without a release (Q.764 2.9.2, 2.9.3). */
export function circuitsReset(cic: number, message: DescribedMessage | undefined): number[] {
  if (message?.type === Msg.RSC) return [cic];
  const hardware =
    message?.type === Msg.CGB &&
    fieldOf(message, 'circuitGroupSupervisionMessageType', 'value') === Supervision.hardware;
  if (message?.type !== Msg.GRS && !hardware) return [];
  const status = String(fieldOf(message, 'rangeAndStatus', 'status'));
  const offsets = Array.from({ length: Number(fieldOf(message, 'rangeAndStatus', 'range') ?? -1) + 1 }, (_, at) => at);
  return offsets.filter((at) => !hardware || status[at] === '1').map((at) => cic + at);
}
