/** The service information octet and the routing label of a message signal unit (Q.704 2.2, 14.2). */
import type { Variant } from '../../variant/index.js';
import { FIRST_USER_PART } from '../mtp/numbers.js';

export interface Msu {
  readonly ni: number;
  readonly si: number;
  readonly opc: number;
  readonly dpc: number;
  readonly sls: number;
  /** What follows the label. */
  readonly data: Uint8Array;
}

/** Undefined where nothing follows the label. */
export function decodeMsu(bytes: Buffer, { label }: Variant): Msu | undefined {
  if (bytes.length <= 1 + label.length) return undefined;
  const sio = bytes[0] ?? 0;
  const { opc, dpc, sls } = label.read(bytes, 1);
  return { ni: sio >> 6, si: sio & 15, opc, dpc, sls, data: bytes.subarray(1 + label.length) };
}

/** Writes the SIO and the label. */
export function writeMsuHead(head: Buffer, msu: Msu, variant: Variant): Buffer {
  head[0] = (msu.ni << 6) | (variant.name === 'ansi' ? priorityOf(msu) << 4 : 0) | msu.si;
  variant.label.write(head, 1, msu);
  return head;
}

export function encodeMsu(msu: Msu, variant: Variant): Buffer {
  return Buffer.concat([writeMsuHead(Buffer.alloc(1 + variant.label.length), msu, variant), msu.data]);
}

const [IAM, ANM, RLC] = [0x01, 0x09, 0x10];

/** A congested ANSI network discards the lowest first: new calls before the rest, and its own management last. */
function priorityOf({ si, data }: Msu): number {
  if (si < FIRST_USER_PART) return 3;
  const type = data[2];
  return type === IAM ? 0 : type === ANM || type === RLC ? 2 : 1;
}
