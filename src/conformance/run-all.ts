import { messageOf } from '../errors.js';
import { type Result, runScenario, type Scenario } from '../tester/index.js';
import { unstarted } from '../tester/scenario/run.js';
import type { Recording } from './recording.js';
import type { Target } from './target.js';

/** Results are shown, and returned, in the order of the scenarios, whichever ends first. */
export async function runAll(
  scenarios: readonly Scenario[],
  target: Target,
  recording: Recording | undefined,
  signal: AbortSignal,
  show: (result: Result) => unknown,
): Promise<Result[]> {
  const results: Result[] = [];
  const queue = scenarios.entries();
  let shown = 0;
  const work = async () => {
    for (const [index, scenario] of queue) {
      results[index] = signal.aborted
        ? unstarted(scenario, 'not-run', 'interrupted')
        : await target
            .lend(scenario, recording?.part(index), (environment) => runScenario(scenario, environment, signal))
            .catch((error: unknown) => unstarted(scenario, 'error', messageOf(error)));
      for (let next = results[shown]; next; next = results[++shown]) show(next);
    }
  };
  await Promise.all(Array.from({ length: target.jobs }, work));
  return results;
}
