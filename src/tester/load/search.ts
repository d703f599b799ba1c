import type { TrialResult } from './result.js';

export interface SearchStep {
  /** The rate that was asked for. */
  readonly rate: number;
  readonly met: boolean;
  readonly result: TrialResult;
}

export interface Search {
  readonly steps: SearchStep[];
  /** The highest rate that met the target. */
  readonly best: SearchStep | undefined;
  /** What kept the rate from going higher. */
  readonly limit: 'peer' | 'generator' | 'circuits' | 'max-rate' | 'interrupted';
}

/** The search ends when the rates that passed and failed are this near each other. */
const PRECISION = 0.05;
/** How far below the first rate it looks. */
const FLOOR = 1 / 64;
/** A rate counts as offered if this share of it was. */
const OFFERED = 0.95;

/** Doubles the rate until the target is missed, and then bisects. `attempt` gives undefined when it is interrupted. */
export async function searchRate(
  firstRate: number,
  maxRate: number,
  attempt: (rate: number) => Promise<TrialResult | undefined>,
  onStep?: (step: SearchStep) => void,
): Promise<Search> {
  const steps: SearchStep[] = [];
  let best: SearchStep | undefined;
  let failed: SearchStep | undefined;
  for (let rate = Math.min(firstRate, maxRate); ; ) {
    const result = await attempt(rate);
    if (result === undefined) return { steps, best, limit: 'interrupted' };
    const held = result.generator.bottleneck === null || result.rate >= OFFERED * rate;
    const step = { rate, result, met: result.passed && held };
    steps.push(step);
    onStep?.(step);
    if (step.met) best = step;
    else failed = step;
    if (failed === undefined) {
      if (rate >= maxRate) return { steps, best, limit: 'max-rate' };
      rate = Math.min(2 * rate, maxRate);
    } else if (best ? failed.rate - best.rate <= PRECISION * best.rate : failed.rate <= FLOOR * firstRate) {
      return { steps, best, limit: limitOf(failed.result) };
    } else {
      rate = Number((((best?.rate ?? 0) + failed.rate) / 2).toPrecision(3));
    }
  }
}

function limitOf({ generator, outcomes, lost, checks }: TrialResult): Search['limit'] {
  if (generator.bottleneck !== null) return 'generator';
  const onlyLoss = checks.every(({ name, passed }) => passed || name !== 'delay');
  return onlyLoss && outcomes['no-circuit'] > lost / 2 ? 'circuits' : 'peer';
}
