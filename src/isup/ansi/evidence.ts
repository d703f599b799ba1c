import { Msg } from '../messages.js';
import { ansiMessageInfo } from './messages.js';

/** In an IAM: ITU's TMR or ANSI's first pointer, then the pointer to the called number, and where the first part is. */
const [TMR_OR_POINTER, CALLED_POINTER, FIRST_PART] = [7, 8, 10];

export interface Evidence {
  readonly isup: 'itu' | 'ansi';
  readonly sign: string;
}

const ITU_IAM: Evidence = { isup: 'itu', sign: 'its IAM has a TMR, and one variable part' };
const ANSI_IAM: Evidence = { isup: 'ansi', sign: 'its IAM has user service information in place of a TMR' };
const ANSI_RLC: Evidence = { isup: 'ansi', sign: 'its RLC has no pointer' };

/**
 * Which ISUP a message was evidently written in; undefined for the many that look alike in both. Each IAM can be
 * decoded as the other's without a format error, but only one layout leaves no gap and no overlap.
 */
export function evidentIsup(bytes: Uint8Array): Evidence | undefined {
  const type = bytes[2] ?? 0;
  if (type === Msg.IAM) {
    const length = bytes[FIRST_PART] ?? 0;
    if (length < 2 || FIRST_PART + length >= bytes.length) return undefined;
    if (bytes[CALLED_POINTER] === 2) return ITU_IAM;
    if (bytes[TMR_OR_POINTER] !== 3 || bytes[CALLED_POINTER] !== 3 + length) return undefined;
    return ANSI_IAM;
  }
  if (type === Msg.RLC && bytes.length === 3) return ANSI_RLC;
  if (type === Msg.CON || type === Msg.SAM) return { isup: 'itu', sign: `it sent ${type === Msg.CON ? 'CON' : 'SAM'}` };
  // Other national versions use the same codes, but hardly for a message of just this length.
  const info = ansiMessageInfo(type);
  const bare = info?.name === 'CVT' || info?.name === 'CRM';
  return bare && bytes.length === 3 + info.fixed.length ? { isup: 'ansi', sign: `it sent ${info.name}` } : undefined;
}
