/** From the flags to the traffic that is offered, and to what the answering side does. */

import { iamOf, parseImaginaryCall } from '../../callcontrol/explain/index.js';
import { formatDuration, parseDuration } from '../../config/index.js';
import { readReplay } from '../../decoder/index.js';
import { InputError } from '../../errors.js';
import { BEARERS, type IsupMessage } from '../../isup/index.js';
import { SERVICE_NAMES, SERVICES, SUPPLEMENTARY_NAMES } from '../../routing/index.js';
import {
  arrivalsAt,
  arrivalsFrom,
  FAR_END_BEHAVIOURS,
  farEnd,
  iamsFrom,
  iamsOf,
  sampler,
  seededRandom,
  type Thresholds,
  type Treatment,
  type TrialPlan,
} from '../../tester/load/index.js';
import { warnAbout } from '../decode/output.js';
import { integerWithin, numberWithin, readFlag, refuseFlags } from '../flag-values.js';
import type { LoadFlags } from './flags.js';
import {
  oneOf,
  parseDistribution,
  parseNumberPattern,
  parsePercent,
  parsePositiveDuration,
  parseWeighted,
} from './notation.js';

export interface Traffic {
  readonly rate: number;
  readonly maxRate: number;
  /** Undefined only where calls are answered until the command is stopped. */
  readonly duration: number | undefined;
  readonly timeout: number;
  readonly thresholds: Thresholds;
  /** The most erlangs that will be offered. */
  readonly erlangs: number;
  readonly description: string;
  plan(rate: number): TrialPlan;
  treat(): Treatment;
}

const MAX_RATE = 1_000_000;
const SEARCH_TARGET: Thresholds = { maxLoss: 0.001, maxDelay: 100 };
/** What a call holds its circuit for besides ringing and talking, with room for a node that is busy. */
const SIGNALLING_TIME = 100;
const parseRate = numberWithin(0.001, MAX_RATE);

/** A service with its supplementary services, or a bare bearer; the tables of src/routing make the IAM. */
function parseService(text: string, calling: string): (called: string) => IsupMessage {
  const [first = '', ...others] = text.split('+');
  const withCircuit = SERVICE_NAMES.filter((service) => SERVICES[service].tmr !== undefined);
  const name = oneOf([...new Set([...withCircuit, ...BEARERS])])(first);
  const supplementary = others.map(oneOf(SUPPLEMENTARY_NAMES));
  const kind = name in SERVICES ? 'service' : 'tmr';
  return (called) => iamOf(parseImaginaryCall({ from: 'load', called, calling, [kind]: name, supplementary }), 0);
}

function checkCombination(flags: LoadFlags): void {
  if (flags.mode === 'answer') {
    const ofCalling = ['rate', 'startRate', 'calls', 'number', 'service', 'calling', 'replay', 'from'] as const;
    refuseFlags(
      flags,
      [...ofCalling, 'maxLoss', 'maxDelay', 'minAnswer', 'search'],
      'is for calling, not for --mode answer',
    );
  }
  if (!flags.search) refuseFlags(flags, ['maxRate'], 'needs --search');
  if (flags.arrivals === 'constant') refuseFlags(flags, ['startRate'], 'needs --arrivals ramp or poisson');
  if (flags.arrivals === 'ramp' || flags.arrivals === 'capture')
    refuseFlags(flags, ['search'], 'needs --arrivals constant or poisson');
  if (flags.arrivals !== 'capture') return;
  refuseFlags(flags, ['rate', 'startRate'], "does not go with --arrivals capture, which keeps the capture's times");
  if (flags.replay === undefined) throw new InputError('--arrivals capture needs --replay');
}

function thresholdsOf(flags: LoadFlags): Thresholds {
  const given = {
    maxLoss: readFlag(flags, 'maxLoss', parsePercent),
    maxDelay: readFlag(flags, 'maxDelay', parseDuration),
    minAnswerRatio: readFlag(flags, 'minAnswer', parsePercent),
  };
  if (!flags.search) return given;
  return {
    ...given,
    maxLoss: given.maxLoss ?? SEARCH_TARGET.maxLoss,
    maxDelay: given.maxDelay ?? SEARCH_TARGET.maxDelay,
  };
}

