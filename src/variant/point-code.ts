/** Signalling point codes, written in their variant's fields or in decimal. */
import { InputError } from '../errors.js';

export interface PointCodeFormat {
  /** The most significant first. */
  readonly fields: readonly { readonly name: string; readonly bits: number }[];
  readonly example: string;
}

/** Q.708 */
export const ITU_POINT_CODES: PointCodeFormat = {
  fields: [
    { name: 'zone', bits: 3 },
    { name: 'area', bits: 8 },
    { name: 'point', bits: 3 },
  ],
  example: '2-100-1',
};

const octets = (...names: string[]) => names.map((name) => ({ name, bits: 8 }));

export const ANSI_POINT_CODES: PointCodeFormat = {
  fields: octets('network', 'cluster', 'member'),
  example: '245-16-1',
};
export const CHINA_POINT_CODES: PointCodeFormat = {
  fields: octets('main area', 'sub-area', 'point'),
  example: '10-20-1',
};

const ORDINALS = ['first', 'second', 'third'];

export const bitsOf = ({ fields }: PointCodeFormat): number => fields.reduce((sum, { bits }) => sum + bits, 0);
export const maxPointCode = (format: PointCodeFormat): number => 2 ** bitsOf(format) - 1;

/** The values of its fields. */
export function fieldsOf(pointCode: number, format: PointCodeFormat): number[] {
  let shift = bitsOf(format);
  return format.fields.map(({ bits }) => {
    shift -= bits;
    return (pointCode >> shift) & (2 ** bits - 1);
  });
}

export function readPointCode(text: string, format: PointCodeFormat): number {
  const written = text.trim();
  const widths = format.fields.map(({ bits }) => bits).join('-');
  const forms = `write ${widths}, such as ${format.example}, or a decimal number up to ${maxPointCode(format)}`;
  const fault = (what: string) => new InputError(`${JSON.stringify(written)} is no point code: ${what}`);
  if (/^\d+$/.test(written)) {
    if (Number(written) > maxPointCode(format)) throw fault(`it does not fit in ${bitsOf(format)} bits; ${forms}`);
    return Number(written);
  }
  // Osmocom writes the same fields with dots.
  const parts = written.split(written.includes('.') ? '.' : '-');
  if (parts.length !== format.fields.length || !parts.every((part) => /^\d+$/.test(part))) throw fault(forms);
  return format.fields.reduce((pointCode, { name, bits }, index) => {
    const max = 2 ** bits - 1;
    if (Number(parts[index]) > max) {
      throw fault(`in ${widths} form the ${ORDINALS[index]} part (${name}) is 0 to ${max}, not ${parts[index]}`);
    }
    return (pointCode << bits) | Number(parts[index]);
  }, 0);
}

/** A value that is too wide, which only another signalling point can bring, comes out in decimal. */
export function writePointCode(pointCode: number, format: PointCodeFormat): string {
  return pointCode > maxPointCode(format) ? String(pointCode) : fieldsOf(pointCode, format).join('-');
}
