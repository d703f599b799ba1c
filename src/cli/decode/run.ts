import { existsSync } from 'node:fs';
import { parseCics } from '../../config/notation.js';
import {
  asJson,
  asStep,
  asText,
  type Choice,
  cicOf,
  type Decoded,
  decodePaste,
  NotHexError,
  openInput,
} from '../../decoder/index.js';
import { InputError } from '../../errors.js';
import { type LadderStep, ladder } from '../../util/ladder.js';
import { printable } from '../../util/printable.js';
import { ANSI } from '../../variant/index.js';
import { runCalls } from './calls.js';
import { warnAbout, write } from './output.js';

export interface DecodeFlags extends Choice {
  readonly cic?: string;
  readonly brief?: boolean;
  readonly ladder?: boolean;
  readonly calls?: boolean;
  readonly html?: string;
  readonly json?: boolean;
}

const MAX_LADDER_STEPS = 10_000;

export async function runDecode(words: readonly string[], flags: DecodeFlags): Promise<void> {
  const cics = flags.cic === undefined ? undefined : new Set(parseCics(flags.cic, ANSI.maxCic));
  const wanted = (cic: number | undefined) => cics === undefined || cics.has(cic ?? -1);
  const missing = words.find((word) => word !== '-' && !existsSync(word));
  const pasted = missing === undefined ? undefined : paste(words, missing, flags);
  if (flags.calls || flags.html !== undefined) {
    if (pasted) throw new InputError('--calls needs a capture: hex has no times');
    return runCalls(words, flags, wanted);
  }
  const [only] = pasted?.length === 1 && pasted[0]?.line === undefined ? pasted : [];
  if (only) return write(`${flags.json ? JSON.stringify(asJson(only), null, 2) : asText(only, !!flags.brief)}\n`);

  const steps: LadderStep[] = [];
  let count = 0;
  function show(decoded: Decoded): string {
    const { reading, place } = decoded;
    if (!wanted(cicOf(reading))) return '';
    const first = count++ === 0;
    if (flags.json) return `${first ? '[' : ','}\n${JSON.stringify(asJson(decoded))}`;
    if (!flags.ladder) return `${first || flags.brief ? '' : '\n'}${asText(decoded, !!flags.brief)}\n`;
    if (!place && !reading.label) throw new InputError('--ladder needs a capture: this hex has no point codes');
    if (steps.push(asStep({ reading, place, sip: reading.sip })) <= MAX_LADDER_STEPS) return '';
    throw new InputError(`a ladder takes ${MAX_LADDER_STEPS} messages at most; narrow it with --cic, or use --brief`);
  }
  for (const decoded of pasted ?? []) await write(show(decoded));
  for (const path of pasted ? [] : words) {
    const input = await openInput(path, flags, warnAbout(path));
    if (input.kind === 'hex') {
      for (const decoded of input.messages) await write(show(decoded));
      continue;
    }
    for await (const batch of input.batches) {
      await write(batch.map(({ reading, place }) => (reading ? show({ reading, place }) : '')).join(''));
    }
  }
  if (flags.json) await write(count === 0 ? '[]\n' : '\n]\n');
  if (steps.length > 0) await write(`${ladder(steps)}\n`);
}

function paste(words: readonly string[], missing: string, choice: Choice): Decoded[] {
  try {
    return decodePaste(words.join(' '), choice, warnAbout());
  } catch (error) {
    if (!(error instanceof NotHexError) || missing.includes('\n')) throw error;
    const word = words.find((each) => /[^\da-fx\s:,-]/i.test(each) && !existsSync(each)) ?? missing;
    throw new InputError(`"${printable(word.slice(0, 200))}" is neither a file nor hex such as 01000c0200028090`);
  }
}
