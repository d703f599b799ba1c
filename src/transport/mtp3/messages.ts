/** Network management (Q.704 15) and link test (Q.707 5) messages, from their heading code on. */
import { bitsOf, type Variant } from '../../variant/index.js';

export const SI_MANAGEMENT = 0;
export const SI_TEST = 1;
/** ANSI's "special" test messages. */
export const SI_SPECIAL_TEST = 2;

type Field = 'slc' | 'fsn' | 'code' | 'destination' | 'status' | 'user' | 'cause';
type Layout = readonly (readonly [field: Field | undefined, bits: number])[];

/** What follows the heading, least significant bit first. ITU has the SLC in the label, and ANSI here. */
function layouts({ name, pointCodes }: Variant) {
  const bits = bitsOf(pointCodes);
  const link: Layout = name === 'ansi' ? [['slc', 4]] : [];
  return {
    none: [],
    link,
    changeover: [...link, ['fsn', 7]],
    extendedChangeover: [...link, ['fsn', 24]],
    changeback: [...link, ['code', 8]],
    route: [['destination', bits]],
    congestion: [
      ['destination', bits],
      ['status', 2],
    ],
    userPart: [
      ['destination', bits],
      [undefined, -bits & 7],
      ['user', 4],
      ['cause', 4],
    ],
  } satisfies Record<string, Layout>;
}

/** H1 and H0, the layout, and whether only ANSI has it. */
const MESSAGES = {
  COO: [0x11, 'changeover'],
  COA: [0x21, 'changeover'],
  XCO: [0x31, 'extendedChangeover'],
  XCA: [0x41, 'extendedChangeover'],
  CBD: [0x51, 'changeback'],
  CBA: [0x61, 'changeback'],
  ECO: [0x12, 'link'],
  ECA: [0x22, 'link'],
  RCT: [0x13, 'none'],
  TFC: [0x23, 'congestion'],
  TFP: [0x14, 'route'],
  TCP: [0x24, 'route', 'ansi'],
  TFR: [0x34, 'route'],
  TCR: [0x44, 'route', 'ansi'],
  TFA: [0x54, 'route'],
  TCA: [0x64, 'route', 'ansi'],
  RST: [0x15, 'route'],
  RSR: [0x25, 'route'],
  RCP: [0x35, 'route', 'ansi'],
  RCR: [0x45, 'route', 'ansi'],
  LIN: [0x16, 'link'],
  LUN: [0x26, 'link'],
  LIA: [0x36, 'link'],
  LUA: [0x46, 'link'],
  LID: [0x56, 'link'],
  LFU: [0x66, 'link'],
  LLT: [0x76, 'link'],
  LRT: [0x86, 'link'],
  TRA: [0x17, 'none'],
  TRW: [0x27, 'none', 'ansi'],
  UPU: [0x1a, 'userPart'],
} as const satisfies Record<string, readonly [number, keyof ReturnType<typeof layouts>, 'ansi'?]>;

export type ManagementType = keyof typeof MESSAGES;
export const MANAGEMENT_TYPES = Object.keys(MESSAGES) as readonly ManagementType[];

/** Each type has only some of the fields. */
export type ManagementMessage = { readonly type: ManagementType } & { readonly [Name in Field]?: number };

export interface TestMessage {
  readonly type: 'SLTM' | 'SLTA';
  readonly slc: number;
  readonly pattern: Uint8Array;
}

const TEST_HEADINGS = { SLTM: 0x11, SLTA: 0x21 } as const;

const octetsOf = (layout: Layout) => Math.ceil(layout.reduce((sum, [, bits]) => sum + bits, 0) / 8);

export function encodeManagement(message: ManagementMessage, variant: Variant): Buffer {
  const [heading, shape] = MESSAGES[message.type];
  const layout: Layout = layouts(variant)[shape];
  const value = layout.reduceRight(
    (high, [field, bits]) => high * 2 ** bits + (((field && message[field]) ?? 0) % 2 ** bits),
    0,
  );
  const bytes = Buffer.alloc(1 + octetsOf(layout), heading);
  if (bytes.length > 1) bytes.writeUIntLE(value, 1, bytes.length - 1);
  return bytes;
}

/** `sls` is the label's. Undefined where the heading is unknown, or the message too short. */
export function decodeManagement(bytes: Buffer, sls: number, variant: Variant): ManagementMessage | undefined {
  const type = MANAGEMENT_TYPES.find((name) => MESSAGES[name][0] === bytes[0]);
  if (!type) return undefined;
  const [, shape, only = variant.name] = MESSAGES[type];
  if (only !== variant.name) return undefined;
  // libss7 leaves ANSI's SLC out.
  const layout: Layout = shape === 'link' && bytes.length === 1 ? [] : layouts(variant)[shape];
  const octets = octetsOf(layout);
  if (bytes.length <= octets) return undefined;
  let value = octets === 0 ? 0 : bytes.readUIntLE(1, octets);
  const fields: { [Name in Field]?: number } = { slc: sls & 15 };
  for (const [field, bits] of layout) {
    if (field) fields[field] = value % 2 ** bits;
    value = Math.floor(value / 2 ** bits);
  }
  return { type, ...fields };
}

/** The pattern has at most 15 octets. */
export function encodeTest({ type, slc, pattern }: TestMessage, variant: Variant): Buffer {
  return Buffer.of(TEST_HEADINGS[type], (pattern.length << 4) | (variant.name === 'ansi' ? slc : 0), ...pattern);
}

export function decodeTest(bytes: Buffer, sls: number, variant: Variant): TestMessage | undefined {
  const [heading, second = 0] = bytes;
  const type = heading === TEST_HEADINGS.SLTM ? 'SLTM' : heading === TEST_HEADINGS.SLTA ? 'SLTA' : undefined;
  const end = 2 + (second >> 4);
  if (!type || bytes.length < end) return undefined;
  return { type, slc: (variant.name === 'ansi' ? second : sls) & 15, pattern: bytes.subarray(2, end) };
}
