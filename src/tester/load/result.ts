/** The figures of a load run, and the verdict on them. */

import { causeName } from '../../isup/index.js';
import type { Outcome } from './exchange/types.js';
import type { Percentiles, TimelinePoint } from './statistics.js';
import type { Trial } from './trial.js';

/** Shares are from 0 to 1, and the delay is in milliseconds. */
export interface Thresholds {
  readonly maxLoss?: number | undefined;
  readonly maxDelay?: number | undefined;
  readonly minAnswerRatio?: number | undefined;
}

export interface Check {
  name: 'loss' | 'delay' | 'answerRatio';
  limit: number;
  /** Null where there was nothing to measure, which fails. */
  value: number | null;
  passed: boolean;
}

export interface TrialResult {
  /** Seconds in which calls were offered. */
  duration: number;
  offered: number;
  /** Calls offered a second. */
  rate: number;
  answered: number;
  answerRatio: number;
  /** Calls that the network failed: not those that met a busy or absent user. */
  lost: number;
  loss: number;
  /** Answered calls that were cut off. They count as lost. */
  dropped: number;
  outcomes: Record<Outcome, number>;
  /** Of the calls that were rejected, most frequent first. */
  causes: { cause: number; name: string; calls: number }[];
  /** From IAM to ACM or CON. */
  setupDelay: Percentiles | null;
  generator: {
    /** The share of the time in which its event loop had work. */
    utilization: number;
    /** How long after their times the calls were offered. */
    lateness: Percentiles | null;
    /** Why the figures may show the generator's limit and not the peer's; null if they don't. */
    bottleneck: string | null;
  };
  checks: Check[];
  passed: boolean;
  timeline: TimelinePoint[];
}

const BUSY_UTILIZATION = 0.9;
const LATE = 20;

function bottleneckOf(
  trial: Trial,
  utilization: number,
  lateness: Percentiles | null,
  delay: Percentiles | null,
): string | null {
  if (trial.fellShort) return 'it could not offer all of the calls in time';
  if (utilization >= BUSY_UTILIZATION) return `it was busy for ${Math.round(utilization * 100)}% of the time`;
  // Lateness matters where it makes up much of the delay that is reported.
  if (lateness === null || lateness.p99 < Math.max(LATE, (delay?.p99 ?? 0) / 4)) return null;
  return `it offered 1% of the calls ${Math.round(lateness.p99)} ms late or more`;
}

export function resultOf(trial: Trial, thresholds: Thresholds, utilization: number): TrialResult {
  const { offered, settled, outcomes, dropped, timeline, ...statistics } = trial.statistics;
  const share = (calls: number) => (offered === 0 ? null : calls / offered);
  const lost = statistics.lost + offered - settled;
  const setupDelay = statistics.setupDelay.percentiles();
  const lateness = statistics.lateness.percentiles();
  const check = (name: Check['name'], limit: number | undefined, value: number | null): Check[] =>
    limit === undefined
      ? []
      : [{ name, limit, value, passed: value !== null && (name === 'answerRatio' ? value >= limit : value <= limit) }];
  const checks = [
    ...check('loss', thresholds.maxLoss, share(lost)),
    ...check('delay', thresholds.maxDelay, setupDelay?.p99 ?? null),
    ...check('answerRatio', thresholds.minAnswerRatio, share(outcomes.answered)),
  ];
  return {
    duration: Math.round(trial.offeredFor) / 1000,
    offered,
    rate: trial.offeredFor > 0 ? Math.round((100_000 * offered) / trial.offeredFor) / 100 : 0,
    answered: outcomes.answered,
    answerRatio: share(outcomes.answered) ?? 0,
    lost,
    loss: share(lost) ?? 0,
    dropped,
    outcomes,
    causes: [...statistics.causes]
      .map(([cause, calls]) => ({ cause, name: causeName(cause), calls }))
      .sort((a, b) => b.calls - a.calls),
    setupDelay,
    generator: {
      utilization: Math.round(utilization * 1000) / 1000,
      lateness,
      bottleneck: bottleneckOf(trial, utilization, lateness, setupDelay),
    },
    checks,
    passed: checks.every(({ passed }) => passed),
    timeline,
  };
}
