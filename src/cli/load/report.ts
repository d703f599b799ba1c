/** The report of `tandem load`, and the wording that its text and its page share. */

import type { Check, Outcome, Percentiles, Search, SimulatedNode, TrialResult } from '../../tester/load/index.js';

/** What the simulated exchanges saw, over the whole run. */
export interface Books {
  /** Calls that came in, and how many of them were answered. */
  received: number;
  receivedAnswered: number;
  dualSeizures: number;
  seizedTwice: number;
  leftBusy: number;
  repeatedMessages: number;
  unexpected: number;
  malformed: number;
  unequipped: number;
  /** Times that a link which was active went down. */
  linkFailures: number;
}

export interface SearchReport {
  /** Null where no rate met the target. */
  highestRate: number | null;
  limit: Search['limit'];
  steps: {
    rate: number;
    achieved: number;
    loss: number;
    p99: number | null;
    met: boolean;
    bottleneck: string | null;
  }[];
}

export interface LoadReport {
  target: string;
  transport: string;
  traffic: string;
  /** Of a search: the step at the highest rate that met the target, else the last. */
  calls: TrialResult | undefined;
  search: SearchReport | undefined;
  exchanges: Books;
  interrupted: boolean;
  passed: boolean;
}

export function booksOf(simulators: readonly SimulatedNode[], linkFailures: number): Books {
  const total = (key: Exclude<keyof Books, 'leftBusy' | 'linkFailures'>) =>
    simulators.reduce((sum, { exchange }) => sum + exchange.account[key], 0);
  return {
    received: total('received'),
    receivedAnswered: total('receivedAnswered'),
    dualSeizures: total('dualSeizures'),
    seizedTwice: total('seizedTwice'),
    leftBusy: simulators.reduce((sum, { exchange }) => sum + exchange.busy, 0),
    repeatedMessages: total('repeatedMessages'),
    unexpected: total('unexpected'),
    malformed: total('malformed'),
    unequipped: total('unequipped'),
    linkFailures,
  };
}

export function searchReportOf({ best, limit, steps }: Search): SearchReport {
  return {
    highestRate: best?.rate ?? null,
    limit,
    steps: steps.map(({ rate, met, result }) => ({
      rate,
      achieved: result.rate,
      loss: result.loss,
      p99: result.setupDelay?.p99 ?? null,
      met,
      bottleneck: result.generator.bottleneck,
    })),
  };
}

export const count = (value: number) => value.toLocaleString('en', { maximumFractionDigits: value < 100 ? 2 : 0 });
export const percent = (share: number) =>
  `${(100 * share).toLocaleString('en', share < 0.01 ? { maximumSignificantDigits: 2 } : { maximumFractionDigits: 2 })}%`;
export const milliseconds = (time: number | null | undefined) =>
  time == null ? 'none' : `${time.toLocaleString('en', { maximumSignificantDigits: 3 })} ms`;

export function percentileRows({ p50, p90, p95, p99, p999, max }: Percentiles): [string, number][] {
  return [
    ['50%', p50],
    ['90%', p90],
    ['95%', p95],
    ['99%', p99],
    ['99.9%', p999],
    ['max', max],
  ];
}

const OUTCOMES: readonly (readonly [Outcome, string])[] = [
  ['no-answer', 'rang without answer'],
  ['timeout', 'got no response'],
  ['no-circuit', 'found no circuit, or no link'],
  ['aborted', 'ended by a reset, or by stopping'],
];

/** Every call in one row: answered, by its release cause, or by how else it failed. */
export function outcomeRows({ answered, causes, outcomes }: TrialResult): [string, number][] {
  const withoutCause = outcomes.rejected - causes.reduce((sum, { calls }) => sum + calls, 0);
  const failures: [string, number][] = [
    ...causes.map(({ cause, name, calls }): [string, number] => [`cause ${cause}, ${name}`, calls]),
    ['released with a malformed cause', withoutCause],
    ...OUTCOMES.map(([outcome, words]): [string, number] => [words, outcomes[outcome]]),
  ];
  return [['answered', answered], ...failures.filter(([, calls]) => calls > 0)];
}

export function checkText({ name, value, limit }: Check): string {
  if (name === 'delay')
    return `99% of set-up delays within ${milliseconds(value)}; the limit is ${milliseconds(limit)}`;
  const measured = value === null ? 'none' : percent(value);
  return name === 'loss'
    ? `loss ${measured}; the limit is ${percent(limit)}`
    : `answer ratio ${measured}; the least is ${percent(limit)}`;
}

const LIMITS: Readonly<Record<Search['limit'], string>> = {
  peer: 'Above it, the peer missed the target.',
  generator: 'Above it, the generator was itself the bottleneck, so the peer may do more.',
  circuits: 'Above it, the circuits ran out: give more CICs or a shorter --hold.',
  'max-rate': 'That is --max-rate, so the peer may do more.',
  interrupted: 'The search was stopped before its end.',
};

export function searchVerdict({ highestRate, limit }: SearchReport): string {
  if (highestRate !== null)
    return `The highest rate that met the target is ${count(highestRate)} calls/s. ${LIMITS[limit]}`;
  return `No rate met the target.${limit === 'interrupted' ? ` ${LIMITS[limit]}` : ''}`;
}

/** What the reader should know before trusting the figures. */
export function warningsOf({ calls, exchanges, interrupted }: LoadReport): string[] {
  const bottleneck = calls?.generator.bottleneck;
  const counted: [number | undefined, string][] = [
    [calls?.dropped, 'Answered calls that were cut off'],
    [exchanges.linkFailures, 'Link failures'],
    [exchanges.seizedTwice, 'IAMs on a circuit that was in a call'],
    [exchanges.leftBusy, 'Circuits left busy'],
    [exchanges.repeatedMessages, 'Releases and resets that had to be repeated'],
    [exchanges.unexpected, 'Unexpected messages'],
    [exchanges.malformed, 'Malformed messages'],
    [exchanges.unequipped, 'Messages for CICs that are not ours'],
  ];
  return [
    ...(bottleneck
      ? [`The generator was itself the bottleneck: ${bottleneck}. The peer may do better than this.`]
      : []),
    ...(interrupted && calls ? ['The run was stopped before its end.'] : []),
    ...counted.flatMap(([times, what]) => (times ? [`${what}: ${count(times)}.`] : [])),
  ];
}
