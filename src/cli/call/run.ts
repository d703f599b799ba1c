import { existsSync } from 'node:fs';
import { iamOf, parseImaginaryCall } from '../../callcontrol/explain/index.js';
import { parseDuration } from '../../config/index.js';
import { InputError } from '../../errors.js';
import { encode, IsupError, outline } from '../../isup/index.js';
import { type FarEndBehaviour, farEnd, type PlacedCall, seededRandom } from '../../tester/load/index.js';
import { pauseUntil } from '../../util/pause.js';
import { VARIANTS } from '../../variant/index.js';
import { EXIT } from '../exit.js';
import { integerWithin, readFlag } from '../flag-values.js';
import { interruption } from '../interruption.js';
import type { TargetFlags } from '../load/flags.js';
import { parseDistribution, parsePositiveDuration } from '../load/notation.js';
import { Simulators } from '../load/simulators.js';
import { type Side, targetOf } from '../load/target.js';
import { type ImaginaryFlags, imaginaryCallOf, warnOfPrefix } from '../route/call-flags.js';
import { withWritten } from './parameters.js';
import { callJson, callText, type Seen } from './print.js';

export interface CallFlags extends Omit<TargetFlags, 'mode'>, ImaginaryFlags {
  readonly number?: string;
  readonly param?: readonly string[];
  readonly cic?: string;
  readonly hold: string;
  readonly timeout: string;
  readonly farEnd: FarEndBehaviour;
  readonly decode?: boolean;
  readonly json?: boolean;
  readonly pcap?: string;
}

/** Enough circuits, on a node of its own, for the widest bearer. */
const ERLANGS = 30;

/** A number right after the files of --neighbours-of is no file. */
function withNumber(argument: string | undefined, flags: CallFlags): CallFlags {
  const last = flags.neighboursOf?.at(-1) ?? '';
  const stray = /^\+?\d+$/.test(last) && !existsSync(last) && flags.neighboursOf?.length !== 1;
  const [called = '+442079460000', another] = [argument, flags.called, flags.number, stray ? last : undefined].filter(
    (each) => each !== undefined,
  );
  if (another !== undefined) throw new InputError(`give one called number, not ${called} and ${another}`);
  return { ...flags, called, ...(stray && { neighboursOf: flags.neighboursOf?.slice(0, -1) }) };
}

function iamFrom(flags: CallFlags): Uint8Array {
  const call = parseImaginaryCall({ calling: '+43720000000', ...imaginaryCallOf(flags), from: 'call' });
  const iam = iamOf(call, 0);
  try {
    return encode(readFlag(flags, 'param', (edits) => edits.reduce(withWritten, iam)) ?? iam);
  } catch (error) {
    throw error instanceof IsupError ? new InputError(`that is no IAM: ${error.message}`) : error;
  }
}

export async function runCall(argument: string | undefined, given: CallFlags): Promise<void> {
  const flags = withNumber(argument, given);
  const iam = iamFrom(flags);
  const hold = readFlag(flags, 'hold', parseDuration);
  const timeout = readFlag(flags, 'timeout', parsePositiveDuration);
  const target = targetOf({ ...flags, mode: 'both' }, ERLANGS);
  const near = target.sides.find(({ callsOn }) => callsOn.length > 0);
  const cic = readFlag(flags, 'cic', (text) => {
    const wanted = integerWithin(0, 0x3fff)(text);
    if (near?.options.groups?.[near.callsOn[0] ?? 0]?.cics.includes(wanted)) return wanted;
    throw new InputError(`${wanted} is not one of the circuits that the call can take`);
  });
  warnOfPrefix(flags.called);

  const seen: Seen[] = [];
  let placedAt: number | undefined;
  const observer =
    ({ name, peer, options }: Side) =>
    (direction: 'in' | 'out', bytes: Uint8Array) => {
      if (placedAt === undefined) return;
      const [from, to] = direction === 'out' ? [name, peer] : [peer, name];
      const hex = Buffer.from(bytes).toString('hex');
      seen.push({
        ...outline(bytes, VARIANTS[options.variant ?? 'itu']),
        from,
        to,
        hex,
        at: performance.now() - placedAt,
      });
    };
  const treat = farEnd([{ value: flags.farEnd, weight: 1 }], parseDistribution('0ms'), seededRandom(1));
  const signal = interruption();
  const simulators = await Simulators.of(target, { ...flags, mode: 'both' }, signal, (side) => ({
    treat,
    timers: { setup: timeout, answer: timeout },
    observe: observer(side),
  }));
  try {
    await simulators.start();
    for (const line of simulators.listening()) console.error(line);
    const [caller] = simulators.callers;
    if (!(await simulators.ready()) || !caller) {
      process.exitCode = EXIT.failed;
      return;
    }
    placedAt = performance.now();
    const call: PlacedCall = caller.exchange.place({ iam, hold, cic, group: caller.group });
    // It is over at the latest once the timers have run: what is left then is a release that gets no answer.
    const releasing = () => seen.some(({ name, cic }) => name === 'REL' && cic === call.cic);
    await pauseUntil(
      () => caller.exchange.busy === 0 || (call.outcome !== undefined && releasing()),
      2 * timeout + hold + 1000,
      signal,
    );
    await simulators.clear(signal.aborted);
    const passed = call.outcome === 'answered' && !call.dropped && simulators.busy === 0;
    const text = flags.json
      ? JSON.stringify(callJson(call, seen, passed), null, 2)
      : callText(call, seen, simulators.busy, flags.decode ?? false);
    console.log(text);
    if (!passed) process.exitCode = EXIT.failed;
  } finally {
    await simulators.stop();
  }
}
