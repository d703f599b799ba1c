/** A decoded message as text, as plain data and as a step of a ladder. */
import { describeText } from '../isup/index.js';
import { formatEndpoint, NETWORK_INDICATORS } from '../transport/index.js';
import type { HostPort } from '../transport/pcap/index.js';
import type { LadderStep } from '../util/ladder.js';
import { printable } from '../util/printable.js';
import { formatPointCode } from '../variant/index.js';
import type { Captured } from './capture.js';
import { Fit } from './fit.js';
import type { Finding, Interpretation } from './framings.js';
import type { Place } from './layers.js';
import { FRAMINGS, VARIANT_TITLES } from './names.js';
import type { Reading } from './reading.js';
import { sipName } from './sip.js';
import { VARIANTS } from './variants.js';

/** A message with where it was found: in a packet of a capture, or on a line of a file. */
export interface Decoded {
  readonly reading: Reading;
  readonly place?: Place | undefined;
  readonly line?: number | undefined;
  /** Of hex: how its framing was found. */
  readonly finding?: Finding | undefined;
}

const hexOf = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex');
const networkOf = (ni: number) => Object.entries(NETWORK_INDICATORS).find(([, code]) => code === ni)?.[0] ?? String(ni);
const addressOf = (end: HostPort | undefined) => end && formatEndpoint({ hosts: [end.host], port: end.port });
const octets = (count: number) => `${count} ${count === 1 ? 'octet' : 'octets'}`;

/** A damaged capture may hold a time that no Date can. */
export const timeOf = (time: number): string => new Date(time).toJSON() ?? 'no time';

export const cicOf = ({ framing, outline }: Reading): number | undefined =>
  framing === 'sip' ? undefined : outline.cic;

/** Its sender and its receiver: point codes, or else addresses. */
export function endsOf({ reading, place }: Partial<Pick<Captured, 'reading' | 'place'>>): [string, string] {
  if (!reading?.label) return [addressOf(place?.source) ?? '?', addressOf(place?.destination) ?? '?'];
  const { label, variant } = reading;
  return [formatPointCode(label.opc, VARIANTS[variant]), formatPointCode(label.dpc, VARIANTS[variant])];
}

/** "M3UA, ITU". For a packet, the layer that it starts with comes first. */
function takenAs({ framing, variant }: Reading, finding: Interpretation | undefined): string {
  const layers = new Set([finding?.framing ?? framing, framing].map((each) => FRAMINGS[each]));
  return [...layers, VARIANT_TITLES[variant]].join(', ');
}

/** What is irregular about the message, beyond what its parameters show. */
export function irregularities({ leftover, oddities, fit }: Reading): string[] {
  return [
    ...(leftover.length > 0
      ? [`Left over, in no part of the message: ${octets(leftover.length)}, ${hexOf(leftover)}`]
      : []),
    ...oddities,
    ...(fit === Fit.unknown ? ['Its type is unknown, and what follows is no optional part'] : []),
  ];
}

function alternativesOf({ framing, readings, alternatives }: Finding) {
  return alternatives.flatMap(({ framing: other, readings: [reading] }) => {
    if (!reading) return [];
    const { variant, outline } = reading;
    const flags = [
      other !== framing && `--framing ${other}`,
      variant !== readings[0]?.variant && `--variant ${variant}`,
    ];
    const cic = cicOf(reading);
    const summary = `${outline.summary}${cic === undefined ? '' : ` on CIC ${cic}`}`;
    return { framing: other, variant, summary, flags: flags.filter(Boolean).join(' ') };
  });
}

/** What the reader of pasted hex should know about how sure the reading is. */
export function doubtsAbout(finding: Finding): string[] {
  const [first] = finding.readings;
  const loose = first && first.fit <= Fit.leftover && ['isup', 'mtp3'].includes(finding.framing);
  return [
    ...(loose ? [`nothing fits exactly, and this reading may be wrong: ${takenAs(first, finding)}`] : []),
    ...alternativesOf(finding).map(
      ({ summary, flags }) => `${first ? `read as ${takenAs(first, finding)}; ` : ''}with ${flags} it is ${summary}`,
    ),
    ...finding.others.flatMap(({ other, fault }) => (first ? `it also has ${other}${fault ? `: ${fault}` : ''}` : [])),
  ];
}