export async function trafficOf(flags: LoadFlags): Promise<Traffic> {
  checkCombination(flags);
  const seed = readFlag(flags, 'seed', integerWithin(0, 2 ** 31 - 5));
  const rate = readFlag(flags, 'rate', parseRate) ?? 100;
  const maxRate = readFlag(flags, 'maxRate', parseRate) ?? 100_000;
  const startRate =
    readFlag(flags, 'startRate', numberWithin(0, MAX_RATE)) ?? (flags.arrivals === 'ramp' ? 0 : undefined);
  const calls = readFlag(flags, 'calls', integerWithin(1, 1e12));
  const hold = readFlag(flags, 'hold', parseDistribution);
  const ring = readFlag(flags, 'ring', parseDistribution);
  const calling = readFlag(flags, 'calling', (text) => parseNumberPattern(text, false)) ?? '+43720000000';
  const defaults = { number: ['+44207946xxxx'], service: ['speech'], farEnd: ['answer'], ...flags };
  const numbers = readFlag(defaults, 'number', (items) => parseWeighted(items, parseNumberPattern));
  const services = readFlag(defaults, 'service', (items) =>
    parseWeighted(items, (text) => parseService(text, calling)),
  );
  const shares = readFlag(defaults, 'farEnd', (items) => parseWeighted(items, oneOf(FAR_END_BEHAVIOURS)));
  const replay =
    flags.replay === undefined
      ? undefined
      : await readReplay(flags.replay, warnAbout(flags.replay), flags.variant === 'ansi');
  const times = flags.arrivals === 'capture' ? replay?.times : undefined;

  let duration = readFlag(flags, 'duration', parsePositiveDuration);
  if (times !== undefined) duration ??= (times.at(-1) ?? 0) + 1;
  // A count of calls sets the length: a ramp is to end with its last call, and a steady rate goes on until then.
  if (calls !== undefined) duration ??= startRate === undefined ? Infinity : (2000 * calls) / (startRate + rate);
  if (flags.mode !== 'answer') duration ??= flags.search ? 3000 : 10_000;

  // Each kind of draw has its own stream, so that a change to one leaves the others as they were.
  const forArrivals = seededRandom(seed);
  const iams = replay ? iamsFrom(replay.iams) : iamsOf({ numbers, services }, seededRandom(seed + 1));
  const holdTime = sampler(hold, seededRandom(seed + 2));
  const length = duration ?? 0;
  const peak = times
    ? (2000 * times.length) / Math.max(length, 1000)
    : Math.max(flags.search ? Math.min(maxRate, 40_000) : rate, startRate ?? 0);
  const pace = flags.search
    ? ''
    : startRate === undefined
      ? ` at ${rate} calls/s`
      : ` from ${startRate} to ${rate} calls/s`;
  const arrivals = times
    ? "the capture's times"
    : `${{ poisson: 'Poisson', ramp: 'even' }[flags.arrivals as string] ?? 'constant'} arrivals${pace}`;
  const extent = [
    calls && `${calls} calls`,
    length < Infinity && `${formatDuration(Math.round(length))}${flags.search ? ' a step' : ''}`,
  ];
  const mix = replay
    ? `the ${replay.iams.length} IAMs of ${flags.replay}`
    : `${defaults.service.join(',')} to ${defaults.number.join(',')}`;
  return {
    rate,
    maxRate,
    duration,
    timeout: readFlag(flags, 'timeout', parsePositiveDuration),
    thresholds: thresholdsOf(flags),
    erlangs: Math.min((peak * Math.min(hold.mean + ring.mean + SIGNALLING_TIME, length)) / 1000, calls ?? Infinity),
    description:
      flags.mode === 'answer'
        ? `answering: ${defaults.farEnd.join(',')}`
        : [arrivals, ...extent, `hold ${flags.hold}`, mix, flags.farEnd && `far end ${flags.farEnd.join(',')}`]
            .filter(Boolean)
            .join('; '),
    plan: (stepRate) => ({
      arrivals: times
        ? arrivalsFrom(times, length)
        : arrivalsAt(
            { rate: stepRate, startRate, duration: length, poisson: flags.arrivals === 'poisson' },
            forArrivals,
          ),
      duration: length,
      calls,
      iams,
      sams: replay?.sams,
      hold: holdTime,
    }),
    treat: farEnd(shares, ring, seededRandom(seed + 3)),
  };
}
