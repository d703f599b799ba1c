/** The calls of a capture, as `load --replay` offers them. */
import { InputError } from '../errors.js';
import { build, decode, encode, Param, Tmr, TransferCapability } from '../isup/index.js';
import { ANSI } from '../variant/index.js';
import { callsIn } from './calls.js';
import type { Warn } from './input.js';

const MAX_REPLAYED = 1_000_000;

export interface Replay {
  /** In the order in which they were captured. */
  readonly iams: readonly Uint8Array[];
  readonly sams: ReadonlyMap<Uint8Array, readonly Uint8Array[]>;
  /** Of each IAM, from the first. */
  readonly times: readonly number[];
}

/** The parameters of an IAM that mean the same in ANSI as in ITU. */
const COMMON = new Set([
  ...[Param.natureOfConnectionIndicators, Param.forwardCallIndicators, Param.callingPartysCategory],
  ...[Param.userServiceInformation, Param.calledPartyNumber, Param.callingPartyNumber, Param.hopCounter],
  ...[Param.originalCalledNumber, Param.redirectingNumber, Param.redirectionInformation],
]);
const TMRS = new Map<number, number>([
  [TransferCapability.speech, Tmr.speech],
  [TransferCapability.audio3k1, Tmr.audio3k1],
]);

function fromAnsi(bytes: Uint8Array): Uint8Array {
  const { params } = decode(bytes, ANSI);
  const capability = params.find(({ code }) => code === Param.userServiceInformation)?.value[0] ?? 0;
  const transmissionMediumRequirement = TMRS.get(capability & 0x1f) ?? Tmr.unrestricted64k;
  return encode(
    build(
      'IAM',
      0,
      { transmissionMediumRequirement },
      params.filter(({ code }) => COMMON.has(code)),
    ),
  );
}

/** An ANSI IAM is rewritten in ITU's layout, unless it is `forAnsi`. */
export async function readReplay(path: string, warn: Warn, forAnsi = false): Promise<Replay> {
  const found: { iam: Uint8Array; at: number }[] = [];
  const sams = new Map<Uint8Array, Uint8Array[]>();
  for await (const calls of callsIn([path], {}, (_, text) => warn(text))) {
    for (const { address, variant, startedAt } of calls) {
      const [first, ...rest] = address;
      if (!first) continue;
      const iam = variant === 'ansi' && !forAnsi ? fromAnsi(first) : first;
      if (rest.length > 0) sams.set(iam, rest);
      if (found.push({ iam, at: startedAt }) <= MAX_REPLAYED) continue;
      throw new InputError(`--replay: ${path} has more than ${MAX_REPLAYED} IAMs; cut it with editcap`);
    }
  }
  found.sort((a, b) => a.at - b.at);
  const [start] = found;
  if (!start) throw new InputError(`--replay: there is no IAM in ${path}`);
  return { iams: found.map(({ iam }) => iam), sams, times: found.map(({ at }) => at - start.at) };
}
