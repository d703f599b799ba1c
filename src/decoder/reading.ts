/** One way to read what a carrier holds: as a message of one variant. */
import { ITU, maxPointCode } from '../variant/index.js';
import type { Label, UserPart } from './carriers.js';
import { Fit, type Fitting, fitOf } from './fit.js';
import type { Framing } from './names.js';
import { VARIANT_NAMES, type VariantName } from './names.js';
import type { SipMessage } from './sip.js';
import { VARIANTS } from './variants.js';

export interface Reading extends Fitting {
  readonly framing: Framing;
  readonly variant: VariantName;
  readonly label: Label | undefined;
  readonly sip: SipMessage | undefined;
  /** The message from its CIC on. That of a SIP body, which has none, is 0. */
  readonly bytes: Uint8Array;
}

/** What the user has settled. */
export interface Choice {
  readonly framing?: Framing | undefined;
  readonly variant?: VariantName | undefined;
}

const NO_CIC = Uint8Array.of(0, 0);

export function readAs(part: UserPart, variant: VariantName): Reading {
  const { framing, from, sip, trailer } = part;
  let { bytes, label } = part;
  if (from === 'type') bytes = Buffer.concat([NO_CIC, bytes]);
  if (from === 'sio') {
    const format = VARIANTS[variant].label;
    const head = Buffer.from(bytes.subarray(0, 1 + format.length));
    if (head.length > format.length) label = { ...format.read(head, 1), ni: head.readUInt8(0) >> 6 };
    bytes = bytes.subarray(head.length);
  }
  const { fit, outline, leftover, oddities } = fitOf(bytes, VARIANTS[variant]);
  const reading = { fit, outline, leftover, oddities, framing, variant, label, sip, bytes };
  if (!trailer?.length) return reading;
  return { ...reading, fit: fit === Fit.exact ? Fit.odd : fit, leftover: Buffer.concat([leftover, trailer]) };
}

/** By the version that a SIP body's content type names (RFC 3204 2). */
function namedBy(version = ''): VariantName | undefined {
  if (/ansi|gr-?(317|394)/i.test(version)) return 'ansi';
  if (/ttc/i.test(version)) return 'japan';
  return /chn|china/i.test(version) ? 'china' : undefined;
}

/** The variants that can be told apart in this part, the likeliest first. Japan and China differ from ITU in the label. */
export function variantsFor({ from, bytes, label, version }: UserPart): VariantName[] {
  if (from === 'sio') {
    const chineseSls = (bytes[VARIANTS.china.label.length] ?? 0) < VARIANTS.china.slsValues;
    return VARIANT_NAMES.filter((name) => name !== 'china' || chineseSls);
  }
  const widest = Math.max(label?.opc ?? 0, label?.dpc ?? 0);
  if (widest <= maxPointCode(ITU.pointCodes)) return [...new Set([namedBy(version) ?? 'itu', 'itu', 'ansi'] as const)];
  return widest <= maxPointCode(VARIANTS.japan.pointCodes) ? ['japan', 'ansi'] : ['ansi', 'china'];
}

/** The best first; equal ones keep their order. That a variant does not know a message is nothing in its favour. */
export function byFit(a: Reading, b: Reading): number {
  const rank = ({ fit }: Reading) => Math.max(fit, Fit.unknown);
  return rank(b) - rank(a) || a.leftover.length - b.leftover.length;
}

/** Whether there is anything to choose between the two. Most messages are the same in ANSI as in ITU. */
export function differ(a: Reading, b: Reading): boolean {
  const gist = ({ framing, outline, bytes }: Reading) =>
    [framing, bytes.length, outline.cic, outline.name, outline.described?.parameters.map(({ code }) => code)].join();
  return gist(a) !== gist(b) || (a.label !== undefined && a.variant !== 'itu' && b.variant !== a.variant);
}
