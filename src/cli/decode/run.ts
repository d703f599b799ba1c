import { once } from 'node:events';
import { parseCics } from '../../config/notation.js';
import { type Found, hexIn, messagesIn } from '../../decoder/input.js';
import { InputError } from '../../errors.js';
import { cicOf, type DescribedMessage, describeText, outline } from '../../isup/index.js';
import { formatEndpoint, formatPointCode, NETWORK_INDICATORS } from '../../transport/index.js';
import { type LadderStep, ladder } from '../../util/ladder.js';

export interface DecodeFlags {
  readonly cic?: string;
  readonly brief?: boolean;
  readonly ladder?: boolean;
  readonly json?: boolean;
}

type Decoded = DescribedMessage | { cic: number; name: string; summary: string; error: string };

const MAX_LADDER_STEPS = 10_000;

export async function runDecode(words: readonly string[], flags: DecodeFlags): Promise<void> {
  const cics = flags.cic === undefined ? undefined : new Set(parseCics(flags.cic));
  const bytes = hexIn(words);
  if (bytes !== undefined) {
    const message = decoded(bytes);
    if ('error' in message) throw new InputError(`this is no ISUP message from its CIC on: ${message.error}`);
    console.log(flags.json ? JSON.stringify(asJson({ bytes }, message), null, 2) : asText({ bytes }, message, flags));
    return;
  }
  const steps: LadderStep[] = [];
  let count = 0;
  for (const path of words) {
    for await (const found of messagesIn(path, (warning) => console.error(`tandem: ${path}: ${warning}`))) {
      if (cics !== undefined && !cics.has(cicOf(found.bytes))) continue;
      const message = decoded(found.bytes);
      if (flags.ladder) steps.push(asStep(found));
      else if (flags.json) await write(`${count === 0 ? '[' : ','}\n${JSON.stringify(asJson(found, message))}`);
      else await write(`${count > 0 && !flags.brief ? '\n' : ''}${asText(found, message, flags)}\n`);
      if (++count > MAX_LADDER_STEPS && flags.ladder) {
        throw new InputError(
          `a ladder takes ${MAX_LADDER_STEPS} messages at most; narrow it with --cic, or use --brief`,
        );
      }
    }
  }
  if (flags.json) await write(count === 0 ? '[]\n' : '\n]\n');
  if (steps.length > 0) await write(`${ladder(steps)}\n`);
}

async function write(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, 'drain');
}

function decoded(bytes: Uint8Array): Decoded {
  const { described, cic, name, summary, error = '' } = outline(bytes);
  return described ?? { cic, name, summary, error };
}

const hexOf = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex');
const networkOf = (ni: number) => Object.entries(NETWORK_INDICATORS).find(([, code]) => code === ni)?.[0] ?? String(ni);

/** A damaged capture may hold a time that no Date can. */
function timeOf(time: number): string {
  return new Date(time).toJSON() ?? 'no time';
}

function asJson({ bytes, packet, label, line }: Found, message: Decoded): object {
  const origin = packet &&
    label && {
      frame: packet.frame,
      time: timeOf(packet.time),
      source: formatEndpoint({ hosts: [packet.source.host], port: packet.source.port }),
      destination: formatEndpoint({ hosts: [packet.destination.host], port: packet.destination.port }),
      opc: label.opc,
      dpc: label.dpc,
      network: networkOf(label.ni),
      sls: label.sls,
    };
  return { line, ...origin, ...message, hex: hexOf(bytes) };
}

function asText({ bytes, packet, label, line }: Found, message: Decoded, { brief }: DecodeFlags): string {
  const origin = line === undefined ? [] : [`line ${line}`];
  if (packet && label) {
    const name = (pointCode: number) => formatPointCode(pointCode) + (brief ? '' : ` (${pointCode})`);
    origin.push(`#${packet.frame}`, timeOf(packet.time), `${name(label.opc)} > ${name(label.dpc)}`);
    if (!brief) origin.push(`${networkOf(label.ni)}, SLS ${label.sls}`);
  }
  if (brief) return [...origin, `CIC ${message.cic}`, message.summary].join('  ');
  const text = 'error' in message ? `${message.summary}\n  Contents: ${hexOf(bytes)}` : describeText(message);
  return origin.length === 0 ? text : `${origin.join('  ')}\n${text}`;
}

function asStep({ bytes, packet, label }: Found): LadderStep {
  if (!packet || !label) throw new InputError('--ladder needs a capture: hex has no point codes');
  const { name, cic, gist } = outline(bytes);
  const detail = `CIC ${cic}${gist && `, ${gist}`}`;
  return { from: formatPointCode(label.opc), to: formatPointCode(label.dpc), label: name, detail, at: packet.time };
}
