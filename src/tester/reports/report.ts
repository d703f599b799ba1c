import { outline } from '../../isup/index.js';
import { type LadderStep, ladder } from '../../util/ladder.js';
import type { Result, TestEvent, Verdict } from '../scenario/scenario.js';
import type { SetupCheck } from '../scenario/setup-check.js';

export interface ReportedResult extends Result {
  /** Its first and last frame in the capture. */
  readonly frames?: readonly [number, number] | undefined;
}

export interface Report {
  /** The exchange under test and the way to it, in words. */
  readonly target: string;
  /** Whether the tests are the user's own, and not those of Q.784.1. */
  readonly ownScenarios?: boolean | undefined;
  /** What the check of the set-up found, where there was one. */
  readonly setup?: Pick<SetupCheck, 'faults' | 'remarks'> | undefined;
  /** Milliseconds since the epoch. */
  readonly startedAt: number;
  readonly duration: number;
  readonly results: readonly ReportedResult[];
}

export const VERDICTS = {
  pass: 'passed',
  fail: 'failed',
  inconclusive: 'inconclusive',
  'not-run': 'not run',
  error: 'broken',
} as const satisfies Record<Verdict, string>;

export function countOf({ results }: Report, verdict: Verdict): number {
  return results.filter((result) => result.verdict === verdict).length;
}

const EXCHANGE = 'exchange';
export const DEVIATION = '<<< ';

function drawn(step: TestEvent, reason: string | undefined): LadderStep {
  const { at, kind, group = EXCHANGE, bytes, text = '' } = step;
  const mark = step.deviates ? `${DEVIATION}${reason}` : '';
  if (!bytes) return { at, from: group, label: text || mark };
  const { name, cic, gist, error } = outline(bytes);
  const [label, detail] = error ? ['malformed', Buffer.from(bytes).toString('hex')] : [`${name} ${cic}`, gist];
  const [from, to] = kind === 'sent' ? [group, EXCHANGE] : [EXCHANGE, group];
  return { at, from, to, label, detail: [detail, mark].filter(Boolean).join('  ') };
}

/** The messages of a test, each with its CIC. Barriers are left out, and chores are folded into a line each. */
export function ladderOf({ steps, reason }: Result): string {
  const rungs: LadderStep[] = [];
  let chore: string | undefined;
  for (const step of steps) {
    if (step.aside === '') continue;
    if (step.aside === undefined) rungs.push(drawn(step, reason));
    else if (step.aside !== chore) rungs.push({ at: step.at, from: EXCHANGE, label: `(${step.aside})` });
    chore = step.aside;
  }
  const parties = new Set(rungs.flatMap(({ from, to }) => [from, to]));
  const left = ['a', 'multirateA'].filter((role) => parties.has(role));
  return rungs.length === 0 ? '' : ladder(rungs, [...left, EXCHANGE]);
}