export function asJson({ reading, place, line, finding }: Decoded) {
  const { framing, variant, label, sip, outline, bytes, leftover, oddities } = reading;
  const { name, summary, error } = outline;
  return {
    line,
    frame: place?.frame,
    time: place && timeOf(place.time),
    source: addressOf(place?.source),
    destination: addressOf(place?.destination),
    opc: label?.opc,
    dpc: label?.dpc,
    network: label?.ni === undefined ? undefined : networkOf(label.ni),
    sls: label?.sls,
    sip: sip && { method: sip.method, status: sip.status, callId: sip.callId },
    ...(outline.described ?? { name, summary, error }),
    cic: cicOf(reading) ?? null,
    hex: hexOf(framing === 'sip' ? bytes.subarray(2) : bytes),
    framing,
    variant,
    leftover: leftover.length > 0 ? hexOf(leftover) : undefined,
    oddities: oddities.length > 0 ? oddities : undefined,
    alternatives: finding?.alternatives.length ? alternativesOf(finding) : undefined,
  };
}

/** Where the message was found, between whom, and what it was read as. Empty for plain ITU ISUP from its CIC on. */
export function headingOf({ reading, place, line, finding }: Decoded, brief = false): string[] {
  const { label, sip, framing, variant } = reading;
  const heading = place ? [`#${place.frame}`, timeOf(place.time)] : line === undefined ? [] : [`line ${line}`];
  const [from, to] = endsOf({ reading, place });
  const both = (name: string, number: number) => (brief || name === String(number) ? name : `${name} (${number})`);
  if (label) heading.push(`${both(from, label.opc)} > ${both(to, label.dpc)}`);
  else if (place?.source) heading.push(`${from} > ${to}`);
  if (label?.ni !== undefined && !brief) heading.push(`${networkOf(label.ni)}, SLS ${label.sls}`);
  if (sip) heading.push(printable(brief ? sipName(sip) : `${sipName(sip)}, Call-ID ${sip.callId}`));
  const isPlain = framing === 'isup' && variant === 'itu';
  return isPlain || (brief && place) ? heading : [...heading, takenAs(reading, finding)];
}

export function asText(decoded: Decoded, brief: boolean): string {
  const { outline, bytes, leftover } = decoded.reading;
  const heading = headingOf(decoded, brief);
  const cic = cicOf(decoded.reading);
  if (brief) {
    const rest = leftover.length > 0 ? `(${octets(leftover.length)} left over)` : [];
    return heading.concat(cic === undefined ? [] : `CIC ${cic}`, outline.summary, rest).join('  ');
  }
  const text = outline.described
    ? describeText(outline.described)
    : `${outline.summary}\n  Contents: ${hexOf(bytes.subarray(cic === undefined ? 2 : 0))}`;
  return [
    ...(heading.length > 0 ? [heading.join('  ')] : []),
    cic === undefined ? text.replace(/, CIC 0$/gm, '') : text,
    ...irregularities(decoded.reading).map((line) => `  ${line}`),
  ].join('\n');
}

export function asStep(captured: Partial<Captured>): LadderStep {
  const { reading, sip, place } = captured;
  const [from, to] = endsOf(captured);
  const carrier = sip ? sipName(sip) : `CIC ${reading?.outline.cic}`;
  if (!reading) return { from, to, label: carrier, at: place?.time };
  const { name, gist } = reading.outline;
  const rest = reading.leftover.length > 0 && `${octets(reading.leftover.length)} left over`;
  return { from, to, label: name, detail: [carrier, gist, rest].filter(Boolean).join(', '), at: place?.time };
}
