import { ANSI, CHINA, ITU, type Variant } from '../variant/index.js';
import type { VariantName } from './names.js';

/** TTC's label has point codes of 16 bits. Its messages are read as ITU's, so national parameters show as octets. */
const JAPAN: Variant = {
  ...ITU,
  maxMessageLength: 267,
  // Japanese stacks differ on the order of a point code's fields, so it is written as one number.
  pointCodes: { fields: [{ name: 'point code', bits: 16 }], example: '4660' },
  label: {
    length: 5,
    read: (bytes, at) => ({
      dpc: bytes.readUInt16LE(at),
      opc: bytes.readUInt16LE(at + 2),
      sls: bytes.readUInt8(at + 4) & 0x0f,
    }),
    write(bytes, at, { opc, dpc, sls }) {
      bytes.writeUInt16LE(dpc, at);
      bytes.writeUInt16LE(opc, at + 2);
      bytes.writeUInt8(sls, at + 4);
    },
  },
};

export const VARIANTS: Record<VariantName, Variant> = { itu: ITU, japan: JAPAN, ansi: ANSI, china: CHINA };
