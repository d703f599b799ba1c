/** How well octets fit a message. The codec is lenient, as Q.764 asks of an exchange; telling framings apart takes more. */
import { type MessageOutline, Msg, outline } from '../isup/index.js';
import type { Variant } from '../variant/index.js';

/** From worst to best. */
export const Fit = {
  malformed: 0,
  /** Of an unknown type, and not laid out as later messages are. */
  unknown: 1,
  /** Some octets belong to no part of it. */
  leftover: 2,
  /** Nothing speaks against it, but there is no layout to try. */
  possible: 3,
  /** Every octet has its place, and something else is irregular. */
  odd: 4,
  exact: 5,
} as const;
export type Fit = (typeof Fit)[keyof typeof Fit];

export interface Fitting {
  readonly fit: Fit;
  readonly outline: MessageOutline;
  /** The octets that belong to no part of the message. */
  readonly leftover: Uint8Array;
  readonly oddities: readonly string[];
}

const NONE = new Uint8Array(0);
const HEADER_LENGTH = 3;
const OPTIONAL_ONLY = { fixed: [], variable: [], optional: true } as const;

interface Layout {
  readonly fixed: readonly { readonly length: number }[];
  readonly variable: readonly unknown[];
  readonly optional: boolean;
}

/** Follows the pointers. Undefined where they or the lengths lead past the end. */
function walk(bytes: Uint8Array, layout: Layout): { leftover: Uint8Array; oddities: string[] } | undefined {
  const uses = new Uint8Array(bytes.length);
  const oddities: string[] = [];
  let reach = 0;
  const use = (start: number, length: number) => {
    for (let at = start; at < start + length; at++) uses[at] = (uses[at] ?? 0) + 1;
    reach = Math.max(reach, start + length);
    return start + length;
  };
  const octet = (at: number) => bytes[at] ?? 0;
  let pointer = layout.fixed.reduce((sum, { length }) => sum + length, HEADER_LENGTH);
  use(0, pointer + layout.variable.length + Number(layout.optional));
  for (const _ of layout.variable) {
    const start = pointer + octet(pointer++);
    use(start, 1 + octet(start));
  }
  if (layout.optional && octet(pointer) !== 0) {
    let at = pointer + octet(pointer);
    while (octet(at) !== 0) at = use(at, 2 + octet(at + 1));
    if (at === bytes.length && at > pointer + octet(pointer)) oddities.push('Its optional part has no end octet');
    else use(at, 1);
  }
  if (uses.some((count) => count > 1)) oddities.push('Its parts overlap');
  if (reach > bytes.length) return undefined;
  return { leftover: uses.includes(0) ? bytes.filter((_, at) => uses[at] === 0) : NONE, oddities };
}

/** `bytes` run from the CIC on. */
export function fitOf(bytes: Uint8Array, variant: Variant): Fitting {
  const found = outline(bytes, variant);
  const plain = (fit: Fit) => ({ fit, outline: found, leftover: NONE, oddities: [] });
  if (!found.described) return plain(Fit.malformed);
  const { type, parameters, embedded } = found.described;
  const layout = variant.messageInfo(type);
  if (type === Msg.PAM && embedded && embedded.type !== Msg.PAM) {
    return {
      ...fitOf(Uint8Array.of(...bytes.subarray(0, 2), ...bytes.subarray(HEADER_LENGTH)), variant),
      outline: found,
    };
  }
  if (layout?.opaque) return plain(Fit.possible);
  const walked = walk(bytes, layout ?? OPTIONAL_ONLY);
  if (!layout || !walked) {
    const laidOut = walked?.leftover.length === 0 && walked.oddities.length === 0;
    return plain(laidOut ? Fit.possible : Fit.unknown);
  }
  const { leftover, oddities } = walked;
  if ((bytes[1] ?? 0) << 8 > variant.maxCic) oddities.push('Spare bits of its CIC are set');
  const odd = oddities.length > 0 || parameters.some(({ error }) => error !== undefined);
  return { fit: leftover.length > 0 ? Fit.leftover : odd ? Fit.odd : Fit.exact, outline: found, leftover, oddities };
}
