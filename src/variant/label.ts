/** The routing label of MTP3 (Q.704 2.2). */

export interface RoutingLabel {
  readonly opc: number;
  readonly dpc: number;
  readonly sls: number;
}

export interface LabelFormat {
  readonly length: number;
  read(bytes: Buffer, at: number): RoutingLabel;
  write(bytes: Buffer, at: number, label: RoutingLabel): void;
}

export const ITU_LABEL: LabelFormat = {
  length: 4,
  read(bytes, at) {
    const word = bytes.readUInt32LE(at);
    return { dpc: word & 0x3fff, opc: (word >> 14) & 0x3fff, sls: word >>> 28 };
  },
  write: (bytes, at, { opc, dpc, sls }) => void bytes.writeInt32LE(dpc | (opc << 14) | (sls << 28), at),
};

/** Point codes of 24 bits, and an octet for the SLS. */
export function longLabel(slsBits: number): LabelFormat {
  return {
    length: 7,
    read: (bytes, at) => ({
      dpc: bytes.readUIntLE(at, 3),
      opc: bytes.readUIntLE(at + 3, 3),
      sls: bytes.readUInt8(at + 6) & ((1 << slsBits) - 1),
    }),
    write(bytes, at, { opc, dpc, sls }) {
      bytes.writeUIntLE(dpc, at, 3);
      bytes.writeUIntLE(opc, at + 3, 3);
      bytes[at + 6] = sls;
    },
  };
}
