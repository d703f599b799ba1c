/** ITU signalling point codes: 14 bits, written as zone-area-point (3-8-3 bits, Q.708) or in decimal. */
import { InputError } from '../errors.js';

export const MAX_POINT_CODE = 0x3fff;

const FORMS = `write 3-8-3, such as 2-100-1, or a decimal number up to ${MAX_POINT_CODE}`;

export function parsePointCode(text: string): number {
  const written = text.trim();
  const fault = (what: string) => new InputError(`${JSON.stringify(written)} is no point code: ${what}`);
  if (/^\d+$/.test(written)) {
    if (Number(written) > MAX_POINT_CODE) throw fault(`it does not fit in 14 bits; ${FORMS}`);
    return Number(written);
  }
  // Osmocom writes the same three fields with dots.
  const match = /^(\d+)([-.])(\d+)\2(\d+)$/.exec(written);
  if (!match) throw fault(FORMS);
  const field = (name: string, digits: string | undefined, max: number) => {
    if (Number(digits) > max) throw fault(`in 3-8-3 form the ${name} is 0 to ${max}, not ${digits}`);
    return Number(digits);
  };
  const zone = field('first part (zone)', match[1], 7);
  const area = field('second part (area)', match[3], 255);
  return (zone << 11) | (area << 3) | field('third part (point)', match[4], 7);
}

/** A value of more than 14 bits, which only a peer can bring, has no 3-8-3 form and comes out in decimal. */
export function formatPointCode(pointCode: number): string {
  if (pointCode > MAX_POINT_CODE) return String(pointCode);
  return `${pointCode >> 11}-${(pointCode >> 3) & 0xff}-${pointCode & 7}`;
}
