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
