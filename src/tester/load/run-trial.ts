import { resultOf, type Thresholds, type TrialResult } from './result.js';
import { type Caller, Trial, type TrialPlan } from './trial.js';

export interface RunOptions {
  readonly thresholds?: Thresholds | undefined;
  /** Ends the run early, with the figures so far. */
  readonly signal?: AbortSignal | undefined;
  /** Called a few times a second. */
  readonly progress?: ((trial: Trial) => void) | undefined;
}

const IDLE_TICK = 20;
const PROGRESS_EVERY = 250;
/** After the signal: how long calls in set-up may finish, and then how long circuits may clear. */
const GRACE = [0, 1000, 2000];

/** Runs a trial in real time. The callers' exchanges are those of simulators. */
export function runTrial(plan: TrialPlan, callers: readonly Caller[], options: RunOptions = {}): Promise<TrialResult> {
  const trial = new Trial(plan, callers, () => performance.now());
  const loopAtStart = performance.eventLoopUtilization();
  const grace = [...GRACE];
  let utilization: number | undefined;
  let stoppedAt: number | undefined;
  let progressAt = 0;
  return new Promise((resolve) => {
    const tick = () => {
      trial.tick();
      const now = performance.now();
      if (options.signal?.aborted && now >= (stoppedAt ?? now) + (grace[0] ?? 0)) {
        stoppedAt = now;
        grace.shift();
        trial.stop();
      }
      if (trial.phase !== 'offering') utilization ??= performance.eventLoopUtilization(loopAtStart).utilization;
      if (trial.phase === 'done') {
        resolve(resultOf(trial, options.thresholds ?? {}, utilization ?? 0));
        return;
      }
      if (now >= progressAt) {
        progressAt = now + PROGRESS_EVERY;
        options.progress?.(trial);
      }
      const wait = Math.min((trial.nextDeadline() ?? Infinity) - now, IDLE_TICK);
      // Only a backlog is worth spinning for: calls that fall due within a millisecond leave together.
      if (wait < -1) setImmediate(tick);
      else setTimeout(tick, Math.max(1, Math.ceil(wait)));
    };
    tick();
  });
}
